"""Duals of the clearing with every integer relaxed, uncommitted units included."""

from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.formulation.day import build_day
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.market.pricing.duals import dual_prices
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.pricing.ties import FINE


def relaxed_prices(book: OrderBook, schedule: Schedule, options: Options) -> Prices:
    day = build_day(book, cover=False)
    progress = options.doing("relaxed prices").progress
    return dual_prices(day, presolve=True, tolerance=FINE, progress=progress)
