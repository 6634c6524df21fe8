"""Where a result departs from the textbook model, stage by stage. Each gives nothing if nowhere."""

import textbook
from textbook_real_time import Day, Interval, outcomes
from textbook_stages import Redispatch, day_ahead_case
from textbook_stochastic import Stochastic, perfect_cost

CENT = 0.01


def unequal(**pairs):
    """Those whose result, which comes first, is not the textbook's."""
    return {
        name: (a, b)
        for name, (a, b) in pairs.items()
        if (a is None) != (b is None) or (a is not None and abs(a - b) > CENT)
    }


def in_day_ahead(case, output):
    return unequal(offer_cost=(output["offer_cost"], textbook.optimum(day_ahead_case(case))))


def is_clipped(case, prices, periods):
    floor, cap = case["market"].get("price_floor", -500), case["market"].get("price_cap", 10000)
    lists = [each for kind in prices.values() for each in kind.values()]
    return not all(floor < each[t] < cap for each in lists for t in periods)


def in_redispatch(case, output):
    stage, priced = output["redispatch"], Redispatch(case, output)
    textbook.fix_integers(priced, stage["schedule"])
    is_dual = not is_clipped(case, stage["prices"], priced.periods)
    return unequal(
        price_error=(priced.duality_gap(stage["prices"]) if is_dual else 0, 0),
        least_cost=(stage["offer_cost"], Redispatch(case, output).least_cost()),
        own_cost=(stage["offer_cost"], Redispatch(case, output).cost_of(stage["schedule"])),
        moved_mwh=(stage["moved_mwh"], Redispatch(case, output).fewest_mwh_moved()),
    )


def in_real_time(case, output):
    """The first interval that is not optimal."""
    pairs = zip(outcomes(case), output["real_time"]["outcomes"], strict=True)
    for k, ((_, scenario_of), played) in enumerate(pairs):
        day = Day(case, output, scenario_of)
        for now in range(day.length):
            interval = Interval(day, now, played["schedule"])
            excess = interval.excess_cost()
            if abs(excess) > 2 * CENT:  # a rounding error of a MW is shed at the cap
                return {f"outcome {k}, interval {now}": excess}
            is_marginal = case["real_time"].get("pricing", "marginal") == "marginal"
            if is_marginal and not is_clipped(case, played["prices"], [now]):
                again = Interval(day, now, played["schedule"])
                error = again.price_error(interval.decisions(), played["prices"])
                if error > 2 * CENT:
                    return {f"prices of outcome {k}, interval {now}": error}
    return {}


def in_stochastic(case, output, ordinary):
    stated, h = output["stochastic"], textbook.Problem(case).h
    least, offer_cost = Stochastic(case).optimum(h * sum(ordinary["unserved_mw"]))
    return unequal(
        expected_cost=(stated["expected_cost"], least),
        offer_cost=(output["offer_cost"], offer_cost),
        own_cost=(stated["expected_cost"], Stochastic(case).expected_cost_of(output["schedule"])),
        deterministic_cost=(
            stated["deterministic_cost"],
            Stochastic(case).expected_cost_of(ordinary["schedule"]),
        ),
        perfect_cost=(stated["perfect_cost"], perfect_cost(case)),
    )
