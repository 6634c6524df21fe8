"""The rules of a thermal unit, one function each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import HOUR_ROUNDING, ROUNDING
from poolmarket.market.book.offers import ThermalOffer
from poolmarket.market.book.order_book import THERMAL, OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.validator.violation import TOLERANCE, Violation

KINDS = (THERMAL,)

Faults: TypeAlias = Iterator[tuple[str, int, str]]  # rule, period from 0, message


@dataclass(frozen=True)
class _UnitDay:
    """One unit and its schedule. The lists are by period."""

    unit: ThermalOffer
    hours: float
    max_mw: list[float]
    must_run: list[float]
    on: list[bool]
    mw: list[float]
    reserve_mw: list[float]
    spinning_mw: list[float]  # awards of the products that it cannot hold while off

    def out(self, t: int) -> bool:
        return self.max_mw[t] <= 0 or self.max_mw[t] < self.unit.min_mw - ROUNDING

    def was_on(self, t: int) -> bool:
        return self.on[t - 1] if t else self.unit.initially_on


def violations(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    arrays = (
        book.table(book.thermal, "max_mw"),
        book.table(book.thermal, "must_run"),
        schedule.on,
        schedule.thermal_mw,
        schedule.kinds[THERMAL].reserve_mw,
        (schedule.kinds[THERMAL].awards_mw * ~book.products.starts_in_time[:, :, None]).sum(axis=0),
    )
    for g, unit in enumerate(book.thermal):
        day = _UnitDay(unit, book.hours, *(array[g].tolist() for array in arrays))
        for check in (_status, _range, _reserve, _minimum_times, _ramps, _starts, _stops):
            for rule, t, message in check(day):
                yield Violation(rule, unit.name, t + 1, message)


def _status(day: _UnitDay) -> Faults:
    for t, on in enumerate(day.on):
        if on and day.out(t):
            yield "outage", t, "is on during an outage"
        if not on and day.must_run[t] and not day.out(t):
            yield "must_run", t, "is off, but must run"
        if not on and abs(day.mw[t]) + abs(day.spinning_mw[t]) > TOLERANCE:
            yield "off", t, "is off, but has output or reserve"


def _range(day: _UnitDay) -> Faults:
    for t, mw in enumerate(day.mw):
        if not day.on[t] or day.out(t):
            continue
        if mw < day.unit.min_mw - TOLERANCE:
            yield "min_mw", t, f"{number(mw)} MW is below min_mw {number(day.unit.min_mw)}"
        carried = mw + day.reserve_mw[t]
        most = day.max_mw[t]
        if carried > most + TOLERANCE:
            yield "max_mw", t, _too_much(carried, "max_mw", most)


def _reserve(day: _UnitDay) -> Faults:
    most = day.unit.reserve_total_mw
    for t, mw in enumerate(day.reserve_mw):
        if mw < -TOLERANCE:
            yield "reserve_mw", t, f"holds {number(mw)} MW of reserve, below 0"
        if most is not None and mw > most + TOLERANCE:
            yield "reserve_max_mw", t, f"{number(mw)} MW of reserve exceeds {number(most)}"


def _minimum_times(day: _UnitDay) -> Faults:
    unit = day.unit
    spell_hours = math.inf if unit.initial_hours is None else abs(unit.initial_hours)
    for t, on in enumerate(day.on):
        if on != day.was_on(t):
            rule, verb = ("min_down_hours", "starts") if on else ("min_up_hours", "stops")
            least = getattr(unit, rule)
            if spell_hours < least - HOUR_ROUNDING and (on or not day.out(t)):
                yield rule, t, f"{verb} after {number(spell_hours)} h; {rule} is {number(least)}"
            spell_hours = 0.0
        spell_hours += day.hours


def _ramps(day: _UnitDay) -> Faults:
    for t, mw in enumerate(day.mw):
        before = day.mw[t - 1] if t else day.unit.initial_mw
        if before is None or not (day.on[t] and day.was_on(t)):
            continue
        for rule, what, change in [
            ("ramp_up_mw_per_hour", "output plus reserve rises", mw + day.reserve_mw[t] - before),
            ("ramp_down_mw_per_hour", "output falls", before - mw),
        ]:
            ramp = getattr(day.unit, rule)
            if ramp is not None and change > ramp * day.hours + TOLERANCE:
                allowed = number(ramp * day.hours)
                yield rule, t, f"{what} by {number(change)} MW; {rule} allows {allowed}"


def _starts(day: _UnitDay) -> Faults:
    most = day.unit.start_max_mw
    for t, on in enumerate(day.on):
        carried = day.mw[t] + day.reserve_mw[t]
        if most is not None and on and not day.was_on(t) and carried > most + TOLERANCE:
            yield "start_max_mw", t, _too_much(carried, "start_max_mw", most)


def _stops(day: _UnitDay) -> Faults:
    unit = day.unit
    most = day.unit.stop_max_mw
    for t, on in enumerate(day.on):
        if most is None or on or not day.was_on(t) or (t == 0 and day.out(t)):
            continue
        initial = (unit.initial_mw or 0.0) + unit.initial_reserve_mw
        carried = day.mw[t - 1] + day.reserve_mw[t - 1] if t else initial
        if carried > most + TOLERANCE:
            yield "stop_max_mw", t, f"stops, but its last {_too_much(carried, 'stop_max_mw', most)}"


def _too_much(mw: float, key: str, limit: float) -> str:
    return f"output plus reserve of {number(mw)} MW exceeds {key} {number(limit)}"
