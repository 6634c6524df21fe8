"""Ask more than cost."""

from collections.abc import Sequence
from typing import Any

from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.offers import Offer
from poolmarket.market.record import NonNegative, Record


class Markup(Record):
    """Block prices times `factor`; start, no-load and reserve offers stay as they are."""

    factor: NonNegative

    def offers(self, portfolio: Sequence[Any], context: Context) -> list[Offer]:
        return [unit.offer(context).marked_up(self.factor) for unit in portfolio]
