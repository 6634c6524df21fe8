"""Find the schedule that comes closest, and say what it misses and what holds it back."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from poolmarket.market.base.errors import number, periods_text, some_of
from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.book.order_book import LOAD, THERMAL, OrderBook
from poolmarket.market.diagnosis import hints
from poolmarket.market.diagnosis.obstacles import against_reserve
from poolmarket.market.diagnosis.places import overloaded, unbalanced
from poolmarket.market.formulation.day import DayModel, build_day
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.phase import OutOfTime, current_phase, phase
from poolmarket.market.model.solvers.protocol import Options, Solution
from poolmarket.market.model.sparse import values_at

_SECONDS = 60.0
_NETWORK = "network"  # all its limits, in the order that the model has them
# The cost of slack in each family. The cheapest is given up first, and so gets the blame.
_WEIGHTS = {
    _NETWORK: 0.01,
    "reserve.requirement": 1.0,
    "energy.balance": 2.0,
    "storage.final": 1e3,
    "extend.row": 1e4,
    "storage.balance": 1e5,
}


def explain_by_search(book: OrderBook, options: Options) -> str:
    """Explain a case that the solver has proven infeasible."""
    each_solve = _SECONDS if options.time_limit is None else None
    try:
        with phase("cause of infeasibility", options):
            return _explain(book, Options(0.05, each_solve, options.threads))
    except OutOfTime:
        return "the solver proved that there is none, but time ran out before the cause was found."


def _explain(book: OrderBook, options: Options) -> str:
    if book.extension and _closest(replace(book, extension=None), options)[2] == {}:
        # The case is sound by itself, so the blame belongs to the added rows.
        weights = dict.fromkeys(_WEIGHTS, 1e4) | {"extend.row": 1.0}
        day, solution, missed = _closest(book, options, weights)
    else:
        day, solution, missed = _closest(book, options)
    if solution.x is None or missed is None:
        return _lone_unit(book, options)
    if not missed:
        return (
            "the solver finds none, though every limit can be met to within rounding. Loosen the "
            "tightest limit a little."
        )
    findings = list(_findings(day, solution.x, missed))
    if len(findings) > 4:
        findings[4:] = [f"and {len(findings) - 4:,} more like these"]
    short = {family for family, amount in missed.items() if (amount > 0).any()}
    lines = ["the closest schedule found misses this:", *(f"  {text}" for text in findings)]
    if _lacks_supply(missed) and hints.to_shed(book) and _shedding_helps(book, options):
        lines.append(hints.to_shed(book))
    if _NETWORK in missed:
        lines.append(hints.TO_OVERLOAD)
    if "reserve.requirement" in short:
        lines.append(
            hints.to_lack_reserve(book, int(missed["reserve.requirement"].sum(axis=1).argmax()))
        )
    if (missed.get("energy.balance", np.zeros(0)) < 0).any():
        lines.append(hints.TO_ABSORB)
    return "\n".join(filter(None, lines))


def _lacks_supply(missed: dict[str, Floats]) -> bool:
    return _NETWORK in missed or bool((missed.get("energy.balance", np.zeros(0)) > 0).any())


def _shedding_helps(book: OrderBook, options: Options) -> bool:
    """It does not where, say, output that cannot be lowered is what overloads a line."""
    shedding = replace(book, market=book.market.model_copy(update={"shortage": "price"}))
    unshifted = (load.model_copy(update={"shift": None}) for load in book.loads)
    try:
        missed = _closest(shedding.with_offers(LOAD, unshifted), options)[2]
    except OutOfTime:  # the cause is known already, and must not be lost for the sake of a hint
        return False
    return missed is not None and not _lacks_supply(missed)


def _closest(
    book: OrderBook, options: Options, weights: dict[str, float] = _WEIGHTS
) -> tuple[DayModel, Solution, dict[str, Floats] | None]:
    """The elastic day, its solution, and by how much each missed family stays under its limits."""
    day = build_day(book, cover=False)
    for columns in day.model.columns.values():
        day.model.scale_costs(columns, 0)
    families = set(weights)
    if not any(plant.leakage_per_hour for plant in book.storage):  # idling then keeps every level
        families.remove("storage.balance")
    for family in sorted(families & day.model.rows.keys()):
        day.model.add_slack(family, weights[family], weights[family])
    day.network.reprice(hard=weights[_NETWORK], soft=0.0)
    while True:
        solution = Highs().solve(day.model.problem(), current_phase().limiting(options))
        if solution.status == "interrupted":
            raise KeyboardInterrupt
        if solution.x is None and solution.status == "time-limit":
            raise current_phase().out_of_time()
        if solution.x is None:
            return day, solution, None
        if not day.network.watch_overloads(solution.x):
            break
    missed = {}
    for family in [family for family in families if f"{family}.over" in day.model.columns]:
        under, over = (day.model.columns[f"{family}.{side}"] for side in ("under", "over"))
        amount = values_at(solution.x, under) - values_at(solution.x, over)
        if (np.abs(amount) > ROUNDING).any():
            missed[family] = np.where(np.abs(amount) > ROUNDING, amount, 0.0)
    return day, solution, missed


def _findings(day: DayModel, x: Floats, missed: dict[str, Floats]) -> Iterator[str]:
    book = day.book
    schedule = day.schedule(x)
    nothing = np.zeros(day.book.periods)
    for i in np.flatnonzero(missed.get("extend.row", nothing)):
        assert book.extension is not None
        amount = number(abs(missed["extend.row"][i]), 5)
        yield f"constraint {book.extension.rows[i].name} from extend, by {amount}"
    for s in np.flatnonzero(missed.get("storage.final", nothing)):
        short = missed["storage.final"][s, 0]
        yield (
            f"storage {book.storage[s].name} ends {number(abs(short), 5)} MWh "
            f"{'below' if short > 0 else 'above'} {book.storage[s].end_key}; its minimum loads, "
            "changeover and reservoir limits allow no nearer level"
        )
    for s in np.flatnonzero(missed.get("storage.balance", np.zeros((0, 1))).any(axis=1)):
        yield (
            f"storage {book.storage[s].name} cannot pump so as to make up for leakage_per_hour "
            f"within its reservoir limits, in {periods_text(missed['storage.balance'][s])}"
        )
    if _NETWORK in missed:
        yield from overloaded(book, day.network.limits, -missed[_NETWORK])
    energy = missed.get("energy.balance", np.zeros(day.network.balance.shape))
    reserve = missed.get("reserve.requirement", np.zeros(book.requirement_mw.shape))
    for t in np.flatnonzero(energy.any(axis=0) | reserve.any(axis=0)).tolist():
        clauses = []
        for island in np.flatnonzero(energy[:, t]):
            clauses += unbalanced(book, schedule, t, book.grid.island == island, energy[island, t])
        for p in np.flatnonzero(reserve[:, t]).tolist():
            short = number(reserve[p, t], 5)
            needed = number(book.requirement_mw[p, t], 5)
            claim = f"{book.reserve_text(p)} is {short} MW short of {needed} MW"
            if clauses:  # the obstacles in this period are listed already
                clauses.append(claim)
            else:
                clauses += [claim, some_of(against_reserve(book, schedule, p, t), 4, "; ")]
        yield f"period {t + 1}: " + "; ".join(filter(None, clauses))


def _lone_unit(book: OrderBook, options: Options) -> str:
    """With the balance elastic, only a unit's own limits are left to contradict each other."""
    units = book.thermal
    while len(units) > 1:
        half = units[: len(units) // 2]
        alone = replace(book.with_offers(THERMAL, half), extension=None)
        units = half if _closest(alone, options)[1].status == "infeasible" else units[len(half) :]
    alone = replace(book.with_offers(THERMAL, units), extension=None)
    if _closest(alone, options)[1].status != "infeasible":
        return "the bounds on a variable added by extend contradict each other."
    unit = units[0]
    max_mw = book.table(units, "max_mw")[0]
    state = "its state before the day"
    if unit.initial_mw is not None:
        state = f"initial_mw {number(unit.initial_mw)}"
    drops = max_mw < np.append(unit.initial_mw or 0, max_mw[:-1])
    target = f"max_mw of {periods_text(drops)}" if drops.any() else "max_mw"
    return (
        f"{unit.name} cannot follow its own limits: from {state}, it can neither come down to its "
        f"{target} nor stop in time. Raise its ramps or stop_max_mw, or shorten its minimum times."
    )
