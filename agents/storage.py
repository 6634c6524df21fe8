"""A pumped-storage plant."""

from poolmarket.agents.asset import Asset
from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.limits import StorageTerms
from poolmarket.market.offers import StorageOffer


class Storage(Asset, StorageTerms):
    """Its true cost is `cost_per_mwh`, on energy generated and on energy pumped."""

    def offer(self, context: Context) -> StorageOffer:
        return StorageOffer(**self._terms(StorageTerms, context.periods))
