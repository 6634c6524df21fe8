"""Choose one price vector where several are valid."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from poolmarket.market.base.errors import PoolmarketError
from poolmarket.market.base.quantities import Floats, Ints
from poolmarket.market.formulation.price_map import PriceMap
from poolmarket.market.model.solvers.lp import solve_lp, with_columns
from poolmarket.market.model.solvers.protocol import Basis, Problem

FINE = 1e-8  # where columns are shares of a unit, 1e-6 of one can be more than a rounding in MW
_ZERO = 1e-9  # of the largest price: one below this has no sign


def nearest_zero_duals(
    problem: Problem, x: Floats, priced: PriceMap, tolerance: float, basis: Basis | None = None
) -> Floats:
    """The optimal duals whose prices have the least sum of w[k] * |price[k]|.

    `x` is an optimum of the LP. Keep only the limits within `tolerance` of it, move them to zero,
    and let the demand behind price k move by w[k]: the dual of that LP is the choice described. No
    rational mix of the weights 1 + sin(k)/100 vanishes, so the choice is unique.

    Prices of one sign can move as one group, which spares a large grid a column for each bus. A
    group whose signs turn out to differ is split, and the LP solved again.
    """

    def cone(value: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        return (
            np.where(value - lower <= tolerance, 0.0, -np.inf),
            np.where(upper - value <= tolerance, 0.0, np.inf),
        )

    lower, upper = cone(x, problem.lower, problem.upper)
    row_lower, row_upper = cone(problem.matrix @ x, problem.row_lower, problem.row_upper)
    moves = replace(problem, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
    group = priced.groups.ravel()
    while True:
        found = solve_lp(_with_demand(moves, priced, group), basis=basis)
        if found.duals is None:
            raise PoolmarketError(
                "the pricing LP is too badly scaled to give prices; look for very large or very "
                "small numbers in the case, or use highest-offer pricing"
            )
        prices = priced.matrix @ found.duals
        zero = _ZERO * np.abs(prices).max()
        mixed = np.intersect1d(group[prices > zero], group[prices < -zero])
        if not mixed.size:
            return found.duals
        parted = np.isin(group, mixed) & (prices < -zero)
        group = np.where(parted, group.max() + 1 + np.searchsorted(mixed, group), group)
        basis = found.basis


def _with_demand(problem: Problem, priced: PriceMap, group: Ints) -> Problem:
    """A column for each group, from -1 to 1, that moves each member's demand by its weight."""
    count = group.size
    weights = 1 + np.sin(np.arange(1, count + 1)) / 100
    members = csr_array((weights, (np.arange(count), group)))
    return with_columns(problem, csr_array(priced.matrix.T @ members), 0.0, -1.0, 1.0)
