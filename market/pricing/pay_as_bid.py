"""Each producer is paid its offer. The prices are only the averages of that."""

import numpy as np

from poolmarket.market.base.errors import periods_text
from poolmarket.market.base.quantities import Floats, ratio, tidy
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.market.money.costs import energy_offer_costs
from poolmarket.market.pricing.protocol import Prices


def pay_as_bid_prices(book: OrderBook, schedule: Schedule, options: Options) -> Prices:
    paid = energy_offer_costs(book, schedule).sum(axis=0)
    average = tidy(ratio(paid, book.hours * schedule.load_mw.sum(axis=0)))
    reserve = tidy(average_reserve_price(book, schedule))
    notes = []
    if (beyond := book.clipped(average) != average).any():
        notes.append(
            f"the average paid is beyond price_floor or price_cap in {periods_text(beyond)}, "
            "where little net load bears the cost"
        )
    return Prices(np.tile(average, (book.grid.size, 1)), reserve, tuple(notes), as_bid=True)


def average_reserve_price(book: OrderBook, schedule: Schedule) -> Floats:
    """Product x period."""
    awards_mw = schedule.awards_mw
    return ratio((book.reserve_price * awards_mw).sum(axis=1), awards_mw.sum(axis=1))
