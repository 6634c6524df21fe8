"""Where a given schedule's power goes, when it does not say: which loads, over which links."""

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import Floats, tidy
from poolmarket.market.book.order_book import LOAD, OrderBook, column
from poolmarket.market.model.solvers.lp import solve_lp
from poolmarket.market.model.sparse import ALL, Model, values_at
from poolmarket.market.network.limits import add_network

# A MW's worth, so that balance comes first, then line limits, then loads, then idle links.
_IMBALANCE = 1e6
_OVERLOAD = 1e3
_LINK = 1e-4


def route(
    book: OrderBook, supply_mw: Floats, least_mw: Floats, most_mw: Floats, link_mw: Floats
) -> tuple[Floats, Floats]:
    """The load served at each node, and the link flows. `link_mw` is NaN where it is not stated."""
    model = Model()
    balance = model.add_rows("balance", (book.node_axis, book.period_axis), ALL, equals=-supply_mw)
    ranks, rank = np.unique(column(book.loads, "price"), return_inverse=True)
    worth = (1 + rank.reshape(-1, 1)) / len(ranks)
    served = model.add_variables(
        "served", book.axes(LOAD), ALL, lower=least_mw, upper=most_mw, cost=-worth
    )
    model.add_terms(balance[book.grid.nodes_of(book.loads)], [(-1, served)])
    network = add_network(model, book, balance)
    model.add_slack("network.line", _OVERLOAD, _OVERLOAD)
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
    model.add_slack("balance", _IMBALANCE, _IMBALANCE)
    x = network.within_limits(lambda: solve_lp(model.problem()).x)
    assert x is not None  # every row has slack
    flows_mw = np.where(unknown, values_at(x, network.link), link_mw)
    return book.grid.by_node(book.loads, values_at(x, served)), tidy(flows_mw)
