"""How the duals of a model's rows become a price for each bus and each reserve product."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from poolmarket.market.base.quantities import Floats, Ints
from poolmarket.market.model.sparse import ABSENT, Index
from poolmarket.market.network.limits import Network


@dataclass(frozen=True)
class PriceMap:
    """Prices are period x (each node, then each reserve product), for a period and not an hour."""

    matrix: csr_array  # price x row
    groups: Ints  # for each price, the number of its balance or requirement

    def of(self, duals: Floats) -> Floats:
        return (self.matrix @ duals).reshape(self.groups.shape)

    def within(self, rows: Ints, count: int) -> "PriceMap":
        """For an LP of `count` rows, which begins with these of the model's."""
        kept = self.matrix[:, rows]
        shape = self.groups.size, count
        return replace(self, matrix=csr_array((kept.data, kept.indices, kept.indptr), shape=shape))


def price_map(network: Network, requirement: Index) -> PriceMap:
    """`requirement` holds the rows of the reserve: product x period."""
    grid = network.grid
    products, periods = requirement.shape
    width = grid.size + products
    node, period, row, factor = network.price_terms()
    product, bought = np.nonzero(requirement != ABSENT)
    place = np.append(period * width + node, bought * width + grid.size + product)
    matrix = csr_array(
        (
            np.append(factor, np.ones(product.size)),
            (place, np.append(row, requirement[product, bought])),
        ),
        shape=(periods * width, network.model.row_count),
    )
    islands = len(grid.first_nodes)
    in_period = np.append(grid.island, islands + np.arange(products))
    return PriceMap(matrix, in_period + (islands + products) * np.arange(periods)[:, None])
