"""Everything the operator knows when the market closes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from poolmarket.market.base.axes import Axes, Axis, numbered
from poolmarket.market.base.errors import CaseError, some_of
from poolmarket.market.base.quantities import (
    ROUNDING,
    Flags,
    Floats,
    Ints,
    per_period,
    ratio,
    stacked,
)
from poolmarket.market.book.extension import Extension
from poolmarket.market.book.offers import LoadBid, RenewableOffer, StorageOffer, ThermalOffer
from poolmarket.market.book.plan import Plan
from poolmarket.market.book.products import Products
from poolmarket.market.book.reserve_products import SPINNING as SPINNING
from poolmarket.market.book.reserve_products import Zone
from poolmarket.market.book.reservoirs import day_numbers
from poolmarket.market.book.settings import Market, Reserve
from poolmarket.market.book.shift_limits import ShiftLimits, shift_limits
from poolmarket.market.book.terms import Participant
from poolmarket.market.network.grid import Grid
from poolmarket.market.network.lines import Line, Link
from poolmarket.market.network.ratings import Ratings
from poolmarket.market.network.security import Interface, Security

# The kinds whose offers the operator's tuned methods read by name. resources/ lists them all.
THERMAL = "thermal"
RENEWABLE = "renewable"
STORAGE = "storage"
LOAD = "load"


def column(offers: Iterable[Any], key: str, absent: float = np.inf) -> Floats:
    """One key of each offer, shaped to broadcast over periods."""
    values = (getattr(offer, key) for offer in offers)
    return np.array([absent if v is None else v for v in values], dtype=float).reshape(-1, 1)


def varying(offers: Iterable[Any], key: str) -> Floats:
    """One series of each offer: offer x period, or offer x 1 if none of them varies."""
    return stacked([getattr(offer, key) for offer in offers])


@dataclass(frozen=True)
class OrderBook:
    """The rules and the offers. Arrays are participant x period, or product x period."""

    market: Market
    periods: int
    offers: Mapping[str, tuple[Any, ...]]  # by kind, the loads last; each kind sorted by name
    reserves: Mapping[str, Reserve]  # by product
    lines: tuple[Line, ...] = ()
    links: tuple[Link, ...] = ()
    islands: tuple[str, ...] = ()
    interfaces: tuple[Interface, ...] = ()
    security: Security = field(default_factory=Security)
    extension: Extension | None = None
    midnights: tuple[int, ...] | None = None  # the first period of each later day, where known
    sized: bool = False  # a sizing study's rows add to the stores' first and last levels
    rolling: bool = False  # each of its days is settled alone, so no load shifts past a midnight
    periods_before: int = 0  # of a simulation, from whose first period shift windows are counted
    zones: tuple[Zone, ...] = ()
    providers: Mapping[str, frozenset[str]] = field(default_factory=dict)  # of products that say
    zone_of: Mapping[str, str] | None = None  # by bus, where each zone is one node
    plan: Plan | None = None  # the stage before

    @property
    def hours(self) -> float:
        """The length of a period."""
        return self.market.period_minutes / 60

    @cached_property
    def days(self) -> Ints:
        """Each period's day, from 0, to which a daily budget belongs."""
        if self.midnights is None:
            return day_numbers(self.periods, self.hours)
        return np.searchsorted(self.midnights, np.arange(self.periods), side="right")

    @property
    def thermal(self) -> tuple[ThermalOffer, ...]:
        return self.offers[THERMAL]

    @property
    def renewables(self) -> tuple[RenewableOffer, ...]:
        return self.offers[RENEWABLE]

    @property
    def storage(self) -> tuple[StorageOffer, ...]:
        return self.offers[STORAGE]

    @property
    def loads(self) -> tuple[LoadBid, ...]:
        return self.offers[LOAD]

    @cached_property
    def participants(self) -> tuple[Participant, ...]:
        return tuple(offer for offers in self.offers.values() for offer in offers)

    @property
    def producers(self) -> tuple[Participant, ...]:
        return self.participants[: self.places(LOAD).start]

    @property
    def plants(self) -> tuple[Participant, ...]:
        """The producers after the thermal units."""
        return self.producers[self.places(THERMAL).stop :]

    def places(self, kind: str) -> slice:
        """Where a kind stands among the participants."""
        first = 0
        for other, offers in self.offers.items():
            if other == kind:
                return slice(first, first + len(offers))
            first += len(offers)
        raise KeyError(kind)

    def with_offers(self, kind: str, offers: Iterable[Participant]) -> "OrderBook":
        """The same book, with these in place of that kind's offers."""
        return replace(self, offers={**self.offers, kind: tuple(offers)})

    @cached_property
    def grid(self) -> Grid:
        return Grid(
            (participant.bus for participant in self.participants),
            self.lines,
            self.links,
            bool(self.islands),
            self.zone_of,
        )

    @cached_property
    def ratings(self) -> Ratings:
        return Ratings(self.grid, self.interfaces, self.security, self.periods)

    @cached_property
    def period_axis(self) -> Axis:
        return numbered(self.periods)

    @cached_property
    def node_axis(self) -> Axis:
        return Axis(self.grid.node_names)

    def axes(self, kind: str) -> Axes:
        """Participant x period, for the families that these participants own."""
        names = [offer.name for offer in self.offers[kind]]
        return Axis(names, self.places(kind).start + np.arange(len(names))), self.period_axis

    @cached_property
    def product_axis(self) -> Axis:
        """The only product needs no label."""
        return Axis(list(self.reserves) if len(self.reserves) > 1 else [""])

    def table(self, offers: Sequence[Participant], key: str) -> Floats:
        """One series of each offer."""
        rows = [per_period(getattr(offer, key), self.periods) for offer in offers]
        return np.array(rows, dtype=float).reshape(len(offers), self.periods)

    def _optional(self, records: Sequence[Any], key: str, absent: float) -> Floats:
        """One series that each may leave out. It has one column, unless one of them varies."""
        values = [getattr(record, key) for record in records]
        if not any(isinstance(value, tuple) for value in values):
            return column(records, key, absent)
        return np.array([per_period(absent if v is None else v, self.periods) for v in values])

    @cached_property
    def link_limit_mw(self) -> Floats:
        return self._optional(self.links, "limit_mw", np.inf)

    @cached_property
    def link_back_mw(self) -> Floats:
        """The most that each link may carry against its direction."""
        if all(link.back_key == "limit_mw" for link in self.links):
            return self.link_limit_mw
        return np.vstack(
            [
                np.broadcast_to(self._optional([link], link.back_key, np.inf), (1, self.periods))
                for link in self.links
            ]
        )

    def link_limit_towards(self, link_mw: Floats) -> Floats:
        """Each link's limit in the direction of its flow."""
        return np.where(link_mw < 0, self.link_back_mw, self.link_limit_mw)

    @cached_property
    def available(self) -> Flags:
        """Where a thermal unit may be on."""
        max_mw = self.table(self.thermal, "max_mw")
        return (max_mw > 0) & (max_mw >= column(self.thermal, "min_mw") - ROUNDING)

    @cached_property
    def offered_mw(self) -> Floats:
        """What each renewable plant offers."""
        return self.table(self.renewables, "mw")

    @cached_property
    def renewable_price(self) -> Floats:
        return self.table(self.renewables, "price")

    @property
    def reserve_price(self) -> Floats:
        """The reserve offers: product x producer x period, or x 1 if none varies."""
        return self.products.offer_price

    @cached_property
    def uncurtailable_mw(self) -> Floats:
        return np.minimum(self.table(self.renewables, "min_mw"), self.offered_mw)

    @cached_property
    def load_mw(self) -> Floats:
        """What each load asks for."""
        return self.table(self.loads, "mw")

    @cached_property
    def load_price(self) -> Floats:
        """What each load bids, and 0 for a firm one."""
        return self._optional(self.loads, "price", 0.0)

    @cached_property
    def load_rank(self) -> Floats:
        """The same, but infinite for a firm load, which comes before any bid."""
        return self._optional(self.loads, "price", np.inf)

    @cached_property
    def shifts(self) -> ShiftLimits:
        midnights = (np.flatnonzero(np.diff(self.days)) + 1).tolist() if self.rolling else []
        return shift_limits(self.loads, self.periods, self.hours, midnights, self.periods_before)

    @cached_property
    def firm(self) -> Flags:
        """Which loads have no price."""
        return np.array([load.price is None for load in self.loads], dtype=bool)

    @cached_property
    def firm_mw(self) -> Floats:
        """Net firm demand in each period, before any shift."""
        return np.sum(self.load_mw[self.firm], axis=0)

    @cached_property
    def unshiftable_mw(self) -> Floats:
        """What each firm load consumes and cannot move away."""
        return np.maximum(self.load_mw, 0) * self.firm[:, None] - self.shifts.down_mw

    @cached_property
    def sheddable_mw(self) -> Floats:
        """The firm load that may be shed: node x period."""
        by_node = self.grid.by_node(self.loads, self.unshiftable_mw)
        return by_node if self.market.shortage == "price" else np.zeros_like(by_node)

    @cached_property
    def shed_share(self) -> Floats:
        """Each load's part of what is shed at its node, in proportion to what it could lose."""
        return ratio(self.unshiftable_mw, self.sheddable_mw[self.grid.nodes_of(self.loads)])

    @cached_property
    def products(self) -> Products:
        return Products(self)

    @property
    def requirement_mw(self) -> Floats:
        """The reserve to buy: product x period."""
        return self.products.requirement_mw

    @cached_property
    def may_fall_short(self) -> Flags:
        """Which products have a shortage price or a demand curve: product x 1."""
        records = self.products.records
        return np.array([[p.shortage_price is not None or bool(p.demand_curve)] for p in records])

    @property
    def shortage_price(self) -> Floats:
        """The price of the dearest step: product x 1, and 0 where the requirement is hard."""
        return self.products.step_price[:, :1]

    @cached_property
    def paid_as_bid(self) -> Flags:
        """Which products pay each award its own offer, whatever the pricing rule."""
        return np.array([product.pricing == "pay-as-bid" for product in self.reserves.values()])

    @property
    def reserve_mw(self) -> Floats:
        """The requirements of all upward products added up, in each period."""
        return self.requirement_mw[self.products.upward].sum(axis=0)

    @property
    def hard_reserve_mw(self) -> Floats:
        """The upward reserve that must be held in each period, at least, since it is hard."""
        return self.products.least_held_mw(self.products.upward & ~self.may_fall_short[:, 0])

    @property
    def hard_spinning_mw(self) -> Floats:
        """The same, of the requirements that no unit can meet while it is off."""
        return self.products.least_held_mw(self.products.hard_spinning)

    def require_sole_reserve(self, what: str) -> None:
        """Refuse several reserve products, for a feature that handles only one."""
        if len(self.reserves) > 1:
            raise CaseError(f"{what} takes one reserve product, not {some_of(self.reserves)}")

    def reserve_text(self, product: int) -> str:
        """How a message names a product."""
        named = len(self.reserves) > 1 or self.products.listed
        return f"reserve {self.products.names[product]}" if named else "reserve"

    def clipped(self, prices: Floats) -> Floats:
        return np.clip(prices, self.market.price_floor, self.market.price_cap)
