"""What must hold under every pricing rule, against an independent oracle, on seeded small cases.

POOLMARKET_SEEDS sets how many are tried.
"""

import os
import random
from collections import Counter
from functools import cache, cached_property

import numpy as np
import pandas as pd
import pytest
import textbook
from random_cases import random_case, random_network_case
from random_fleets import random_fleet_case
from random_plants import random_plants_case
from textbook_dual import Dual
from textbook_fleet import at
from textbook_incremental import EPSILON, incremental_price_error
from textbook_money import accounts
from textbook_network import branches, node_of, nodes, power_flow

import poolmarket as pm

COUNT = int(os.environ.get("POOLMARKET_SEEDS", 200))
MAKERS = {
    "node": random_case,
    "network": random_network_case,
    "plants": random_plants_case,
    "fleet": random_fleet_case,
}
DUAL_RULES = ["marginal", "relaxed", "convex-hull", "average-incremental"]
RULES = [*DUAL_RULES, "highest-offer", "pay-as-bid"]
TOLERANCE = 2e-3


def near(value):
    return value if value is None else pytest.approx(value, abs=TOLERANCE)


def general(data):
    """Move the cap and floor out of the way, except where they are a cost or an offer."""
    market = data["market"]
    offered = any("strike" in each and "mw" not in each for each in data.get("contract", []))
    market.update(price_floor=-500 if offered else -1e6, make_whole="day")
    if market.get("shortage") != "price":
        market["price_cap"] = 1e6
    return data


def ramped(data):
    """With a slow unit that is cheap only near full load: then the relaxation is often weak."""
    ramp = 10 * 60 / data["market"]["period_minutes"]
    unit = {"name": "slow", "bus": data["load"][0].get("bus", "system")}
    unit.update(min_mw=20, max_mw=100, cost={"a": 600, "b": 5}, start_cost=100)
    unit.update(start_max_mw=40, stop_max_mw=40)
    unit.update(ramp_up_mw_per_hour=ramp, ramp_down_mw_per_hour=ramp)
    data["thermal"].append(unit)
    return general(data)


def drop(table, *keys):
    for key in keys:
        table.pop(key, None)


def make_rising(blocks, key):
    values = [block[key] for block in blocks]
    for block, rising in zip(blocks, np.sort(np.broadcast_arrays(*values), axis=0), strict=True):
        block[key] = rising.tolist()


def tight(data):
    """Without anything that makes the relaxation weaker than the hull."""
    drop(data, "storage")
    for unit in data["thermal"]:
        drop(unit, "ramp_up_mw_per_hour", "ramp_down_mw_per_hour", "start_max_mw", "stop_max_mw")
        drop(unit, "start_cooling")
        if isinstance(unit.get("start_cost"), list):
            unit["start_cost"] = unit["start_cost"][-1]["cost"]
        if isinstance(unit.get("start_fuel"), list):
            unit["start_fuel"] = unit["start_fuel"][-1]["fuel"]
        if isinstance(unit.get("heat_rate"), list):
            make_rising(unit["heat_rate"], "rate")
        make_rising(unit.get("blocks", []), "price")
    return general(data)


def convex(data):
    """Without any integer decision."""
    for unit in tight(data)["thermal"]:
        drop(unit, "min_mw", "no_load_cost", "start_cost", "min_up_hours", "min_down_hours")
        drop(unit, "no_load_fuel", "start_fuel", "stop_cost")
        drop(unit.get("cost", {}), "a")
    return data


class Study:
    """A case, the product's result under each rule, and the oracle's answers, each found once."""

    def __init__(self, data, rules):
        self.data = data
        self.case = pm.Case(**data)
        self.runs = pm.compare({"base": self.case}, pricing=rules).runs
        self.outputs = {rule: self.runs[rule].to_dict() for rule in rules}
        self.cleared = self.outputs["marginal"]
        self.terms = textbook.Problem(data)

    def unclipped(self, rules):
        """The outputs under those of the rules whose prices the cap and floor left alone."""
        return {rule: self.outputs[rule] for rule in rules if not was_clipped(self.runs[rule])}

    @cached_property
    def dual(self):
        return Dual(self.data)

    @cached_property
    def highest_value(self):
        return self.dual.maximum()

    @cached_property
    def lost_opportunity(self):
        """By rule and producer."""
        plans = self.dual.scheduled_plans(self.cleared["schedule"])
        lost = {}
        for rule in RULES[:-1]:
            prices = self.outputs[rule]["prices"]
            best, earned = self.dual.best_profits(prices), self.dual.profits(plans, prices)
            lost[rule] = {name: best[name] - earned[name] for name in best}
        return lost

    @cached_property
    def values(self):
        """L, by rule."""
        outputs = self.unclipped(RULES[:-1])
        return {rule: self.dual.value(output["prices"]) for rule, output in outputs.items()}


def study_of(kind, seed, shape=general):
    return first_feasible(kind, seed, shape)  # the cache would tell a default from its value


@cache
def first_feasible(kind, seed, shape):
    needed = {tight: ["marginal", "relaxed", "convex-hull"], convex: DUAL_RULES, ramped: RULES[:-1]}
    while True:
        try:
            return Study(shape(MAKERS[kind](seed)), needed.get(shape, RULES))
        except pm.InfeasibleError:
            seed += 1_000_000


def was_clipped(result):
    return any("cut off" in note for note in result.notes)


def seeded(count, networks, fleets):
    """A fleet is a case of another kind with more added, and only some networks are congested."""
    counts = dict.fromkeys(MAKERS, count) | {"network": networks, "fleet": fleets}
    return [(kind, seed) for kind in MAKERS for seed in range(counts[kind])]


MANY = seeded(COUNT // 60, COUNT // 18, COUNT // 16)
FEW = seeded(COUNT // 200, COUNT // 60, COUNT // 50)
on_many = pytest.mark.parametrize(("kind", "seed"), MANY)
on_few = pytest.mark.parametrize(("kind", "seed"), FEW)


def column(output, key):
    return {name: entry[key] for name, entry in output["settlement"].items()}


def flat_prices(study, output):
    return list(study.terms.by_row(output["prices"]).values())


def injections(data, output, t):
    injection = dict.fromkeys(nodes(data), 0)
    for _, producer in textbook.producers(data):
        injection[node_of(data, producer)] += output["schedule"][producer["name"]]["mw"][t]
    for load in data["load"]:
        injection[node_of(data, load)] -= output["schedule"][load["name"]]["mw"][t]
    return injection


def check_flows(data, output, t):
    flows = {name: mw[t] for name, mw in output["flows"].items()}
    left = injections(data, output, t)
    assert flows == near(flows | power_flow(data, left, flows))
    for branch in branches(data):
        mw = flows[branch["name"]]
        assert abs(mw) <= at(branch.get("limit_mw", abs(mw)), t) + 1e-5
        left[branch["from_bus"]] -= mw
        left[branch["to_bus"]] += mw
    assert left == near(dict.fromkeys(left, 0))


@pytest.mark.parametrize(
    ("kind", "seed"),
    [("network", seed) for seed in range(COUNT // 20)]
    + [("fleet", seed) for seed in range(COUNT // 10)],
)
def test_least_cost_flows_and_nodal_prices_match_the_textbook(kind, seed):
    data = general(MAKERS[kind](seed))
    least = textbook.optimum(data)
    if least is None:
        with pytest.raises(pm.InfeasibleError):
            pm.run(pm.Case(**data))
        return
    result = pm.run(pm.Case(**data), pricing="marginal")
    output = result.to_dict()
    assert output["offer_cost"] == near(least)
    assert output["violations"] == []
    if branches(data):
        for t in range(data["market"]["periods"]):
            check_flows(data, output, t)
    if not was_clipped(result):
        assert textbook.price_error(data, output) == near(0)


def check_money(output):
    paid_in = sum(x["energy"] + x["reserve"] for x in output["payments"].values())
    paid_out = sum(
        sum(column(output, key).values()) for key in ("energy_revenue", "reserve_revenue")
    )
    assert output["ledger"]["residual"] == near(0)
    assert paid_in - output["ledger"]["congestion_rent"] == near(paid_out)


@on_many
def test_money_balances(kind, seed):
    for output in study_of(kind, seed).outputs.values():
        check_money(output)


@on_many
def test_true_costs_carbon_and_contracts_match_the_textbook(kind, seed):
    study = study_of(kind, seed)
    for rule, output in study.outputs.items():
        expected = pd.DataFrame(accounts(study.data, output)).T
        for key in ("cost", "carbon_cost", "contracts"):
            assert column(output, key) == near(expected[key].to_dict()), (rule, key)
        total, ledger = expected.sum(), output["ledger"]
        assert output["true_cost"] == near(total["cost"])
        assert output["co2_t"] == near(total["co2_t"])
        assert ledger["carbon"] == near(total["carbon_cost"])
        assert ledger["contracts"] == near(total["contracts"])


def narrow(data):
    data["market"].update(price_floor=12, price_cap=28)
    return data


@on_few
def test_money_balances_after_clipping(kind, seed):
    study = study_of(kind, seed, narrow)
    for output in study.outputs.values():
        check_money(output)
    for rule in RULES[:-1]:
        energy = study.outputs[rule]["prices"]["energy"]
        assert all(12 <= price <= 28 for prices in energy.values() for price in prices)


@on_many
def test_rent_is_the_scheduled_flows_times_the_price_differences(kind, seed):
    study = study_of(kind, seed)
    for output in study.outputs.values():
        price = output["prices"]["energy"]
        rent = sum(
            mw * (price[branch["to_bus"]][t] - price[branch["from_bus"]][t])
            for branch in branches(study.data)
            for t, mw in enumerate(output["flows"][branch["name"]])
        )
        assert output["ledger"]["congestion_rent"] == near(rent * study.terms.h)


@on_few
def test_the_schedule_does_not_depend_on_the_rule(kind, seed):
    study = study_of(kind, seed)
    for rule in RULES[seed % 2 :: 2]:
        alone = pm.run(study.case, pricing=rule).to_dict()
        for key in ("schedule", "flows", "offer_cost", "true_cost"):
            assert alone[key] == study.cleared[key], (rule, key)
            assert all(output[key] == alone[key] for output in study.outputs.values()), key
        assert flat_prices(study, alone) == near(flat_prices(study, study.outputs[rule])), rule


def with_new_names(entry, new):
    keys = entry.keys() & {"name", "plant", "holder"}
    return entry | {key: new.get(entry[key], entry[key]) for key in keys}


def reordered(data, seed):
    """The case with every list shuffled and the producers' names reversed, and the new names."""
    old = sorted(producer["name"] for _, producer in textbook.producers(data))
    new = dict(zip(old, reversed(old), strict=True))
    other = dict(data)
    for key, part in data.items():
        if isinstance(part, list) and key != "timestamps":
            shuffled = random.Random(seed).sample(part, len(part))
            other[key] = [with_new_names(entry, new) for entry in shuffled]
    return other, new


@on_few
def test_prices_of_a_schedule_do_not_depend_on_the_order_of_participants(kind, seed, tmp_path):
    study = study_of(kind, seed)
    data, new = reordered(study.data, seed)

    def renamed(heading):
        name, dot, suffix = heading.partition(".")
        return new.get(name, name) + dot + suffix

    study.runs["marginal"].save(tmp_path)
    schedule = pd.read_csv(tmp_path / "schedule.csv", dtype=str).rename(columns=renamed)
    schedule.to_csv(tmp_path / "renamed.csv", index=False)
    for rule, output in study.outputs.items():
        other = pm.settle(pm.Case(**data), tmp_path / "renamed.csv", pricing=rule).to_dict()
        assert flat_prices(study, other) == near(flat_prices(study, output)), rule


@on_many
def test_lost_opportunity_matches_the_textbook(kind, seed):
    study = study_of(kind, seed)
    for rule, lost in study.lost_opportunity.items():
        assert column(study.outputs[rule], "lost_opportunity") == near(lost), rule


def is_forced_on(offer):
    """Whether it must run, or must pay for a stop in order not to."""
    held_on = offer.periods_owed() > 0 or offer.stop_cost[0] > 0
    return any(offer.must_run) or (offer.initial_hours > 0 and held_on)


def can_stay_idle(study, build, data):
    if build is textbook.Farm:
        return not any(study.terms.series(data.get("min_mw", 0)))
    if build is textbook.Store:
        kept = data.get("final_mwh", data["initial_mwh"]) == data["initial_mwh"]
        kept = kept and data.get("final_min_mwh", 0) <= data["initial_mwh"]
        return kept and "leakage_per_hour" not in data
    held = data.get("initial_mw", 0) + data.get("initial_reserve_mw", 0)
    can_stop = held <= data.get("stop_max_mw", held)
    return can_stop and not is_forced_on(textbook.ThermalOffer(study.terms, data))


@on_many
def test_lost_opportunity_covers_make_whole(kind, seed):
    study = study_of(kind, seed)
    for build, data in textbook.producers(study.data):
        free = can_stay_idle(study, build, data)
        for rule, output in study.outputs.items():
            own = output["settlement"][data["name"]]
            least = own["make_whole"] if free else 0
            assert own["lost_opportunity"] >= least - TOLERANCE, (rule, data["name"])


@on_many
def test_pay_as_bid_leaves_no_make_whole_rent_or_lost_opportunity(kind, seed):
    output = study_of(kind, seed).outputs["pay-as-bid"]
    assert not any(column(output, "make_whole").values())
    assert not any(column(output, "lost_opportunity").values())
    assert output["ledger"]["congestion_rent"] == 0


@on_many
def test_the_duality_gap_is_everyones_lost_opportunity(kind, seed):
    study = study_of(kind, seed)
    for rule, value in study.values.items():
        output = study.outputs[rule]
        prices = output["prices"]
        lost = sum(column(output, "lost_opportunity").values())
        lost += study.dual.demand_lost_opportunity(output)
        lost += study.dual.best_rent(prices) - output["ledger"]["congestion_rent"]
        assert output["offer_cost"] - value == near(lost), rule


@pytest.mark.parametrize(
    ("kind", "seed", "shape"), [(*key, general) for key in MANY] + [(*key, ramped) for key in FEW]
)
def test_convex_hull_prices_reach_the_highest_dual_value(kind, seed, shape):
    study = study_of(kind, seed, shape)
    output, highest = study.outputs["convex-hull"], study.highest_value
    assert highest <= output["offer_cost"] + TOLERANCE
    assert all(value <= highest + TOLERANCE for value in study.values.values())
    assert output["convex_hull"]["value"] == near(highest)
    assert output["convex_hull"]["bound"] == near(highest)
    assert abs(output["convex_hull"]["gap"]) <= 1e-5
    if "convex-hull" in study.values:
        assert study.values["convex-hull"] == near(highest)


@on_few
def test_a_tight_relaxation_gives_convex_hull_prices(kind, seed):
    study = study_of(kind, seed, tight)
    relaxed, hull = study.outputs["relaxed"], study.outputs["convex-hull"]
    if study.unclipped(["relaxed"]):
        assert study.dual.value(relaxed["prices"]) == near(study.highest_value)
    # The same prices are valid, so the tie rule must pick the same ones.
    assert flat_prices(study, relaxed) == near(flat_prices(study, hull))


@on_few
def test_without_integer_decisions_the_dual_rules_agree(kind, seed):
    study = study_of(kind, seed, convex)
    for rule, output in study.unclipped(DUAL_RULES).items():
        assert study.dual.value(output["prices"]) == near(output["offer_cost"]), rule
        assert max(column(output, "lost_opportunity").values()) == near(0), rule
        assert flat_prices(study, output) == near(flat_prices(study, study.cleared)), rule


def has_phase_shift(data):
    return any("phase_shift_degrees" in line for line in data.get("line", []))


@on_many
def test_marginal_prices_support_the_dispatch(kind, seed):
    study = study_of(kind, seed)
    for output in study.unclipped(["marginal"]).values():
        # This gap is the sum of what everyone could gain with the integers fixed.
        assert textbook.price_error(study.data, output) == near(0)
        if not has_phase_shift(study.data):
            assert output["ledger"]["congestion_rent"] >= -TOLERANCE


@on_many
def test_average_incremental_prices_are_valid_duals(kind, seed):
    study = study_of(kind, seed)
    for output in study.unclipped(["average-incremental"]).values():
        assert incremental_price_error(study.data, output) == near(0)


def unforced_units(study):
    units = [data for build, data in textbook.producers(study.data) if build is textbook.Thermal]
    offers = [textbook.ThermalOffer(study.terms, unit) for unit in units]
    return [offer.data for offer in offers if not is_forced_on(offer)]


@on_many
def test_average_incremental_prices_leave_next_to_no_make_whole(kind, seed):
    study = study_of(kind, seed)
    for output in study.unclipped(["average-incremental"]).values():
        prices = study.terms.by_row(output["prices"])
        for unit in unforced_units(study):
            places = (node_of(study.data, unit), textbook.RESERVE)
            total = sum(abs(price) for (place, _), price in prices.items() if place in places)
            most = EPSILON * study.terms.h * total
            assert output["settlement"][unit["name"]]["make_whole"] <= most + TOLERANCE


def numbers(tree, path=()):
    """Every leaf of a result, by its path."""
    if isinstance(tree, list):
        tree = dict(enumerate(tree))
    if not isinstance(tree, dict):
        return {path: tree}
    return {to: x for key, each in tree.items() for to, x in numbers(each, (*path, key)).items()}


@on_many
def test_a_saved_schedule_settles_to_the_same_result(kind, seed, tmp_path):
    study, rule = study_of(kind, seed), RULES[seed % len(RULES)]
    study.runs[rule].save(tmp_path)
    saved = tmp_path / "case.toml", tmp_path / "schedule.csv"
    again = pm.settle(*saved, lost_opportunity=True).to_dict()
    for key in study.outputs[rule].keys() - {"status", "bound", "gap"}:
        assert numbers(again[key]) == near(numbers(study.outputs[rule][key])), (rule, key)


def has_congestion(study):
    return study.cleared["ledger"]["congestion_rent"] > 1


def has_duality_gap(study):
    return study.cleared["offer_cost"] > study.outputs["convex-hull"]["convex_hull"]["bound"] + 1


def has_weak_relaxation(study):
    return "relaxed" in study.values and study.values["relaxed"] < study.highest_value - 0.1


def traits(study):
    data, output = study.data, study.cleared
    make_whole = column(output, "make_whole")
    stores = [output["schedule"][store["name"]] for store in data.get("storage", [])]
    return {
        "no clipping": len(study.unclipped(RULES)) == len(RULES),
        "duality gap": has_duality_gap(study),
        "congestion": has_congestion(study),
        "congestion and a gap": has_congestion(study) and has_duality_gap(study),
        "make-whole": any(make_whole[unit["name"]] > 1 for unit in unforced_units(study)),
        "marginal is not average-incremental": incremental_price_error(data, output) > 1,
        "reserve price": any(output["prices"].get("reserve", {}).get("spinning", [])),
        "storage": any(any(store["mw"]) for store in stores),
        "link": any(any(output["flows"][link["name"]]) for link in data.get("link", [])),
        "phase shift": has_phase_shift(data),
        "negative reactance": any(line["reactance"] < 0 for line in data.get("line", [])),
    }


@pytest.mark.skipif(COUNT < 200, reason="too few cases to count on")
def test_the_cases_are_hard_enough_to_prove_something():
    counts = Counter()
    for key in MANY:
        counts.update({name: int(has) for name, has in traits(study_of(*key)).items()})
    least = {"no clipping": 0.75, "duality gap": 0.3, "congestion": 0.2}
    assert [name for name, n in counts.items() if n < least.get(name, 0.05) * len(MANY)] == []
    assert sum(has_duality_gap(study_of(*key, tight)) for key in FEW) >= len(FEW) / 5
    assert sum(has_weak_relaxation(study_of(*key, ramped)) for key in FEW) >= len(FEW) / 5
    assert sum(has_congestion(study_of(*key, convex)) for key in FEW) >= len(FEW) / 8
    assert sum(not study_of(*key, narrow).unclipped(["marginal"]) for key in FEW) >= len(FEW) / 3
