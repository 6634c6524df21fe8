"""Remove fixed columns and dead rows in a few sparse passes, faster than a solver's presolve."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from poolmarket.market.base.quantities import Flags, Floats
from poolmarket.market.model.solvers.protocol import Basis, Problem

_PASSES = 4
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Reduction:
    problem: Problem
    columns: Flags  # which of the original's are kept
    rows: Flags
    fixed: Floats  # by the original's columns: the values of those removed

    def restore(self, x: Floats) -> Floats:
        whole = self.fixed.copy()
        whole[self.columns] = x
        return whole

    def restore_duals(self, duals: Floats) -> Floats:
        """A row that was dropped, or became a bound, gets 0."""
        whole = np.zeros(self.rows.size)
        whole[self.rows] = duals
        return whole

    def reduce_basis(self, basis: Basis) -> Basis:
        whole = basis.fitted(self.rows.size, self.columns.size)
        return Basis(whole.columns[self.columns], whole.rows[self.rows])

    def restore_basis(self, basis: Basis | None) -> Basis:
        if basis is None:
            return Basis()
        columns, rows = np.zeros_like(self.columns), np.ones_like(self.rows)
        columns[self.columns], rows[self.rows] = basis.columns, basis.rows
        return Basis(columns, rows)


class _Signs(NamedTuple):
    """A matrix's entries above zero, and those below."""

    rising: csr_array
    falling: csr_array

    def reach(self, problem: Problem) -> tuple[Floats, Floats]:
        """The least and the most that each row can be, within the columns' bounds."""
        least = self.rising @ problem.lower + self.falling @ problem.upper
        most = self.rising @ problem.upper + self.falling @ problem.lower
        return least, most


def reduce(problem: Problem) -> Reduction:
    """A smaller problem with the same solutions."""
    columns = np.ones(problem.cost.size, dtype=bool)
    fixed = np.zeros(problem.cost.size)
    rows = np.ones(problem.row_lower.size, dtype=bool)
    for _ in range(_PASSES):
        gone = problem.lower == problem.upper
        places = np.flatnonzero(columns)[gone]
        columns[places] = False
        fixed[places] = problem.lower[gone]
        problem = _rows_to_bounds(_without_columns(problem, gone))
        signs = _Signs(problem.matrix.maximum(0), problem.matrix.minimum(0))
        problem, dead = _without_dead_rows(_forced(problem, signs), signs)
        rows[np.flatnonzero(rows)[dead]] = False
        if not (problem.lower == problem.upper).any():
            break
    return Reduction(problem, columns, rows, fixed)


def _without_columns(problem: Problem, gone: Flags) -> Problem:
    values = np.where(gone, problem.lower, 0.0)
    kept = ~gone
    moved = problem.matrix @ values
    return Problem(
        cost=problem.cost[kept],
        lower=problem.lower[kept],
        upper=problem.upper[kept],
        integer=problem.integer[kept],
        matrix=problem.matrix[:, kept],
        row_lower=problem.row_lower - moved,
        row_upper=problem.row_upper - moved,
        offset=problem.value(values),
    )


def _rows_to_bounds(problem: Problem) -> Problem:
    """Tighten bounds by the rows that hold one column. A contradiction is left to the solver."""
    matrix = problem.matrix
    rows = np.flatnonzero(np.diff(matrix.indptr) == 1)
    rows = rows[matrix.data[matrix.indptr[rows]] != 0]
    column = matrix.indices[matrix.indptr[rows]]
    factor = matrix.data[matrix.indptr[rows]]
    ends = np.array([problem.row_lower[rows], problem.row_upper[rows]]) / factor
    lower, upper = problem.lower.copy(), problem.upper.copy()
    np.maximum.at(lower, column, ends.min(axis=0))
    np.minimum.at(upper, column, ends.max(axis=0))
    lower = np.where(problem.integer, np.ceil(lower - 1e-6), lower)
    upper = np.where(problem.integer, np.floor(upper + 1e-6), upper)
    sound = lower <= upper
    return replace(
        problem,
        lower=np.where(sound, lower, problem.lower),
        upper=np.where(sound, upper, problem.upper),
    )


def _forced(problem: Problem, signs: _Signs) -> Problem:
    """Fix the columns of rows such as "these add up to at most 0", which leave them no room."""
    rising, falling = signs
    least, most = signs.reach(problem)
    at_most, at_least = least == problem.row_upper, most == problem.row_lower
    down = (at_most @ rising - at_least @ falling) > 0
    up = (at_least @ rising - at_most @ falling) > 0
    return replace(
        problem,
        lower=np.where(up & ~down, problem.upper, problem.lower),
        upper=np.where(down, problem.lower, problem.upper),
    )


def _without_dead_rows(problem: Problem, signs: _Signs) -> tuple[Problem, Flags]:
    """Drop the rows that the bounds alone already satisfy."""
    least, most = signs.reach(problem)
    dead = (least >= problem.row_lower - _TOLERANCE) & (most <= problem.row_upper + _TOLERANCE)
    return replace(
        problem,
        matrix=problem.matrix[~dead],
        row_lower=problem.row_lower[~dead],
        row_upper=problem.row_upper[~dead],
    ), dead
