"""The day with part of it fixed. Such a problem gives schedules and prices, but never a bound."""

from dataclasses import dataclass, replace

import numpy as np

from poolmarket.market.clearing.methods.hunt import Hunt
from poolmarket.market.quantities import Flags, Floats
from poolmarket.market.solver.highs import Highs
from poolmarket.market.solver.lp import relaxed
from poolmarket.market.solver.model import ABSENT
from poolmarket.market.solver.protocol import Problem
from poolmarket.market.solver.reduction import reduce

_MOST_NODES = 50  # a count and not a time, so that the answer does not depend on the machine
_FEW_COLUMNS = 5_000
_LEFT_FREE = 0.1  # the share of output columns, nearest to marginal, that may still move


@dataclass(frozen=True)
class Relaxation:
    value: float
    x: Floats
    duals: Floats
    reduced_costs: Floats  # 0 for columns that were fixed


def relax(hunt: Hunt, problem: Problem) -> Relaxation | None:
    """The optimum without integrality; None if there is none. Added columns are left off."""
    reduction = reduce(relaxed(problem))
    left = reduction.problem
    found = hunt.solve(left, solver=Highs())
    hunt.record(found.status)
    if found.x is None or found.duals is None:
        return None
    reduced_costs = np.zeros(problem.cost.size)
    reduced_costs[reduction.columns] = left.cost - left.matrix.T @ found.duals
    size, duals = hunt.problem.cost.size, reduction.restore_duals(found.duals)
    return Relaxation(found.bound, reduction.restore(found.x)[:size], duals, reduced_costs[:size])


def relax_whole_day(hunt: Hunt) -> Relaxation | None:
    """The day's relaxation within every line limit. It finds most lines that bind, and cheaply."""
    while (found := relax(hunt, hunt.problem)) and hunt.add_broken_lines(found.x):
        pass
    if found:
        hunt.record(bound=found.value)
    return found


def search_part(hunt: Hunt, part: Problem) -> None:
    reduction = reduce(part)
    found = hunt.solve(
        reduction.problem,
        start=None if hunt.x is None else hunt.x[reduction.columns],
        target=hunt.target,
        gap=max(hunt.options.gap / 10, 1e-5),
        most_nodes=_MOST_NODES,
    )
    hunt.record(found.status, None if found.x is None else reduction.restore(found.x))


def with_commitment(hunt: Hunt, problem: Problem, on: Flags, settled: Flags) -> Problem:
    """The problem with `on` fixed where it is settled, and the starts and stops that follow."""
    day = hunt.day
    known = settled & np.pad(settled, ((0, 0), (1, 0)), constant_values=True)[:, :-1]
    lower, upper = problem.lower.copy(), problem.upper.copy()
    values = on, *day.fleet.switches(on)
    for index, value, where in zip(day.commitment, values, (settled, known, known), strict=True):
        chosen = where & (index != ABSENT)
        columns = index[chosen]
        lower[columns] = upper[columns] = np.clip(value[chosen], lower[columns], upper[columns])
    return replace(problem, lower=lower, upper=upper)


def with_firm_dispatch(
    hunt: Hunt, problem: Problem, x: Floats, relaxation: Relaxation, open_units: Flags
) -> Problem:
    """Keep the output that is farthest from marginal as in x, except in the open units."""
    closed = np.isin(hunt.owners[1], np.flatnonzero(~open_units)) & ~problem.integer
    size = np.abs(relaxation.reduced_costs) * closed
    candidates = size[size > 1e-9]
    if candidates.size < _FEW_COLUMNS:
        return problem
    firm = size > np.quantile(candidates, _LEFT_FREE)
    return replace(
        problem, lower=np.where(firm, x, problem.lower), upper=np.where(firm, x, problem.upper)
    )
