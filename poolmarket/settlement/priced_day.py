"""A schedule at its prices: all that a charge may look at."""

from dataclasses import dataclass
from functools import cached_property

from poolmarket.agents.assets.asset import Asset
from poolmarket.cases.case import Case
from poolmarket.cases.outages import with_outages
from poolmarket.market.base.quantities import Floats, per_period
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.money.payments import Payments, pay
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.resources import quantities
from poolmarket.settlement.carried_water import net_of_carried_water
from poolmarket.settlement.imbalance import Cover, covers

DAY_AHEAD = "day-ahead"


@dataclass(frozen=True)
class PricedDay:
    case: Case
    book: OrderBook
    schedule: Schedule
    prices: Prices  # as paid
    stage: str = DAY_AHEAD
    before: "PricedDay | None" = None  # the stage before
    looked_ahead: bool = False  # so that water may be left for tomorrow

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
        """What bidding jointly with wind adds, by storage plant."""
        return covers(self.available, self.book, self.quantities, self.prices.energy)

    @cached_property
    def load_value(self) -> float:
        """What the priced load served is worth, less shifting, and less shed load at the cap."""
        served = 0.0
        for load in self.case.load:
            own = self.quantities[load.name]
            if load.price is not None:
                served += float(per_period(load.price, self.book.periods) @ own["mw"])
            if load.shift and "shifted_mw" in own:
                served += load.shift.cost_per_mwh * own["shifted_mw"].clip(max=0).sum()
        shed = self.book.market.price_cap * self.schedule.unserved_mw(self.book).sum()
        return self.book.hours * float(served - shed)

    def price_at(self, bus: str) -> Floats:
        """The energy price in each period."""
        return self.prices.energy[self.book.grid.node[bus]]
