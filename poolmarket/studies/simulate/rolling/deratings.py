"""Bring a unit down in time for a derating or an outage that begins after the window."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from poolmarket.agents.assets.thermal import Thermal
from poolmarket.cases.case import Case
from poolmarket.cases.consistency.actuals import intervals_a_period
from poolmarket.market.base.quantities import ROUNDING, in_period, per_period, whole_periods
from poolmarket.studies.simulate.rolling.calendar import Window


class MidnightCeiling(NamedTuple):
    """The most that a unit may carry at the end of a day."""

    planned_mw: float  # in the last period, unless the plan is to shut it down
    ramping_mw: float  # the same, in real time's last interval
    stopping_mw: float  # in that interval, if it shuts down where it may


def midnight_ceilings(
    case: Case, window: Window, horizon: int, state: Mapping[str, Mapping[str, Any]]
) -> dict[str, MidnightCeiling]:
    """For real time, which sees nothing after midnight and whose last interval is shorter."""
    day = window._replace(end=window.midnight)
    steps = intervals_a_period(case)
    planned = ceilings_mw(case, day, horizon, state, needed_today=False)
    ramping = ceilings_mw(case, day, horizon, state, needed_today=False, steps=steps)
    stopping = ceilings_mw(case, day, horizon, state, needed_today=True, steps=steps)
    return {
        name: MidnightCeiling(planned.get(name, math.inf), mw, stopping.get(name, math.inf))
        for name, mw in ramping.items()
    }


def ceilings_mw(
    case: Case,
    window: Window,
    horizon: int,
    state: Mapping[str, Mapping[str, Any]],
    *,
    needed_today: bool,
    steps: int = 1,
) -> dict[str, float]:
    """The most that units may carry in the window's last period, where that limits the day.

    `horizon` is where the simulation ends. A unit that is free to stop meets its derating by
    shutting down if that loses less output than ramping does, or if it is `needed_today`.
    With `steps`, the limit is for the last of so many intervals of that period.
    """
    hours = case.market.period_minutes / 60
    found = {}
    for unit in case.thermal:
        if not isinstance(unit.max_mw, tuple):
            continue
        ramp_mw = math.inf
        if unit.ramp_down_mw_per_hour is not None:
            ramp_mw = unit.ramp_down_mw_per_hour * hours
        reach = int(unit.peak_mw / max(ramp_mw, ROUNDING)) + 1
        later = range(window.end, min(window.end + reach, horizon))
        later_mw = [unit.max_mw[t % case.periods] for t in later]
        if needed_today:
            stops = [True] * len(later_mw)
        else:
            on_hours = state.get(unit.name, {}).get("initial_hours", unit.initial_hours) or 0.0
            free = _is_free_to_stop(unit, on_hours, (window.end - window.start) * hours, hours)
            stops = [free and _stop_loses_less(unit, mw, ramp_mw, hours) for mw in later_mw]
        stops = [stop and not _is_due(unit, t, case) for stop, t in zip(stops, later, strict=True)]
        ceiling_mw = _ceiling_mw(unit, later_mw, ramp_mw, stops, steps)
        at_midnight_mw = ceiling_mw
        if window.end > window.midnight:
            at_midnight_mw += ramp_mw * (window.end - window.midnight)
        binds_today = at_midnight_mw < unit.max_mw[(window.midnight - 1) % case.periods]
        if binds_today and ceiling_mw < unit.max_mw[(window.end - 1) % case.periods]:
            found[unit.name] = max(ceiling_mw, ROUNDING)  # 0 would be an outage
    return found


def _is_due(unit: Thermal, stop: int, case: Case) -> bool:
    """Whether it must run before the minimum down time of a stop in this period is over."""
    down_periods = max(whole_periods(unit.min_down_hours, case.market.period_minutes / 60), 1)
    return any(in_period(unit.must_run, t % case.periods) for t in range(stop, stop + down_periods))


def _is_free_to_stop(unit: Thermal, on_hours: float, window_hours: float, hours: float) -> bool:
    """At the window's end, which a unit that starts within it may reach too soon."""
    served_hours = on_hours + window_hours if on_hours > 0 else hours
    return served_hours >= unit.min_up_hours


def _stop_loses_less(unit: Thermal, derated_mw: float, ramp_mw: float, hours: float) -> bool:
    """Than ramping down from full output. Both losses are in MW times periods."""
    drop_mw = unit.peak_mw - derated_mw
    if drop_mw <= ramp_mw:
        return False
    by_ramping = drop_mw * (drop_mw / max(ramp_mw, ROUNDING) - 1) / 2
    return derated_mw * max(whole_periods(unit.min_down_hours, hours), 1) < by_ramping


def _ceiling_mw(
    unit: Thermal, later_mw: list[float], ramp_mw: float, stops: list[bool], steps: int
) -> float:
    """The highest output from which the unit can keep within these capacities, one a period."""
    stop_mw = math.inf if unit.stop_max_mw is None else unit.stop_max_mw
    ceiling_mw = math.inf
    for max_mw, may_stop in zip(later_mw[::-1], stops[::-1], strict=True):
        if max_mw <= 0 or max_mw < unit.min_mw - ROUNDING:
            ceiling_mw = stop_mw
        else:
            # It must be within the capacity from the period's first interval.
            rest_mw = ramp_mw * (steps - 1) / steps if steps > 1 else 0.0
            ceiling_mw = min(ceiling_mw + rest_mw, max_mw) + ramp_mw / steps
        if may_stop:
            ceiling_mw = max(ceiling_mw, stop_mw)
    return ceiling_mw


def held_down(window: Case, ceilings: dict[str, float]) -> Case:
    """The window with these ceilings in its last period. Its ramp rows see to the ones before."""

    def held(unit: Thermal) -> Thermal:
        if unit.name not in ceilings:
            return unit
        max_mw = per_period(unit.max_mw, window.periods)
        max_mw[-1] = ceilings[unit.name]
        return unit.replace(max_mw=max_mw)

    return window.replace(thermal=tuple(map(held, window.thermal))) if ceilings else window
