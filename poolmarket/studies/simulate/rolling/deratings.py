"""Bring a unit down in time for a derating or an outage that begins after the window."""

import math

from poolmarket.agents.assets.thermal import Thermal
from poolmarket.cases.case import Case
from poolmarket.market.base.quantities import ROUNDING, per_period
from poolmarket.studies.simulate.rolling.calendar import Window


def ceilings_mw(case: Case, window: Window, horizon: int, *, may_stop: bool) -> dict[str, float]:
    """The most that units may carry in the window's last period, where that limits the day.

    `horizon` is where the simulation ends. With `may_stop`, a unit that need not run can meet its
    derating by shutting down.
    """
    found = {}
    for unit in case.thermal:
        if not isinstance(unit.max_mw, tuple):
            continue
        ramp_mw = math.inf
        if unit.ramp_down_mw_per_hour is not None:
            ramp_mw = unit.ramp_down_mw_per_hour * case.market.period_minutes / 60
        reach = int(unit.peak_mw / max(ramp_mw, ROUNDING)) + 1
        later = range(window.end, min(window.end + reach, horizon))
        later_mw = [unit.max_mw[t % case.periods] for t in later]
        ceiling_mw = _ceiling_mw(unit, later_mw, ramp_mw, may_stop and not unit.must_run)
        at_midnight_mw = ceiling_mw
        if window.end > window.midnight:
            at_midnight_mw += ramp_mw * (window.end - window.midnight)
        binds_today = at_midnight_mw < unit.max_mw[(window.midnight - 1) % case.periods]
        if binds_today and ceiling_mw < unit.max_mw[(window.end - 1) % case.periods]:
            found[unit.name] = max(ceiling_mw, ROUNDING)  # 0 would be an outage
    return found


def _ceiling_mw(unit: Thermal, later_mw: list[float], ramp_mw: float, may_stop: bool) -> float:
    """The highest output from which the unit can keep within these capacities, one a period."""
    stop_mw = math.inf if unit.stop_max_mw is None else unit.stop_max_mw
    ceiling_mw = math.inf
    for max_mw in reversed(later_mw):
        if max_mw <= 0 or max_mw < unit.min_mw - ROUNDING:
            ceiling_mw = stop_mw
        else:
            ceiling_mw = min(ceiling_mw, max_mw) + ramp_mw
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
