"""What a strategy is."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from poolmarket.market.offers import Offer
from poolmarket.market.settings import Imbalance, Market, Reserve


@dataclass(frozen=True, kw_only=True)
class Context:
    """What every company knows when it makes its offers. It may gain fields."""

    periods: int
    market: Market
    reserve: Reserve | None
    imbalance: Imbalance
    demand_mw: tuple[float, ...]  # of the loads that have no price


class Strategy(Protocol):
    def offers(self, portfolio: Sequence[Any], context: Context) -> Iterable[Offer]:
        """One offer for each of an owner's assets that use this strategy. Must be pure."""
