"""Duals of the dispatch, with every integer decision fixed."""

from poolmarket.market.book import OrderBook
from poolmarket.market.formulation.day import build_day
from poolmarket.market.pricing.duals import dual_prices
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.schedule import Schedule
from poolmarket.market.solver.protocol import Options


def marginal_prices(book: OrderBook, schedule: Schedule, options: Options) -> Prices:
    return dual_prices(build_day(book, schedule))
