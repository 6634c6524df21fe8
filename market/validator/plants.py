"""A hydro plant's water, and the reserve of every plant that is not a thermal unit."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import HOUR_ROUNDING, ROUNDING, Floats, per_period
from poolmarket.market.book.headroom import reserve_ceilings_mw
from poolmarket.market.book.offers import RenewableOffer, StorageOffer
from poolmarket.market.book.order_book import RENEWABLE, STORAGE, OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.validator.reserves import products_of, summed_mw
from poolmarket.market.validator.violation import TOLERANCE, Violation

KINDS = (RENEWABLE,)

_CAUSES = {
    "reserve_headroom": "its spare capacity",
    "reserve_hours": "its water, over reserve_hours,",
}


def violations(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    for farm, mw in zip(book.renewables, schedule.renewable_mw, strict=True):
        yield from water_violations(farm, mw, book)
    products = products_of(book)
    for kind in (RENEWABLE, STORAGE):
        own = schedule.kinds[kind]
        up_mw, down_mw = (summed_mw(products, own.awards_mw, way) for way in ("up", "down"))
        for plant, mw, up, down in zip(book.offers[kind], own.mw, up_mw, down_mw, strict=True):
            if up.any():
                yield from _upward(plant, mw, up, book.hours)
            if down.any():
                yield from _downward(plant, mw, down, book.hours)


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


def _upward(
    plant: RenewableOffer | StorageOffer, mw: Floats, held_mw: Floats, hours: float
) -> Iterator[Violation]:
    ceilings = reserve_ceilings_mw(plant, mw, hours)
    limits = [(rule, cause, ceilings[rule]) for rule, cause in _CAUSES.items() if rule in ceilings]
    return _beyond(plant.name, "reserve", held_mw, limits)


def _downward(
    plant: RenewableOffer | StorageOffer, mw: Floats, held_mw: Floats, hours: float
) -> Iterator[Violation]:
    if isinstance(plant, RenewableOffer):
        limits = [("min_mw", "its output above min_mw", mw - per_period(plant.min_mw, len(mw)))]
    else:
        empty_mwh = plant.level_range_mwh[1] - plant.stored_mwh(mw, hours)
        fits_mw = empty_mwh / (plant.pump_efficiency * plant.reserve_hours)
        limits = [
            ("reserve_footroom", "its mode", _footroom_mw(plant, mw, hours)),
            ("reserve_hours", "the room in its store, over reserve_hours,", fits_mw),
        ]
    return _beyond(plant.name, "downward reserve", held_mw, limits)


def _footroom_mw(plant: StorageOffer, flows: Floats, hours: float) -> Floats:
    """It can drop its generation, or else pump more once the changeover is over."""
    room_mw = np.zeros(len(flows))
    since_hours = plant.initial_idle_hours if plant.initial_mode == "generating" else math.inf
    for t, mw in enumerate(flows):
        if mw > ROUNDING:
            room_mw[t] = mw
        elif since_hours >= plant.changeover_hours - HOUR_ROUNDING:
            room_mw[t] = plant.units * plant.pump_max_mw + mw
        since_hours = 0.0 if mw > ROUNDING else since_hours + hours
    return room_mw


def _beyond(
    name: str, what: str, held_mw: Floats, limits: Sequence[tuple[str, str, Floats]]
) -> Iterator[Violation]:
    """Each limit is a rule, its cause in words, and the most that it allows."""
    for rule, cause, most_mw in limits:
        allowed_mw = np.maximum(most_mw, 0)
        for t in np.flatnonzero(held_mw > allowed_mw + TOLERANCE).tolist():
            message = (
                f"holds {number(held_mw[t])} MW of {what}, but {cause} allows "
                f"{number(allowed_mw[t])}"
            )
            yield Violation(rule, name, t + 1, message)
