"""Play one outcome: clear each interval with its look-ahead, keep the interval, and move on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from poolmarket.market.base.quantities import ROUNDING, Flags, Floats, tidy, whole_periods
from poolmarket.market.book.order_book import LOAD, THERMAL, OrderBook, column
from poolmarket.market.book.plan import Plan
from poolmarket.market.book.real_time import RealTime
from poolmarket.market.book.schedule import Dispatch, Schedule
from poolmarket.market.clearing.sharing import share_equal_offers
from poolmarket.market.model.solvers.lp import Resolving
from poolmarket.market.model.solvers.protocol import Options, Solver
from poolmarket.market.model.sparse import values_at
from poolmarket.market.pricing import as_paid
from poolmarket.market.pricing.highest_offer import highest_offer_prices
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.real_time.clearing import Clearing
from poolmarket.market.real_time.course import Duty
from poolmarket.market.real_time.giving_way import add_giving_way
from poolmarket.market.real_time.model import (
    build_window,
    keep_budgets,
    keep_course,
    keep_modes,
    spread_leakage,
)
from poolmarket.market.real_time.outlook import Outlook
from poolmarket.market.real_time.state import Stores, Units, Water
from poolmarket.market.real_time.warm_start import WarmStart
from poolmarket.market.real_time.windows import Windows
from poolmarket.market.resources.thermal.fleet import fleet_of


@dataclass(frozen=True)
class Orders:
    """What real time starts from, which is the same in every outcome."""

    rules: RealTime
    steps: int  # intervals in a market period
    planned: Schedule  # by interval
    uncommitted: Flags  # by thermal unit: it needs no commitment in the day-ahead market
    caps_before_mw: Mapping[str, float] = field(default_factory=dict)  # of outages under way


@dataclass(frozen=True)
class Ran:
    """One outcome's day. Arrays are by interval."""

    book: OrderBook  # as it turned out, with the plan
    schedule: Schedule
    prices: Prices  # as paid
    spilled_mw: Floats  # by node
    short_mw: Floats
    gave_way_mw: Floats  # by thermal unit: how far it passed a balancing limit
    searches: int  # how many windows took a MILP


class Rolling:
    """One outcome, as it is being played."""

    def __init__(self, outlook: Outlook, orders: Orders, solver: Solver, options: Options) -> None:
        self._outlook = outlook
        self._orders = orders
        self._solver = solver
        self._options = options
        self._book = book = outlook.offered
        planned = orders.planned
        duties, free = _duties(book, orders)
        self._units = Units(outlook, duties, planned.thermal_mw)
        self._stores = Stores(book, planned.storage_mw)
        self._water = Water(book, planned.renewable_mw)
        quick = np.array([duty.quick for duty in duties], dtype=bool)
        self._windows = Windows(outlook, quick, free, orders.steps)
        self._must_run = book.table(book.thermal, "must_run") > 0
        self._free = free
        self._warm = WarmStart()
        self._kept: list[Schedule] = []
        self._searches = 0
        self._energy, self._spilled_mw, self._short_mw = np.zeros((3, book.grid.size, book.periods))
        self._reserve = np.zeros((len(book.reserves), book.periods))
        self._gave_way_mw = np.zeros(planned.thermal_mw.shape)

    def play(self, after_interval: Callable[[], object] = lambda: None) -> Ran:
        book = self._book
        ahead = whole_periods(self._orders.rules.lookahead_hours, book.hours)
        for now in range(book.periods):
            span = slice(now, min(now + 1 + ahead, book.periods))
            self._units.look_at(span)
            clearing = self._clearing(span)
            self._keep(now, clearing, clearing.solve())
            after_interval()
        return self._ran()

    def _clearing(self, span: slice) -> Clearing:
        units, stores = self._units, self._stores
        window = build_window(self._windows.book(span, units, stores, self._water))
        day = window.day
        keep_course(day, units.course, span)
        keep_modes(day, stores, span)
        spread_leakage(day, self._book, stores, span, self._orders.steps)
        keep_budgets(day, self._water.budgets_left_mwh(span), self._book.days[span])
        last = span.stop - 1
        curves = {g: own[last] for g, own in units.curves.items() if last in own}
        giving_way = add_giving_way(day, curves)
        lp = Resolving()
        lp.basis = self._warm.prepare(day)
        return Clearing(window, giving_way, lp, self._solver, self._options)

    def _keep(self, now: int, clearing: Clearing, x: Floats) -> None:
        day = clearing.day
        schedule = day.schedule(x).first_periods(1)
        self._kept.append(schedule)
        self._searches += clearing.searched
        self._spilled_mw[:, now] = values_at(x, clearing.window.spilled[:, 0])
        self._short_mw[:, now] = values_at(x, clearing.window.short[:, 0])
        for name in ("thermal.over", "thermal.under"):
            if name in day.model.columns:
                self._gave_way_mw[:, now] += values_at(x, day.model.columns[name][:, 0])
        if (rule := self._orders.rules.pricing) != "highest-offer":
            prices = clearing.prices(x, rule)
            bought = self._windows.products
            self._energy[:, now] = prices.energy[:, 0]
            self._reserve[bought, now] = prices.reserve[: len(bought), 0]

        self._units.advance(now, schedule)
        level_mwh = values_at(x, day.storage.stored_mwh[:, 0])
        ends_period = (now + 1) % self._orders.steps == 0
        self._stores.advance(schedule.storage_mw[:, 0], level_mwh, ends_period)
        self._water.advance(now, schedule.renewable_mw[:, 0])
        self._warm.learn(day, clearing.lp.basis)

    def _ran(self) -> Ran:
        course = self._units.course
        plan = Plan(
            self._orders.planned.thermal_mw,
            course.must_run,
            course.may_run,
            tripped=course.tripped,
            resumed=course.resumed,
        )
        book = replace(self._outlook.turned_out, plan=plan)
        schedule = share_equal_offers(book, self._joined(book))
        spilled_mw, short_mw, gave_way_mw = (
            tidy(np.where(mw > ROUNDING / 10, mw, 0.0))
            for mw in (self._spilled_mw, self._short_mw, self._gave_way_mw)
        )
        prices = Prices(self._energy, self._reserve)
        if self._orders.rules.pricing == "highest-offer":
            prices = highest_offer_prices(book, schedule, self._options)
            prices.energy[:, short_mw.sum(axis=0) > ROUNDING] = book.market.price_cap
        prices = as_paid(book, schedule, prices)
        return Ran(book, schedule, prices, spilled_mw, short_mw, gave_way_mw, self._searches)

    def _joined(self, book: OrderBook) -> Schedule:
        """The kept intervals as one schedule, with no awards of the released products."""
        bought = self._windows.products
        kinds = {}
        for kind, first in self._kept[0].kinds.items():
            parts = [kept.kinds[kind] for kept in self._kept]
            mw = np.hstack([part.mw for part in parts])
            awards_mw = np.zeros((len(book.reserves), *mw.shape))
            if bought and kind != LOAD:
                awards_mw[bought] = np.concatenate([part.awards_mw for part in parts], axis=2)
            decisions: dict[str, Any] = {
                name: np.hstack([part.decisions[name] for part in parts])
                for name in first.decisions
            }
            if (
                kind == THERMAL
            ):  # an idle unit that needs no commitment is shown off, unless it must
                decisions["on"] |= self._free[:, None] & self._must_run & book.available
            kinds[kind] = Dispatch(mw, awards_mw, decisions, book.products.upward)
        return Schedule(kinds, np.hstack([kept.link_mw for kept in self._kept]))


def _duties(book: OrderBook, orders: Orders) -> tuple[list[Duty], Flags]:
    """Each unit's duty, and which of them need no commitment at real time's step either.

    One that needed none in the day-ahead market, but whose ramps or minimum times bind between
    shorter intervals, stays on all day, at no output if need be.
    """
    fleet = fleet_of(book)
    free = orders.uncommitted & fleet.costless[:, 0]
    on = np.where((orders.uncommitted & ~free)[:, None], fleet.may_run, orders.planned.on)
    quick = column(book.thermal, "start_minutes")[:, 0] <= orders.rules.notice_minutes
    units = zip(book.thermal, on, book.table(book.thermal, "max_mw"), quick | free, strict=True)
    duties = [
        Duty(unit, book.hours, own, mw, bool(fast), orders.caps_before_mw.get(unit.name, np.inf))
        for unit, own, mw, fast in units
    ]
    return duties, free
