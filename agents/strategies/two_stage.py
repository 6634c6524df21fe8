"""A heuristic for a two-stage MILP, which splits into small ones once the first stage is fixed."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy.sparse import block_array

from poolmarket.market.base.quantities import Floats, Ints
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.lp import fixed, solve_lp
from poolmarket.market.model.solvers.protocol import Options, Problem

_MOST_ROUNDS = 4
_LEAST_GAIN = 1e-4  # of the objective, for another round


def solve_milp(problem: Problem, gap: float = 0.0) -> Floats | None:
    """A solution whose integers are exactly whole, with the other columns solved again for them."""
    found = Highs().solve(problem, Options(gap))
    if found.status == "interrupted":
        raise KeyboardInterrupt
    return None if found.x is None else _polished(problem, found.x)


def alternate(problem: Problem, first_stage: Ints, starts: Iterable[Floats]) -> Floats | None:
    """No worse than any of the `starts`, which are values of the first stage.

    By turns, choose the best integers for the first stage, and the best first stage for them.
    """
    from scipy.sparse.csgraph import connected_components

    second = np.setdiff1d(np.arange(problem.cost.size), first_stage)
    ties = problem.matrix[:, second]
    _, group = connected_components(block_array([[None, ties], [ties.T, None]]), directed=False)
    of_row, of_column = np.split(group, [ties.shape[0]])
    parts = [(np.flatnonzero(of_row == g), second[of_column == g]) for g in np.unique(of_column)]

    def second_stage(values: Floats) -> Floats | None:
        x = np.zeros(problem.cost.size)
        used = problem.matrix[:, first_stage] @ values
        x[first_stage] = values
        rest = replace(
            problem, row_lower=problem.row_lower - used, row_upper=problem.row_upper - used
        )
        for rows, columns in parts:
            if (part := solve_milp(rest.part(rows, columns))) is None:
                return None
            x[columns] = part
        return _polished(problem, x)

    best = min(
        (x for x in map(second_stage, starts) if x is not None), key=problem.value, default=None
    )
    for _ in range(_MOST_ROUNDS):
        if best is None or (x := second_stage(best[first_stage])) is None:
            break
        gain = problem.value(best) - problem.value(x)
        best = min(best, x, key=problem.value)
        if gain <= _LEAST_GAIN * abs(problem.value(best)):
            break
    return best


def _polished(problem: Problem, x: Floats) -> Floats:
    exact = solve_lp(fixed(problem, problem.integer, np.round(x)), presolve=True).x
    return x if exact is None else exact
