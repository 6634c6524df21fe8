"""What a strategy is."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, Self

from pydantic import PrivateAttr

from poolmarket.agents.contracts import Contract
from poolmarket.market.base.record import Record
from poolmarket.market.book.offers import Offer
from poolmarket.market.book.reserve_products import ReserveProduct
from poolmarket.market.book.settings import Imbalance, Market, Reserve


@dataclass(frozen=True, kw_only=True)
class Context:
    """What every company knows when it makes its offers. It may gain fields."""

    periods: int
    """The number of periods in the day."""

    market: Market
    """The market's rules."""

    reserve: Reserve | tuple[ReserveProduct, ...] | None
    """The `[reserve]` table, a tuple of `[[reserve]]` products, or None if none is bought."""

    imbalance: Imbalance
    """The factors at which a surplus or a shortfall is settled."""

    demand_mw: tuple[float, ...]
    """The demand of the loads that have no price, in MW for each period."""

    contracts: Mapping[str, tuple[Contract, ...]] = field(default_factory=dict, hash=False)
    """The contracts of each producer that holds any, by its name."""


class Strategy(Protocol):
    """Turns true costs into offers. Any object with this one method is a strategy."""

    def offers(self, portfolio: Sequence[Any], context: Context) -> Iterable[Offer]:
        """One offer for each of an owner's assets that use this strategy. Must be pure."""


class Pooled(Record):
    """A strategy whose offers depend on which of an owner's assets share it.

    Assets with equal strategies bid as one portfolio, unless their groups differ.
    """

    _group: int = PrivateAttr(default=0)

    def in_group(self, group: int) -> Self:
        copy = self.model_copy()
        copy._group = group
        return copy

    def replace(self, **changes: Any) -> Self:
        return super().replace(**changes).in_group(self._group)
