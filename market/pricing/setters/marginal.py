"""Who is on the margin, read from the schedule and its prices with no further LP.

A participant that could give a MW more or less, at an offer equal to the price at its bus, sets
that price. A price that nobody sets in this way is traced to the first other cause that fits it.
"""

from collections.abc import Set
from typing import Any, NamedTuple

import numpy as np

from poolmarket.market.base.quantities import ROUNDING, Flags, Floats
from poolmarket.market.book.offers import offer_curve
from poolmarket.market.book.order_book import RENEWABLE, THERMAL, OrderBook, column
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.pricing.setters import setter
from poolmarket.market.pricing.setters.setter import Setter, Setters

_PRICE_NOISE = 1e-5


class _Margin(NamedTuple):
    """Where some participants stand on their offers: participant x period."""

    offers: tuple[Any, ...]
    offered: Flags  # the price is that of its last MW or of its next
    between: Flags  # inside a block, and off its limits


class _Cause(NamedTuple):
    offers: tuple[Any, ...]
    holds: Flags  # participant x period
    state: str = ""


def same_price(first: Any, second: Any) -> Flags:
    return np.asarray(np.abs(first - second) <= _PRICE_NOISE + 1e-8 * np.abs(second))


def marginal_setters(
    book: OrderBook, schedule: Schedule, prices: Floats, overloaded: Set[int]
) -> Setters:
    thermal = _thermal(book, schedule, prices)
    plants = _renewables(book, schedule, prices)
    loads = _loads(book, schedule, prices)
    thermal_full = _full(
        schedule, THERMAL, column(book.thermal, "min_mw"), book.table(book.thermal, "max_mw")
    )
    plants_full = _full(schedule, RENEWABLE, book.uncurtailable_mw, book.offered_mw)
    ramping = _ramping(book, schedule)
    free = [
        _Cause(thermal.offers, thermal.between & thermal.offered),
        _Cause(plants.offers, plants.between & plants.offered),
        _Cause(loads.offers, loads.between & loads.offered, setter.BID),
    ]
    # Each of these counts only for a price that those before it leave unexplained.
    others = [
        _Cause(book.storage, _storage_between(book, schedule), setter.STORED),
        _Cause(plants.offers, plants.between & ~plants_full & _watered(book), setter.WATER),
        _Cause(book.loads, _shifting_between(book, schedule), setter.SHIFT),
        _Cause(thermal.offers, thermal.between & thermal_full & ~ramping, setter.RESERVE),
        _Cause(plants.offers, plants.between & plants_full, setter.RESERVE),
        *(_Cause(each.offers, each.offered, setter.TIE) for each in (thermal, plants, loads)),
    ]
    shed = book.grid.by_node(book.loads, schedule.shed_mw(book))
    ramped = book.grid.by_node(book.thermal, 1.0 * (thermal.between & ramping))
    found = []
    for t in range(book.periods):
        period = _Period(book, t, prices[:, t])
        period.name(*free)
        period.blame(shed[:, t] > ROUNDING, setter.SHED)
        period.blame(prices[:, t] >= book.market.price_cap, setter.CAP)
        period.blame(prices[:, t] <= book.market.price_floor, setter.FLOOR)
        for cause in others:
            period.name(cause)
        period.blame(np.full(len(prices), t in overloaded), setter.OVERLOAD)
        period.blame_the_rest(ramped[:, t] > 0)
        found.append(period.setters)
    return found


class _Period:
    """One period's setters, as they are found."""

    def __init__(self, book: OrderBook, t: int, prices: Floats) -> None:
        self.setters: list[Setter] = []
        self._grid = book.grid
        self._t = t
        self._prices = prices  # by node
        self._explained = np.zeros(len(prices), dtype=bool)

    def name(self, *causes: _Cause) -> None:
        """Those for whom a cause holds, at a price that is not yet explained."""
        nodes = []
        for cause in causes:
            for at in np.flatnonzero(cause.holds[:, self._t]):
                offer = cause.offers[at]
                if not self._explained[node := self._grid.node[offer.bus]]:
                    self.setters.append(Setter(offer.name, offer.bus, cause.state))
                    nodes.append(node)
        self._explain(nodes)

    def blame(self, nodes: Flags, state: str) -> None:
        """A cause that is no participant."""
        left = nodes & ~self._explained
        if not left.any():
            return
        if (nameless := Setter(None, None, state)) not in self.setters:
            self.setters.append(nameless)
        self._explain(left)

    def blame_the_rest(self, ramped: Flags) -> None:
        """Behind a full line, most prices are a blend of two or more that are set elsewhere."""
        island = self._grid.island
        for number in np.unique(island[~self._explained]):
            nodes = island == number
            known = self._prices[nodes & self._explained]
            if known.size and not same_price(known, known[0]).all():
                continue
            state = setter.UNNAMED
            if (ramped & nodes & ~self._explained).any():
                state = setter.RAMPS
            elif not self._prices[nodes & ~self._explained].any():
                state = setter.TIE_AT_ZERO
            self.blame(nodes, state)

    def _explain(self, nodes: Any) -> None:
        for price in set(self._prices[nodes].tolist()):
            self._explained |= same_price(self._prices, price)


def _inside(mw: Floats, least_mw: Any, most_mw: Any) -> Flags:
    return np.asarray((mw > least_mw + ROUNDING) & (mw < most_mw - ROUNDING))


def _thermal(book: OrderBook, schedule: Schedule, prices: Floats) -> _Margin:
    units = book.thermal
    mw = schedule.thermal_mw
    last, following = np.zeros_like(mw), np.zeros_like(mw)
    for at in np.flatnonzero(schedule.on.any(axis=1)):
        begins_mw, offered = offer_curve(units[at])
        reached = np.searchsorted(begins_mw[1:], [mw[at] - ROUNDING, mw[at] + ROUNDING])
        last[at], following[at] = np.take_along_axis(offered, reached, axis=0)
    at_bus = prices[book.grid.nodes_of(units)]
    least_mw, most_mw = column(units, "min_mw"), book.table(units, "max_mw")
    movable = schedule.on & (most_mw > least_mw + ROUNDING)
    return _Margin(
        units,
        offered=movable & (same_price(last, at_bus) | same_price(following, at_bus)),
        between=movable & _inside(mw, least_mw, most_mw) & (last == following),
    )


def _renewables(book: OrderBook, schedule: Schedule, prices: Floats) -> _Margin:
    at_bus = prices[book.grid.nodes_of(book.renewables)]
    movable = book.offered_mw > book.uncurtailable_mw + ROUNDING
    return _Margin(
        book.renewables,
        offered=movable & same_price(book.renewable_price, at_bus),
        between=_inside(schedule.renewable_mw, book.uncurtailable_mw, book.offered_mw),
    )


def _loads(book: OrderBook, schedule: Schedule, prices: Floats) -> _Margin:
    at_bus = prices[book.grid.nodes_of(book.loads)]
    asked_mw = book.load_mw
    movable = ~book.firm[:, None] & (asked_mw != 0)
    return _Margin(
        book.loads,
        offered=movable & same_price(book.load_price, at_bus),
        between=_inside(schedule.load_mw, np.minimum(asked_mw, 0), np.maximum(asked_mw, 0)),
    )


def _shifting_between(book: OrderBook, schedule: Schedule) -> Flags:
    """Where a load could shift a MW more or less at the same cost."""
    limits, mw = book.shifts, schedule.shifted_mw
    smooth = (np.abs(mw) > ROUNDING) | (limits.cost_per_mwh == 0)
    return smooth & _inside(mw, -limits.down_mw, limits.up_mw)


def _full(schedule: Schedule, kind: str, least_mw: Floats, most_mw: Floats) -> Flags:
    """Where reserve takes all the room above the output, or all below it."""
    own = schedule.kinds[kind]
    above = (own.reserve_mw > ROUNDING) & (own.mw + own.reserve_mw >= most_mw - ROUNDING)
    return above | ((own.down_mw > ROUNDING) & (own.mw - own.down_mw <= least_mw + ROUNDING))


def _watered(book: OrderBook) -> Flags:
    """Which renewable plants have a budget or an inflow: plant x 1."""
    budget_mwh = column(book.renewables, "energy_budget_mwh")
    return np.isfinite(budget_mwh) | np.isfinite(column(book.renewables, "end_mwh"))


def _storage_between(book: OrderBook, schedule: Schedule) -> Flags:
    """Where the operator runs a plant at part load."""
    plants = book.storage
    mw = schedule.storage_mw

    def inside(flow_mw: Floats, mode: str) -> Flags:
        least_mw = column(plants, f"{mode}_min_mw")
        # Without a minimum load, the number of machines is no decision.
        machines = np.where(least_mw > 0, schedule.machines, column(plants, "units"))
        return _inside(flow_mw, machines * least_mw, machines * column(plants, f"{mode}_max_mw"))

    dispatched = np.array([plant.fixed_mw is None for plant in plants], dtype=bool).reshape(-1, 1)
    return dispatched & (inside(mw, "generate") | inside(-mw, "pump"))


def _ramping(book: OrderBook, schedule: Schedule) -> Flags:
    """Where a unit moves as fast as it can, from the period before or to the next."""
    rise_mw = np.diff(schedule.thermal_mw, axis=1)
    reserve_mw = schedule.kinds[THERMAL].reserve_mw[:, 1:]
    up = rise_mw + reserve_mw >= book.hours * column(book.thermal, "ramp_up_mw_per_hour") - ROUNDING
    fall_mw = schedule.kinds[THERMAL].down_mw[:, 1:] - rise_mw
    down = fall_mw >= book.hours * column(book.thermal, "ramp_down_mw_per_hour") - ROUNDING
    return np.pad(up | down, ((0, 0), (1, 0))) | np.pad(up | down, ((0, 0), (0, 1)))
