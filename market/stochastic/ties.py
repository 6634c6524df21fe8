"""Of the schedules with the least expected cost, find the one with the least offer cost."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from poolmarket.market.base.quantities import Floats
from poolmarket.market.model.solvers.lp import fixed, solve_reduced, with_rows
from poolmarket.market.model.solvers.protocol import Options, Problem, Solver
from poolmarket.market.model.sparse import padded
from poolmarket.market.stochastic.evaluation import solve_whole
from poolmarket.market.stochastic.two_stage import DAY_AHEAD, TwoStage

_SAME_COST = 1e-10  # as a share
_FIRST = 1e4  # the weight of the expected cost beside the offer cost


def same_cost(cost: float) -> float:
    """The highest cost that counts as equal to this one."""
    return cost + _SAME_COST * abs(cost) + 1e-6


def cheapest_offers(
    stages: TwoStage, x: Floats, solver: Solver, options: Options, *, everywhere: bool
) -> Floats:
    """Unless `everywhere`, what runs in each outcome stays as in x, and the problem is small."""
    problem = stages.problem()
    most = same_cost(problem.value(padded(x, problem.cost.size)))

    def solve() -> Floats | None:
        problem = stages.problem()
        if not everywhere:
            held = (stages.column_stages() != DAY_AHEAD) & ~stages.moves()
            point = padded(x, held.size)
            problem = replace(fixed(problem, held, point), integer=problem.integer & ~held)
        offer_costs = stages.offer_costs()
        found = solve_whole(_costing_at_most(problem, most, offer_costs), solver, options)
        if found is None:
            return None
        # That spends all that `most` allows, which would show in the outputs' last decimals.
        both = replace(problem, cost=_FIRST * problem.cost + offer_costs)
        vertex = solve_reduced(fixed(both, problem.integer, np.round(found)))
        return vertex if vertex is not None and problem.value(vertex) <= most else found

    while (found := solve()) is not None and stages.networks.watch_overloads(found):
        pass
    return x if found is None else found


def _costing_at_most(problem: Problem, most: float, cost: Floats) -> Problem:
    """The problem with its own cost as a row, and another to minimise."""
    return replace(with_rows(problem, csr_array(problem.cost[None]), -np.inf, most), cost=cost)
