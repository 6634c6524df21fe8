"""Pumped storage: modes, whole machines, changeover and the reservoir."""

from typing import NamedTuple

import numpy as np

from poolmarket.market.book import OrderBook, column
from poolmarket.market.quantities import Flags, Ints, whole_periods
from poolmarket.market.schedule import Schedule
from poolmarket.market.solver.model import Index, Model, Terms, earlier, everywhere


class Mode(NamedTuple):
    """Pumping, or generating."""

    mw: Index
    active: Index
    machines: Index


class Storage(NamedTuple):
    generate: Mode
    pump: Mode
    stored_mwh: Index


def add_storage(model: Model, book: OrderBook, given: Schedule | None = None) -> Storage:
    if given is None:
        generate = _add_mode(model, book, "generate", _rested(book, "pumping"))
        pump = _add_mode(model, book, "pump", _rested(book, "generating"))
        _add_changeover(model, book, generate.active, pump.active)
    else:
        generate = _add_mode(model, book, "generate", given.storage_mw > 0, given.machines)
        pump = _add_mode(model, book, "pump", given.storage_mw < 0, given.machines)
    return Storage(generate, pump, _add_reservoir(model, book, generate.mw, pump.mw))


def _rested(book: OrderBook, other_mode: str) -> Flags:
    """Where the changeover from the mode before the day is over."""
    waits = [plant.periods_barred_after(other_mode, book.hours) for plant in book.storage]
    return np.arange(book.periods) >= np.array(waits).reshape(-1, 1)


def _add_mode(
    model: Model, book: OrderBook, mode: str, where: Flags, given: Ints | None = None
) -> Mode:
    """storage.MODE_min:       mw >= min_mw * machines
    storage.MODE_max:       mw <= max_mw * machines
    storage.MODE_machines:  machines <= units * active

    Without a minimum load the count is no decision: all the machines are at hand.
    """
    plants, name = book.storage, f"storage.{mode}"
    least, most = column(plants, f"{mode}_min_mw"), column(plants, f"{mode}_max_mw")
    units, deciding = column(plants, "units"), given is None
    cost = book.hours * column(plants, "cost_per_mwh")
    mw = model.add_variables(f"{name}_mw", where, upper=most * units, cost=cost)
    active = model.add_variables(
        f"{name}_active", where, lower=not deciding, upper=1, integer=deciding
    )
    count = units if given is None else np.where(least > 0, given, units)
    machines = model.add_variables(
        f"{name}_count",
        where,
        lower=0 if deciding else count,
        upper=count,
        integer=deciding & (least > 0),
    )
    model.add_rows(f"{name}_min", where & (least > 0), [(1, mw), (-least, machines)], lower=0)
    model.add_rows(f"{name}_max", where, [(1, mw), (-most, machines)], upper=0)
    terms: Terms = [(1, machines), (-units, active)]
    model.add_rows(f"{name}_machines", where & deciding, terms, upper=0)
    return Mode(mw, active, machines)


def _add_changeover(model: Model, book: OrderBook, generating: Index, pumping: Index) -> None:
    """storage.changeover:  generating[t] + pumping[s] <= 1, for s within the changeover of t"""
    idle = [whole_periods(plant.changeover_hours, book.hours) for plant in book.storage]
    reach = min(max(idle, default=0), book.periods - 1)
    lags = np.arange(-reach, reach + 1)
    shifted = np.stack([earlier(pumping, lag) for lag in lags.tolist()])
    near = np.abs(lags)[:, None, None] <= np.array(idle).reshape(-1, 1)
    cells = near & (shifted >= 0) & (generating >= 0)
    model.add_rows("storage.changeover", cells, [(1, generating), (1, shifted)], upper=1)


def _add_reservoir(model: Model, book: OrderBook, generate: Index, pump: Index) -> Index:
    """storage.balance:  level[t] = level[t-1] + hours * pump_efficiency * pump[t]
                                            - hours / generate_efficiency * generate[t]
    storage.final:    level[last] = final_mwh
    """
    plants = book.storage
    before_day, initial = np.arange(book.periods + 1) == 0, column(plants, "initial_mwh")
    level = model.add_variables(
        "storage.level",
        everywhere(len(plants), book.periods + 1),
        lower=np.where(before_day, initial, np.minimum(column(plants, "energy_min_mwh"), initial)),
        upper=np.where(before_day, initial, np.maximum(column(plants, "energy_max_mwh"), initial)),
    )
    stored = book.hours * column(plants, "pump_efficiency")
    drawn = book.hours / column(plants, "generate_efficiency")
    model.add_rows(
        "storage.balance",
        everywhere(*pump.shape),
        [(1, level[:, 1:]), (-1, level[:, :-1]), (-stored, pump), (drawn, generate)],
        equals=0,
    )
    last = everywhere(len(plants), 1)
    model.add_rows("storage.final", last, [(1, level[:, -1:])], equals=column(plants, "end_mwh"))
    return level[:, 1:]
