"""Duals of the dispatch, with every integer decision fixed."""

import numpy as np

from poolmarket.market.book import OrderBook
from poolmarket.market.errors import PoolmarketError
from poolmarket.market.formulation.day import build_day
from poolmarket.market.formulation.slack import add_slack
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.pricing.ties import nearest_zero_duals
from poolmarket.market.schedule import Schedule
from poolmarket.market.solver.lp import solve_lp
from poolmarket.market.solver.model import Model

# The rows that a commitment from outside can make impossible, besides the two priced ones.
_OWN_LIMITS = (
    "thermal.ramp_up",
    "thermal.ramp_down",
    "thermal.first_ramp_up",
    "thermal.first_ramp_down",
    "thermal.capacity",
    "thermal.capacity_brief",
    "thermal.block",
    "thermal.block_brief",
    "storage.generate_min",
    "storage.pump_min",
    "storage.balance",
)


def marginal_prices(book: OrderBook, schedule: Schedule) -> Prices:
    model = build_day(book, schedule).model
    problem = model.problem()
    x, notes = solve_lp(problem).x, []
    if x is None:
        _soften(model, book)
        problem = model.problem()
        x = solve_lp(problem).x
        notes.append(
            "no dispatch of this commitment meets every limit, so marginal prices count missing "
            "energy or reserve at price_cap and surplus energy at price_floor"
        )
    if x is None:
        raise PoolmarketError("this schedule has no marginal prices; use highest-offer pricing")
    priced = np.column_stack([model.rows["energy.balance"], model.rows["reserve.requirement"]])
    energy, reserve = nearest_zero_duals(problem, x, priced).T / book.hours
    return Prices(energy, reserve, tuple(notes))


def _soften(model: Model, book: OrderBook) -> None:
    cap, floor = book.hours * book.market.price_cap, book.hours * book.market.price_floor
    last_resort = 10 * max(abs(cap), abs(floor), 1.0)
    add_slack(model, "energy.balance", under=cap, over=-floor)
    add_slack(model, "reserve.requirement", under=cap, over=last_resort)
    for family in _OWN_LIMITS:
        add_slack(model, family, under=last_resort, over=last_resort)
