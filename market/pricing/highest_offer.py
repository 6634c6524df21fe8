"""The dearest offer in use sets the price."""

import numpy as np

from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.resources import PRODUCERS


def highest_offer_prices(book: OrderBook, schedule: Schedule, options: Options) -> Prices:
    highest = np.full(book.periods, -np.inf)
    for resource in PRODUCERS:
        dispatch = schedule.kinds[resource.kind]
        if (prices := resource.price_in_use(book, dispatch)) is not None:
            highest = np.maximum(highest, _highest_in_use(prices, dispatch.mw))
    energy = np.where(schedule.unserved_mw(book) > 0, book.market.price_cap, _or_zero(highest))
    reserve = _or_zero(_highest_in_use(book.reserve_price, schedule.awards_mw))
    short = book.may_fall_short & (schedule.reserve_short_mw(book) > 0)
    reserve = np.where(short, book.shortage_price, reserve)
    return Prices(np.tile(energy, (book.grid.size, 1)), reserve)


def _highest_in_use(prices: Floats, mw: Floats) -> Floats:
    """Over the participants; minus infinity where none is in use."""
    return np.where(mw > ROUNDING, prices, -np.inf).max(axis=-2, initial=-np.inf)


def _or_zero(prices: Floats) -> Floats:
    return np.where(np.isfinite(prices), prices, 0.0)
