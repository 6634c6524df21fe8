"""Solve the relaxation, keep the commitments that came out whole, and search the rest."""

from dataclasses import dataclass, replace

import numpy as np

from poolmarket.market.clearing.methods.hunt import Hunt
from poolmarket.market.quantities import Flags, Floats
from poolmarket.market.response.plants import owners
from poolmarket.market.solver.lp import relaxed
from poolmarket.market.solver.model import ABSENT, values_at
from poolmarket.market.solver.protocol import Problem
from poolmarket.market.solver.reduction import reduce

_MOST_NODES = 200  # a count and not a time, so that the answer does not depend on the machine
_FEW_COLUMNS = 5_000
_LEFT_FREE = 0.1  # the share of output columns, nearest to marginal, that the first core may move


@dataclass(frozen=True)
class Relaxation:
    value: float
    x: Floats
    duals: Floats
    reduced_costs: Floats  # 0 for columns that were fixed


def relax(hunt: Hunt, problem: Problem) -> Relaxation | None:
    """The optimum without integrality; None if there is none."""
    reduction = reduce(relaxed(problem))
    left = reduction.problem
    found = hunt.solve(left)
    hunt.record(found.status)
    if found.x is None or found.duals is None:
        return None
    reduced_costs = np.zeros(problem.cost.size)
    reduced_costs[reduction.columns] = left.cost - left.matrix.T @ found.duals
    duals = reduction.restore_duals(found.duals)
    return Relaxation(found.bound, reduction.restore(found.x), duals, reduced_costs)


def solve_by_core(hunt: Hunt) -> None:
    if found := relax(hunt, hunt.problem):
        hunt.record(bound=found.value)
        search_cores(hunt, found.x, found.reduced_costs, widest=1)


def search_cores(hunt: Hunt, x: Floats, reduced_costs: Floats, widest: int = 3) -> None:
    """Free the fractional commitments; then ever more around them and around each switch."""
    on = hunt.day.commitment.on
    share = values_at(x, on)
    fractional = np.abs(share - np.round(share)) > 1e-6
    whole = with_commitment(hunt, hunt.problem, share > 0.5, ~fractional)
    _search(hunt, _with_firm_dispatch(hunt, whole, x, reduced_costs, fractional))
    for reach in range(1, widest):
        best = (share if hunt.x is None else values_at(hunt.x, on)) > 0.5
        switching = np.diff(best, axis=1, prepend=hunt.day.fleet.initially_on)
        open_ = _widened(fractional, 2 * reach, 2 * reach) | _widened(switching, reach, reach - 1)
        _search(hunt, with_commitment(hunt, hunt.problem, best, ~open_))


def _search(hunt: Hunt, core: Problem) -> None:
    reduction = reduce(core)
    found = hunt.solve(
        reduction.problem,
        start=None if hunt.x is None else hunt.x[reduction.columns],
        target=hunt.target,
        gap=hunt.options.gap / 20,
        most_nodes=_MOST_NODES,
    )
    hunt.record(found.status, None if found.x is None else reduction.restore(found.x))


def _with_firm_dispatch(
    hunt: Hunt, core: Problem, x: Floats, reduced_costs: Floats, fractional: Flags
) -> Problem:
    """Also fix the output that is farthest from marginal, in units whose commitment is whole."""
    owner = owners(hunt.day, core)[1]
    size = (
        np.abs(reduced_costs)
        * np.isin(owner, np.flatnonzero(~fractional.any(axis=1)))
        * ~core.integer
    )
    candidates = size[size > 1e-9]
    if candidates.size < _FEW_COLUMNS:
        return core
    firm = size > np.quantile(candidates, _LEFT_FREE)
    return replace(core, lower=np.where(firm, x, core.lower), upper=np.where(firm, x, core.upper))


def with_commitment(hunt: Hunt, problem: Problem, on: Flags, settled: Flags) -> Problem:
    """The problem with `on` fixed where it is settled, and the starts and stops that follow."""
    day = hunt.day
    before = np.hstack([day.fleet.initially_on, on[:, :-1]])
    known = settled & np.pad(settled, ((0, 0), (1, 0)), constant_values=True)[:, :-1]
    lower, upper = problem.lower.copy(), problem.upper.copy()
    for index, value, where in zip(
        day.commitment, (on, on & ~before, ~on & before), (settled, known, known), strict=True
    ):
        chosen = where & (index != ABSENT)
        columns = index[chosen]
        lower[columns] = upper[columns] = np.clip(value[chosen], lower[columns], upper[columns])
    return replace(problem, lower=lower, upper=upper)


def _widened(cells: Flags, before: int, after: int) -> Flags:
    padded = np.pad(cells, ((0, 0), (after, before)))
    return np.any([padded[:, i : i + cells.shape[1]] for i in range(before + after + 1)], axis=0)
