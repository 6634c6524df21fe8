"""The dearest offer in use sets the price."""

import numpy as np

from poolmarket.market.book import OrderBook
from poolmarket.market.offers import ThermalOffer
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.quantities import ROUNDING, Floats
from poolmarket.market.schedule import Schedule
from poolmarket.market.solver.protocol import Options


def highest_offer_prices(book: OrderBook, schedule: Schedule, options: Options) -> Prices:
    outputs = zip(book.thermal, schedule.thermal_mw, strict=True)
    blocks = np.array([_dearest_block(unit, mw) for unit, mw in outputs]).reshape(-1, book.periods)
    energy = _highest(
        np.vstack([blocks, book.renewable_price]),
        np.vstack([schedule.thermal_mw, schedule.renewable_mw]),
    )
    energy[schedule.unserved_mw(book) > 0] = book.market.price_cap
    reserve = _highest(book.reserve_price, schedule.producer_reserve_mw)
    if book.reserve.shortage_price is not None:
        reserve[schedule.reserve_short_mw(book) > 0] = book.reserve.shortage_price
    return Prices(np.tile(energy, (book.grid.size, 1)), reserve)


def _dearest_block(unit: ThermalOffer, mw: Floats) -> Floats:
    begins, prices = np.array(unit.blocks_above_minimum()).T
    last_in_use = np.searchsorted(begins[1:], mw - ROUNDING)
    return np.asarray(np.maximum.accumulate(prices)[last_in_use])


def _highest(prices: Floats, mw: Floats) -> Floats:
    highest = np.where(mw > ROUNDING, prices, -np.inf).max(axis=0, initial=-np.inf)
    return np.where(np.isfinite(highest), highest, 0.0)
