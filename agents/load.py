"""A load."""

from poolmarket.agents.asset import Asset
from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.limits import LoadTerms
from poolmarket.market.offers import LoadBid


class Load(Asset, LoadTerms):
    """Firm, or served only where the market is below its `price`."""

    def offer(self, context: Context) -> LoadBid:
        """The truthful bid: its demand, at its `price` if it has one."""
        return LoadBid(**self._terms(LoadTerms, context.periods))
