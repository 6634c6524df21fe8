"""Pumped storage: modes, whole machines, changeover and the reservoir."""

from typing import NamedTuple

import numpy as np

from poolmarket.market.base.axes import Axis, numbered
from poolmarket.market.base.quantities import (
    ROUNDING,
    Flags,
    Floats,
    Ints,
    per_period,
    ratio,
    whole_periods,
)
from poolmarket.market.book.order_book import STORAGE, OrderBook, column
from poolmarket.market.book.schedule import Dispatch
from poolmarket.market.model.sparse import ABSENT, ALL, Index, Model, Terms, earlier
from poolmarket.market.products.reserve import holds_any
from poolmarket.market.resources.storage.usable import Power, level_range, usable_power


class Mode(NamedTuple):
    """Pumping, or generating."""

    mw: Index
    active: Index
    machines: Index


class Columns(NamedTuple):
    generate: Mode
    pump: Mode
    stored_mwh: Index


def add_storage(
    model: Model,
    book: OrderBook,
    reserve: Index,
    given: Dispatch | None = None,
    power: Power | None = None,
) -> Columns:
    power = power or usable_power(book)
    if given is None:
        generate = _add_mode(model, book, "generate", power.generate_mw, _rested(book, "pumping"))
        pump = _add_mode(model, book, "pump", power.pump_mw, _rested(book, "generating"))
        _add_changeover(model, book, generate.active, pump.active)
    else:
        machines = given.decisions["machines"]
        generate = _add_mode(model, book, "generate", power.generate_mw, given.mw > 0, machines)
        pump = _add_mode(model, book, "pump", power.pump_mw, given.mw < 0, machines)
    storage = Columns(generate, pump, _add_reservoir(model, book, generate.mw, pump.mw))
    upward = book.products.upward
    _add_reserve_limits(model, book, storage, reserve[upward], power.headroom_mw)
    if not upward.all():
        _add_down_limits(model, book, storage, reserve[~upward], power.footroom_mw)
    for s, plant in enumerate(book.storage):
        if plant.fixed_mw is not None:
            mw = per_period(plant.fixed_mw, book.periods)
            model.narrow(generate.mw[s], mw, mw)
            model.narrow(pump.mw[s], -mw, -mw)
    return storage


def _rested(book: OrderBook, other_mode: str) -> Flags:
    """Where the changeover from the mode before the day is over."""
    waits = [plant.periods_barred_after(other_mode, book.hours) for plant in book.storage]
    return np.arange(book.periods) >= np.array(waits).reshape(-1, 1)


def _add_mode(
    model: Model,
    book: OrderBook,
    mode: str,
    usable_mw: Floats,
    where: Flags,
    given: Ints | None = None,
) -> Mode:
    """storage.MODE_min:       mw >= min_mw * machines
    storage.MODE_max:       mw <= max_mw * machines
    storage.MODE_machines:  machines <= units * active

    Without a minimum load the count is no decision: all the machines are at hand.
    """
    plants = book.storage
    name = f"storage.{mode}"
    least, most = column(plants, f"{mode}_min_mw"), column(plants, f"{mode}_max_mw")
    axes = book.axes(STORAGE)
    units = column(plants, "units")
    cut = usable_mw < units * most
    most = np.minimum(most, usable_mw)
    units = np.where(cut, np.maximum(np.ceil(ratio(usable_mw, most)), 1), units)
    deciding = given is None
    cost = book.hours * column(plants, f"{mode}_cost")
    mw = model.add_variables(f"{name}_mw", axes, where, upper=most * units, cost=cost)
    active = model.add_variables(
        f"{name}_active", axes, where, lower=0 if deciding else 1, upper=1, integer=deciding
    )
    count = units if given is None else np.where(least > 0, given, units)
    machines = model.add_variables(
        f"{name}_count",
        axes,
        where,
        lower=0 if deciding else count,
        upper=count,
        integer=deciding & (least > 0),
    )
    model.add_rows(
        f"{name}_min", axes, where & (least > 0), [(1, mw), (-least, machines)], lower=0, soft=True
    )
    model.add_rows(f"{name}_max", axes, where, [(1, mw), (-most, machines)], upper=0)
    terms: Terms = [(1, machines), (-units, active)]
    model.add_rows(f"{name}_machines", axes, where & deciding, terms, upper=0)
    return Mode(mw, active, machines)


def _idle_periods(book: OrderBook) -> Ints:
    idle = [whole_periods(plant.changeover_hours, book.hours) for plant in book.storage]
    return np.minimum(idle, book.periods - 1).astype(int).reshape(-1, 1)


def _add_changeover(model: Model, book: OrderBook, generating: Index, pumping: Index) -> None:
    """storage.changeover:  generating[t] + pumping[s] <= 1, for s within the changeover of t"""
    idle = _idle_periods(book)
    reach = idle.max(initial=0)
    lags = np.arange(-reach, reach + 1)
    shifted = np.stack([earlier(pumping, lag) for lag in lags.tolist()])
    near = np.abs(lags)[:, None, None] <= idle
    cells = near & (shifted >= 0) & (generating >= 0)
    model.add_rows(
        "storage.changeover",
        (numbered(len(lags)), *book.axes(STORAGE)),
        cells,
        [(1, generating), (1, shifted)],
        upper=1,
    )


def _add_reservoir(model: Model, book: OrderBook, generate: Index, pump: Index) -> Index:
    """storage.balance:  level[t] = kept * level[t-1] + hours * pump_efficiency * pump[t]
                                                   - hours / generate_efficiency * generate[t]
    storage.final:    level[last] = final_mwh, or >= final_min_mwh
    """
    plants = book.storage
    axes = book.axes(STORAGE)
    least, most = level_range(book)
    # A schedule that the plant fixed itself meets its levels only to within rounding.
    give = 5 * ROUNDING * np.array([p.fixed_mw is not None for p in plants]).reshape(-1, 1)
    before_day = np.arange(book.periods + 1) == 0
    initial = column(plants, "initial_mwh")
    level = model.add_variables(
        "storage.level",
        (axes[0], numbered(book.periods + 1, first=0)),
        ALL,
        lower=np.where(before_day, initial, least - give),
        upper=np.where(before_day, initial, most + give),
    )
    kept = (1 - column(plants, "leakage_per_hour")) ** book.hours
    stored = book.hours * column(plants, "pump_efficiency")
    drawn = book.hours / column(plants, "generate_efficiency")
    model.add_rows(
        "storage.balance",
        axes,
        ALL,
        [(1, level[:, 1:]), (-kept, level[:, :-1]), (-stored, pump), (drawn, generate)],
        equals=0,
        soft=True,
    )
    model.add_rows(
        "storage.final",
        (axes[0], Axis([book.periods])),
        ALL,
        [(1, level[:, -1:])],
        lower=column(plants, "end_mwh") - give,
        upper=column(plants, "end_max_mwh") + give,
    )
    return level[:, 1:]


def _add_reserve_limits(
    model: Model, book: OrderBook, storage: Columns, reserve: Index, headroom_mw: Floats
) -> None:
    """storage.headroom:  reserve[t] + generate[t] - pump[t] <= size * (1 - pumping[s]),
                       for s = t and each s in the changeover before it
    storage.backing:   reserve_hours / generate_efficiency * reserve[t] <= level[t] - its minimum
    """
    plants = book.storage
    axes = book.axes(STORAGE)
    held = holds_any(reserve)
    size_mw = headroom_mw * _rested(book, "pumping")
    _add_swing(model, book, "storage.headroom", reserve, storage.generate, storage.pump, size_mw)
    drawn = column(plants, "reserve_hours") / column(plants, "generate_efficiency")
    least, _ = level_range(book)
    model.add_rows(
        "storage.backing",
        axes,
        held,
        [(1, storage.stored_mwh), (-drawn, reserve)],
        lower=least,
        soft=True,
    )


def _add_down_limits(
    model: Model, book: OrderBook, storage: Columns, reserve: Index, footroom_mw: Floats
) -> None:
    """storage.footroom:  reserve[t] + pump[t] - generate[t] <= size * (1 - generating[s]),
                       for s = t and each s in the changeover before it
    storage.room:      reserve_hours * pump_efficiency * reserve[t] <= its maximum - level[t]
    """
    size_mw = footroom_mw * _rested(book, "generating")
    _add_swing(model, book, "storage.footroom", reserve, storage.pump, storage.generate, size_mw)
    stored = column(book.storage, "reserve_hours") * column(book.storage, "pump_efficiency")
    model.add_rows(
        "storage.room",
        book.axes(STORAGE),
        holds_any(reserve),
        [(1, storage.stored_mwh), (stored, reserve)],
        upper=level_range(book)[1],
        soft=True,
    )


def _add_swing(
    model: Model,
    book: OrderBook,
    name: str,
    reserve: Index,
    raised: Mode,
    dropped: Mode,
    size_mw: Floats,
) -> None:
    """A call drops one mode at once, and raises the other only after the changeover."""
    idle = _idle_periods(book)
    lags = np.arange(idle.max(initial=0) + 1)[:, None, None]
    active = np.stack([earlier(dropped.active, lag) for lag in range(len(lags))])
    model.add_rows(
        name,
        (numbered(len(lags)), *book.axes(STORAGE)),
        holds_any(reserve) & (lags <= idle) & ((lags == 0) | (active != ABSENT)),
        [(1, reserve[:, None]), (1, raised.mw), (-1, dropped.mw), (size_mw, active)],
        upper=size_mw,
        soft=True,
    )
