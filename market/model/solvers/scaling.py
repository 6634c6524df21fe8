"""Costs in a unit that suits a solver's tolerances, whatever the case's currency."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import TypeAlias, TypeVar

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.market.model.solvers.protocol import Options, Problem, Progress, Solution

_LARGE = 2.0**11  # for a typical cost
_SMALL = 2.0**-4  # for the largest cost
_AIM = 2.0**5
_NEGLIGIBLE = 1e-3  # beside large costs: a tie-break, or what a subtraction left

_Backend = TypeVar("_Backend")
_Solve: TypeAlias = Callable[[_Backend, Problem, Options], Solution]


def cost_unit(cost: Floats) -> float:
    """What to divide costs by: 1 for ordinary ones, or else a power of two, which is exact.

    The typical cost is the lower quartile of the distinct ones. The unit is never above the
    smallest, so that penalties cannot push the prices below the solver's tolerance.
    """
    sizes = np.abs(cost[cost != 0])
    largest = float(sizes.max()) if sizes.size else 1.0
    if largest < _SMALL:
        return _power_of_two(max(largest, 1e-6) / _AIM)  # anything less is noise
    if largest <= _LARGE:
        return 1.0
    distinct = np.unique(sizes[sizes > max(1e-14 * largest, _NEGLIGIBLE)])
    typical = float(distinct[len(distinct) // 4])
    if typical <= _LARGE:
        return 1.0
    return _power_of_two(max(min(typical / _AIM, distinct[0]), 1.0))


def _power_of_two(near: float) -> float:
    return 2.0 ** round(math.log2(near))


def with_scaled_costs(solve: _Solve[_Backend]) -> _Solve[_Backend]:
    """Give a back end its costs in `cost_unit`, and its caller every figure in the case's money."""

    @wraps(solve)
    def scaled(backend: _Backend, problem: Problem, options: Options) -> Solution:
        unit = cost_unit(problem.cost)
        if unit == 1:
            return solve(backend, problem, options)

        def in_money(at: Progress) -> Progress:
            return replace(at, objective=at.objective * unit, bound=at.bound * unit)

        found = solve(
            backend,
            replace(problem, cost=problem.cost / unit, offset=problem.offset / unit),
            replace(
                options.telling(in_money),
                target=options.target / unit,
                cutoff=options.cutoff / unit,
            ),
        )
        duals = None if found.duals is None else found.duals * unit
        return replace(found, bound=found.bound * unit, duals=duals)

    return scaled
