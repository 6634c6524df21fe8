"""What a thermal unit may do in the rest of the day, if it is to keep its commitments.

A window sees only a few intervals. These bounds stand for all those after it: a unit that keeps
them can always go on to the end of the day within its own limits.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from poolmarket.market.base.quantities import (
    HOUR_ROUNDING,
    ROUNDING,
    Flags,
    Floats,
    Ints,
    whole_periods,
)
from poolmarket.market.book.offers import ThermalOffer


@dataclass(frozen=True)
class Course:
    """Arrays are by interval: of one unit, or unit x interval."""

    max_mw: Floats  # with the outages that are known
    must_run: Flags
    may_run: Flags
    may_start: Flags
    may_stop: Flags  # in the first interval off
    tripped: Flags  # a forced outage begins
    resumed: Flags  # it starts later than planned, because of one
    top_mw: Floats  # the most output from which it can go on
    stopping: Flags  # and that is so only by stopping, so its reserve counts too

    @classmethod
    def stacked(cls, courses: list["Course"], intervals: int) -> "Course":
        def rows(name: str) -> np.ndarray:
            kind = float if name.endswith("_mw") else bool
            return np.array([getattr(c, name) for c in courses], dtype=kind).reshape(-1, intervals)

        return cls(*(rows(field.name) for field in fields(cls)))


class Duty(NamedTuple):
    """What the plan asks of one unit, by interval."""

    unit: ThermalOffer
    hours: float
    on: Flags
    max_mw: Floats  # before any forced outage
    quick: bool
    cap_before_mw: float = np.inf  # of a forced outage that began before the day


def course_of(duty: Duty, cap_mw: Floats, ran: Flags) -> Course:
    """`cap_mw` is what the known forced outages leave, and `ran` its status until now."""
    unit = duty.unit
    max_mw = np.minimum(duty.max_mw, cap_mw)
    available = _can_run(unit, max_mw)
    forced_out = _can_run(unit, duty.max_mw) & ~available
    deeper = cap_mw < np.append(duty.cap_before_mw, cap_mw[:-1])
    tripped = (cap_mw < duty.max_mw - ROUNDING) & deeper
    must_run = duty.on & available
    if forced_out.any():
        must_run = _after_outages(duty, must_run, available, forced_out, ran)
    starts = must_run & ~np.append(unit.initially_on, must_run[:-1])
    resumed = starts & np.append(False, duty.on[:-1])

    anywhere = np.ones(len(max_mw), dtype=bool)
    may_run, may_start, may_stop = must_run, anywhere, anywhere
    if duty.quick:
        may_run, may_start, may_stop = _freedom(duty, must_run, available, len(ran))
    top_mw, stopping = _tops(duty, max_mw, must_run, may_run, may_stop, tripped)
    return Course(
        max_mw, must_run, may_run, may_start, may_stop, tripped, resumed, top_mw, stopping
    )


def _can_run(unit: ThermalOffer, max_mw: Floats) -> Flags:
    return (max_mw > 0) & (max_mw >= unit.min_mw - ROUNDING)


def _after_outages(
    duty: Duty, wanted: Flags, available: Flags, forced_out: Flags, ran: Flags
) -> Flags:
    """After a forced outage, a unit returns as soon as its minimum down time allows."""
    on = np.append(ran, wanted[len(ran) :])
    now = len(ran)
    if duty.quick and (ran[-1] if now else duty.unit.initially_on):
        # It may not be able to stop before an outage that has only just come into sight.
        ends = int(np.argmin(available[now:])) + now
        on[now:ends] |= forced_out[ends]
    off_hours = duty.unit.initial_off_hours
    waiting = False
    for t in range(len(on)):
        waiting = waiting or bool(forced_out[t])
        if t >= now and waiting and off_hours < duty.unit.min_down_hours - HOUR_ROUNDING:
            on[t] = False
        if on[t]:
            off_hours, waiting = 0.0, False
        else:
            off_hours += duty.hours
    return np.asarray(on & wanted)


def _freedom(duty: Duty, must_run: Flags, available: Flags, now: int) -> tuple[Flags, Flags, Flags]:
    """Where a quick unit may be on, start and stop, beyond its commitments."""
    up = whole_periods(duty.unit.min_up_hours, duty.hours)
    down = whole_periods(duty.unit.min_down_hours, duty.hours)
    count = len(must_run)
    interval = np.arange(count)
    next_duty = _next(must_run)
    too_late_to_stop = (next_duty < count) & (next_duty < interval + down)
    # It cannot run on through an outage, so it must be off for all its down time before a duty.
    may_run = available.copy()
    for start in (np.flatnonzero(must_run[1:] & ~must_run[:-1]) + 1).tolist():
        before = slice(max(start - down, now), start)
        if not available[before].all():
            may_run[before] = must_run[before]
    next_bar = _next(~may_run)
    cut_short = (next_bar < interval + up) & np.append(available, False)[next_bar]
    return may_run, must_run | ~cut_short, ~too_late_to_stop | ~may_run


def _next(flags: Flags) -> Ints:
    """The first interval from each one on that has the flag; their count if none has."""
    places = np.where(flags, np.arange(len(flags)), len(flags))
    return np.minimum.accumulate(places[::-1])[::-1]


def _tops(
    duty: Duty, max_mw: Floats, must_run: Flags, may_run: Flags, may_stop: Flags, tripped: Flags
) -> tuple[Floats, Flags]:
    """Worked back from the end of the day, by the ramp and the stop limit."""
    unit = duty.unit
    top_mw = max_mw.copy()
    stopping = np.zeros(len(max_mw), dtype=bool)
    if unit.ramp_down_mw_per_hour is None and unit.stop_max_mw is None:
        return top_mw, stopping
    ramp = unit.ramp_down_mw_per_hour
    ramp_mw = np.inf if ramp is None else ramp * duty.hours
    stop_mw = np.inf if unit.stop_max_mw is None else unit.stop_max_mw
    for t in np.flatnonzero(may_run[:-1] & ~tripped[1:])[::-1].tolist():
        going_on_mw = top_mw[t + 1] + ramp_mw if may_run[t + 1] else -np.inf
        released = must_run[t] and not must_run[t + 1] and may_stop[t + 1]
        stopping[t] = (released or not may_run[t + 1]) and min(stop_mw, top_mw[t]) > going_on_mw
        top_mw[t] = min(top_mw[t], stop_mw if stopping[t] else going_on_mw)
    return top_mw, stopping
