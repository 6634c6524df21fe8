"""Offer at true cost, up to the true limits."""

from collections.abc import Sequence
from typing import Any

from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.base.record import Record
from poolmarket.market.book.offers import Offer


class Truthful(Record):
    """True costs and true limits."""

    def offers(self, portfolio: Sequence[Any], context: Context) -> list[Offer]:
        return [asset.offer(context) for asset in portfolio]


class Expected(Truthful):
    """A renewable plant's mean output, which is its truthful offer."""
