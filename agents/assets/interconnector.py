"""Imports from a neighbouring system."""

from typing import Any, Self

import numpy as np
from pydantic import model_validator

from poolmarket.agents.assets.asset import OwnDay
from poolmarket.agents.assets.fuels import Emitter
from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import ROUNDING, Floats, per_period
from poolmarket.market.base.record import Capacity, Series
from poolmarket.market.book.offers import RenewableOffer
from poolmarket.market.book.terms import ReserveTerms


class Interconnector(Emitter, ReserveTerms):
    """Buys abroad at `tariff`, which is its true cost, and sells in the pool."""

    offer_type = RenewableOffer

    min_mw: Capacity = 0.0
    """The import that must be taken, in MW."""

    max_mw: Capacity
    """The most that can be imported, in MW."""

    tariff: Series
    """The price abroad, per MWh: both its true cost and its offer. It can set the pool's price
    under every rule.
    """

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        periods = min((len(values) for _, values in self.lists()), default=1)
        least, most = per_period(self.min_mw, periods), per_period(self.max_mw, periods)
        exceeded = least > most + ROUNDING
        if exceeded.any():
            t = exceeded.argmax()
            raise ValueError(
                f"in period {t + 1}, min_mw ({number(least[t])}) is above max_mw "
                f"({number(most[t])}); lower min_mw or raise max_mw"
            )
        return self

    def capped(self, cap_mw: Floats) -> Self:
        """The same interconnector, with at most this capacity in each period."""
        limits = {
            key: tuple(np.minimum(per_period(getattr(self, key), len(cap_mw)), cap_mw).tolist())
            for key in ("min_mw", "max_mw")
        }
        return self.model_copy(update=limits)

    def true_costs(self, day: OwnDay, hours: float) -> dict[str, float]:
        """Its imports, at the tariff and the price of their carbon."""
        return {"imports": hours * float(self._cost_per_mwh(len(day["mw"])) @ day["mw"])}

    def _cost_per_mwh(self, periods: int) -> Floats:
        return per_period(self.tariff, periods) + self.co2_t_per_mwh * self._carbon_price(periods)

    def state_after(self, day: OwnDay, hours: float) -> dict[str, Any]:
        """It carries nothing into the next day."""
        return {}

    def offer(self, context: Context) -> RenewableOffer:
        """The truthful offer: up to `max_mw`, at the tariff and the price of its carbon."""
        series = {"min_mw": self.min_mw, "mw": self.max_mw}
        day = {key: per_period(values, context.periods) for key, values in series.items()}
        day["price"] = self._cost_per_mwh(context.periods)
        return RenewableOffer(**self._terms(ReserveTerms, context.periods), **day)
