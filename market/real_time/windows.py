"""The order book of one interval and its look-ahead, from the day's book and the plants' state."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from poolmarket.market.base.quantities import Flags, Floats
from poolmarket.market.book.offers import ThermalOffer
from poolmarket.market.book.order_book import LOAD, RENEWABLE, SPINNING, STORAGE, THERMAL, OrderBook
from poolmarket.market.book.plan import Plan
from poolmarket.market.book.series import Change, with_series
from poolmarket.market.book.settings import Reserve
from poolmarket.market.book.thermal_terms import StartStep
from poolmarket.market.network.grid import Grid
from poolmarket.market.network.ratings import Ratings
from poolmarket.market.real_time.outlook import Outlook
from poolmarket.market.real_time.state import Stores, Units, Water


@dataclass(frozen=True)
class WindowBook(OrderBook):
    """A book that shares the day's network, so that this is not factorised for each window."""

    network: Ratings = field(kw_only=True)

    @property
    def grid(self) -> Grid:
        return self.network.grid

    @property
    def ratings(self) -> Ratings:
        return self.network


class _Cutter:
    """Copies one record for window after window, and knows which of its keys hold series."""

    def __init__(self, record: Any, replaced: tuple[str, ...] = ()) -> None:
        self._record = record
        self._varying = [
            key
            for key, value in vars(record).items()
            if key not in replaced and with_series(value, lambda _: ()) is not value
        ]

    def cut(self, within: Change, **keys: Any) -> Any:
        for key in self._varying:
            keys[key] = with_series(getattr(self._record, key), within)
        return self._record.model_copy(update=keys) if keys else self._record


class Windows:
    """Makes the book of each window. It holds only the products that are bought again."""

    def __init__(self, outlook: Outlook, quick: Flags, free: Flags, steps: int) -> None:
        self._outlook = outlook
        self._book = book = outlook.offered
        self._free = free[:, None]
        self._steps = steps
        self.products = [p for p, product in enumerate(book.products.records) if product.real_time]
        holds_offline = np.any(book.products.starts_in_time[self.products], axis=0)
        units = zip(book.thermal, quick, holds_offline, strict=True)
        self._units = [_Cutter(_for_windows(*unit), ("max_mw",)) for unit in units]
        self._renewables = [_Cutter(plant, ("mw", "min_mw")) for plant in book.renewables]
        self._least_mw = book.table(book.renewables, "min_mw")
        self._stores = [_Cutter(plant) for plant in book.storage]
        self._loads = [_Cutter(load, ("mw",)) for load in book.loads]
        self._keys = {each.name: getattr(book, each.name) for each in fields(OrderBook)}
        limited = (*book.lines, *book.links, *book.interfaces)
        self._limits_vary = with_series(limited, lambda _: ()) is not limited
        self._ratings: Ratings | None = None

    def book(self, window: slice, units: Units, stores: Stores, water: Water) -> WindowBook:
        def within(values: tuple[float, ...]) -> tuple[float, ...]:
            return values[window]

        day = self._book
        loads = zip(self._loads, _rows(self._outlook.loads_seen_mw(window)), strict=True)
        offers = {
            THERMAL: self._thermal(window, within, units),
            RENEWABLE: self._plants(window, within, water),
            STORAGE: self._storage(window, within, stores),
            LOAD: tuple(load.cut(within, mw=mw) for load, mw in loads),
        }
        names = [day.products.names[p] for p in self.products]
        reserves = {name: with_series(day.reserves[name], within) for name in names}
        ratings = self._ratings_in(window, within)
        course = units.course
        plan = Plan(
            thermal_mw=units.planned_mw[:, window],
            on_least=course.must_run[:, window],
            on_most=course.may_run[:, window],
            linked=~self._free,
            tripped=course.tripped[:, window],
            resumed=course.resumed[:, window],
        )
        keys: dict[str, Any] = self._keys | {
            "periods": window.stop - window.start,
            "offers": offers,
            "reserves": reserves or {SPINNING: Reserve(mw=0)},
            "lines": ratings.grid.lines,
            "links": ratings.grid.links,
            "interfaces": ratings.interfaces,
            "midnights": (),
            "plan": plan,
        }
        return WindowBook(**keys, network=ratings)

    def _ratings_in(self, window: slice, within: Change) -> Ratings:
        day = self._book
        length = window.stop - window.start
        if self._limits_vary:
            grid = day.grid.with_limits(*with_series((day.lines, day.links), within))
            return Ratings(grid, with_series(day.interfaces, within), day.security, length)
        if self._ratings is None or self._ratings.periods != length:
            self._ratings = Ratings(day.grid, day.interfaces, day.security, length)
        return self._ratings

    def _thermal(self, window: slice, within: Change, units: Units) -> tuple[Any, ...]:
        max_mw = _rows(units.course.max_mw[:, window])
        each = zip(self._units, max_mw, units.initial_keys(), strict=True)
        return tuple(unit.cut(within, max_mw=mw, **keys) for unit, mw, keys in each)

    def _plants(self, window: slice, within: Change, water: Water) -> tuple[Any, ...]:
        has_mw = self._outlook.renewables_seen_mw(window)
        least_mw = np.minimum(self._least_mw[:, window], has_mw)
        offers = []
        for r, (mw, min_mw) in enumerate(zip(_rows(has_mw), _rows(least_mw), strict=True)):
            keys: dict[str, Any] = {"mw": mw, "min_mw": min_mw, "energy_budget_mwh": None}
            plant = self._book.renewables[r]
            if plant.inflow_mw is not None:
                keys["initial_mwh"] = float(water.level_mwh[r])
                keys["final_mwh"] = max(water.planned_mwh[r, window.stop], plant.energy_min_mwh)
            offers.append(self._renewables[r].cut(within, **keys))
        return tuple(offers)

    def _storage(self, window: slice, within: Change, stores: Stores) -> tuple[Any, ...]:
        offers = []
        for s, plant in enumerate(self._book.storage):
            level_mwh = float(stores.level_mwh[s])
            keys: dict[str, Any] = {
                "initial_mwh": level_mwh,
                "final_mwh": float(stores.planned_mwh[s, window.stop]),
                "final_min_mwh": None,
                "initial_mode": stores.mode[s],
                "initial_idle_hours": stores.idle_hours[s],
            }
            if plant.lower_initial_mwh is not None:
                keys["lower_initial_mwh"] = plant.lower_initial_mwh + plant.initial_mwh - level_mwh
            if self._steps > 1:
                keys["leakage_per_hour"] = 0.0  # the window's model spreads it over each period
            offers.append(self._stores[s].cut(within, **keys))
        return tuple(offers)


def _for_windows(unit: ThermalOffer, quick: bool, holds_offline: bool) -> ThermalOffer:
    """The course says when it must run. A slow unit has no choice, so its starts need no rows."""
    keys: dict[str, Any] = {"must_run": False}
    if not quick:
        keys |= {"min_up_hours": 0.0, "stop_cost": 0.0}
        keys["start_cost"] = (StartStep.model_construct(off_hours=0.0, cost=0.0),)
        if not holds_offline:
            keys["min_down_hours"] = 0.0
    return unit.model_copy(update=keys)


def _rows(mw: Floats) -> list[tuple[float, ...]]:
    return list(map(tuple, mw.tolist()))
