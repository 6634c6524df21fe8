"""Plants with no commitment: wind, solar, hydro with its water, and imports."""

import numpy as np

from poolmarket.market.axes import numbered
from poolmarket.market.book import OrderBook, column
from poolmarket.market.quantities import per_period
from poolmarket.market.reservoirs import day_numbers
from poolmarket.market.solver.model import ABSENT, ALL, Index, Model, Terms, earlier, everywhere


def add_renewables(model: Model, book: OrderBook, reserve: Index) -> Index:
    """renewable.capacity:  mw + reserve <= what is offered"""
    axes = book.axes("renewable")
    mw = model.add_variables(
        "renewable.mw",
        axes,
        ALL,
        lower=book.uncurtailable_mw,
        upper=book.offered_mw,
        cost=book.hours * book.renewable_price,
    )
    terms: Terms = [(1, mw), (1, reserve)]
    model.add_rows(
        "renewable.capacity", axes, reserve != ABSENT, terms, upper=book.offered_mw, soft=True
    )
    _add_budgets(model, book, mw)
    _add_reservoirs(model, book, mw, reserve)
    return mw


def _add_budgets(model: Model, book: OrderBook, mw: Index) -> None:
    """renewable.budget:  hours * sum of mw over a day <= energy_budget_mwh"""
    budget_mwh = column(book.renewables, "energy_budget_mwh")
    day = day_numbers(book.periods, book.hours)
    plants, _ = book.axes("renewable")
    limited = np.isfinite(budget_mwh)
    rows = model.add_rows(
        "renewable.budget", (plants, numbered(day[-1] + 1)), limited, upper=budget_mwh, soft=True
    )
    model.add_terms(rows[:, day], [(book.hours, mw)])


def _add_reservoirs(model: Model, book: OrderBook, mw: Index, reserve: Index) -> None:
    """With water[t] = level[t-1] + hours * (inflow[t] - mw[t]), of which any may be spilled:

    renewable.water:    level[t] <= water[t]
    renewable.backing:  energy_min_mwh + reserve_hours * reserve[t] <= water[t]
    """
    plants, period = book.renewables, np.arange(book.periods)
    fed = np.isfinite(column(plants, "end_mwh")) & everywhere(book.periods)
    axes = book.axes("renewable")
    least_mwh = column(plants, "energy_min_mwh")
    level = model.add_variables(
        "renewable.level",
        axes,
        fed,
        lower=np.where(period == period[-1], column(plants, "end_mwh"), least_mwh),
        upper=column(plants, "energy_max_mwh"),
    )
    inflow_mw = np.array([per_period(p.inflow_mw or 0.0, book.periods) for p in plants])
    given_mwh = book.hours * inflow_mw.reshape(fed.shape)
    given_mwh[:, :1] += column(plants, "initial_mwh")
    used: Terms = [(book.hours, mw), (-1, earlier(level))]
    model.add_rows("renewable.water", axes, fed, [*used, (1, level)], upper=given_mwh, soft=True)
    called: Terms = [*used, (column(plants, "reserve_hours"), reserve)]
    model.add_rows(
        "renewable.backing",
        axes,
        fed & (reserve != ABSENT),
        called,
        upper=given_mwh - least_mwh,
        soft=True,
    )
