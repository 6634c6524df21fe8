"""Sell the quantity with the highest expected income."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.quantities import Floats, per_period
from poolmarket.market.base.record import Record
from poolmarket.market.book.offers import Offer


class BestQuantity(Record):
    """The best at any positive price, and the smallest if several tie."""

    def offers(self, portfolio: Sequence[Any], context: Context) -> list[Offer]:
        return [farm.offer(context).replace(mw=best_mw(farm, context)) for farm in portfolio]


def offer_range_mw(farm: Any, periods: int) -> tuple[Floats, Floats]:
    """The least and the most that a farm may offer."""
    most = per_period(farm.max_mw, periods)
    return np.minimum(per_period(farm.min_mw, periods), most), most


def best_mw(farm: Any, context: Context) -> Floats:
    # Income is piecewise linear, and convex under some factors, so try every corner.
    least, most = offer_range_mw(farm, context.periods)
    corners = np.vstack([farm.outcomes_mw(context.periods), least, most])
    chances = np.append(farm.probabilities, [0, 0])[np.argsort(corners, axis=0)]
    corners = np.sort(corners, axis=0)
    mean_below = np.cumsum(chances * corners, axis=0)
    shortfall = corners * np.cumsum(chances, axis=0) - mean_below
    surplus = mean_below[-1] - corners + shortfall
    factors = context.imbalance
    income = corners + factors.surplus_factor * surplus - factors.shortfall_factor * shortfall
    income[(corners < least) | (corners > most)] = -np.inf
    best = income.max(axis=0)
    ties = income >= best - 1e-9 * np.maximum(np.abs(best), 1)
    return np.asarray(np.where(ties, corners, np.inf).min(axis=0))


def require_concave_income(kind: str, name: str, context: Context) -> None:
    """A bid that weighs whole days is a linear programme only if income is concave in the sale."""
    if context.imbalance.surplus_factor > context.imbalance.shortfall_factor:
        raise CaseError(
            f"{name!r}: strategy {kind!r} needs imbalance.surplus_factor to be at most "
            "shortfall_factor; change the factors, or use best-quantity"
        )
