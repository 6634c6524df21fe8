"""Re-solve the dispatch with the integers fixed.

A MILP's answer is whole only to a tolerance and, within a gap, need not be the best dispatch of
its own commitment. Money to the cent and marginal prices need both.
"""

from dataclasses import replace

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.formulation.day import DayModel, build_day
from poolmarket.market.model.solvers.lp import fixed, solve_lp
from poolmarket.market.model.solvers.protocol import Problem
from poolmarket.market.model.sparse import ABSENT
from poolmarket.market.products.reserve import prefer_least_surplus


def polish_cost(day: DayModel, x: Floats) -> Schedule | None:
    """None if the commitment has no dispatch within every limit."""
    return cheapest_dispatch(build_day(day.book, day.schedule(x)))


def cheapest_dispatch(dispatch: DayModel) -> Schedule | None:
    """Of a day that is built for a given schedule."""
    # An offer at the cap is taken before load is shed at the same cost.
    dispatch.model.scale_costs(dispatch.loads.shed, 1 + 1e-7)
    dispatch.loads.shift_least()
    prefer_least_surplus(dispatch.model, dispatch.book, dispatch.requirement)
    best = dispatch.solve_lp()
    return None if best is None else dispatch.schedule(best)


def polish_benefit(day: DayModel, problem: Problem, x: Floats) -> Schedule | None:
    best = solve_lp(fixed(problem, problem.integer, np.round(x))).x
    if best is not None and not day.book.paid_as_bid.all():
        best = _with_cheapest_reserve(day, problem, best)
    return None if best is None else day.schedule(best)


def _with_cheapest_reserve(day: DayModel, problem: Problem, x: Floats) -> Floats:
    """At one reserve price, the benefit does not care who holds the reserve."""
    held = (day.awards != ABSENT) & ~day.book.paid_as_bid[:, None, None]
    settled = np.ones(x.size, dtype=bool)
    cost = np.zeros(x.size)
    settled[day.awards[held]] = False
    cost[day.awards[held]] = np.broadcast_to(day.book.reserve_price, held.shape)[held]
    cheapest = solve_lp(replace(fixed(problem, settled, x), cost=cost)).x
    return x if cheapest is None else cheapest
