"""What a schedule costs as offered, by plain arithmetic."""

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.resources import PRODUCERS, RESOURCES


def energy_offer_costs(book: OrderBook, schedule: Schedule) -> Floats:
    """The offered cost of energy, no-load and starts: producer x period."""
    return np.vstack([each.offered_cost(book, schedule.kinds[each.kind]) for each in PRODUCERS])


def reserve_offer_costs(book: OrderBook, schedule: Schedule) -> Floats:
    """Each reserve offer times its award, over the day: product x producer."""
    return book.hours * np.sum(book.reserve_price * schedule.awards_mw, axis=2)


def reserve_shortage_cost(book: OrderBook, schedule: Schedule) -> float:
    return book.hours * float(np.sum(book.shortage_price * schedule.reserve_short_mw(book)))


def offer_cost(book: OrderBook, schedule: Schedule) -> float:
    """All offers and shortages, less the value of the priced load served."""
    offered = sum(each.offered_cost(book, schedule.kinds[each.kind]).sum() for each in RESOURCES)
    reserve = reserve_offer_costs(book, schedule).sum() + reserve_shortage_cost(book, schedule)
    shed = book.hours * book.market.price_cap * schedule.unserved_mw(book).sum()
    return float(offered + reserve + shed)
