"""What a schedule costs as offered, by plain arithmetic."""

import numpy as np

from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.book.order_book import LOAD, OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.resources import PRODUCERS, RESOURCES
from poolmarket.market.resources.load import LoadResource


def energy_offer_costs(book: OrderBook, schedule: Schedule) -> Floats:
    """The offered cost of energy, no-load and starts: producer x period."""
    return np.vstack([each.offered_cost(book, schedule.kinds[each.kind]) for each in PRODUCERS])


def reserve_offer_costs(book: OrderBook, schedule: Schedule) -> Floats:
    """Each reserve offer times its award, over the day: product x producer."""
    return book.hours * np.sum(book.reserve_price * schedule.awards_mw, axis=2)


def loads_cost(book: OrderBook, schedule: Schedule) -> float:
    """The cost of shifting, less the value of the priced load served."""
    return float(LoadResource().offered_cost(book, schedule.kinds[LOAD]).sum())


def reserve_shortage_cost(book: OrderBook, schedule: Schedule) -> float:
    short_mw = book.products.short_by_step_mw(schedule.reserve_short_mw(book))
    return book.hours * float(np.sum(book.products.step_price[:, :, None] * short_mw))


def overload_cost(book: OrderBook, schedule: Schedule) -> float:
    """Of passing the network's soft limits: each limit, intact or after an outage, on its own."""
    ratings = book.ratings
    if not ratings.soft.any():
        return 0.0
    cost = 0.0
    for passed in ratings.screen(schedule.flows_mw(book), -ROUNDING):
        soft = passed[ratings.soft[passed.monitor]]
        cost += float(ratings.overload_price[soft.monitor] @ soft.excess_mw)
    return book.hours * cost


def offer_cost(book: OrderBook, schedule: Schedule) -> float:
    """All offers, shortages and overloads, less the value of the priced load served."""
    offered = sum(each.offered_cost(book, schedule.kinds[each.kind]).sum() for each in RESOURCES)
    reserve = reserve_offer_costs(book, schedule).sum() + reserve_shortage_cost(book, schedule)
    shed = book.hours * book.market.price_cap * schedule.unserved_mw(book).sum()
    return float(offered + reserve + shed + overload_cost(book, schedule))
