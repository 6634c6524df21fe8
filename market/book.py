"""Everything the operator knows when the market closes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from poolmarket.market.axes import Axes, Axis, numbered
from poolmarket.market.extension import Extension
from poolmarket.market.grid import Grid
from poolmarket.market.limits import Participant
from poolmarket.market.lines import Line, Link
from poolmarket.market.offers import LoadBid, RenewableOffer, StorageOffer, ThermalOffer
from poolmarket.market.quantities import ROUNDING, Flags, Floats, per_period, ratio
from poolmarket.market.settings import Market, Reserve


def column(offers: Iterable[Any], key: str, absent: float = np.inf) -> Floats:
    """One key of each offer, shaped to broadcast over periods."""
    values = (getattr(offer, key) for offer in offers)
    return np.array([absent if v is None else v for v in values], dtype=float).reshape(-1, 1)


@dataclass(frozen=True)
class OrderBook:
    """The rules and the offers, each kind sorted by name. Arrays are participant x period."""

    market: Market
    reserve: Reserve
    periods: int
    thermal: tuple[ThermalOffer, ...]
    renewables: tuple[RenewableOffer, ...]
    storage: tuple[StorageOffer, ...]
    loads: tuple[LoadBid, ...]
    lines: tuple[Line, ...] = ()
    links: tuple[Link, ...] = ()
    islands: tuple[str, ...] = ()
    extension: Extension | None = None

    @property
    def hours(self) -> float:
        """The length of a period."""
        return self.market.period_minutes / 60

    @property
    def producers(self) -> tuple[Participant, ...]:
        return (*self.thermal, *self.plants)

    @property
    def plants(self) -> tuple[RenewableOffer | StorageOffer, ...]:
        """The producers after the thermal units."""
        return (*self.renewables, *self.storage)

    @property
    def participants(self) -> tuple[Participant, ...]:
        return (*self.producers, *self.loads)

    @cached_property
    def grid(self) -> Grid:
        return Grid(
            (participant.bus for participant in self.participants),
            self.lines,
            self.links,
            bool(self.islands),
        )

    @cached_property
    def period_axis(self) -> Axis:
        return numbered(self.periods)

    @cached_property
    def node_axis(self) -> Axis:
        return Axis(self.grid.buses if self.grid.networked else ["system"])

    def axes(self, kind: str) -> Axes:
        """Participant x period, for the families that these participants own."""
        kinds = {
            "thermal": self.thermal,
            "renewable": self.renewables,
            "storage": self.storage,
            "load": self.loads,
        }
        before = list(kinds)[: 1 if kind == "plant" else list(kinds).index(kind)]
        first = sum(len(kinds[other]) for other in before)
        offers = self.plants if kind == "plant" else kinds[kind]
        return Axis([o.name for o in offers], first + np.arange(len(offers))), self.period_axis

    def table(self, offers: Sequence[Participant], key: str) -> Floats:
        """One series of each offer."""
        rows = [per_period(getattr(offer, key), self.periods) for offer in offers]
        return np.array(rows, dtype=float).reshape(len(offers), self.periods)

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

    @cached_property
    def reserve_price(self) -> Floats:
        """Each producer's reserve offer: producer x 1."""
        return column(self.producers, "reserve_price")

    @cached_property
    def uncurtailable_mw(self) -> Floats:
        return np.minimum(self.table(self.renewables, "min_mw"), self.offered_mw)

    @cached_property
    def load_mw(self) -> Floats:
        """What each load asks for."""
        return self.table(self.loads, "mw")

    @cached_property
    def firm(self) -> Flags:
        """Which loads have no price."""
        return np.array([load.price is None for load in self.loads], dtype=bool)

    @cached_property
    def firm_mw(self) -> Floats:
        """Net firm demand in each period."""
        return np.sum(self.load_mw[self.firm], axis=0)

    @cached_property
    def flexible_supply_mw(self) -> Floats:
        """The most that storage, and negative loads with a price, can give in each period."""
        storage_mw = sum(plant.units * plant.generate_max_mw for plant in self.storage)
        return storage_mw - np.sum(np.minimum(self.load_mw[~self.firm], 0), axis=0)

    @cached_property
    def most_taken_mw(self) -> Floats:
        """The most that all loads and pumps together can take in each period."""
        pumps_mw = sum(plant.units * plant.pump_max_mw for plant in self.storage)
        return self.firm_mw + np.sum(np.maximum(self.load_mw[~self.firm], 0), axis=0) + pumps_mw

    @cached_property
    def sheddable_mw(self) -> Floats:
        """The firm load that may be shed: node x period."""
        consumed = np.maximum(self.load_mw, 0) * self.firm[:, None]
        return self.grid.by_node(self.loads, consumed) * (self.market.shortage == "price")

    @cached_property
    def shed_share(self) -> Floats:
        """Each load's part of what is shed at its node, in proportion to what it consumes."""
        consumed = np.maximum(self.load_mw, 0) * self.firm[:, None]
        return ratio(consumed, self.sheddable_mw[self.grid.nodes_of(self.loads)])

    @cached_property
    def reserve_mw(self) -> Floats:
        """The spinning requirement in each period."""
        if self.reserve.mw is not None:
            return per_period(self.reserve.mw, self.periods)
        return (self.reserve.share_of_demand or 0.0) * np.maximum(self.firm_mw, 0)

    @property
    def hard_reserve_mw(self) -> Floats:
        """The requirement that cannot be bought off at a shortage price."""
        return self.reserve_mw * (self.reserve.shortage_price is None)

    def clipped(self, prices: Floats) -> Floats:
        return np.clip(prices, self.market.price_floor, self.market.price_cap)
