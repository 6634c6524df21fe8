"""Real time in one outcome, knowing its whole day, and tied to the day-ahead market's columns."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import Flags, per_period
from poolmarket.market.book.order_book import LOAD, RENEWABLE, STORAGE, THERMAL, OrderBook, column
from poolmarket.market.book.plan import Plan
from poolmarket.market.book.thermal_terms import StartStep
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.sparse import ABSENT, Model, Terms, earlier
from poolmarket.market.real_time.model import build_window


class Scenario(NamedTuple):
    probability: float
    book: OrderBook  # under real time's rules, with what the renewables turn out to have


def slow_units(day: DayModel, notice_minutes: float) -> Flags:
    """Those that keep their day-ahead commitment."""
    quick = column(day.book.thermal, "start_minutes") <= notice_minutes
    return np.asarray(~quick & ~day.fleet.costless)[:, 0]


def add_recourse(ahead: DayModel, book: OrderBook, slow: Flags, scope: Model) -> DayModel:
    """The real-time model of the whole day, whose plan is the day-ahead market's columns."""
    outcome = build_window(_with_open_plan(ahead, book, slow), scope).day
    _tie_units(ahead, outcome, slow)
    _tie_levels(ahead, outcome)
    _tie_loads(ahead, outcome)
    return outcome


def _flexible(book: OrderBook) -> Flags:
    """The loads whose award is a decision: load x 1."""
    return np.asarray(~book.firm[:, None] | book.shifts.shiftable)


def _with_open_plan(ahead: DayModel, book: OrderBook, slow: Flags) -> OrderBook:
    """The book with nothing of a plan in it, since the rows that follow bring that."""
    no_cost = {"stop_cost": 0.0, "start_cost": (StartStep(off_hours=0.0, cost=0.0),)}
    units = [
        unit.model_copy(update=no_cost) if is_slow else unit
        for unit, is_slow in zip(book.thermal, slow, strict=True)
    ]
    any_end = {"final_mwh": None, "final_min_mwh": 0.0}
    stores = [plant.model_copy(update=any_end) for plant in book.storage]
    loads = [
        load.model_copy(update={"mw": 0.0}) if flexible else load
        for load, flexible in zip(book.loads, _flexible(ahead.book)[:, 0], strict=True)
    ]
    anywhere = np.ones(book.available.shape, dtype=bool)
    plan = Plan(np.zeros(anywhere.shape), ~anywhere, anywhere, linked=~ahead.fleet.costless)
    book = book.with_offers(THERMAL, units).with_offers(STORAGE, stores).with_offers(LOAD, loads)
    return replace(book, plan=plan)


def _tie_units(ahead: DayModel, outcome: DayModel, slow: Flags) -> None:
    """stochastic.on:  on >= the day-ahead market's, and equal to it for a slow unit

    A slow unit's starts and stops are tied likewise, and thermal.balancing gains the plan's output.
    """
    model, axes = outcome.model, ahead.fleet.axes
    kept = slow[:, None]
    model.add_rows(
        "stochastic.on",
        axes,
        ~ahead.fleet.costless,
        [(1, outcome.commitment.on), (-1, ahead.commitment.on)],
        lower=0,
        upper=np.where(kept, 0, np.inf),
    )
    for name in ("start", "stop"):
        own, planned = (getattr(day.commitment, name) for day in (outcome, ahead))
        cells = kept & (own != ABSENT) & (planned != ABSENT)
        model.add_rows(f"stochastic.{name}", axes, cells, [(1, own), (-1, planned)], equals=0)
    planned_mw = [(-np.asarray(factor), columns) for factor, columns in ahead.thermal.mw]
    model.add_terms(model.rows["thermal.balancing"], planned_mw)


def _tie_levels(ahead: DayModel, outcome: DayModel) -> None:
    """stochastic.stored:  a store's last level = the plan's
    stochastic.water:   a reservoir's last level >= the plan's
    """
    for name, kind, family, most in [
        ("stored", STORAGE, "storage.level", 0),
        ("water", RENEWABLE, "renewable.level", np.inf),
    ]:
        own, planned = (day.model.columns[family][:, -1:] for day in (outcome, ahead))
        outcome.model.add_rows(
            f"stochastic.{name}",
            (ahead.book.axes(kind)[0], numbered(1)),
            planned != ABSENT,
            [(1, own), (-1, planned)],
            lower=0,
            upper=most,
        )


def _tie_loads(ahead: DayModel, outcome: DayModel) -> None:
    """stochastic.award:  what a priced or shiftable load takes + what it loses = its award"""
    book, model = ahead.book, outcome.model
    flexible = _flexible(book)
    axes = book.axes(LOAD)
    consumes = book.load_mw >= 0
    taken = model.add_variables("load.taken", axes, flexible, lower=np.where(consumes, 0, -np.inf))
    shed_cost = book.hours * book.market.price_cap
    lost = model.add_variables("load.lost", axes, flexible & consumes, cost=shed_cost)
    terms: Terms = [(1, taken), (1, lost), *ahead.loads.mw]
    firm_mw = book.load_mw * book.firm[:, None]
    model.add_rows("stochastic.award", axes, flexible, terms, equals=firm_mw)
    outcome.network.inject(book.grid.nodes_of(book.loads), [(-1, taken)])


def hold_water(ahead: DayModel) -> None:
    """A plan spills only from a full reservoir, or it could understate the level to end at.

    stochastic.spill:  level[t] >= water[t] - hours * inflow[t] * full[t]
    stochastic.full:   level[t] >= energy_max_mwh * full[t]
    """
    book, model = ahead.book, ahead.model
    plants = book.renewables
    axes = book.axes(RENEWABLE)
    level = model.columns["renewable.level"]
    most_mwh = column(plants, "energy_max_mwh")
    cells = (level != ABSENT) & (most_mwh > column(plants, "end_mwh"))
    if not cells.any():
        return
    inflow_mwh = book.hours * np.array(
        [per_period(p.inflow_mw or 0.0, book.periods) for p in plants]
    )
    highest_mwh = column(plants, "initial_mwh") + inflow_mwh.cumsum(axis=1)
    full = model.add_variables(
        "stochastic.full", axes, cells & (highest_mwh > most_mwh), upper=1, integer=True
    )
    given_mwh = inflow_mwh.copy()
    given_mwh[:, :1] += column(plants, "initial_mwh")
    terms: Terms = [
        (1, level),
        (-1, earlier(level)),
        (book.hours, ahead.renewables.output),
        (inflow_mwh, full),
    ]
    model.add_rows("stochastic.spill", axes, cells, terms, lower=given_mwh)
    model.add_rows(
        "stochastic.full", axes, full != ABSENT, [(1, level), (-most_mwh, full)], lower=0
    )
