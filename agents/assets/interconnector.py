"""Imports from a neighbouring system."""

from typing import Any, Self

from pydantic import model_validator

from poolmarket.agents.assets.asset import OwnDay, Producer
from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import ROUNDING, per_period
from poolmarket.market.base.record import Capacity, Series
from poolmarket.market.book.offers import RenewableOffer
from poolmarket.market.book.terms import ReserveTerms


class Interconnector(Producer, ReserveTerms):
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

    def true_costs(self, day: OwnDay, hours: float) -> dict[str, float]:
        """Its imports, at the tariff."""
        return {"imports": hours * float(per_period(self.tariff, len(day["mw"])) @ day["mw"])}

    def state_after(self, day: OwnDay, hours: float) -> dict[str, Any]:
        """It carries nothing into the next day."""
        return {}

    def offer(self, context: Context) -> RenewableOffer:
        """The truthful offer: up to `max_mw`, at the tariff."""
        series = {"min_mw": self.min_mw, "mw": self.max_mw, "price": self.tariff}
        day = {key: per_period(values, context.periods) for key, values in series.items()}
        return RenewableOffer(**self._terms(ReserveTerms, context.periods), **day)
