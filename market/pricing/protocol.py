"""What a pricing rule is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.market.model.sparse import padded


class Proof(NamedTuple):
    """The dual value that some prices reach, and a value that no prices exceed."""

    value: float
    bound: float


class ShadowPrices(NamedTuple):
    """What a MW more of each of the network's limits would save in an hour."""

    limits: Mapping[int, float]  # by `Ratings.keys`; 0 where absent
    links: Floats  # link x period

    def first_periods(self, periods: int) -> "ShadowPrices":
        """Under the keys of that shorter day."""
        limits = {}
        for key, price in self.limits.items():
            pair, period = divmod(key, self.links.shape[1])
            if period < periods:
                limits[pair * periods + period] = price
        return ShadowPrices(limits, self.links[:, :periods])


@dataclass(frozen=True)
class Prices:
    energy: Floats  # a MWh: node x period
    reserve: Floats  # a MW held for an hour: product x period
    notes: tuple[str, ...] = ()
    as_bid: bool = False  # producers get their offers, and these are only the averages
    proof: Proof | None = None
    interrupted: bool = False
    shadow: ShadowPrices | None = None  # under a rule of duals


PricingRule: TypeAlias = Callable[[OrderBook, Schedule, Options], Prices]


def prices_from(duals: Floats, day: DayModel, notes: tuple[str, ...] = ()) -> Prices:
    """From the duals of the day's rows, which are for a period and not for an hour."""
    book = day.book
    hourly = padded(duals, day.model.row_count) / book.hours
    energy, reserve = np.split(day.price_map().of(hourly).T, [book.grid.size])
    reserve = book.products.meets.T @ reserve  # an award earns each requirement that it meets
    return Prices(energy, reserve, notes, shadow=ShadowPrices(*day.network.worth(hourly, energy)))
