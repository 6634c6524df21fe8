"""Among schedules that are no dearer than one found, the one nearest to the stage before."""

from dataclasses import replace

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.book.order_book import LOAD, OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.clearing.polish import cheapest_dispatch
from poolmarket.market.clearing.search import Cleared
from poolmarket.market.clearing.sharing import share_equal_offers
from poolmarket.market.formulation.day import DayModel, build_day
from poolmarket.market.model.solvers.phase import OutOfTime, phase
from poolmarket.market.model.solvers.protocol import Options, Solver
from poolmarket.market.model.sparse import ABSENT, ALL, Index, Terms, padded
from poolmarket.market.money.costs import offer_cost

_TIE_BREAK = 1e-5  # for a MW of output moved: far below any difference between two offers
_SECOND = 0.1  # what a MW of reserve or of shed load counts, beside one of output
_FEW_DECISIONS = 100  # whole ones, which are all searched again even within a gap
_MOST_NODES = 50  # within a gap
_MOST_WORK = 1e6  # changed decisions times columns; beyond it the search outlasts the clearing
_TOO_LARGE = "too large"
_NOTES = {
    "time-limit": "time ran out before the schedule that moves the fewest MWh was found",
    _TOO_LARGE: "another commitment of the same cost may move fewer MWh; at this size only a gap "
    "of 0 searches for one",
}


def moved_mwh(book: OrderBook, before: Schedule, after: Schedule) -> float:
    """Every change in a producer's output, up or down."""
    return book.hours * float(np.abs(after.producer_mw - before.producer_mw).sum())


def with_fewest_moves(
    book: OrderBook, before: Schedule, cleared: Cleared, solver: Solver, options: Options
) -> Cleared:
    """At a gap of 0 no equally cheap schedule moves less.

    Within a gap, a large day only tries taking back the whole decisions that were changed, and
    not even that if they are many.
    """
    best = cleared.schedule
    try:
        with phase("fewest moves", options):
            best = _nearest_dispatch(book, before, best) or best
        status, other = _nearest_commitment(book, before, best, solver, options)
        with phase("fewest moves", options):
            other = other and _nearest_dispatch(book, before, other)
    except OutOfTime:
        status, other = "time-limit", None
    if status == "interrupted":
        raise KeyboardInterrupt
    if other and _is_nearer(book, before, other, best):
        best = other
    shared = share_equal_offers(book, best)
    if moved_mwh(book, before, shared) <= moved_mwh(book, before, best) + ROUNDING:
        best = shared
    notes = (_NOTES[status],) if status in _NOTES else ()
    return replace(cleared, schedule=best, notes=(*cleared.notes, *notes))


def _most_cost(book: OrderBook, schedule: Schedule) -> float:
    cost = offer_cost(book, schedule)
    return cost + 1e-9 * abs(cost) + 1e-6


def _is_nearer(book: OrderBook, before: Schedule, other: Schedule, best: Schedule) -> bool:
    fewer = moved_mwh(book, before, other) < moved_mwh(book, before, best) - ROUNDING
    return fewer and offer_cost(book, other) <= _most_cost(book, best)


def _add_distance(
    day: DayModel, name: str, kind: str, mw: Terms, to_mw: Floats, cost: float
) -> Index:
    """moves.NAME:  MW - more + less = the MW of the stage before"""
    model = day.model
    axes = day.book.axes(kind)
    cells = np.any([columns != ABSENT for _, columns in mw], axis=0)
    more = model.add_variables(f"moves.{name}.more", axes, cells, cost=cost)
    less = model.add_variables(f"moves.{name}.less", axes, cells, cost=cost)
    model.add_rows(f"moves.{name}", axes, cells, [*mw, (-1, more), (1, less)], equals=to_mw)
    return np.append(more[cells], less[cells])


def _add_moves(day: DayModel, before: Schedule, cost: float) -> Index:
    """The columns whose sum is the MW moved."""
    return np.concatenate(
        [
            _add_distance(day, kind, kind, part.mw, before.kinds[kind].mw, cost)
            for kind, part in day.parts.items()
            if kind != LOAD
        ]
    )


def _nearest_dispatch(book: OrderBook, before: Schedule, given: Schedule) -> Schedule | None:
    """The cheapest dispatch of a commitment. Nor do reserve and shed load move for nothing."""
    day = build_day(book, given)
    _add_moves(day, before, _TIE_BREAK)
    cost = _SECOND * _TIE_BREAK
    for kind, part in day.parts.items():
        if kind == LOAD:
            shed = day.loads.shed[book.grid.nodes_of(book.loads)]
            _add_distance(day, "shed", kind, [(book.shed_share, shed)], before.shed_mw(book), cost)
            continue
        for p, held_mw in enumerate(before.kinds[kind].awards_mw):
            awards = [(1, part.reserve[p])]
            if part is day.thermal:
                awards.append((1, day.thermal.offline[p]))
            _add_distance(day, f"{kind}.reserve.{p}", kind, awards, held_mw, cost)
    return cheapest_dispatch(day)


def _nearest_commitment(
    book: OrderBook, before: Schedule, found: Schedule, solver: Solver, options: Options
) -> tuple[str, Schedule | None]:
    """moves.cost:  the offer cost <= that of the schedule found

    Returns how the search ended, and its schedule if there was anything to search.
    """
    if moved_mwh(book, before, found) <= ROUNDING:
        return "optimal", None
    day = build_day(book)
    model = day.model
    problem = model.problem()
    size = problem.cost.size
    undecided = problem.integer & (problem.lower < problem.upper)
    start = day.decisions(found, size)
    search = replace(options.doing("fewest moves"), gap=0.0)
    if options.gap > 0 and undecided.sum() > _FEW_DECISIONS:
        agreed = undecided & (start == day.decisions(before, size))
        for switches in (day.commitment.start, day.commitment.stop):  # they follow from `on`
            agreed[switches[switches != ABSENT]] = undecided[switches[switches != ABSENT]] = False
        model.narrow(np.flatnonzero(agreed), start[agreed], start[agreed])
        undecided &= ~agreed
        if undecided.sum() * size > _MOST_WORK:
            return _TOO_LARGE, None
        search = replace(search, gap=0.01, most_nodes=_MOST_NODES)
    if not undecided.any():
        return "optimal", None
    terms = [(problem.cost, np.arange(size))]
    limit = model.add_rows("moves.cost", (numbered(1),), ALL, terms, upper=_most_cost(book, found))
    day.network.count_overloads_in(limit)
    day.network.watch_full(found.flows_mw(book))
    moves = _add_moves(day, before, 0.0)
    while True:
        problem = model.problem()
        cost = np.zeros(problem.cost.size)
        cost[moves] = book.hours
        begin = padded(start, cost.size)
        solution = solver.solve(replace(problem, cost=cost), replace(search, start=begin))
        if solution.x is None or solution.status != "optimal":
            return solution.status, None
        with phase("fewest moves", options):
            if not day.network.watch_overloads(solution.x):
                return solution.status, day.schedule(solution.x)
