"""Prices at which each avoidable run recovers its fixed costs from its scheduled output."""

import numpy as np

from poolmarket.market.base.axes import Axis
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.formulation.day import DayModel, build_day
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.market.model.sparse import ABSENT, Index
from poolmarket.market.pricing.duals import dual_prices
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.pricing.ties import FINE

EPSILON_MW = 0.001


def average_incremental_prices(book: OrderBook, schedule: Schedule, options: Options) -> Prices:
    day = build_day(book, schedule, scaled=True)
    for kind, part in day.parts.items():
        part.hold_near(schedule.kinds[kind], EPSILON_MW)
    short_mw = book.products.short_by_step_mw(schedule.reserve_short_mw(book))
    day.model.narrow(day.requirement.short, short_mw - EPSILON_MW, short_mw + EPSILON_MW)
    _accept_mismatch(day, schedule)
    return dual_prices(day, tolerance=FINE)


def _accept_mismatch(day: DayModel, schedule: Schedule) -> None:
    """A given schedule may miss demand by more than epsilon. Price what it does supply."""
    book = day.book
    grid = day.book.grid
    net_mw = schedule.injected_mw(book) - grid.incidence(grid.branches).T @ schedule.flows_mw(book)
    over_mw = book.products.meets @ schedule.awards_mw.sum(axis=1) - book.requirement_mw
    over_mw = np.where(book.products.in_cascade[:, None], np.minimum(over_mw, 0), over_mw)
    over_mw = np.where(book.may_fall_short, np.maximum(over_mw, 0), over_mw)
    bought = day.requirement.rows != ABSENT
    taken = _fixed(day, "run.mismatch", book.node_axis, net_mw)
    day.network.inject(np.arange(grid.size), [(-1, taken)])
    taken = _fixed(day, "run.reserve_mismatch", book.product_axis, over_mw * bought)
    day.model.add_terms(day.requirement.rows, [(-1, taken)])


def _fixed(day: DayModel, name: str, axis: Axis, mw: Floats) -> Index:
    cells = np.abs(mw) > EPSILON_MW / 10
    return day.model.add_variables(name, (axis, day.book.period_axis), cells, lower=mw, upper=mw)
