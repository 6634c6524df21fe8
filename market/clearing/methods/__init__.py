"""Ways to solve a day's MILP, of which the day's structure picks one.

A short cut that does not reach the gap hands its schedule and its bound to the plain solve.
"""

from collections.abc import Callable

from poolmarket.market.book.schedule import Schedule
from poolmarket.market.clearing.methods.counts import identical_groups, solve_by_counts
from poolmarket.market.clearing.methods.from_prices import solve_from_prices
from poolmarket.market.clearing.methods.incumbent import Incumbent, Stop
from poolmarket.market.clearing.methods.restriction import (
    relax_whole_day,
    try_decisions,
    try_rounding,
)
from poolmarket.market.clearing.methods.small import SEVERAL, is_small, solve_small
from poolmarket.market.clearing.methods.tree import solve_by_tree
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.phase import OutOfTime
from poolmarket.market.model.solvers.protocol import Options, Solution, Solver

Method = Callable[[Incumbent], None]
# Sizes count the unit-periods whose commitment is undecided.
_MANY = 8_000  # above this, the LP relaxation takes longer than guessing from prices
_SOME = 1_500  # above this, the solver is slow to find its first schedule


def solve_plainly(incumbent: Incumbent) -> None:
    """Hand the whole MILP to the solver, and again if its answer shows that limits were missing."""
    while True:
        problem = incumbent.problem
        found = incumbent.solve(problem, whole=True, start=incumbent.x, target=incumbent.target)
        if found.status == "infeasible":
            # Presolve's tolerances can lose a schedule that fits exactly.
            found = incumbent.solve(problem, whole=True, start=incumbent.x, presolve=False)
        incumbent.record(found.status, found.x, found.bound)
        if found.x is None or incumbent.problem is problem:
            raise Stop(found.status)
        incumbent.add_near_limits(found.x)


def choose(day: DayModel, solver: Solver) -> Method:
    book = day.book
    fleet = day.fleet
    if not isinstance(solver, Highs) or book.extension:
        return solve_plainly
    whole = solve_small if is_small(day) else solve_plainly
    open_periods = fleet.undecided.sum(axis=1)
    if book.market.objective != "cost":
        return whole if open_periods.sum() <= SEVERAL else solve_plainly
    copies = [g for group in identical_groups(day) for g in group[1:]]
    distinct = open_periods.sum() - open_periods[copies].sum()
    if distinct > _MANY:
        return solve_from_prices
    counted = open_periods[copies].any()
    if counted and (distinct <= _SOME or open_periods.sum() > _MANY):
        return solve_by_counts
    # The tree branches well on units, and the solver better on the modes of a store.
    return solve_by_tree if distinct > (_SOME if book.storage else SEVERAL) else whole


def solve_day(
    day: DayModel,
    solver: Solver,
    options: Options,
    method: Method | None = None,
    start: Schedule | None = None,
) -> Solution:
    """Solve the day within every limit."""
    incumbent = Incumbent(day, day.model.problem(), solver, options)
    method = method or choose(day, solver)
    unexplored = day.network.has_limits and not day.network.size
    try:
        if unexplored and method in (solve_plainly, solve_by_counts):
            try_rounding(incumbent, relax_whole_day(incumbent))
        if start is not None:
            try_decisions(incumbent, start)
        method(incumbent)
        solve_plainly(incumbent)
    except Stop as stop:
        return incumbent.solution(stop.status)
    except OutOfTime:
        return incumbent.solution("time-limit")
    except KeyboardInterrupt:
        return incumbent.solution("interrupted")
    raise AssertionError("the plain solve always ends the search")
