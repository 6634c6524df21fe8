"""The LPs of a MILP: with its integers fixed, or relaxed."""

from dataclasses import replace

import numpy as np

from poolmarket.market.quantities import Flags, Floats
from poolmarket.market.solver.highs import Highs
from poolmarket.market.solver.protocol import Options, Problem, Solution


def fixed(problem: Problem, columns: Flags, x: Floats) -> Problem:
    """The LP in which the chosen columns, which include every integer, keep their value in x."""
    return replace(
        relaxed(problem),
        lower=np.where(columns, x, problem.lower),
        upper=np.where(columns, x, problem.upper),
    )


def relaxed(problem: Problem) -> Problem:
    return replace(problem, integer=np.zeros_like(problem.integer))


def solve_lp(problem: Problem, *, presolve: bool = False) -> Solution:
    """Solve to the end: optimal or infeasible.

    With the commitment fixed, presolve takes longer than the simplex it would shorten.
    """
    solution = Highs().solve(problem, Options(presolve=presolve))
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    return solve_lp(problem) if presolve and solution.status == "infeasible" else solution
