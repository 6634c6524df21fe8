"""Solve a day's MILP (SCUC), adding line limits as its solutions break them."""

import time
from dataclasses import dataclass, replace

import numpy as np

from poolmarket.market.base.errors import TimeLimitError
from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.clearing.methods import Method, solve_day
from poolmarket.market.clearing.polish import polish_benefit, polish_cost
from poolmarket.market.clearing.sharing import share_equal_offers
from poolmarket.market.formulation.day import DayModel, build_day
from poolmarket.market.formulation.producer_benefit import aim_at_benefit
from poolmarket.market.model.solvers.phase import OutOfTime, phase
from poolmarket.market.model.solvers.protocol import Options, Problem, Solver, Status, relative_gap
from poolmarket.market.money.costs import offer_cost

_NEARLY_FULL = 0.8  # a further MILP costs far more than a few rows that turn out slack
_UNPOLISHED = (
    "time ran out in the dispatch after the search: the outputs are the search's own, and may not "
    "be the best for this commitment"
)


@dataclass(frozen=True)
class Cleared:
    """`value` and `bound` are of what the solver minimised: the cost, or minus the benefit."""

    schedule: Schedule
    status: Status
    value: float
    bound: float
    notes: tuple[str, ...] = ()


def clearing_day(book: OrderBook) -> DayModel:
    """The MILP for the book's objective."""
    day = build_day(book)
    if book.market.objective == "producer-benefit":
        aim_at_benefit(day)
    return day


def search(
    day: DayModel, solver: Solver, options: Options, method: Method | None = None
) -> Cleared | None:
    """The best schedule, or None if there is none. A model with fewer lines still gives a bound.

    Without a `method`, the day's structure picks one.
    """
    with phase("schedule", options):  # for the work between solves, such as adding lines
        return _in_rounds(day, solver, options, method)


def _in_rounds(
    day: DayModel, solver: Solver, options: Options, method: Method | None
) -> Cleared | None:
    book = day.book
    network = day.network
    began = time.monotonic()
    searching = options
    if book.market.objective != "cost":
        searching = options.telling(
            lambda at: replace(at, objective=-at.objective, bound=-at.bound)
        )
    best = None
    bound = -np.inf
    while True:
        found = solve_day(day, solver, searching.after(time.monotonic() - began), bound, method)
        status = found.status
        bound = max(bound, found.bound)
        if found.x is None:
            break
        problem = day.model.problem()
        notes: tuple[str, ...] = ()
        try:
            with phase("dispatch", options):
                try:
                    schedule = _polished(day, problem, found.x)
                except KeyboardInterrupt:  # too close to a result to give it up
                    status = "interrupted"
                    schedule = _polished(day, problem, found.x)
        except OutOfTime:
            schedule, notes = None, (_UNPOLISHED,)
            if status != "interrupted":
                status = "time-limit"
        overloaded = (network.spare_mw(found.x) < -ROUNDING) & ~network.watched
        if not overloaded.any():
            schedule = schedule or day.schedule(found.x)  # unpolished, for the validator to judge
            best = _better(best, Cleared(schedule, status, problem.value(found.x), bound, notes))
            break
        if schedule:  # this commitment, dispatched within the limits, may be good enough already
            best = _better(best, Cleared(schedule, status, offer_cost(book, schedule), bound))
        if status != "optimal" or (best and relative_gap(best.value, bound) <= options.gap):
            break
        nearly_full = network.spare_mw(found.x, _NEARLY_FULL) < 0
        try:
            network.watch(overloaded | (nearly_full & overloaded.any(axis=1, keepdims=True)))
        except OutOfTime:
            status = "time-limit"
            break
    return _conclude(book, best, status, bound)


def _polished(day: DayModel, problem: Problem, x: Floats) -> Schedule | None:
    if day.book.market.objective == "cost":
        return polish_cost(day, x)
    return polish_benefit(day, problem, x)


def _better(first: Cleared | None, second: Cleared) -> Cleared:
    return first if first and first.value < second.value else second


def _conclude(
    book: OrderBook, best: Cleared | None, status: Status, bound: float
) -> Cleared | None:
    if status == "infeasible":
        return None
    if best is None and status == "interrupted":
        raise KeyboardInterrupt
    if best is None:
        raise TimeLimitError(
            "time ran out before any schedule was found; raise the time limit or leave it out"
        )
    return Cleared(share_equal_offers(book, best.schedule), status, best.value, bound, best.notes)
