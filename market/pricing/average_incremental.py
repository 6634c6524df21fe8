"""Prices at which each avoidable run recovers its fixed costs from its scheduled output."""

import numpy as np

from poolmarket.market.axes import numbered
from poolmarket.market.book import OrderBook
from poolmarket.market.formulation.day import Day, build_day
from poolmarket.market.pricing.duals import dual_prices
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.pricing.ties import FINE
from poolmarket.market.schedule import Schedule
from poolmarket.market.solver.model import ABSENT
from poolmarket.market.solver.protocol import Options

EPSILON_MW = 0.001


def average_incremental_prices(book: OrderBook, schedule: Schedule, options: Options) -> Prices:
    day = build_day(book, schedule, scaled=True)
    _cap_runs(day, schedule)
    _accept_mismatch(day, schedule)
    shed_mw = book.grid.by_node(book.loads, (book.load_mw - schedule.load_mw) * book.firm[:, None])
    for columns, scheduled_mw in [
        (day.balance.renewable, schedule.renewable_mw),
        (day.storage.generate.mw, schedule.storage_mw),
        (day.storage.pump.mw, -schedule.storage_mw),
        (day.model.columns["plant.reserve"], schedule.plant_reserve_mw),
        (day.balance.served, schedule.load_mw),
        (day.balance.shed, shed_mw),
        (day.model.columns["reserve.short"], schedule.reserve_short_mw(book)),
    ]:
        day.model.narrow(columns, scheduled_mw - EPSILON_MW, scheduled_mw + EPSILON_MW)
    return dual_prices(day, tolerance=FINE)


def _accept_mismatch(day: Day, schedule: Schedule) -> None:
    """A given schedule may miss demand by more than epsilon. Price what it does supply."""
    book, grid = day.book, day.book.grid
    net_mw = schedule.injected_mw(book) - grid.incidence(grid.branches).T @ schedule.flows_mw(book)
    over_mw = schedule.producer_reserve_mw.sum(axis=0) - book.reserve_mw
    if book.reserve.shortage_price is not None:
        over_mw = np.maximum(over_mw, 0)
    mismatch_mw = np.vstack([net_mw, over_mw]).T
    cells = (np.abs(mismatch_mw) > EPSILON_MW / 10) & (day.priced != ABSENT)
    taken = day.model.add_variables(
        "run.mismatch",
        (book.period_axis, numbered(cells.shape[1])),
        cells,
        lower=mismatch_mw,
        upper=mismatch_mw,
    )
    day.model.add_terms(day.priced, [(-1, taken)])


def _cap_runs(day: Day, schedule: Schedule) -> None:
    """With s the run's scale:

    run.output:   min_mw * s + p <= s * (scheduled output + epsilon)
    run.reserve:  reserve <= s * (scheduled reserve + epsilon)
    """
    scale = day.commitment.on
    above_mw = np.maximum(schedule.thermal_mw - day.fleet.min_mw, 0)
    for name, columns, mw in [
        ("run.output", day.output.above, above_mw),
        ("run.reserve", day.reserve, schedule.reserve_mw),
    ]:
        day.model.add_rows(
            name,
            day.fleet.axes,
            columns != ABSENT,
            [(1, columns), (-mw - EPSILON_MW, scale)],
            upper=0,
            soft=True,
        )
