"""The LPs of a MILP: with its integers fixed, or relaxed."""

from dataclasses import replace
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, hstack, vstack

from poolmarket.market.base.quantities import Flags, Floats, Ints
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.phase import current_phase
from poolmarket.market.model.solvers.protocol import Basis, Options, Problem, Report, Solution
from poolmarket.market.model.solvers.reduction import reduce

# Marginal pricing usually asks for the very LP that the clearing has just ended with.
_last: dict[tuple[bool, bytes], Solution] = {}


def fixed(problem: Problem, columns: Flags, x: Floats) -> Problem:
    """The LP in which the chosen columns, which include every integer, keep their value in x."""
    return replace(
        relaxed(problem),
        lower=np.where(columns, x, problem.lower),
        upper=np.where(columns, x, problem.upper),
    )


def relaxed(problem: Problem) -> Problem:
    return replace(problem, integer=np.zeros_like(problem.integer))


def solve_lp(
    problem: Problem,
    *,
    presolve: bool = False,
    progress: Report | None = None,
    basis: Basis | None = None,
) -> Solution:
    """Solve to the end: optimal or infeasible. Raises OutOfTime if the phase ends first.

    With the commitment fixed, presolve takes longer than the simplex it would shorten.
    """
    key = presolve, _fingerprint(problem, basis)
    if remembered := _last.get(key):
        return remembered
    phase = current_phase()
    options = Options(presolve=presolve, progress=progress, basis=basis)
    solution = Highs().solve(problem, phase.limiting(options))
    if solution.status == "time-limit":
        raise phase.out_of_time()
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    if presolve and solution.status == "infeasible":
        return solve_lp(problem, progress=progress, basis=basis)
    _last.clear()
    _last[key] = solution
    return solution


def _fingerprint(problem: Problem, basis: Basis | None) -> bytes:
    matrix = problem.matrix
    digest = blake2b(repr((problem.offset, problem.matrix.shape, basis is None)).encode())
    if basis is not None:
        digest.update(basis.columns.tobytes() + basis.rows.tobytes())
    for part in (problem.cost, problem.lower, problem.upper, problem.row_lower, problem.row_upper):
        digest.update(part.tobytes())
    for entries in (matrix.data, matrix.indices, matrix.indptr):
        digest.update(entries.tobytes())
    return digest.digest()


def solve_reduced(problem: Problem) -> Floats | None:
    """An optimum of an LP whose columns are mostly fixed."""
    reduction = reduce(problem)
    x = solve_lp(reduction.problem).x
    return None if x is None else reduction.restore(x)


class Resolving:
    """An LP that gains rows and columns at its end, and begins each solve from the last basis."""

    def __init__(self) -> None:
        self.basis = Basis()

    def solve(self, problem: Problem, **how: Any) -> Floats | None:
        found = solve_lp(problem, basis=self.basis, **how)
        self.basis = found.basis or Basis()
        return found.x

    def solve_reduced(self, problem: Problem) -> Floats | None:
        """For an LP whose columns are mostly fixed."""
        reduction = reduce(problem)
        found = solve_lp(reduction.problem, basis=reduction.reduce_basis(self.basis))
        self.basis = reduction.restore_basis(found.basis)
        return None if found.x is None else reduction.restore(found.x)


def with_slack(problem: Problem, rows: Ints, under: ArrayLike, over: ArrayLike) -> Problem:
    """Two more columns for each of these rows, which let it be missed at these costs."""
    count = len(rows)
    slack = csr_array(
        (np.ones(count), (rows, np.arange(count))), shape=(problem.row_lower.size, count)
    )
    cost = np.append(np.broadcast_to(under, count), np.broadcast_to(over, count))
    return with_columns(problem, hstack([slack, -slack], format="csr"), cost, 0.0, np.inf)


def with_columns(
    problem: Problem, matrix: csr_array, cost: ArrayLike, lower: ArrayLike, upper: ArrayLike
) -> Problem:
    count = matrix.shape[1]
    return replace(
        problem,
        cost=np.append(problem.cost, np.broadcast_to(cost, count)),
        lower=np.append(problem.lower, np.broadcast_to(lower, count)),
        upper=np.append(problem.upper, np.broadcast_to(upper, count)),
        integer=np.append(problem.integer, np.zeros(count, dtype=bool)),
        matrix=csr_array(hstack([problem.matrix, matrix], format="csr")),
    )


def with_rows(problem: Problem, matrix: csr_array, lower: ArrayLike, upper: ArrayLike) -> Problem:
    """Further rows. The problem may have gained columns since they were written."""
    count = matrix.shape[0]
    rows = csr_array((matrix.data, matrix.indices, matrix.indptr), (count, problem.cost.size))
    return replace(
        problem,
        matrix=csr_array(vstack([problem.matrix, rows], format="csr")),
        row_lower=np.append(problem.row_lower, np.broadcast_to(lower, count)),
        row_upper=np.append(problem.row_upper, np.broadcast_to(upper, count)),
    )
