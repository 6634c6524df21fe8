"""Duals of the dispatch, with every integer decision fixed."""

from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.formulation.day import build_day
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.market.pricing.duals import dual_prices
from poolmarket.market.pricing.protocol import Prices


def marginal_prices(book: OrderBook, schedule: Schedule, options: Options) -> Prices:
    return dual_prices(build_day(book, schedule))
