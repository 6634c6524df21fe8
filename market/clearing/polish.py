"""Re-solve the dispatch with the integers fixed.

A MILP's answer is whole only to a tolerance and, within a gap, need not be the best dispatch of
its own commitment. Money to the cent and marginal prices need both.
"""

from dataclasses import replace

import numpy as np

from poolmarket.market.book import column
from poolmarket.market.formulation.day import Day, build_day
from poolmarket.market.quantities import Floats
from poolmarket.market.schedule import Schedule
from poolmarket.market.solver.lp import fixed, solve_lp
from poolmarket.market.solver.model import ABSENT
from poolmarket.market.solver.protocol import Problem


def polish_cost(day: Day, x: Floats) -> Schedule:
    rough = day.schedule(x)
    dispatch = build_day(day.book, rough)
    best = solve_lp(dispatch.model.problem()).x
    return rough if best is None else dispatch.schedule(best)  # the validator judges `rough`


def polish_benefit(day: Day, problem: Problem, x: Floats) -> Schedule:
    best = solve_lp(fixed(problem, problem.integer, np.round(x))).x
    if best is None:
        return day.schedule(x)
    if day.book.reserve.pricing is None:
        best = _with_cheapest_reserve(day, problem, best)
    return day.schedule(best)


def _with_cheapest_reserve(day: Day, problem: Problem, x: Floats) -> Floats:
    """At one reserve price, the benefit does not care who holds the reserve."""
    held = day.reserve != ABSENT
    settled, cost = np.ones(x.size, dtype=bool), np.zeros(x.size)
    settled[day.reserve[held]] = False
    cost[day.reserve[held]] = (column(day.book.thermal, "reserve_price") * held)[held]
    cheapest = solve_lp(replace(fixed(problem, settled, x), cost=cost)).x
    return x if cheapest is None else cheapest
