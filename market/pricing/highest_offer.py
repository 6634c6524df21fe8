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
    return Prices(np.tile(energy, (book.grid.size, 1)), _reserve_prices(book, schedule))


def _reserve_prices(book: OrderBook, schedule: Schedule) -> Floats:
    """The dearest award or missing step, in a product and in those that it counts towards."""
    products = book.products
    offered = _highest_in_use(book.reserve_price, schedule.awards_mw)
    short_mw = products.short_by_step_mw(schedule.reserve_short_mw(book) * book.may_fall_short)
    scarce = _highest_in_use(products.step_price[:, :, None], short_mw)
    if not products.listed:  # the shortage price holds, even below an offer of a given schedule
        return _or_zero(np.where(np.isfinite(scarce), scarce, offered))
    own = np.maximum(offered, scarce)
    return _or_zero(np.array([own[met].max(axis=0) for met in products.meets.T]))


def _highest_in_use(prices: Floats, mw: Floats) -> Floats:
    """Over the participants; minus infinity where none is in use."""
    return np.where(mw > ROUNDING, prices, -np.inf).max(axis=-2, initial=-np.inf)


def _or_zero(prices: Floats) -> Floats:
    return np.where(np.isfinite(prices), prices, 0.0)
