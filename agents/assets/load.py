"""A load."""

from typing import Any

from poolmarket.agents.assets.asset import Asset, OwnDay
from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.book.offers import LoadBid
from poolmarket.market.book.terms import LoadTerms


class Load(Asset, LoadTerms):
    """Firm, shiftable, or served only where the market is below its `price`."""

    offer_type = LoadBid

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
