"""The sums of real time: each departure from the plan, at the price of its interval."""

from dataclasses import replace

import numpy as np

from poolmarket.market.base.quantities import Flags, Floats
from poolmarket.market.book.order_book import STORAGE, THERMAL
from poolmarket.market.money.costs import energy_offer_costs, reserve_offer_costs
from poolmarket.market.money.payments import made_whole
from poolmarket.settlement.played import Played
from poolmarket.settlement.priced_day import PricedDay


def producers_energy(played: Played) -> Floats:
    """What each producer gets for its change in output."""
    book = played.book
    more_mw = played.schedule.producer_mw - played.planned.producer_mw
    price = played.prices.energy[book.grid.nodes_of(book.producers)]
    return book.hours * np.sum(more_mw * price, axis=1)


def loads_energy(played: Played) -> Floats:
    """What each load pays for the change in what it is served."""
    book = played.book
    more_mw = played.schedule.load_mw - played.planned.load_mw
    price = played.prices.energy[book.grid.nodes_of(book.loads)]
    return book.hours * np.sum(more_mw * price, axis=1)


def producers_reserve(played: Played) -> Floats:
    """What each producer gets for the change in its awards. A released product's price is 0."""
    more_mw = played.schedule.awards_mw - played.planned.awards_mw
    return played.book.hours * np.sum(more_mw * played.prices.reserve[:, None], axis=(0, 2))


def reserve_bill(played: Played) -> float:
    """The change in what is bought of each product, at its price."""
    more_mw = played.schedule.awards_mw.sum(axis=1) - played.planned.awards_mw.sum(axis=1)
    return played.book.hours * float(np.sum(more_mw * played.prices.reserve))


def flows_mw(played: Played) -> Floats:
    """On the lines, then on the links. Spill leaves the grid at its bus, and shortage enters."""
    book, schedule = played.book, played.schedule
    injected_mw = schedule.injected_mw(book) - played.spilled_mw + played.short_mw
    return book.grid.flows_mw(injected_mw, schedule.link_mw)


def rent(played: Played) -> float:
    """Each change in flow, times the difference in price between its ends."""
    book, price = played.book, played.prices.energy
    leaves, arrives = book.grid.ends(book.grid.branches)
    more_mw = flows_mw(played) - played.planned.flows_mw(book)
    return book.hours * float(np.sum(more_mw * (price[arrives] - price[leaves])))


def spill_value(played: Played) -> float:
    """The energy spilled, less that which a bus goes short of, at its price."""
    net_mw = played.spilled_mw - played.short_mw
    return played.book.hours * float(np.sum(net_mw * played.prices.energy))


def with_forced_outage(day: PricedDay) -> set[str]:
    return {outage.plant for outage in day.day_ahead.case.outage if outage.forced}


def made_whole_again(day: PricedDay) -> Flags:
    """Whose make-whole follows what finally ran. The others keep their day-ahead figure."""
    book = day.day_ahead.book
    again = np.zeros(len(book.producers), dtype=bool)
    again[book.places(THERMAL)] = again[book.places(STORAGE)] = True
    failed = with_forced_outage(day)
    sound = np.array([offer.name not in failed for offer in book.producers], dtype=bool)
    return again & sound & made_whole(book)


def offered_costs(day: PricedDay) -> Floats:
    """By producer: what finally ran, every stage's balancing, and reserve as last bought."""
    assert day.before is not None
    book, plan = day.book, day.before
    energy = energy_offer_costs(replace(book, plan=None), day.schedule).sum(axis=1)
    balancing = np.array([day.balancing_cost(offer.name) for offer in book.producers])
    bought_again = [
        [getattr(product, "real_time", False)] for product in plan.book.products.records
    ]
    reserve = np.where(
        bought_again,
        reserve_offer_costs(book, day.schedule),
        reserve_offer_costs(plan.book, plan.schedule),
    )
    return np.asarray(energy + balancing + reserve.sum(axis=0))
