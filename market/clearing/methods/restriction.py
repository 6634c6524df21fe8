"""The day with part of it fixed. Such a problem gives schedules and prices, but never a bound."""

from dataclasses import dataclass, replace

import numpy as np

from poolmarket.market.base.quantities import Flags, Floats
from poolmarket.market.clearing.methods.incumbent import Incumbent
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.lp import relaxed
from poolmarket.market.model.solvers.protocol import Problem
from poolmarket.market.model.solvers.reduction import reduce
from poolmarket.market.model.sparse import ABSENT

_MOST_NODES = 50  # a count and not a time, so that the answer does not depend on the machine
_FEW_COLUMNS = 5_000
_LEFT_FREE = 0.1  # the share of output columns, nearest to marginal, that may still move


@dataclass(frozen=True)
class Relaxation:
    value: float
    x: Floats
    duals: Floats
    reduced_costs: Floats  # 0 for columns that were fixed


def relax(incumbent: Incumbent, problem: Problem) -> Relaxation | None:
    """The optimum without integrality; None if there is none. Added columns are left off."""
    reduction = reduce(relaxed(problem))
    left = reduction.problem
    found = incumbent.solve(left, solver=Highs())
    incumbent.record(found.status)
    if found.x is None or found.duals is None:
        return None
    reduced_costs = np.zeros(problem.cost.size)
    reduced_costs[reduction.columns] = left.cost - left.matrix.T @ found.duals
    size = incumbent.problem.cost.size
    duals = reduction.restore_duals(found.duals)
    return Relaxation(found.bound, reduction.restore(found.x)[:size], duals, reduced_costs[:size])


def relax_whole_day(incumbent: Incumbent) -> Relaxation | None:
    """The day's relaxation within every line limit. It finds most lines that bind, and cheaply."""
    while (found := relax(incumbent, incumbent.problem)) and incumbent.add_broken_lines(found.x):
        pass
    if found:
        incumbent.record(bound=found.value)
    return found


def search_part(incumbent: Incumbent, part: Problem) -> None:
    reduction = reduce(part)
    found = incumbent.solve(
        reduction.problem,
        start=None if incumbent.x is None else incumbent.x[reduction.columns],
        target=incumbent.target,
        gap=max(incumbent.options.gap / 10, 1e-5),
        most_nodes=_MOST_NODES,
    )
    incumbent.record(found.status, None if found.x is None else reduction.restore(found.x))


def with_commitment(incumbent: Incumbent, problem: Problem, on: Flags, settled: Flags) -> Problem:
    """The problem with `on` fixed where it is settled, and the starts and stops that follow."""
    day = incumbent.day
    known = settled & np.pad(settled, ((0, 0), (1, 0)), constant_values=True)[:, :-1]
    lower, upper = problem.lower.copy(), problem.upper.copy()
    values = on, *day.fleet.switches(on)
    for index, value, where in zip(day.commitment, values, (settled, known, known), strict=True):
        chosen = where & (index != ABSENT)
        columns = index[chosen]
        lower[columns] = upper[columns] = np.clip(value[chosen], lower[columns], upper[columns])
    return replace(problem, lower=lower, upper=upper)


def with_firm_dispatch(
    incumbent: Incumbent, problem: Problem, x: Floats, relaxation: Relaxation, open_units: Flags
) -> Problem:
    """Keep the output that is farthest from marginal as in x, except in the open units."""
    closed = np.isin(incumbent.owners[1], np.flatnonzero(~open_units)) & ~problem.integer
    size = np.abs(relaxation.reduced_costs) * closed
    candidates = size[size > 1e-9]
    if candidates.size < _FEW_COLUMNS:
        return problem
    firm = size > np.quantile(candidates, _LEFT_FREE)
    return replace(
        problem, lower=np.where(firm, x, problem.lower), upper=np.where(firm, x, problem.upper)
    )
