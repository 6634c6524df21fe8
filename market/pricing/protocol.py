"""What a pricing rule is."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from poolmarket.market.book import OrderBook
from poolmarket.market.quantities import Floats
from poolmarket.market.schedule import Schedule


@dataclass(frozen=True)
class Prices:
    """One of each for every period."""

    energy: Floats  # a MWh
    reserve: Floats  # a MW held for an hour
    notes: tuple[str, ...] = ()


PricingRule: TypeAlias = Callable[[OrderBook, Schedule], Prices]
