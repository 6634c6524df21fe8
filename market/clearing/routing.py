"""Where a given schedule's power goes, when it does not say: which loads, over which links."""

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import Flags, Floats, tidy
from poolmarket.market.book.order_book import LOAD, OrderBook
from poolmarket.market.model.solvers.lp import solve_lp
from poolmarket.market.model.sparse import ALL, Model, Terms, values_at
from poolmarket.market.network.limits import Network
from poolmarket.market.resources.shifts import add_shifts

# A MW's worth, so that balance comes first, then line limits, then loads, then idle links
# and shifts.
_IMBALANCE = 1e6
_OVERLOAD = 1e3
_SOFT = 0.1
_LINK = 1e-4


def route(
    book: OrderBook,
    supply_mw: Floats,
    least_mw: Floats,
    most_mw: Floats,
    link_mw: Floats,
    shifting: Flags,
) -> tuple[Floats, Floats, Floats]:
    """The load served at each node, the link flows, and the shifts of the loads in `shifting`.

    `link_mw` is NaN where it is not stated. The loads' range is the one before those shifts.
    """
    model = Model()
    ranks, rank = np.unique(book.load_rank, return_inverse=True)
    worth = (1 + rank.reshape(book.load_rank.shape)) / len(ranks)
    served = model.add_variables(
        "served", book.axes(LOAD), ALL, lower=least_mw, upper=most_mw, cost=-worth
    )
    cost = book.shifts.cost_per_mwh
    shifts = add_shifts(model, book, shifting, _LINK * (1 + cost / (1 + cost.max())))
    taken: Terms = [(-1, served), (-1, shifts.up), (1, shifts.down)]
    network = Network(model, book, -supply_mw)
    network.inject(book.grid.nodes_of(book.loads), taken)
    # A limit that may be passed for a price comes after the loads, but before idle links.
    network.reprice(hard=_OVERLOAD, soft=_SOFT / book.ratings.dearest_overload)
    unknown = np.isnan(link_mw)
    model.narrow(
        network.link, np.where(unknown, -np.inf, link_mw), np.where(unknown, np.inf, link_mw)
    )
    model.add_rows(
        "idle",
        (numbered(len(book.links)), book.period_axis),
        unknown,
        [(1, network.link)],
        equals=0,
    )
    model.add_slack("idle", _LINK, _LINK)
    model.add_slack("energy.balance", _IMBALANCE, _IMBALANCE)
    x = network.within_limits(lambda: solve_lp(model.problem()).x)
    assert x is not None  # every row has slack
    flows_mw = np.where(unknown, values_at(x, network.link), link_mw)
    served_mw = book.grid.by_node(book.loads, values_at(x, served) + shifts.mw(x))
    return served_mw, tidy(flows_mw), shifts.mw(x)
