"""Who set each period's energy price, under the rules where someone does."""

from collections.abc import Set

import numpy as np

from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.book.order_book import RENEWABLE, THERMAL, OrderBook, column
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.pricing.setters import setter
from poolmarket.market.pricing.setters.marginal import marginal_setters, same_price
from poolmarket.market.pricing.setters.setter import Setter, Setters
from poolmarket.market.resources import PRODUCERS


def price_setters(
    book: OrderBook, schedule: Schedule, prices: Floats, overloaded: Set[int] = frozenset()
) -> Setters | None:
    """`prices` are those paid: node x period. None under a rule that has no setters.

    `overloaded` are the periods, from 0, in which a soft limit is passed at a price.
    """
    if book.market.pricing == "highest-offer":
        return _highest_offer_setters(book, schedule, prices[0])
    if book.market.pricing == "marginal":
        return marginal_setters(book, schedule, prices, overloaded)
    return None


def _highest_offer_setters(book: OrderBook, schedule: Schedule, prices: Floats) -> Setters:
    least_mw = {THERMAL: column(book.thermal, "min_mw"), RENEWABLE: book.uncurtailable_mw}
    found: Setters = [[] for _ in prices]
    highest = np.full(book.periods, -np.inf)
    for resource in PRODUCERS:
        dispatch = schedule.kinds[resource.kind]
        offered = resource.price_in_use(book, dispatch)
        if offered is None:
            continue
        in_use = dispatch.mw > ROUNDING
        highest = np.maximum(highest, offered.max(axis=0, where=in_use, initial=-np.inf))
        at_minimum = dispatch.mw <= least_mw.get(resource.kind, 0.0) + ROUNDING
        for at, t in np.argwhere(in_use & same_price(offered, prices)):
            offer = book.offers[resource.kind][at]
            state = setter.AT_MINIMUM if at_minimum[at, t] else ""
            found[t].append(Setter(offer.name, offer.bus, state))
    shed = schedule.unserved_mw(book) > 0
    for t, price in enumerate(prices):
        if shed[t]:
            found[t] = [Setter(None, None, setter.SHED)]
        elif np.isinf(highest[t]):
            found[t] = [Setter(None, None, setter.FLOOR if price > 0 else setter.NONE_IN_USE)]
        elif not same_price(highest[t], price):
            found[t] = [Setter(None, None, setter.CAP if highest[t] > price else setter.FLOOR)]
    return found
