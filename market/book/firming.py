"""After the day-ahead market, every load is firm at what it was awarded."""

from dataclasses import replace

import numpy as np

from poolmarket.market.book.order_book import LOAD, OrderBook
from poolmarket.market.book.schedule import Dispatch, Schedule


def firm_at(book: OrderBook, schedule: Schedule) -> OrderBook:
    """The book with no priced or shiftable load. What was shed is asked for again.

    A reserve requirement that is a share of demand keeps its MW.
    """
    if book.firm.all() and not book.shifts.shiftable.any():
        return book
    awarded_mw = schedule.load_mw + schedule.shed_mw(book)
    loads = [
        load.model_copy(update={"mw": tuple(mw), "price": None, "shift": None})
        if load.price is not None or load.shift
        else load
        for load, mw in zip(book.loads, np.round(awarded_mw, 9).tolist(), strict=True)
    ]
    reserves = {
        name: product.model_copy(update={"mw": tuple(mw), "share_of_demand": None})
        if product.share_of_demand is not None
        else product
        for (name, product), mw in zip(
            book.reserves.items(), book.requirement_mw.tolist(), strict=True
        )
    }
    return replace(book.with_offers(LOAD, loads), reserves=reserves)


def without_shifts(book: OrderBook, schedule: Schedule) -> Schedule:
    """The same schedule, as one of the book that `firm_at` makes of it."""
    loads = Dispatch.without_reserve(book, schedule.load_mw)
    return replace(schedule, kinds={**schedule.kinds, LOAD: loads})
