"""The rules of a thermal unit, one function each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import HOUR_ROUNDING, ROUNDING
from poolmarket.market.book.offers import ThermalOffer
from poolmarket.market.book.order_book import THERMAL, OrderBook
from poolmarket.market.book.reserve_products import ReserveProduct
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.validator.reserves import products_of, summed_mw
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
    reserve_mw: list[float]  # the upward awards together
    down_mw: list[float]
    awards: list[tuple[ReserveProduct, list[float]]]  # of the products of which it holds any

    def out(self, t: int) -> bool:
        return self.max_mw[t] <= 0 or self.max_mw[t] < self.unit.min_mw - ROUNDING

    def was_on(self, t: int) -> bool:
        return self.on[t - 1] if t else self.unit.initially_on


def violations(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    products = products_of(book)
    awards_mw = schedule.kinds[THERMAL].awards_mw
    arrays = (
        book.table(book.thermal, "max_mw"),
        book.table(book.thermal, "must_run"),
        schedule.on,
        schedule.thermal_mw,
        summed_mw(products, awards_mw, "up"),
        summed_mw(products, awards_mw, "down"),
    )
    checks = (_status, _range, _delivery, _offline, _minimum_times, _ramps, _starts, _stops)
    for g, unit in enumerate(book.thermal):
        max_mw, must_run, on, mw, up_mw, down_mw = (array[g].tolist() for array in arrays)
        pairs = zip(products, awards_mw[:, g], strict=True)
        awards = [(product, held_mw.tolist()) for product, held_mw in pairs if held_mw.any()]
        day = _UnitDay(unit, book.hours, max_mw, must_run, on, mw, up_mw, down_mw, awards)
        for check in checks:
            for rule, t, message in check(day):
                yield Violation(rule, unit.name, t + 1, message)


def _status(day: _UnitDay) -> Faults:
    for t, on in enumerate(day.on):
        if on and day.out(t):
            yield "outage", t, "is on during an outage"
        if not on and day.must_run[t] and not day.out(t):
            yield "must_run", t, "is off, but must run"
        if on:
            continue
        spinning_mw = sum(abs(mw[t]) for product, mw in day.awards if not product.offline)
        if abs(day.mw[t]) + spinning_mw > TOLERANCE:
            yield "off", t, "is off, but has output or reserve"


def _range(day: _UnitDay) -> Faults:
    for t, mw in enumerate(day.mw):
        if not day.on[t] or day.out(t):
            continue
        if mw < day.unit.min_mw - TOLERANCE:
            yield "min_mw", t, f"{number(mw)} MW is below min_mw {number(day.unit.min_mw)}"
        elif mw - day.down_mw[t] < day.unit.min_mw - TOLERANCE:
            message = (
                f"output less downward reserve of {number(mw - day.down_mw[t])} MW is below "
                f"min_mw {number(day.unit.min_mw)}"
            )
            yield "min_mw", t, message
        carried = mw + day.reserve_mw[t]
        most = day.max_mw[t]
        if carried > most + TOLERANCE:
            yield "max_mw", t, _too_much(carried, "max_mw", most)


def _delivery(day: _UnitDay) -> Faults:
    """All that is due within some minutes must be within the ramp of those minutes."""
    timed = [(p.direction, p.minutes, mw) for p, mw in day.awards if p.minutes is not None]
    for direction, minutes in sorted({(direction, minutes) for direction, minutes, _ in timed}):
        key = f"ramp_{direction}_mw_per_hour"
        if (ramp := getattr(day.unit, key)) is None:
            continue
        due = [mw for way, within, mw in timed if way == direction and within <= minutes]
        for t, held_mw in enumerate(map(sum, zip(*due, strict=True))):
            if day.on[t] and held_mw > ramp * minutes / 60 + TOLERANCE:
                message = (
                    f"holds {number(held_mw)} MW of {direction}ward reserve that is due within "
                    f"{number(minutes)} minutes; {key} allows {number(ramp * minutes / 60)}"
                )
                yield "minutes", t, message


def _offline(day: _UnitDay) -> Faults:
    if not any(product.offline for product, _ in day.awards):
        return
    off_hours = day.unit.initial_off_hours
    for t, on in enumerate(day.on):
        if not on:
            yield from _held_while_off(day, t, off_hours)
        off_hours = 0.0 if on else off_hours + day.hours


def _held_while_off(day: _UnitDay, t: int, off_hours: float) -> Faults:
    unit = day.unit
    held = [(p, mw[t]) for p, mw in day.awards if p.offline and mw[t] > TOLERANCE]
    if not held:
        return
    for product, mw in held:
        if unit.start_minutes is None or unit.start_minutes > (product.minutes or 0):
            start = "not given" if unit.start_minutes is None else number(unit.start_minutes)
            message = (
                f"is off, but holds {number(mw)} MW of reserve {product.name}, which is due "
                f"within {number(product.minutes or 0)} minutes; start_minutes is {start}"
            )
            yield "start_minutes", t, message
    total_mw = sum(mw for _, mw in held)
    holds = f"holds {number(total_mw)} MW of reserve"
    if day.out(t):
        yield "outage", t, f"{holds} during an outage"
        return
    if off_hours < unit.min_down_hours - HOUR_ROUNDING:
        least = number(unit.min_down_hours)
        message = f"{holds} after {number(off_hours)} h off; min_down_hours is {least}"
        yield "min_down_hours", t, message
    for key, most_mw in [("max_mw", day.max_mw[t]), ("start_max_mw", unit.start_max_mw)]:
        if most_mw is not None and total_mw > most_mw + TOLERANCE:
            yield key, t, f"{holds} while off; {key} is {number(most_mw)}"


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
        falls = "output less downward reserve falls" if day.down_mw[t] else "output falls"
        for rule, what, change in [
            ("ramp_up_mw_per_hour", "output plus reserve rises", mw + day.reserve_mw[t] - before),
            ("ramp_down_mw_per_hour", falls, before - mw + day.down_mw[t]),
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
