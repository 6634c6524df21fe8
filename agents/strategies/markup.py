"""Ask more than cost."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.base.quantities import in_period
from poolmarket.market.base.record import NonNegative, Record
from poolmarket.market.book.offers import Offer, ThermalOffer
from poolmarket.market.book.thermal_terms import Block


class Markup(Record):
    """Block prices times `factor`; start, stop, no-load and reserve offers stay as they are.

    Make-whole and pay-as-bid pay an offer in full, whatever the price cap. With `capped`, the
    markup lifts no block above that cap.
    """

    factor: NonNegative
    """The multiple of its true block prices that the unit asks."""

    capped: bool = False
    """Whether the markup stops at `price_cap`. A block whose true cost is above the cap then stays
    at cost.
    """

    def offers(self, portfolio: Sequence[Any], context: Context) -> list[Offer]:
        truthful = [unit.offer(context) for unit in portfolio]
        if self.capped:
            return [self._up_to(context.market.price_cap, offer) for offer in truthful]
        return [offer.marked_up(self.factor) for offer in truthful]

    def _up_to(self, cap: float, offer: ThermalOffer) -> ThermalOffer:
        blocks = []
        for block in offer.blocks:
            price = in_period(block.price)
            asked = np.minimum(price * self.factor, np.maximum(cap, price))
            blocks.append(Block(up_to_mw=block.up_to_mw, price=asked))
        return offer.replace(blocks=blocks)
