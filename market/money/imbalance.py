"""Settling what blows against what was sold."""

import numpy as np

from poolmarket.market.base.quantities import Flags, Floats
from poolmarket.market.book.settings import Imbalance


def expected_imbalance_mw(
    sold_mw: Floats,
    outcomes_mw: Floats,
    probabilities: Floats,
    factors: Imbalance,
    curtailed: Flags | bool = False,
) -> Floats:
    """The MW that, times the price, give the expected payment; outcomes are scenario x period.

    Each scenario is settled on its own side. A curtailed farm may not deliver a surplus.
    """
    surplus = np.where(curtailed, 0.0, np.maximum(outcomes_mw - sold_mw, 0))
    shortfall = np.maximum(sold_mw - outcomes_mw, 0)
    return probabilities @ (factors.surplus_factor * surplus - factors.shortfall_factor * shortfall)
