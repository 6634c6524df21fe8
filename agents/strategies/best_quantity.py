"""Sell the quantity with the highest expected income."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.imbalance import expected_imbalance_mw
from poolmarket.market.offers import Offer
from poolmarket.market.quantities import Floats, per_period
from poolmarket.market.record import Record


class BestQuantity(Record):
    """The best at any positive price, and the smallest if several tie."""

    def offers(self, portfolio: Sequence[Any], context: Context) -> list[Offer]:
        return [farm.offer(context).replace(mw=_best_mw(farm, context)) for farm in portfolio]


def _best_mw(farm: Any, context: Context) -> Floats:
    # Income is piecewise linear, and convex under some factors, so try every corner.
    least, most = (per_period(mw, context.periods) for mw in (farm.min_mw, farm.max_mw))
    outcomes, probabilities = farm.outcomes_mw(context.periods), farm.probabilities
    corners = np.clip(np.vstack([least, outcomes, most]), least, most)
    income = corners + np.array(
        [expected_imbalance_mw(mw, outcomes, probabilities, context.imbalance) for mw in corners]
    )
    best = income.max(axis=0)
    ties = income >= best - 1e-9 * np.maximum(np.abs(best), 1)
    return np.asarray(np.where(ties, corners, np.inf).min(axis=0))
