"""Without real time, no one covers an error. Say so where no one could have."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from poolmarket.agents.assets.renewable import Renewable
from poolmarket.cases.outcomes import weather_of
from poolmarket.market.base.errors import number, periods_text
from poolmarket.market.base.quantities import ROUNDING, Floats, per_period
from poolmarket.market.book.order_book import STORAGE, THERMAL
from poolmarket.market.resources.storage import StorageResource
from poolmarket.market.resources.thermal.fleet import fleet_of
from poolmarket.settlement.priced_day import PricedDay


def on_uncovered(plan: PricedDay) -> Iterator[str]:
    """`plan` is the last stage of a day that has no real time."""
    shortfall_mw = _worst_shortfall_mw(plan)
    if shortfall_mw.max() <= ROUNDING:
        return
    beyond_mw = shortfall_mw - _spare_mw(plan)
    if (uncovered := beyond_mw > 10 * ROUNDING).any():
        yield (
            "an actual or scenario shortfall exceeds all the reserve and unloaded capacity on line "
            f"by up to {number(beyond_mw.max(), 2)} MW, in {periods_text(uncovered)}, yet the load "
            "counts as served; add --real-time to see what would happen"
        )


def _worst_shortfall_mw(plan: PricedDay) -> Floats:
    """In each period's worst outcome: the extra load, less what renewables have left over."""
    book = plan.book
    step = book.periods, book.market.period_minutes
    shortfall_mw = np.zeros(book.periods)
    for load in plan.case.load:
        if load.actual_mw is not None:
            shortfall_mw += load.actual_in(*step) - per_period(load.mw, book.periods)
    by_weather: dict[tuple[str, ...], Any] = defaultdict(float)
    for offer, mw in zip(book.renewables, plan.schedule.renewable_mw, strict=True):
        plant = plan.assets[offer.name]
        if not isinstance(plant, Renewable):
            shortfall_mw += mw - per_period(offer.mw, book.periods)
        elif plant.actual_mw is not None:
            shortfall_mw += mw - plant.actual_in(*step)
        else:
            by_weather[weather_of(plant)] += mw - plant.outcomes_mw(book.periods)
    for by_scenario_mw in by_weather.values():
        shortfall_mw += by_scenario_mw.max(axis=0)
    return shortfall_mw


def _spare_mw(plan: PricedDay) -> Floats:
    """Of the thermal units and the stores. One that is off counts with the reserve it holds."""
    book, schedule = plan.book, plan.schedule
    at_hand = schedule.on | (fleet_of(book).costless & book.available)
    unloaded_mw = book.table(book.thermal, "max_mw") - schedule.thermal_mw
    units_mw = np.where(at_hand, unloaded_mw, schedule.kinds[THERMAL].reserve_mw)
    stores = schedule.kinds[STORAGE]
    covering = np.array([plant.name in plan.covers for plant in book.storage], dtype=bool)
    unloaded_mw = StorageResource().capacity_mw(book) - stores.mw
    stores_mw = np.where((stores.mw != 0) | covering[:, None], unloaded_mw, stores.reserve_mw)
    return np.asarray(units_mw.sum(axis=0) + stores_mw.sum(axis=0))
