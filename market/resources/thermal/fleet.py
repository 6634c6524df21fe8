"""The thermal offers as arrays, counted in periods and in MW above the minimum."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from poolmarket.market.base.axes import Axes
from poolmarket.market.base.quantities import ROUNDING, Flags, Floats, Ints, ever, whole_periods
from poolmarket.market.book.offers import ThermalOffer
from poolmarket.market.book.order_book import THERMAL, OrderBook, column, varying


@dataclass(frozen=True)
class Fleet:
    """Arrays are unit x period, or unit x 1. An absent limit is infinite."""

    axes: Axes
    min_mw: Floats
    span_mw: Floats  # max_mw less min_mw
    start_mw: Floats  # the start-up limit
    stop_mw: Floats  # the shut-down limit
    ramp_up_mw: Floats  # in one period
    ramp_down_mw: Floats
    initial_mw: Floats  # NaN if not stated, or if the unit begins the day off
    initially_on: Flags
    up_periods: Ints  # at least 1
    down_periods: Ints
    shortest_run: Ints  # up_periods, unless an outage can cut a run short
    may_run: Flags
    startable: Flags  # may run but for a plan that keeps it off, so it may hold reserve while off
    must_run: Flags
    obliged: Flags  # by must_run, or by minimum up time from before the day
    too_high: Flags  # above its shut-down limit before the day, so it cannot stop in period 1
    linked: Flags  # a start or a stop has a cost or a consequence
    costless: Flags  # being on costs nothing and binds nothing
    free: Flags  # nor could it hold reserve while off, so being on is no decision
    tripped: Flags | bool = False  # see Plan
    resumed: Flags | bool = False

    @property
    def undecided(self) -> Flags:
        """Where being on or off is a decision."""
        return self.may_run & ~self.must_run & ~self.free

    @property
    def stop_limited(self) -> Flags | bool:
        """Where a stop in the next period would be within the shut-down limit."""
        if self.tripped is False:
            return True
        return np.asarray(~np.roll(self.tripped & ~self.may_run, -1, axis=1))

    def switches(self, on: Flags) -> tuple[Flags, Flags]:
        """The starts and the stops of a commitment. A stop is in the first period off."""
        before = np.hstack([self.initially_on, on[:, :-1]])
        return on & ~before, ~on & before

    def committed(self, on: Flags, reserve_mw: Floats) -> Self:
        """The fleet under a given commitment, which may break minimum times.

        A costless unit stays at hand, unless it holds reserve while off.
        """
        on = on | (self.may_run & (self.free | (self.costless & (reserve_mw <= 0))))
        return replace(self, may_run=on, must_run=on, shortest_run=np.ones_like(self.shortest_run))


def fleet_of(book: OrderBook) -> Fleet:
    units = book.thermal
    hours = book.hours
    available = book.available
    min_mw = column(units, "min_mw")
    initially_on = column(units, "initially_on") > 0
    initial_hours = np.abs(column(units, "initial_hours"))

    def periods(times: Floats) -> Ints:
        counts = [min(whole_periods(time, hours), book.periods) for time in times.ravel().tolist()]
        return np.array(counts, dtype=int).reshape(-1, 1)

    up_hours, down_hours = column(units, "min_up_hours"), column(units, "min_down_hours")
    period = np.arange(book.periods)
    held_on = initially_on & (period < periods(up_hours - initial_hours))
    held_on &= np.logical_and.accumulate(available, axis=1)
    held_off = ~initially_on & (period < periods(down_hours - initial_hours))
    obliged = available & (held_on | (varying(units, "must_run") > 0))
    before_mw = column(units, "initial_mw", 0.0) + column(units, "initial_reserve_mw")
    too_high = initially_on & (period == 0) & (before_mw > column(units, "stop_max_mw") + ROUNDING)

    up_periods = np.maximum(periods(up_hours), 1)
    watched = book.extension.names("on") if book.extension else set()
    linked = np.array([_links_periods(unit, hours) for unit in units], dtype=bool).reshape(-1, 1)
    holds_offline = np.reshape(book.products.starts_in_time.any(axis=0), (-1, 1))
    linked |= holds_offline & (down_hours > 0)
    tripped: Flags | bool = False
    resumed: Flags | bool = False
    undisturbed = available
    if book.plan is not None:
        linked |= book.plan.linked
        if np.any(book.plan.tripped | book.plan.resumed):
            tripped, resumed = book.plan.tripped, book.plan.resumed
            undisturbed = available & ~np.asarray(tripped | resumed)
    idles = [u.min_mw == 0 and not ever(u.no_load_cost) and u.name not in watched for u in units]
    costless = ~linked & np.array(idles, dtype=bool).reshape(-1, 1)
    may_run = available & ~held_off
    must_run = obliged | (available & too_high)
    if book.plan is not None:
        may_run &= book.plan.on_most | costless | must_run
        must_run |= book.plan.on_least & may_run & ~costless
    return Fleet(
        axes=book.axes(THERMAL),
        min_mw=min_mw,
        span_mw=np.maximum(book.table(units, "max_mw") - min_mw, 0),
        start_mw=np.maximum(column(units, "start_max_mw") - min_mw, 0),
        stop_mw=np.maximum(column(units, "stop_max_mw") - min_mw, 0),
        ramp_up_mw=column(units, "ramp_up_mw_per_hour") * hours,
        ramp_down_mw=column(units, "ramp_down_mw_per_hour") * hours,
        initial_mw=np.where(initially_on, column(units, "initial_mw", np.nan) - min_mw, np.nan),
        initially_on=initially_on,
        up_periods=up_periods,
        down_periods=np.maximum(periods(down_hours), 1),
        shortest_run=np.where(undisturbed.all(axis=1, keepdims=True), up_periods, 1),
        may_run=may_run,
        startable=available & ~held_off,
        must_run=must_run,
        obliged=obliged,
        too_high=too_high,
        linked=linked,
        costless=costless,
        free=costless & ~holds_offline,
        tripped=tripped,
        resumed=resumed,
    )


def _links_periods(unit: ThermalOffer, hours: float) -> bool:
    ramps = [unit.ramp_up_mw_per_hour, unit.ramp_down_mw_per_hour]
    span_mw = max(unit.peak_mw, unit.initial_mw or 0.0) - unit.min_mw
    return (
        any(ever(step.cost) for step in unit.start_cost)
        or ever(unit.stop_cost)
        or whole_periods(max(unit.min_up_hours, unit.min_down_hours), hours) > 1
        or any(mw is not None and mw < unit.peak_mw for mw in (unit.start_max_mw, unit.stop_max_mw))
        or any(ramp is not None and ramp * hours < span_mw for ramp in ramps)
    )
