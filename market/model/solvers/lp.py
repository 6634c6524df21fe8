"""The LPs of a MILP: with its integers fixed, or relaxed."""

from dataclasses import replace
from hashlib import blake2b

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, hstack

from poolmarket.market.base.quantities import Flags, Floats, Ints
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.phase import current_phase
from poolmarket.market.model.solvers.protocol import Options, Problem, Report, Solution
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
    problem: Problem, *, presolve: bool = False, progress: Report | None = None
) -> Solution:
    """Solve to the end: optimal or infeasible. Raises OutOfTime if the phase ends first.

    With the commitment fixed, presolve takes longer than the simplex it would shorten.
    """
    key = presolve, _fingerprint(problem)
    if remembered := _last.get(key):
        return remembered
    phase = current_phase()
    solution = Highs().solve(problem, phase.limiting(Options(presolve=presolve, progress=progress)))
    if solution.status == "time-limit":
        raise phase.out_of_time()
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    if presolve and solution.status == "infeasible":
        return solve_lp(problem, progress=progress)
    _last.clear()
    _last[key] = solution
    return solution


def _fingerprint(problem: Problem) -> bytes:
    matrix = problem.matrix
    digest = blake2b(repr((problem.offset, problem.matrix.shape)).encode())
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


def with_slack(problem: Problem, rows: Ints, under: ArrayLike, over: ArrayLike) -> Problem:
    """Two more columns for each of these rows, which let it be missed at these costs."""
    count = len(rows)
    slack = csr_array(
        (np.ones(count), (rows, np.arange(count))), shape=(problem.row_lower.size, count)
    )
    return replace(
        problem,
        cost=np.concatenate(
            [problem.cost, np.broadcast_to(under, count), np.broadcast_to(over, count)]
        ),
        lower=np.append(problem.lower, np.zeros(2 * count)),
        upper=np.append(problem.upper, np.full(2 * count, np.inf)),
        integer=np.append(problem.integer, np.zeros(2 * count, dtype=bool)),
        matrix=csr_array(hstack([problem.matrix, slack, -slack], format="csr")),
    )
