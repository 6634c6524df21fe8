"""Duals of the clearing with every integer relaxed, uncommitted units included."""

from poolmarket.market.book import OrderBook
from poolmarket.market.formulation.day import build_day
from poolmarket.market.pricing.duals import dual_prices
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.pricing.ties import FINE
from poolmarket.market.schedule import Schedule
from poolmarket.market.solver.protocol import Options


def relaxed_prices(book: OrderBook, schedule: Schedule, options: Options) -> Prices:
    day, progress = build_day(book, cover=False), options.doing("relaxed prices").progress
    return dual_prices(day, presolve=True, tolerance=FINE, progress=progress)
