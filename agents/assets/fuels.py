"""Fuels and carbon, and the producers that pay for them."""

from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import PrivateAttr

from poolmarket.agents.assets.asset import OwnDay, Producer
from poolmarket.market.base.quantities import Floats, per_period
from poolmarket.market.base.record import Number, Record, Series, Text


class Carbon(Record):
    """What emitters pay to the public purse."""

    price: Series = 0.0
    """The carbon price, for a tonne of CO₂."""


class Fuel(Record):
    """What thermal units burn. Its unit, such as the MMBtu or GJ, is that of the heat rates."""

    name: Text
    """The name by which a unit's `fuel` refers to it. A participant may have the same name."""

    price: Series
    """The price of a unit of fuel, without its carbon."""

    co2_t: Number = 0.0
    """The tonnes of CO₂ from a unit of fuel."""


class Commodities(NamedTuple):
    """What a producer must know of its case to put a price on what it burns and emits."""

    periods: int = 1
    fuels: tuple[Fuel, ...] = ()
    carbon_price: float | tuple[float, ...] = 0.0


def as_series(values: Floats) -> float | tuple[float, ...]:
    """One number if it never changes, so that a steady offer stays a plain one."""
    return float(values[0]) if (values == values[0]).all() else tuple(values.tolist())


class Emitter(Producer):
    """A producer that may emit CO₂, and then pays the carbon price as part of its true cost."""

    co2_t_per_mwh: Number = 0.0
    """The tonnes of CO₂ from a MWh, on which it pays the carbon price. A unit with a `fuel` emits
    by that fuel's `co2_t` instead.
    """

    _commodities: Commodities = PrivateAttr(default=Commodities())

    def buying(self, commodities: Commodities) -> Self:
        """The same producer, at these prices of fuel and carbon."""
        if commodities == self._commodities:
            return self
        copy = self.model_copy()
        copy._commodities = commodities
        return copy

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some keys changed, at the same prices of fuel and carbon."""
        return super().replace(**changes).buying(self._commodities)

    def emissions_t(self, day: OwnDay, hours: float) -> Floats:
        """The tonnes of CO₂ in each period."""
        return hours * self.co2_t_per_mwh * day["mw"]

    def carbon_cost(self, day: OwnDay, hours: float) -> float:
        """The part of its true cost that pays for carbon."""
        return float(np.dot(self._carbon_price(len(day["mw"])), self.emissions_t(day, hours)))

    def _carbon_price(self, periods: int) -> Floats:
        return per_period(self._commodities.carbon_price, periods)
