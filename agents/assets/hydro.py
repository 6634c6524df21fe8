"""A hydro plant."""

from typing import Any

from pydantic import model_validator

from poolmarket.agents.assets.asset import OwnDay
from poolmarket.agents.assets.renewable import Renewable
from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.book.offers import RenewableOffer
from poolmarket.market.book.reservoirs import HydroTerms, last_level_mwh


class Hydro(Renewable, HydroTerms):
    """A renewable plant that may also be limited by its water, and may hold reserve."""

    @model_validator(mode="before")
    @classmethod
    def _from_renewable(cls, data: Any) -> Any:
        return data.stated() if type(data) is Renewable else data

    def state_after(self, day: OwnDay, hours: float) -> dict[str, Any]:
        """The level of its reservoir, if it has one."""
        if self.end_mwh is None:
            return {}
        return {"initial_mwh": last_level_mwh(self, day["mw"], hours)}

    def offer(self, context: Context) -> RenewableOffer:
        """The expected output, with the plant's water limits and reserve offer."""
        return super().offer(context).replace(**self._terms(HydroTerms, context.periods))
