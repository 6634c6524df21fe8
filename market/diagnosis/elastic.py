"""Find the schedule that comes closest, and say what it misses and what holds it back."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from poolmarket.market.book import OrderBook
from poolmarket.market.diagnosis.obstacles import against_less, against_more
from poolmarket.market.diagnosis.simple import RESERVE_HINT, SHED_HINT
from poolmarket.market.errors import number, some_of
from poolmarket.market.formulation.day import Day, build_day
from poolmarket.market.formulation.slack import add_slack
from poolmarket.market.quantities import ROUNDING, Floats
from poolmarket.market.solver.highs import Highs
from poolmarket.market.solver.model import values_at
from poolmarket.market.solver.protocol import Options, Solution

_SECONDS = 60.0
# What is given up first: reserve, then the balance, then a final level, then the user's rows.
_WEIGHTS = {
    "reserve.requirement": 1.0,
    "energy.balance": 2.0,
    "storage.final": 1e3,
    "extend.row": 1e4,
}


def explain_by_search(book: OrderBook, options: Options) -> str:
    """Explain a case that the solver has proven infeasible."""
    options = Options(gap=0.05, time_limit=options.time_limit or _SECONDS, threads=options.threads)
    if book.extension and _closest(replace(book, extension=None), options)[2] == {}:
        # The case is sound by itself, so the blame belongs to the added rows.
        weights = dict.fromkeys(_WEIGHTS, 1e4) | {"extend.row": 1.0}
        day, solution, missed = _closest(book, options, weights)
    else:
        day, solution, missed = _closest(book, options)
    if solution.status == "infeasible":
        return _lone_unit(book, options)
    if solution.x is None or missed is None:
        return "the solver proved that there is none, but time ran out before the cause was found."
    if not missed:
        return (
            "the solver finds none, though every limit can be met to within rounding. Loosen the "
            "tightest limit a little."
        )
    findings = some_of(_findings(day, solution.x, missed), 4, "\n  ")
    hints = [
        hint
        for family, hint in [("energy.balance", SHED_HINT), ("reserve.requirement", RESERVE_HINT)]
        if family in missed and (missed[family] > 0).any()
    ]
    return "\n".join([f"the closest schedule found misses this:\n  {findings}", *hints])


def _closest(
    book: OrderBook, options: Options, weights: dict[str, float] = _WEIGHTS
) -> tuple[Day, Solution, dict[str, Floats] | None]:
    """The elastic day, its solution, and by how much each missed family stays under its limits."""
    day = build_day(book, cover=False)
    offers = day.model.problem().cost.size
    slacks = {
        family: add_slack(day.model, family, weight, weight)
        for family, weight in weights.items()
        if family in day.model.rows
    }
    problem = day.model.problem()
    cost = np.where(np.arange(problem.cost.size) < offers, 0.0, problem.cost)
    solution = Highs().solve(replace(problem, cost=cost), options)
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    if solution.x is None:
        return day, solution, None
    missed = {}
    for family, (under, over) in slacks.items():
        amount = values_at(solution.x, under) - values_at(solution.x, over)
        if (np.abs(amount) > ROUNDING).any():
            missed[family] = np.where(np.abs(amount) > ROUNDING, amount, 0.0)
    return day, solution, missed


def _findings(day: Day, x: Floats, missed: dict[str, Floats]) -> Iterator[str]:
    book, schedule, nothing = day.book, day.schedule(x), np.zeros(day.book.periods)
    for i in np.flatnonzero(missed.get("extend.row", nothing)):
        assert book.extension is not None
        amount = number(abs(missed["extend.row"][i]), 5)
        yield f"constraint {book.extension.rows[i].name} from extend, by {amount}"
    for s in np.flatnonzero(missed.get("storage.final", nothing)):
        short = missed["storage.final"][s, 0]
        yield (
            f"storage {book.storage[s].name} ends {number(abs(short), 5)} MWh "
            f"{'below' if short > 0 else 'above'} final_mwh; its minimum loads, changeover and "
            "reservoir limits allow no nearer level"
        )
    energy, reserve = (missed.get(f, nothing) for f in ("energy.balance", "reserve.requirement"))
    for t in np.flatnonzero((energy != 0) | (reserve != 0)).tolist():
        demand, clauses = f"demand {number(book.firm_mw[t], 5)} MW", []
        if energy[t]:
            side = "short of" if energy[t] > 0 else "above"
            clauses.append(f"supply is {number(abs(energy[t]), 5)} MW {side} {demand}")
        if reserve[t]:
            needed = number(book.reserve_mw[t], 5)
            clauses.append(f"reserve is {number(reserve[t], 5)} MW short of {needed} MW")
        obstacles = (against_less if energy[t] < 0 else against_more)(book, schedule, t)
        yield f"period {t + 1}: " + "; ".join(filter(None, [*clauses, some_of(obstacles, 4, "; ")]))


def _lone_unit(book: OrderBook, options: Options) -> str:
    """With the balance elastic, only a unit's own limits are left to contradict each other."""
    units = book.thermal
    while len(units) > 1:
        half = units[: len(units) // 2]
        alone = replace(book, thermal=half, extension=None)
        units = half if _closest(alone, options)[1].status == "infeasible" else units[len(half) :]
    alone = replace(book, thermal=units, extension=None)
    if _closest(alone, options)[1].status != "infeasible":
        return "the bounds on a variable added by extend contradict each other."
    return (
        f"{units[0].name} cannot follow its own limits: from its state before the day, its ramps, "
        "stop_max_mw and minimum times do not let it come down to a lower max_mw or stop in time."
    )
