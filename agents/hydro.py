"""A hydro plant."""

from typing import Any

from pydantic import model_validator

from poolmarket.agents.renewable import Renewable
from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.offers import RenewableOffer
from poolmarket.market.reservoirs import HydroTerms


class Hydro(Renewable, HydroTerms):
    """A renewable plant that may also be limited by its water, and may hold reserve."""

    @model_validator(mode="before")
    @classmethod
    def _from_renewable(cls, data: Any) -> Any:
        return data.stated() if type(data) is Renewable else data

    def offer(self, context: Context) -> RenewableOffer:
        """The expected output, with the plant's water limits and reserve offer."""
        return super().offer(context).replace(**self._terms(HydroTerms, context.periods))
