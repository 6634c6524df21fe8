"""Spinning reserve."""

import numpy as np

from poolmarket.market.book import OrderBook, column
from poolmarket.market.formulation.commitment import Commitment
from poolmarket.market.formulation.fleet import Fleet
from poolmarket.market.solver.model import Index, Model, Terms


def add_reserve(model: Model, book: OrderBook, fleet: Fleet, c: Commitment) -> Index:
    """reserve.requirement:  sum of reserve[producer, t] + short[t] = requirement[t]
    reserve.limit:        reserve[unit, t] <= reserve_max_mw * on[unit, t]

    Returns producer x period. A period that needs no reserve has no market for it, and no columns.
    """
    needed = book.reserve_mw > 0
    most_mw = np.minimum(column(book.thermal, "reserve_max_mw"), fleet.span_mw)
    cells = fleet.may_run & needed & (most_mw > 0)
    cost, plant_cost = np.split(book.hours * book.reserve_price, [len(book.thermal)])
    reserve = model.add_variables("thermal.reserve", fleet.axes, cells, upper=most_mw, cost=cost)
    terms: Terms = [(1, reserve), (-most_mw, c.on)]
    model.add_rows("reserve.limit", fleet.axes, cells & (most_mw < fleet.span_mw), terms, upper=0)
    most_mw = column(book.plants, "reserve_max_mw")
    held = model.add_variables(
        "plant.reserve", book.axes("plant"), needed & (most_mw > 0), upper=most_mw, cost=plant_cost
    )
    reserve = np.vstack([reserve, held])

    price = book.reserve.shortage_price
    short = model.add_variables(
        "reserve.short",
        (book.period_axis,),
        needed & (price is not None),
        cost=book.hours * (price or 0.0),
    )
    terms = [(1, reserve), (1, short)]
    model.add_rows(
        "reserve.requirement", (book.period_axis,), needed, terms, equals=book.reserve_mw
    )
    return reserve
