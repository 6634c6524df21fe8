"""A schedule at its prices: all that a charge may look at."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.assets.thermal import Thermal
from poolmarket.cases.case import Case
from poolmarket.cases.outages import with_outages
from poolmarket.market.base.quantities import Floats, per_period, tidy
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.money.payments import Payments, pay
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.resources import quantities
from poolmarket.settlement.carried_water import net_of_carried_water
from poolmarket.settlement.imbalance import Cover, covers
from poolmarket.settlement.played import Played

DAY_AHEAD = "day-ahead"
REDISPATCH = "redispatch"
REAL_TIME = "real time"


@dataclass(frozen=True)
class PricedDay:
    """One stage. Every stage has the same participants, in the same order."""

    case: Case
    book: OrderBook
    schedule: Schedule
    prices: Prices  # as paid
    stage: str = DAY_AHEAD
    before: "PricedDay | None" = None  # the stage before
    looked_ahead: bool = False  # so that water may be left for tomorrow
    played: Played | None = None  # in real time
    ended_in: "PricedDay | None" = None  # the last stage, if that is a later one

    def followed_by(self, played: Played) -> "PricedDay":
        """One outcome of real time, with this stage as its plan."""
        return PricedDay(
            played.case, played.book, played.schedule, played.prices, REAL_TIME, self, played=played
        )

    @property
    def as_played(self) -> Played:
        assert self.played is not None, "only real time is played"
        return self.played

    @property
    def stages(self) -> list["PricedDay"]:
        """From the day-ahead market to this one."""
        return [*self.before.stages, self] if self.before else [self]

    @property
    def day_ahead(self) -> "PricedDay":
        return self.stages[0]

    @property
    def final(self) -> "PricedDay":
        """What finally ran."""
        return self.ended_in or self

    def at_own_step(self, values: Floats) -> Floats:
        """An earlier stage's series, with each period repeated over its intervals."""
        return np.repeat(values, self.book.periods // values.shape[-1], axis=-1)

    @cached_property
    def day_ahead_prices(self) -> Floats:
        """The day-ahead energy price at each participant's node: node x period of this stage."""
        if not self.before:
            return self.prices.energy
        prices = np.zeros(self.prices.energy.shape)
        for bus in {participant.bus for participant in self.book.participants}:
            prices[self.book.grid.node[bus]] = self.at_own_step(self.day_ahead.price_at(bus))
        return prices

    def balancing_cost(self, name: str) -> float:
        """What a producer's moves from stage to stage truly cost it, up to this one."""
        asset = self.assets[name]
        if not (self.before and isinstance(asset, Thermal)):
            return 0.0
        more_mw = self.quantities[name]["mw"] - self.at_own_step(self.before.quantities[name]["mw"])
        up = asset.balancing_up_cost * np.maximum(more_mw, 0).sum()
        down = asset.balancing_down_cost * np.maximum(-more_mw, 0).sum()
        return self.book.hours * float(up + down) + self.before.balancing_cost(name)

    @cached_property
    def paid(self) -> Payments:
        """The operator's own sums, from offers and prices alone."""
        paid = pay(self.book, self.schedule, self.prices)
        if self.looked_ahead:
            return net_of_carried_water(self.book, self.schedule, self.prices, paid)
        return paid

    @cached_property
    def quantities(self) -> dict[str, dict[str, Floats]]:
        """The schedule by participant's name, then by quantity, such as "mw"."""
        return quantities(self.book, self.schedule)

    @cached_property
    def available(self) -> Case:
        """The case with its outages worked into its plants."""
        return with_outages(self.case)

    @cached_property
    def assets(self) -> dict[str, Asset]:
        return {asset.name: asset for _, asset in self.available.participants()}

    @cached_property
    def covers(self) -> dict[str, Cover]:
        """What a joint bid adds, by storage plant. In real time the operator moves the store."""
        if self.stage == REAL_TIME:
            return {}
        return covers(self.available, self.book, self.quantities, self.day_ahead_prices)

    @cached_property
    def load_value(self) -> float:
        """What the priced load served is worth, less shifting, and less shed load at the cap."""
        shed_mwh = self.book.hours * float(self.unserved_mw.sum())
        return self.day_ahead._awarded_value() - self.book.market.price_cap * shed_mwh

    @property
    def unserved_mw(self) -> Floats:
        """Load shed and, in real time, what buses go short of beyond their load."""
        shed_mw = self.schedule.unserved_mw(self.book)
        return tidy(shed_mw + self.played.short_mw.sum(axis=0)) if self.played else shed_mw

    def _awarded_value(self) -> float:
        served = 0.0
        for load in self.case.load:
            own = self.quantities[load.name]
            if load.price is not None:
                served += float(per_period(load.price, self.book.periods) @ own["mw"])
            if load.shift and "shifted_mw" in own:
                served += load.shift.cost_per_mwh * own["shifted_mw"].clip(max=0).sum()
        return self.book.hours * float(served)

    def price_at(self, bus: str) -> Floats:
        """The energy price in each period."""
        return self.prices.energy[self.book.grid.node[bus]]
