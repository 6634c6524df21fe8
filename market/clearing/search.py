"""Solve a day's MILP (SCUC), adding line limits as its solutions break them."""

from dataclasses import dataclass, replace

from poolmarket.market.base.errors import TimeLimitError
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.clearing.methods import Method, solve_day
from poolmarket.market.clearing.polish import polish_benefit, polish_cost
from poolmarket.market.clearing.sharing import share_equal_offers
from poolmarket.market.formulation.day import DayModel, build_day
from poolmarket.market.formulation.producer_benefit import aim_at_benefit
from poolmarket.market.model.solvers.phase import OutOfTime, phase
from poolmarket.market.model.solvers.protocol import Options, Problem, Solver, Status
from poolmarket.market.model.sparse import padded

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
    day: DayModel,
    solver: Solver,
    options: Options,
    method: Method | None = None,
    start: Schedule | None = None,
) -> Cleared | None:
    """The best schedule, or None if there is none.

    Without a `method`, the day's structure picks one. `start` is a like day's schedule.
    """
    searching = options
    if day.book.market.objective != "cost":
        searching = options.telling(
            lambda at: replace(at, objective=-at.objective, bound=-at.bound)
        )
    with phase("schedule", options):  # for the work between solves, such as adding limits
        found = solve_day(day, solver, searching, method, start)
    if found.status == "infeasible":
        return None
    if found.x is not None:
        return _finished(day, found.x, found.status, found.bound, options)
    if found.status == "interrupted":
        raise KeyboardInterrupt
    raise TimeLimitError(
        "time ran out before any schedule was found; raise the time limit or leave it out"
    )


def _finished(day: DayModel, x: Floats, status: Status, bound: float, options: Options) -> Cleared:
    problem = day.model.problem()
    x = padded(x, problem.cost.size)
    notes: tuple[str, ...] = ()
    try:
        with phase("dispatch", options):
            try:
                schedule = _polished(day, problem, x)
            except KeyboardInterrupt:  # too close to a result to give it up
                status = "interrupted"
                schedule = _polished(day, problem, x)
    except OutOfTime:
        schedule, notes = None, (_UNPOLISHED,)
        if status != "interrupted":
            status = "time-limit"
    schedule = schedule or day.schedule(x)  # unpolished, for the validator to judge
    return Cleared(share_equal_offers(day.book, schedule), status, problem.value(x), bound, notes)


def _polished(day: DayModel, problem: Problem, x: Floats) -> Schedule | None:
    if day.book.market.objective == "cost":
        return polish_cost(day, x)
    return polish_benefit(day, problem, x)
