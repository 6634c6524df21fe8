"""The day with part of it fixed. Such a problem gives schedules and prices, but never a bound."""

from dataclasses import dataclass, replace

import numpy as np

from poolmarket.market.base.quantities import Flags, Floats
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.clearing.methods.incumbent import Incumbent
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.lp import fixed, relaxed
from poolmarket.market.model.solvers.protocol import Basis, Problem
from poolmarket.market.model.solvers.reduction import reduce
from poolmarket.market.model.sparse import ABSENT, padded, values_at

_MOST_NODES = 50  # a count and not a time, so that the answer does not depend on the machine
_FEW_COLUMNS = 5_000
_LEFT_FREE = 0.1  # the share of output columns, nearest to marginal, that may still move


@dataclass(frozen=True)
class Relaxation:
    value: float
    x: Floats
    duals: Floats
    reduced_costs: Floats  # 0 for columns that were fixed
    basis: Basis


def relax(incumbent: Incumbent, problem: Problem, basis: Basis | None = None) -> Relaxation | None:
    """The optimum without integrality; None if there is none. Added columns are left off x."""
    reduction = reduce(relaxed(problem))
    left = reduction.problem
    start = reduction.reduce_basis(basis or Basis())
    found = incumbent.solve(left, solver=Highs(), basis=start)
    incumbent.record(found.status)
    if found.x is None or found.duals is None:
        return None
    reduced_costs = np.zeros(problem.cost.size)
    reduced_costs[reduction.columns] = left.cost - left.matrix.T @ found.duals
    size = incumbent.problem.cost.size
    return Relaxation(
        found.bound,
        reduction.restore(found.x)[:size],
        reduction.restore_duals(found.duals),
        reduced_costs[:size],
        reduction.restore_basis(found.basis),
    )


def relax_whole_day(incumbent: Incumbent) -> Relaxation | None:
    """The day's relaxation within the network's limits. It finds most that bind, and cheaply."""
    found = relax(incumbent, incumbent.problem)
    while found and incumbent.add_broken_limits(found.x):
        incumbent.record(bound=found.value)
        found = relax(incumbent, incumbent.problem, found.basis)
    if found:
        incumbent.record(bound=found.value)
    return found


def try_rounding(incumbent: Incumbent, relaxation: Relaxation | None) -> None:
    """Where no commitment is in doubt, the relaxation may need only its stores' modes settled."""
    day = incumbent.day
    if relaxation is None or day.book.extension or day.book.market.objective != "cost":
        return
    problem = incumbent.problem
    share = values_at(relaxation.x, day.commitment.on)
    if np.abs(share - np.round(share)).max(initial=0) > 1e-6:
        return
    x = np.where(problem.integer, np.ceil(relaxation.x - 1e-6), relaxation.x)
    try_decisions(incumbent, day.schedule(x), relaxation.basis)


def try_decisions(incumbent: Incumbent, schedule: Schedule, basis: Basis | None = None) -> None:
    """The best dispatch of a schedule's whole decisions, if they have one on this day."""
    whole = incumbent.day.decisions(schedule, incumbent.problem.cost.size)
    try_whole_values(incumbent, whole, basis)


def try_whole_values(incumbent: Incumbent, x: Floats, basis: Basis | None = None) -> None:
    problem = incumbent.problem
    whole = np.clip(np.round(padded(x, problem.cost.size)), problem.lower, problem.upper)
    if found := relax(incumbent, fixed(problem, problem.integer, whole), basis):
        incumbent.record(x=found.x)


def search_part(incumbent: Incumbent, part: Problem, gap: float) -> None:
    reduction = reduce(part)
    found = incumbent.solve(
        reduction.problem,
        start=None if incumbent.x is None else incumbent.x[reduction.columns],
        target=incumbent.target,
        gap=gap,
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
    x = padded(x, closed.size)
    size = np.abs(padded(relaxation.reduced_costs, closed.size)) * closed
    candidates = size[size > 1e-9]
    if candidates.size < _FEW_COLUMNS:
        return problem
    firm = size > np.quantile(candidates, _LEFT_FREE)
    return replace(
        problem, lower=np.where(firm, x, problem.lower), upper=np.where(firm, x, problem.upper)
    )
