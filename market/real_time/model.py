"""A window's model: the day's own families, the last resorts, and the way back to the plan."""

from dataclasses import dataclass

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import ROUNDING, Floats, whole_periods
from poolmarket.market.book.order_book import RENEWABLE, STORAGE, OrderBook, column
from poolmarket.market.formulation.day import DayModel, build_day
from poolmarket.market.model.sparse import ABSENT, ALL, Index, Model
from poolmarket.market.real_time.course import Course
from poolmarket.market.real_time.state import Stores


@dataclass(frozen=True)
class Window:
    """A stretch of real time, which always clears."""

    day: DayModel
    spilled: Index  # node x interval
    short: Index


def spill_price(book: OrderBook) -> float:
    return max(0.0, -book.market.price_floor)


def short_price(book: OrderBook) -> float:
    return 2 * book.market.price_cap


def build_window(book: OrderBook, model: Model | None = None) -> Window:
    """The families of `build_day`, and energy.spilled and energy.short at every node.

    `model` may be a scope of a larger one, whose own rows then tie the window to a plan.
    """
    day = build_day(book, cover=False, model=model)
    axes = book.node_axis, book.period_axis
    spilled = day.model.add_variables(
        "energy.spilled", axes, ALL, cost=book.hours * spill_price(book)
    )
    short = day.model.add_variables("energy.short", axes, ALL, cost=book.hours * short_price(book))
    day.network.inject(np.arange(book.grid.size), [(-1, spilled), (1, short)])
    return Window(day, spilled, short)


def keep_course(day: DayModel, course: Course, window: slice) -> None:
    """thermal.rejoin:  the last output <= what the unit can come down from in time

    Where it can do so only by stopping, its reserve counts too.
    """
    commitment = day.commitment
    for columns, allowed in [
        (commitment.start, course.may_start[:, window]),
        (commitment.stop, course.may_stop[:, window]),
    ]:
        day.model.narrow(columns, np.zeros(allowed.shape), allowed.astype(float))
    last = slice(window.stop - 1, window.stop)
    fleet = day.fleet
    room_mw = np.maximum(course.top_mw[:, last] - fleet.min_mw, 0)
    day.model.add_rows(
        "thermal.rejoin",
        (fleet.axes[0], numbered(1)),
        fleet.may_run[:, -1:] & (room_mw < fleet.span_mw[:, -1:]),
        [
            (1, day.output.above[:, -1:]),
            (course.stopping[:, last], day.thermal.up[:, :, -1:]),
            (-room_mw, commitment.on[:, -1:]),
        ],
        upper=0,
        soft=True,
    )


def keep_modes(day: DayModel, stores: Stores, window: slice) -> None:
    """No mode is used within the changeover before the plan's first use of the other one."""
    storage = day.storage
    interval = np.arange(window.start, window.stop)
    for s, plant in enumerate(day.book.storage):
        idle = whole_periods(plant.changeover_hours, day.book.hours)
        next_mw = stores.planned_mw[s, window.stop : window.stop + idle]
        for mode, opposed in [
            (storage.pump, next_mw > ROUNDING),
            (storage.generate, next_mw < -ROUNDING),
        ]:
            if opposed.any():
                allowed = window.stop + opposed.argmax() - interval > idle
                day.model.narrow(mode.active[s], np.zeros(allowed.size), allowed.astype(float))


def spread_leakage(
    day: DayModel, whole: OrderBook, stores: Stores, window: slice, steps: int
) -> None:
    """storage.balance loses an equal part of its period's leakage in each of `steps` intervals.

    That leakage depends on the level at which the period began. So where the window ends within a
    period, storage.final allows for what will leak otherwise than planned before that is over.
    """
    share = (1 - (1 - column(whole.storage, "leakage_per_hour")) ** (whole.hours * steps)) / steps
    if steps == 1 or not share.any():
        return
    model = day.model
    axes = day.book.axes(STORAGE)[0], numbered(2)
    last_began = (window.stop - 1) // steps * steps
    known_mwh = np.column_stack([stores.period_began_mwh, stores.planned_mwh[:, last_began]])
    known = model.add_variables("storage.began", axes, share > 0, lower=known_mwh, upper=known_mwh)
    began = np.arange(window.start, window.stop) // steps * steps - window.start
    level = np.where(began > 0, model.columns["storage.level"][:, began.clip(0)], known[:, :1])
    model.add_terms(model.rows["storage.balance"], [(share, level)])
    left = share * (last_began + steps - window.stop)
    model.add_terms(model.rows["storage.final"], [(-left, level[:, -1:]), (left, known[:, 1:])])


def keep_budgets(day: DayModel, left_mwh: Floats | None, days: Index) -> None:
    """renewable.budget_left:  hours * sum of mw in the window's part of a day <= what is left"""
    if left_mwh is None:
        return
    plants, _ = day.book.axes(RENEWABLE)
    rows = day.model.add_rows(
        "renewable.budget_left",
        (plants, numbered(left_mwh.shape[1])),
        np.isfinite(left_mwh),
        upper=left_mwh,
        soft=True,
    )
    if (rows != ABSENT).any():
        day.model.add_terms(rows[:, days - days[0]], [(day.book.hours, day.renewables.output)])
