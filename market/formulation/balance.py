"""Loads, and the balance of supply and demand."""

from typing import NamedTuple

import numpy as np

from poolmarket.market.book import OrderBook, column
from poolmarket.market.formulation.fleet import Fleet
from poolmarket.market.solver.model import ALL, Index, Model, Terms


class Balance(NamedTuple):
    rows: Index  # node x period
    renewable: Index
    served: Index  # of loads with a price
    shed: Index


def add_balance(
    model: Model, book: OrderBook, thermal_mw: Terms, renewable: Index, storage_mw: Terms
) -> Balance:
    """energy.balance, at each node:  output + shed - priced load served - exports = firm load"""
    served = model.add_variables(
        "load.served",
        book.axes("load"),
        ~book.firm[:, None],
        lower=np.minimum(book.load_mw, 0),
        upper=np.maximum(book.load_mw, 0),
        cost=-book.hours * column(book.loads, "price", 0.0),
    )
    shed = model.add_variables(
        "load.shed",
        (book.node_axis, book.period_axis),
        book.sheddable_mw > 0,
        upper=book.sheddable_mw,
        cost=book.hours * book.market.price_cap,
    )
    grid = book.grid
    firm_mw = grid.by_node(book.loads, book.load_mw * book.firm[:, None])
    rows = model.add_rows(
        "energy.balance", (book.node_axis, book.period_axis), ALL, [(1, shed)], equals=firm_mw
    )
    model.add_terms(rows[grid.nodes_of(book.thermal)], thermal_mw)
    model.add_terms(rows[grid.nodes_of(book.storage)], storage_mw)
    model.add_terms(rows[grid.nodes_of(book.renewables)], [(1, renewable)])
    model.add_terms(rows[grid.nodes_of(book.loads)], [(-1, served)])
    return Balance(rows, renewable, served, shed)


def add_cover(
    model: Model, book: OrderBook, fleet: Fleet, on: Index, storage: Terms, balance: Balance
) -> None:
    """energy.cover:       sum of max_mw * on >= what nothing else could supply, plus reserve
    energy.cover_flows:  the same, with storage, its reserve, and priced and shed load as they are

    Other rows imply both. They are knapsacks that the solver can cut on.
    """
    committed: Terms = [(fleet.min_mw + fleet.span_mw, on)]
    need_mw = book.firm_mw + book.hard_reserve_mw - book.offered_mw.sum(axis=0) - 1e-9
    least_mw = need_mw - book.flexible_supply_mw - book.sheddable_mw.sum(axis=0)
    model.add_rows("energy.cover", (book.period_axis,), least_mw > 0, committed, lower=least_mw)
    if book.storage or not book.firm.all() or book.sheddable_mw.any():
        flows = [*committed, *storage, (1, balance.shed), (-1, balance.served)]
        model.add_rows("energy.cover_flows", (book.period_axis,), need_mw > 0, flows, lower=need_mw)
