"""A hydro plant's water, and the reserve of every plant that is not a thermal unit."""

from collections.abc import Iterator

import numpy as np

from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.headroom import reserve_ceilings_mw
from poolmarket.market.book.offers import RenewableOffer, StorageOffer
from poolmarket.market.book.order_book import RENEWABLE, STORAGE, OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.validator.violation import TOLERANCE, Violation

KINDS = (RENEWABLE,)

_CAUSES = {
    "reserve_max_mw": "reserve_max_mw",
    "reserve_headroom": "its spare capacity",
    "reserve_hours": "its water, over reserve_hours,",
}


def violations(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    for farm, mw in zip(book.renewables, schedule.renewable_mw, strict=True):
        yield from water_violations(farm, mw, book)
    for kind in (RENEWABLE, STORAGE):
        own = schedule.kinds[kind]
        for plant, mw, held in zip(book.offers[kind], own.mw, own.reserve_mw, strict=True):
            if held.any():
                yield from _reserve(plant, mw, held, book.hours)


def water_violations(plant: RenewableOffer, mw: Floats, book: OrderBook) -> Iterator[Violation]:
    hours = book.hours
    if plant.energy_budget_mwh is not None:
        day = book.days
        for each, used in enumerate(np.bincount(day, hours * mw)):
            if used > plant.energy_budget_mwh + TOLERANCE:
                message = (
                    f"generates {number(used)} MWh in the day; "
                    f"energy_budget_mwh is {number(plant.energy_budget_mwh)}"
                )
                yield Violation("energy_budget_mwh", plant.name, int((day <= each).sum()), message)
    if plant.end_mwh is None:
        return
    for period, level in enumerate(plant.stored_mwh(mw, hours), 1):
        rule, least = "energy_min_mwh", plant.energy_min_mwh
        if period == len(mw) and plant.end_mwh > least:
            rule, least = "final_mwh", plant.end_mwh
        if level < least - TOLERANCE:
            message = f"is {number(least - level)} MWh of water short of {rule} {number(least)}"
            yield Violation(rule, plant.name, period, message)


def _reserve(
    plant: RenewableOffer | StorageOffer, mw: Floats, held_mw: Floats, hours: float
) -> Iterator[Violation]:
    for t in np.flatnonzero(held_mw < -TOLERANCE).tolist():
        message = f"holds {number(held_mw[t])} MW of reserve, below 0"
        yield Violation("reserve_mw", plant.name, t + 1, message)
    for rule, most_mw in reserve_ceilings_mw(plant, mw, hours).items():
        for t in np.flatnonzero(held_mw > most_mw + TOLERANCE).tolist():
            message = (
                f"holds {number(held_mw[t])} MW of reserve, but {_CAUSES[rule]} allows "
                f"{number(most_mw[t])}"
            )
            yield Violation(rule, plant.name, t + 1, message)
