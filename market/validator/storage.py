"""The rules of a storage plant."""

import math
from collections.abc import Iterator

from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import HOUR_ROUNDING, ROUNDING, Floats, Ints, per_period
from poolmarket.market.book.offers import StorageOffer
from poolmarket.market.book.order_book import STORAGE, OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.validator.violation import TOLERANCE, Violation

KINDS = (STORAGE,)


def violations(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    for plant, mw, running in zip(
        book.storage, schedule.storage_mw, schedule.machines, strict=True
    ):
        yield from plant_violations(plant, mw, running, book.hours)


def plant_violations(
    plant: StorageOffer, mw: Floats, running: Ints, hours: float
) -> Iterator[Violation]:
    yield from _machines(plant, mw, running)
    yield from _changeover(plant, mw, hours)
    yield from _levels(plant, mw, hours)
    if plant.fixed_mw is not None:
        pairs = zip(mw, per_period(plant.fixed_mw, len(mw)), strict=True)
        for period, (flow, fixed) in enumerate(pairs, 1):
            if abs(flow - fixed) > TOLERANCE:
                message = f"is at {number(flow)} MW, but scheduled itself at {number(fixed)} MW"
                yield Violation("fixed_mw", plant.name, period, message)


def _machines(plant: StorageOffer, flows: Floats, running: Ints) -> Iterator[Violation]:
    for period, (mw, count) in enumerate(zip(flows, running, strict=True), 1):
        generating = plant.generate_min_mw, plant.generate_max_mw
        pumping = plant.pump_min_mw, plant.pump_max_mw
        if mw > 0:
            least, most = generating
        elif mw < 0:
            least, most = pumping
        else:
            least, most = min(generating, pumping)
        if count > plant.units:
            yield Violation("units", plant.name, period, f"runs {count} of {plant.units} machines")
        elif not count * least - TOLERANCE <= abs(mw) <= count * most + TOLERANCE:
            message = (
                f"{'pumps' if mw < 0 else 'generates'} {number(abs(mw))} MW with {count} running, "
                f"of machines that take {number(least)} to {number(most)} MW each"
            )
            yield Violation("machines", plant.name, period, message)


def _changeover(plant: StorageOffer, flows: Floats, hours: float) -> Iterator[Violation]:
    mode: str = plant.initial_mode
    idle_hours = math.inf if mode == "idle" else plant.initial_idle_hours
    for period, mw in enumerate(flows, 1):
        if abs(mw) <= ROUNDING:
            idle_hours += hours
            continue
        now = "generating" if mw > 0 else "pumping"
        if now != mode and idle_hours < plant.changeover_hours - HOUR_ROUNDING:
            message = (
                f"is {now} {number(idle_hours)} h after {mode}; "
                f"changeover_hours is {number(plant.changeover_hours)}"
            )
            yield Violation("changeover_hours", plant.name, period, message)
        mode = now
        idle_hours = 0.0


def _levels(plant: StorageOffer, flows: Floats, hours: float) -> Iterator[Violation]:
    def fault(rule: str, period: int, level: float, limit: float) -> Violation:
        place = " in its lower reservoir" if rule.startswith("lower") else ""
        message = f"holds {number(level)} MWh{place}; {rule} is {number(limit)}"
        return Violation(rule, plant.name, period, message)

    levels = plant.stored_mwh(flows, hours)
    for period, level in enumerate(levels, 1):
        if level < plant.energy_min_mwh - TOLERANCE:
            yield fault("energy_min_mwh", period, level, plant.energy_min_mwh)
        if level > plant.energy_max_mwh + TOLERANCE:
            yield fault("energy_max_mwh", period, level, plant.energy_max_mwh)
        if plant.lower_initial_mwh is not None:
            lower = plant.lower_initial_mwh + plant.initial_mwh - level
            if lower < plant.lower_min_mwh - TOLERANCE:
                yield fault("lower_min_mwh", period, lower, plant.lower_min_mwh)
            if plant.lower_max_mwh is not None and lower > plant.lower_max_mwh + TOLERANCE:
                yield fault("lower_max_mwh", period, lower, plant.lower_max_mwh)
    if plant.final_min_mwh is not None:
        if levels[-1] < plant.final_min_mwh - TOLERANCE:
            yield fault("final_min_mwh", len(levels), levels[-1], plant.final_min_mwh)
    elif abs(levels[-1] - plant.end_mwh) > TOLERANCE:
        yield fault("final_mwh", len(levels), levels[-1], plant.end_mwh)
