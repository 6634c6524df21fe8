"""Real time's intervals as one horizon: every rule of a day, but for those that give way."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import ROUNDING, Flags, Floats, per_period
from poolmarket.market.book.offers import LoadBid, ThermalOffer
from poolmarket.market.book.order_book import LOAD, OrderBook
from poolmarket.market.book.schedule import Dispatch, Schedule
from poolmarket.market.validator import validate
from poolmarket.market.validator.violation import TOLERANCE, Violation


def with_spill_as_load(
    book: OrderBook, schedule: Schedule, net_mw: Floats
) -> tuple[OrderBook, Schedule]:
    """Each node's spill, less what it is short, as one more load, so that the day balances."""
    nodes = np.flatnonzero(net_mw.any(axis=1)).tolist()
    if not nodes:
        return book, schedule
    bus_at = {node: bus for bus, node in book.grid.node.items()}
    spills = [
        LoadBid(name=f"spill at {bus_at[node]}", bus=bus_at[node], mw=net_mw[node], price=0)
        for node in nodes
    ]
    book = book.with_offers(LOAD, [*book.loads, *spills])
    loads = Dispatch.without_reserve(book, np.vstack([schedule.load_mw, net_mw[nodes]]))
    return book, replace(schedule, kinds={**schedule.kinds, LOAD: loads})


def violations(
    offered: OrderBook,
    book: OrderBook,
    planned: Schedule,
    schedule: Schedule,
    gave_way_mw: Floats,
    notice_minutes: float,
    day_starts: Collection[int] = (0,),
) -> list[Violation]:
    """`offered` is the day before any forced outage, and `book` as it turned out.

    `gave_way_mw` is by how much each unit is reported to have passed its balancing limits.
    `day_starts` has the first interval of each day, from 0.
    """
    units = {
        unit.name: _Unit(unit, before, book, planned.on[g], schedule.on[g], schedule.thermal_mw[g])
        for g, (unit, before) in enumerate(zip(book.thermal, offered.thermal, strict=True))
    }
    found = [
        each
        for each in validate(book, schedule)
        if each.participant not in units or not units[each.participant].excuses(each, day_starts)
    ]
    for g, unit in enumerate(units.values()):
        found += unit.commitment_faults(notice_minutes)
        found += unit.balancing_faults(planned.thermal_mw[g], gave_way_mw[g])
    return sorted(found, key=lambda violation: violation.period or 0)


class _Unit:
    """One thermal unit's day."""

    def __init__(
        self,
        unit: ThermalOffer,
        offered: ThermalOffer,
        book: OrderBook,
        planned_on: Flags,
        on: Flags,
        mw: Floats,
    ) -> None:
        self.unit = unit
        self.hours = book.hours
        self.planned_on = planned_on
        self.on = on
        self.mw = mw
        self.max_mw = per_period(unit.max_mw, book.periods)
        self.cut = self.max_mw < per_period(offered.max_mw, book.periods) - ROUNDING
        self.out = (self.max_mw <= 0) | (self.max_mw < unit.min_mw - ROUNDING)

    def _trips_at(self, t: int) -> bool:
        deeper = t == 0 or not self.cut[t - 1] or self.max_mw[t] < self.max_mw[t - 1]
        return bool(self.cut[t] and deeper)

    def _forced_off_at(self, t: int) -> bool:
        """Whether it has had a forced outage since it last ran."""
        ran = np.flatnonzero(self.on[:t])
        return bool((self.cut & self.out)[int(ran[-1]) + 1 if ran.size else 0 : t + 1].any())

    def _waits_at(self, t: int) -> bool:
        """Whether a forced outage keeps it off, or its minimum down time after one."""
        ran = np.flatnonzero(self.on[:t])
        since = int(ran[-1]) + 1 if ran.size else 0
        off_hours = (t - since) * self.hours + (0 if ran.size else self.unit.initial_off_hours)
        forced = self._forced_off_at(t)
        return bool(forced and (self.out[t] or off_hours < self.unit.min_down_hours - 1e-9))

    def excuses(self, violation: Violation, day_starts: Collection[int]) -> bool:
        t = (violation.period or 1) - 1
        if violation.rule == "ramp_down_mw_per_hour":
            return self._trips_at(t) or (t in day_starts and self._had_to_drop(t))
        if violation.rule == "stop_max_mw":
            # Reserve that was held before the day has been released.
            released = t == 0 and (self.unit.initial_mw or 0) <= (self.unit.stop_max_mw or 0)
            return released or (self._trips_at(t) and bool(self.out[t]))
        if violation.rule == "must_run":
            # A later day's market counts the down time after an outage in whole periods.
            return self._waits_at(t) or (not self.planned_on[t] and self._forced_off_at(t))
        if violation.rule == "min_up_hours":
            off = np.flatnonzero(~self.on[:t])
            return bool(off.size and self.planned_on[off[-1]] and self._waits_at(int(off[-1])))
        return False

    def _had_to_drop(self, first: int) -> bool:
        """Whether it falls from a day's first interval at its full ramp, until it meets a limit."""
        ramp_mw = (self.unit.ramp_down_mw_per_hour or 0.0) * self.hours
        for t, mw in enumerate(self.mw[first:].tolist(), first):
            if mw >= self.max_mw[t] - TOLERANCE:
                return True
            if t + 1 == len(self.mw) or not self.on[t + 1]:
                return mw >= (self.unit.stop_max_mw or np.inf) - TOLERANCE
            if self._trips_at(t + 1):  # which may have cut the descent short
                return True
            if mw - self.mw[t + 1] < ramp_mw - TOLERANCE:
                return False
        return False

    def commitment_faults(self, notice_minutes: float) -> Iterator[Violation]:
        unit = self.unit
        costs = [unit.no_load_cost, unit.stop_cost, *(step.cost for step in unit.start_cost)]
        if unit.min_mw == 0 and not any(np.any(cost) for cost in costs):
            return  # it may need no commitment
        quick = unit.start_minutes is not None and unit.start_minutes <= notice_minutes
        for t in np.flatnonzero(self.on != self.planned_on).tolist():
            if self.on[t] and not quick:
                message = "is on, but was not committed and is not quick"
                yield Violation("commitment", unit.name, t + 1, message)
            elif not self.on[t] and not self._waits_at(t):
                yield Violation("commitment", unit.name, t + 1, "is off, but was committed")

    def balancing_faults(self, planned_mw: Floats, gave_way_mw: Floats) -> Iterator[Violation]:
        for key, verb, moved_mw in [
            ("balancing_up_mw", "raised", self.mw - planned_mw),
            ("balancing_down_mw", "lowered", planned_mw - self.mw),
        ]:
            if (most_mw := getattr(self.unit, key)) is None:
                continue
            for t in np.flatnonzero(moved_mw > most_mw + gave_way_mw + TOLERANCE).tolist():
                message = f"is {verb} by {number(moved_mw[t])} MW; {key} is {number(most_mw)}"
                yield Violation(key, self.unit.name, t + 1, message)
