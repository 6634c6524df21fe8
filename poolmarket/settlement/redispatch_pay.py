"""What each participant gets or pays for being moved in redispatch."""

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.market.money.costs import (
    energy_offer_costs,
    loads_cost,
    offer_cost,
    overload_cost,
    reserve_offer_costs,
    reserve_shortage_cost,
)
from poolmarket.settlement.priced_day import PricedDay


def producers_pay(day: PricedDay) -> Floats:
    """By producer. It is negative for one that gives back a cost that it saves."""
    at_cost = _offered(day) - _offered(day.day_ahead)
    if day.case.redispatch.settlement == "cost":
        return at_cost
    return np.maximum(_at_prices(day), at_cost)


def net_bill(day: PricedDay) -> float:
    """What all producers get. At cost it comes from the two schedules' offer costs instead, so
    that the ledger checks the payments against it.
    """
    if day.case.redispatch.settlement == "price":
        return float(producers_pay(day).sum())
    return _producers_cost(day) - _producers_cost(day.day_ahead)


def _producers_cost(day: PricedDay) -> float:
    """The offer cost, less all that is paid to no producer."""
    book, schedule = day.book, day.schedule
    shed = book.hours * book.market.price_cap * schedule.unserved_mw(book).sum()
    penalties = shed + reserve_shortage_cost(book, schedule) + overload_cost(book, schedule)
    return float(offer_cost(book, schedule) - penalties - loads_cost(book, schedule))


def loads_pay(day: PricedDay) -> Floats:
    """By load: what it pays for MWh restored, less its refund for those shed."""
    book = day.book
    prices = day.day_ahead_prices if day.case.redispatch.settlement == "cost" else day.prices.energy
    more_mw = day.schedule.load_mw - day.day_ahead.schedule.load_mw
    return book.hours * np.sum(more_mw * prices[book.grid.nodes_of(book.loads)], axis=1)


def _offered(day: PricedDay) -> Floats:
    energy = energy_offer_costs(day.book, day.schedule).sum(axis=1)
    return np.asarray(energy + reserve_offer_costs(day.book, day.schedule).sum(axis=0))


def _at_prices(day: PricedDay) -> Floats:
    """A product that is paid as bid stays so."""
    book, before = day.book, day.day_ahead.schedule
    more_mw = day.schedule.producer_mw - before.producer_mw
    energy = more_mw * day.prices.energy[book.grid.nodes_of(book.producers)]
    price = np.where(
        book.paid_as_bid[:, None, None], book.reserve_price, day.prices.reserve[:, None]
    )
    reserve = price * (day.schedule.awards_mw - before.awards_mw)
    return book.hours * np.asarray(energy.sum(axis=1) + reserve.sum(axis=(0, 2)))
