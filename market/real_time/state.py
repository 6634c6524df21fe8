"""Where the plants stand as real time goes on, and the course that the thermal units must keep."""

from collections.abc import Callable
from typing import Any

import numpy as np

from poolmarket.market.base.quantities import ROUNDING, Flags, Floats, per_period
from poolmarket.market.book.order_book import THERMAL, OrderBook, column
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.real_time.course import Course, Duty, course_of
from poolmarket.market.real_time.giving_way import Curve, excess_to_come
from poolmarket.market.real_time.outlook import Outlook


class Units:
    """The thermal units, just before the present interval. Arrays are by unit."""

    def __init__(self, outlook: Outlook, duties: list[Duty], planned_mw: Floats) -> None:
        book = outlook.offered
        self._outlook = outlook
        self._duties = duties
        self.planned_mw = planned_mw
        self._hours = book.hours
        self.ran = np.zeros((len(duties), book.periods), dtype=bool)
        self.on: Flags = column(book.thermal, "initially_on")[:, 0] > 0
        self.spell_hours = np.abs(column(book.thermal, "initial_hours")[:, 0])  # on, or off
        self.mw = column(book.thermal, "initial_mw", np.nan)[:, 0]
        self.reserve_mw = np.zeros(len(duties))
        self.excused = np.zeros(len(duties), dtype=bool)  # from its minimum up time, in this run
        self._courses: dict[int, Course] = {}
        self.curves: dict[int, dict[int, Curve]] = {}  # by unit, then by interval
        self._known_until = -1

    def look_at(self, window: slice) -> None:
        """Work out a unit's course again when its forced outage comes into sight, or begins."""
        now, until = window.start, self._outlook.known_until(window)
        news = {
            trip.plant
            for trip in self._outlook.trips
            if trip.kind == THERMAL
            and (self._known_until < trip.first <= until or trip.first == now)
        }
        self._known_until = until
        if now == 0:
            self._plot(list(range(len(self._duties))), now)
            self._drop_if_too_high(self._outlook.offered)
        elif news:
            self._plot(sorted(news), now)

    def _plot(self, units: list[int], now: int) -> None:
        caps_mw = self._outlook.caps_mw(THERMAL, self._known_until)
        for g in units:
            duty = self._duties[g]
            self._courses[g] = course_of(duty, caps_mw[g], self.ran[g, :now])
            self.curves[g] = excess_to_come(duty, self._courses[g], self.planned_mw[g])
        self.course = Course.stacked(list(self._courses.values()), self.ran.shape[1])

    def _drop_if_too_high(self, book: OrderBook) -> None:
        """Shorter intervals leave less time than the plan had to reach a later max_mw."""
        ramp_mw = column(book.thermal, "ramp_down_mw_per_hour")[:, 0] * book.hours
        highest_mw = self.course.top_mw[:, 0] + ramp_mw
        self.mw = np.where(self.course.must_run[:, 0], np.minimum(self.mw, highest_mw), self.mw)

    def advance(self, now: int, schedule: Schedule) -> None:
        """By the first interval of a window's schedule."""
        on = schedule.on[:, 0]
        switched = on != self.on
        self.spell_hours = np.where(switched, 0.0, self.spell_hours) + self._hours
        self.excused = np.where(switched, on & self.course.resumed[:, now], self.excused)
        self.ran[:, now] = self.on = on
        self.mw = schedule.thermal_mw[:, 0]
        self.reserve_mw = np.where(on, schedule.kinds[THERMAL].reserve_mw[:, 0], 0.0)

    def initial_keys(self) -> list[dict[str, float | None]]:
        """What each unit's offer says of the time before a window."""
        found: list[dict[str, float | None]] = []
        columns = (self.on, self.spell_hours, self.mw, self.reserve_mw, self.excused)
        rows = zip(self._duties, *(each.tolist() for each in columns), strict=True)
        for duty, on, hours, mw, reserve_mw, excused in rows:
            if on:
                hours = max(hours, duty.unit.min_up_hours) if excused else hours
                mw = None if np.isnan(mw) else mw
            else:
                hours, mw = (None if hours == np.inf else -hours), None
            found.append(
                {"initial_hours": hours, "initial_mw": mw, "initial_reserve_mw": reserve_mw}
            )
        return found


class Stores:
    """The storage plants, just before the present interval. Arrays are by plant."""

    def __init__(self, book: OrderBook, planned_mw: Floats) -> None:
        self._hours = book.hours
        self.level_mwh = column(book.storage, "initial_mwh")[:, 0]
        self.period_began_mwh = self.level_mwh  # from which the period's leakage is worked out
        self.mode: list[str] = [plant.initial_mode for plant in book.storage]
        self.idle_hours = [plant.initial_idle_hours for plant in book.storage]
        self.planned_mw = planned_mw
        # At the start of each interval, and at the end of the last.
        self.planned_mwh = _levels(book.storage, planned_mw, book.hours, lambda plant: True)

    def advance(self, mw: Floats, level_mwh: Floats, ends_period: bool) -> None:
        self.level_mwh = level_mwh
        if ends_period:
            self.period_began_mwh = level_mwh
        for s, flow_mw in enumerate(mw.tolist()):
            if abs(flow_mw) > ROUNDING:
                self.mode[s] = "generating" if flow_mw > 0 else "pumping"
                self.idle_hours[s] = 0.0
            else:
                self.idle_hours[s] += self._hours


class Water:
    """The renewable plants that water limits. Arrays are by renewable plant."""

    def __init__(self, book: OrderBook, planned_mw: Floats) -> None:
        self._book = book
        self._planned_mw = planned_mw
        self._made_mw = np.zeros(planned_mw.shape)
        self.level_mwh = column(book.renewables, "initial_mwh")[:, 0]
        self.planned_mwh = _levels(
            book.renewables, planned_mw, book.hours, lambda plant: plant.inflow_mw is not None
        )
        self._inflow_mw = np.array(
            [per_period(plant.inflow_mw or 0.0, book.periods) for plant in book.renewables]
        ).reshape(planned_mw.shape)
        self._most_mwh = column(book.renewables, "energy_max_mwh")[:, 0]
        self._budget_mwh = column(book.renewables, "energy_budget_mwh")

    def advance(self, now: int, mw: Floats) -> None:
        self._made_mw[:, now] = mw
        water_mwh = self.level_mwh + self._book.hours * (self._inflow_mw[:, now] - mw)
        self.level_mwh = np.minimum(water_mwh, self._most_mwh)

    def budgets_left_mwh(self, window: slice) -> Floats | None:
        """Plant x day of the window: less what has been made, and what is planned after it."""
        if np.isinf(self._budget_mwh).all():
            return None
        outside_mw = self._made_mw.copy()
        outside_mw[:, window.stop :] = self._planned_mw[:, window.stop :]
        day = self._book.days
        used_mwh = self._book.hours * outside_mw @ (day[:, None] == np.unique(day[window]))
        return np.maximum(self._budget_mwh - used_mwh, 0)


def _levels(plants: Any, mw: Floats, hours: float, has_level: Callable[[Any], bool]) -> Floats:
    levels = np.zeros((len(plants), mw.shape[1] + 1))
    for row, plant, own_mw in zip(levels, plants, mw, strict=True):
        if has_level(plant):
            row[:] = np.append(plant.initial_mwh, plant.stored_mwh(own_mw, hours))
    return levels
