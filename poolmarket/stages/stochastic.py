"""Stochastic clearing of a case: its outcomes as books, the search, and what it is worth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from time import monotonic

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.cases.model_size import MOST_VARIABLES, variables_of
from poolmarket.cases.outages import with_outages
from poolmarket.cases.outcomes import Weather, outcomes_of, renewables_of
from poolmarket.market.base.errors import CaseError, TimeLimitError, counted
from poolmarket.market.book.order_book import RENEWABLE, OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.clearing import clear
from poolmarket.market.clearing.search import Cleared, clearing_day, search
from poolmarket.market.model.solvers.phase import LEAST_SECONDS, OutOfTime
from poolmarket.market.model.solvers.protocol import Options, Solver, relative_gap
from poolmarket.market.money.costs import offer_cost
from poolmarket.market.stochastic.recourse import Scenario
from poolmarket.market.stochastic.search import Hedged, hedge
from poolmarket.settlement.ledger import money
from poolmarket.settlement.notes import on_gap
from poolmarket.settlement.outcome import Outcome, StochasticCosts
from poolmarket.stages.options import RunOptions
from poolmarket.stages.real_time.turning_out import real_time_book

_ORDINARY = "before stochastic clearing began, so this is the ordinary schedule"


@dataclass(frozen=True)
class Stochastic:
    """What a stochastic clearing claims of its schedule."""

    costs: StochasticCosts
    cleared: Cleared  # its value and bound are of the expected cost
    book: OrderBook

    def added_to(self, outcome: Outcome, interrupted: bool) -> Outcome:
        """To the outcome of the same schedule, settled as a given one."""
        costs, cleared = self.costs, self.cleared
        return replace(
            outcome,
            status="interrupted" if interrupted else cleared.status,
            objective=costs.expected_cost,
            bound=costs.bound,
            gap=costs.gap,
            stochastic=costs,
            notes=(*on_gap(self.book, cleared.status, costs.gap), *cleared.notes, *outcome.notes),
        )


def require_able(case: Case, options: RunOptions) -> None:
    """Refuse what cannot go with stochastic clearing, before any solve."""
    for name in ("extend", "alternatives", "write_model"):
        if getattr(options, name):
            raise CaseError(
                f'{name} does not work with market.clearing "stochastic"; leave it out, or set '
                'market.clearing to "deterministic"'
            )
    count = len(outcomes_of(case, with_actuals=False))
    if (size := (count + 1) * variables_of(case)) > MOST_VARIABLES:
        raise CaseError(
            f"stochastic clearing of {counted(count, 'outcome')} would have about {size:,} "
            f"variables, and the limit is {MOST_VARIABLES:,}; keep fewer scenarios, or lower "
            "market.periods"
        )


def clear_stochastically(
    case: Case, book: OrderBook, solver: Solver, options: Options
) -> tuple[Cleared, Stochastic | None]:
    """The ordinary schedule alone comes back if the run is cut short before its cost is known."""
    assert case.real_time
    began = monotonic()
    weathers = outcomes_of(case, with_actuals=False)
    ordinary = clear(book, solver, options)
    if ordinary.status == "interrupted":
        return replace(ordinary, notes=(*ordinary.notes, f"interrupted {_ORDINARY}")), None
    later = _knowing(case, real_time_book(case, book, ordinary.schedule), weathers)
    notice_minutes = case.real_time.notice_minutes
    left = options.after(monotonic() - began)
    try:
        hedged = hedge(book, ordinary.schedule, later, notice_minutes, solver, left)
    except OutOfTime:
        note = f"time ran out {_ORDINARY}; raise the time limit, or keep fewer scenarios"
        return replace(ordinary, status="time-limit", notes=(*ordinary.notes, note)), None
    except KeyboardInterrupt:
        note = f"interrupted {_ORDINARY}"
        return replace(ordinary, status="interrupted", notes=(*ordinary.notes, note)), None

    shedding = replace(book, market=book.market.model_copy(update={"shortage": "price"}))
    hedged, perfect_cost = _with_perfect_cost(
        hedged, ordinary.schedule, _knowing(case, shedding, weathers), solver, options
    )
    notes = hedged.notes
    costs = _costs(hedged, perfect_cost)
    if hedged.schedule is ordinary.schedule and hedged.status == "optimal" and costs.gap:
        notes += (
            "the ordinary schedule is kept, since its expected cost is within the gap of the "
            "least; a smaller gap may find a better one",
        )
    if len(weathers) == 1:
        notes += (
            "no plant has several scenarios, so stochastic clearing has one outcome to prepare "
            "for; give a renewable scenarios or errors",
        )
    cleared = Cleared(hedged.schedule, hedged.status, hedged.expected_cost, hedged.bound, notes)
    return cleared, Stochastic(costs, cleared, book)


def _knowing(case: Case, book: OrderBook, weathers: Sequence[Weather]) -> list[Scenario]:
    """The book in each outcome, with every renewable offering all that it then has."""
    plants = renewables_of(with_outages(case))
    outcomes_mw = {plant.name: plant.outcomes_mw(case.periods) for plant in plants}
    least_mw = book.table(book.renewables, "min_mw")
    scenarios = []
    for weather in weathers:
        offers = list(book.renewables)
        for r, offer in enumerate(offers):
            if offer.name in outcomes_mw:
                mw = outcomes_mw[offer.name][weather.scenarios.get(offer.name, 0)]
                keys = {"mw": mw, "min_mw": np.minimum(least_mw[r], mw)}
                offers[r] = offer.model_copy(update={k: tuple(v.tolist()) for k, v in keys.items()})
        scenarios.append(Scenario(weather.probability, book.with_offers(RENEWABLE, offers)))
    return scenarios


def _with_perfect_cost(
    hedged: Hedged,
    ordinary: Schedule,
    scenarios: Sequence[Scenario],
    solver: Solver,
    options: Options,
) -> tuple[Hedged, float | None]:
    """The day is cleared once for each outcome, all within one further time limit."""
    interrupted = replace(
        hedged,
        status="interrupted",
        notes=(*hedged.notes, "interrupted, so the cost with a perfect forecast is left out"),
    )
    if hedged.status == "interrupted":
        return interrupted, None
    if options.time_limit is not None:
        options = replace(options, time_limit=max(options.time_limit, LEAST_SECONDS))
    began = monotonic()
    expected = 0.0
    note = None
    start = ordinary
    try:
        for place, (probability, book) in enumerate(scenarios, 1):
            task = f"perfect forecast, {place} of {len(scenarios)}"
            found = search(
                clearing_day(book),
                solver,
                options.after(monotonic() - began).doing(task),
                start=start,
            )
            if found is None:
                note = f"outcome {place} has no day-ahead schedule"
                break
            if found.status == "interrupted":
                return interrupted, None
            if found.status == "time-limit":
                raise OutOfTime
            start = found.schedule
            expected += probability * offer_cost(book, found.schedule)
    except TimeLimitError:
        note = "time ran out"
    except KeyboardInterrupt:
        return interrupted, None
    if note is None:
        return hedged, expected
    note += ", so the cost with a perfect forecast is left out"
    return replace(hedged, notes=(*hedged.notes, note)), None


def _costs(hedged: Hedged, perfect_cost: float | None) -> StochasticCosts:
    expected_cost = money(hedged.expected_cost)
    bound = gap = None
    if np.isfinite(hedged.bound):
        bound = money(min(hedged.bound, hedged.expected_cost))
        gap = round(relative_gap(expected_cost, bound), 10)
    return StochasticCosts(
        expected_cost=expected_cost,
        bound=bound,
        gap=gap,
        deterministic_cost=money(hedged.deterministic_cost),
        perfect_cost=None if perfect_cost is None else money(perfect_cost),
    )
