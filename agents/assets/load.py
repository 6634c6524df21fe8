"""A load."""

from typing import Any, Self

from pydantic import model_validator

from poolmarket.agents.assets.actuals import Actuals
from poolmarket.agents.assets.asset import Asset, OwnDay
from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.book.offers import LoadBid
from poolmarket.market.book.terms import LoadTerms


class Load(Actuals, Asset, LoadTerms):
    """Firm, shiftable, or served only where the market is below its `price`."""

    offer_type = LoadBid

    @model_validator(mode="after")
    def _firm_if_metered(self) -> Self:
        if self.actual_mw is not None and self.price is not None:
            raise ValueError(
                "actual_mw is for a firm load, and one with a price takes what it was awarded; "
                "remove price or actual_mw"
            )
        return self

    def true_costs(self, day: OwnDay, hours: float) -> dict[str, float]:
        """None: what a load pays is no cost of production."""
        return {}

    def state_after(self, day: OwnDay, hours: float) -> dict[str, Any]:
        """It carries nothing into the next day."""
        return {}

    def offer(self, context: Context) -> LoadBid:
        """The truthful bid: its demand, at its `price` if it has one."""
        terms = dict(self._terms(LoadTerms, context.periods))
        if self.shift:
            series = {key: values[: context.periods] for key, values in self.shift.lists()}
            terms["shift"] = self.shift.replace(**series)
        return LoadBid(**terms)
