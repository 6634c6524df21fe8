"""Make-whole (uplift) for a day that hands water to the next."""

from dataclasses import replace

import numpy as np

from poolmarket.market.base.quantities import Floats, ratio
from poolmarket.market.book.order_book import STORAGE, OrderBook, column
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.money.payments import Payments
from poolmarket.market.pricing.protocol import Prices


def net_of_carried_water(
    book: OrderBook, schedule: Schedule, prices: Prices, paid: Payments
) -> Payments:
    """Take the value of water kept for later off the make-whole.

    Otherwise loads would pay for it today, and the plant would sell it to them tomorrow.
    """
    kept = carried_water_value(book, schedule, prices)
    return replace(paid, make_whole=np.maximum(paid.make_whole - kept, 0))


def carried_water_value(book: OrderBook, schedule: Schedule, prices: Prices) -> Floats:
    """By producer, at the day's mean pumping cost."""
    plants = book.storage
    pumped_mw = np.maximum(-schedule.storage_mw, 0)
    per_mwh = prices.energy[book.grid.nodes_of(plants)] + column(plants, "pump_cost")
    spent = book.hours * np.sum(pumped_mw * per_mwh, axis=1)
    stored_mwh = book.hours * np.sum(pumped_mw * column(plants, "pump_efficiency"), axis=1)
    days = zip(plants, schedule.storage_mw, strict=True)
    kept_mwh = np.array([p.stored_mwh(mw, book.hours)[-1] - p.initial_mwh for p, mw in days])
    stock = np.maximum(spent, 0) * np.clip(ratio(kept_mwh, stored_mwh), 0, 1)
    by_producer = np.zeros(len(book.producers))
    by_producer[book.places(STORAGE)] = stock
    return by_producer
