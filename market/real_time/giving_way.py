"""Balancing limits, which give way to a unit's other limits by the fewest MWh."""

from typing import NamedTuple

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.book.order_book import column
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.sparse import ABSENT, ALL, Index
from poolmarket.market.real_time.course import Course, Duty


class Curve(NamedTuple):
    """A convex function of output, by its corners."""

    mw: Floats
    excess_mw: Floats


def excess_to_come(duty: Duty, course: Course, planned_mw: Floats) -> dict[int, Curve]:
    """By interval: how much more a unit must pass its balancing limits later, given its output.

    The excess is summed over the later intervals of its run. An interval in which the output makes
    no difference is left out.
    """
    unit = duty.unit
    ramps = [unit.ramp_up_mw_per_hour, unit.ramp_down_mw_per_hour]
    limits = [unit.balancing_up_mw, unit.balancing_down_mw]
    if ramps == [None, None] or limits == [None, None]:
        return {}
    reach_mw = float(course.max_mw.max())
    rise_mw, fall_mw = (reach_mw if ramp is None else ramp * duty.hours for ramp in ramps)
    above_mw, below_mw = (np.inf if limit is None else limit for limit in limits)
    curves: dict[int, Curve] = {}
    for t in np.flatnonzero(course.must_run[:-1] & course.must_run[1:])[::-1].tolist():
        highest, lowest = planned_mw[t + 1] + above_mw, planned_mw[t + 1] - below_mw
        later = curves.get(t + 1, Curve(np.array([unit.min_mw]), np.zeros(1)))
        mw = _corners([*later.mw, highest, lowest], unit.min_mw, course.top_mw[t + 1])
        excess_mw = np.interp(mw, *later) + np.maximum(mw - highest, 0) + np.maximum(lowest - mw, 0)
        # From an output, the ramps reach as near as they can to the best one of the next interval.
        best = int(excess_mw.argmin())
        fall = reach_mw if course.tripped[t + 1] else fall_mw
        from_mw = np.append(mw[: best + 1] - rise_mw, mw[best:] + fall)
        from_excess_mw = np.append(excess_mw[: best + 1], excess_mw[best:])
        mw = _corners(from_mw.tolist(), unit.min_mw, course.top_mw[t])
        excess_mw = np.interp(mw, from_mw, from_excess_mw)
        if np.ptp(excess_mw) > ROUNDING:
            curves[t] = _without_straight_corners(Curve(mw, excess_mw - excess_mw.min()))
    return curves


def _corners(mw: list[float], least_mw: float, most_mw: float) -> Floats:
    most_mw = max(most_mw, least_mw)
    return np.unique(np.round(np.clip([least_mw, *mw, most_mw], least_mw, most_mw), 9))


def _without_straight_corners(curve: Curve) -> Curve:
    bends = np.abs(np.diff(_slopes(curve))) > 0.5
    kept = np.concatenate([[True], bends, [True]])
    return Curve(curve.mw[kept], curve.excess_mw[kept])


def _slopes(curve: Curve) -> Floats:
    """Each is a whole number: of the intervals in which a MW more is a MW too far."""
    return np.round(np.diff(curve.excess_mw) / np.diff(curve.mw))


class GivingWay(NamedTuple):
    over: Index  # unit x interval: MW beyond balancing_up_mw
    under: Index  # beyond balancing_down_mw
    to_come: Index  # by unit
    total: Index  # one row, whose upper limit is 0 until it is raised

    @property
    def columns(self) -> Index:
        columns = np.concatenate([self.over.ravel(), self.under.ravel(), self.to_come])
        return np.asarray(columns[columns != ABSENT])


def add_giving_way(day: DayModel, curves: dict[int, Curve]) -> GivingWay | None:
    """thermal.balancing gains the MW beyond each limit, which cost what any other move does.

    thermal.to_come:  excess to come >= each piece of the unit's curve, at the last output
    thermal.gives_way:  the sum of all that excess <= the least that will do
    """
    book, model = day.book, day.model
    up_mw, down_mw = (column(book.thermal, f"balancing_{way}_mw") for way in ("up", "down"))
    if np.isinf(up_mw).all() and np.isinf(down_mw).all():
        return None
    over, under = (
        model.add_variables(
            f"thermal.{name}",
            day.fleet.axes,
            np.isfinite(limit_mw),
            cost=book.hours * column(book.thermal, f"balancing_{way}_cost"),
        )
        for name, way, limit_mw in [("over", "up", up_mw), ("under", "down", down_mw)]
    )
    model.add_terms(model.rows["thermal.balancing"], [(-1, over), (1, under)])

    units = day.fleet.axes[0]
    has_curve = np.isin(np.arange(len(units)), list(curves))
    to_come = model.add_variables("thermal.to_come", (units,), has_curve)
    unit = np.array([g for g, curve in curves.items() for _ in curve.mw[1:]], dtype=int)
    slope = np.concatenate([np.zeros(0), *map(_slopes, curves.values())])
    from_mw = np.concatenate([np.zeros(0), *(curve.mw[:-1] for curve in curves.values())])
    there_mw = np.concatenate([np.zeros(0), *(curve.excess_mw[:-1] for curve in curves.values())])
    at_minimum_mw = there_mw + slope * (day.fleet.min_mw[unit, 0] - from_mw)
    model.add_rows(
        "thermal.to_come",
        (numbered(len(unit)).owned_like(units, unit),),
        ALL,
        [
            (1, to_come[unit]),
            (-slope, day.output.above[unit, -1]),
            (-at_minimum_mw, day.commitment.on[unit, -1]),
        ],
        lower=0,
    )
    total = model.add_rows("thermal.gives_way", (numbered(1),), ALL, upper=0)
    found = GivingWay(over, under, to_come, total)
    model.add_terms(total, [(1, found.columns)])
    return found
