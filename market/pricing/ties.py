"""Choose one price vector where several are valid."""

from dataclasses import replace

import numpy as np

from poolmarket.market.base.errors import PoolmarketError
from poolmarket.market.base.quantities import Floats
from poolmarket.market.model.solvers.lp import solve_lp
from poolmarket.market.model.solvers.protocol import Problem
from poolmarket.market.model.sparse import ABSENT, Index, values_at

FINE = 1e-8  # where columns are shares of a unit, 1e-6 of one can be more than a rounding in MW


def nearest_zero_duals(problem: Problem, x: Floats, priced: Index, tolerance: float) -> Floats:
    """The optimal duals of the `priced` equalities with the least sum of w[k] * |dual[k]|.

    `x` is an optimum of the LP. Keep only the limits within `tolerance` of it, move them to zero,
    and let priced row k move by w[k]: the dual of that LP is the choice described. No rational mix
    of the weights 1 + sin(k)/100 vanishes, so the choice is unique.
    """

    def cone(value: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        return (
            np.where(value - lower <= tolerance, 0.0, -np.inf),
            np.where(upper - value <= tolerance, 0.0, np.inf),
        )

    lower, upper = cone(x, problem.lower, problem.upper)
    row_lower, row_upper = cone(problem.matrix @ x, problem.row_lower, problem.row_upper)
    present = priced != ABSENT
    weights = (1 + np.sin(np.arange(1, priced.size + 1)) / 100).reshape(priced.shape)[present]
    row_lower[priced[present]], row_upper[priced[present]] = -weights, weights
    duals = solve_lp(
        replace(problem, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
    ).duals
    if duals is None:
        raise PoolmarketError(
            "the pricing LP is too badly scaled to give prices; look for very large or very "
            "small numbers in the case, or use highest-offer pricing"
        )
    return values_at(duals, priced)
