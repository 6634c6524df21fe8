"""The real-time stage: the plan is played through each way that the day may turn out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.cases.outcomes import Weather, outcomes_of
from poolmarket.market.base.errors import number, periods_text, some_of
from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.book.firming import without_shifts
from poolmarket.market.book.order_book import LOAD, STORAGE, OrderBook
from poolmarket.market.book.series import refined_schedule
from poolmarket.market.model.solvers import find_solver
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.money.costs import offer_cost, overload_cost, reserve_offer_costs
from poolmarket.market.real_time.model import short_price, spill_price
from poolmarket.market.real_time.rolling import Orders, Ran, Rolling
from poolmarket.market.resources.load import LoadResource
from poolmarket.market.resources.storage import StorageResource
from poolmarket.market.resources.thermal.balancing import balancing_costs
from poolmarket.market.resources.thermal.fleet import fleet_of
from poolmarket.market.validator.real_time import violations, with_spill_as_load
from poolmarket.settlement.played import Played
from poolmarket.stages.options import RunOptions
from poolmarket.stages.real_time.side_by_side import side_by_side
from poolmarket.stages.real_time.turning_out import Midnights, Turnout

if TYPE_CHECKING:
    from poolmarket.stages.stage import Stage


def play(
    case: Case,
    plan: Stage,
    options: RunOptions,
    day_ahead: Stage | None = None,
    midnights: Midnights | None = None,
) -> tuple[Played, ...]:
    """Each outcome of the case, in order. If the plan is a redispatch, give `day_ahead` too."""
    rules = case.real_time
    assert rules is not None
    outcomes = outcomes_of(case)
    turnout = Turnout(case, plan.book, plan.schedule)
    midnights = midnights or Midnights()
    if midnights.last_mw:
        turnout.limit_last_interval(midnights.last_mw)
    planned = refined_schedule(without_shifts(plan.book, plan.schedule), turnout.steps)
    orders = Orders(
        rules, turnout.steps, planned, fleet_of(plan.book).costless[:, 0], midnights.caps_before_mw
    )
    earlier_cost = _earlier_cost(plan, day_ahead or plan)
    solver = find_solver(options.solver)
    limits = options.for_solver(plan.book.market)
    # Windows are too small for a solver to use threads, and Pyomo's back ends cannot share them.
    threads = limits.threads if isinstance(solver, Highs) else 1
    each_solve = replace(limits, threads=1, time_limit=None, progress=None)

    def played(weather: Weather, after_interval: Callable[[], None]) -> Played:
        ran = Rolling(turnout.outlook(weather), orders, solver, each_solve).play(after_interval)
        book, schedule = with_spill_as_load(ran.book, ran.schedule, ran.spilled_mw - ran.short_mw)
        faults = violations(
            turnout.offered, book, planned, schedule, ran.gave_way_mw, rules.notice_minutes
        )
        last_resorts = spill_price(book) * ran.spilled_mw + short_price(book) * ran.short_mw
        notes = list(_notes(ran, overload_cost(book, schedule)))
        if rules.lookahead_hours:
            notes += _on_idle_stores(ran)
        return Played(
            probability=weather.probability,
            case=turnout.case(ran.book),
            book=ran.book,
            schedule=ran.schedule,
            planned=planned,
            prices=ran.prices,
            spilled_mw=ran.spilled_mw,
            short_mw=ran.short_mw,
            offer_cost=earlier_cost
            + offer_cost(book, schedule)
            + book.hours * float(last_resorts.sum()),
            violations=tuple(faults),
            notes=(*_standing_notes(case, plan.book, turnout.offered), *notes),
        )

    return tuple(side_by_side(played, outcomes, turnout.offered.periods, limits, threads))


def _earlier_cost(plan: Stage, day_ahead: Stage) -> float:
    """What stays counted: the loads' awards, the plan's balancing, and the released reserve."""
    book, schedule = plan.book, plan.schedule
    loads = LoadResource().offered_cost(day_ahead.book, day_ahead.schedule.kinds[LOAD]).sum()
    products = book.products
    released = np.array([not product.real_time for product in products.records])
    short_mw = products.short_by_step_mw(schedule.reserve_short_mw(book))
    shortage = book.hours * (products.step_price[:, :, None] * short_mw)[released].sum()
    reserve = reserve_offer_costs(book, schedule)[released].sum() + shortage
    return float(loads + balancing_costs(book, schedule.thermal_mw).sum() + reserve)


def _standing_notes(case: Case, plan: OrderBook, offered: OrderBook) -> Iterator[str]:
    assert case.real_time
    movable = [plant.name for plant in offered.storage if plant.fixed_mw is None]
    if offered.storage and not case.real_time.lookahead_hours:
        names = some_of(movable or [plant.name for plant in offered.storage])
        yield (
            f"real time has no look-ahead, so storage follows the plan and cannot cover any error "
            f"({names}); set real_time.lookahead_hours"
        )
    if plan.extension:
        yield "the rows of extend do not hold in real time"


def _notes(ran: Ran, overloads: float) -> Iterator[str]:
    book = ran.book
    for mw, what in [
        (ran.schedule.unserved_mw(book), "of load is shed"),
        (ran.short_mw.sum(axis=0), "is missing beyond any load, at twice price_cap"),
        (ran.spilled_mw.sum(axis=0), "of surplus is spilled"),
    ]:
        if mw.any():
            yield f"in real time, {number(book.hours * mw.sum())} MWh {what}, in {_when(mw)}"
    for product, mw in enumerate(ran.schedule.reserve_short_mw(book)):
        if mw.any():
            what = f"{book.reserve_text(product)} is up to {number(mw.max())} MW short"
            yield f"in real time, {what}, in {_when(mw)}"
    if overloads > 0:
        yield f"in real time, soft limits are passed; overloads add {overloads:,.2f} to its cost"
    if ran.gave_way_mw.any():
        units = zip(ran.book.thermal, ran.gave_way_mw, strict=True)
        names = some_of(unit.name for unit, mw in units if mw.any())
        yield f"in real time, balancing limits give way to the other limits of {names}"
    if ran.prices.notes:
        yield "some real-time prices are cut off at price_floor or price_cap"


def _on_idle_stores(ran: Ran) -> Iterator[str]:
    """Load shed beside a store that could have served it looks like a fault, so say why."""
    book = ran.book
    shed = ran.schedule.unserved_mw(book) > 0
    if not shed.any():
        return
    stores_mw = ran.schedule.kinds[STORAGE].mw
    spare_mw = StorageResource().capacity_mw(book) - stores_mw
    names = []
    for plant, mw, room_mw in zip(book.storage, stores_mw, spare_mw, strict=True):
        spare_mwh = plant.stored_mwh(mw, book.hours) - plant.level_range_mwh[0]
        # Below the cap, the network keeps the store from the load.
        needed = ran.prices.energy[book.grid.node[plant.bus]] >= book.market.price_cap - ROUNDING
        able = np.minimum(room_mw, spare_mwh) > ROUNDING
        if plant.fixed_mw is None and (shed & needed & able).any():
            names.append(plant.name)
    if names:
        yield (
            f"in real time, load is shed while storage has energy and power to spare "
            f"({some_of(names)}): a store must end each look-ahead at its planned level, so it "
            "gives only what it can take back by then; hold more reserve, or look further ahead"
        )


def _when(mw: Floats) -> str:
    return periods_text(mw).replace("period", "interval")
