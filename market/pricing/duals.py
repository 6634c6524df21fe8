"""Prices as the duals of an LP."""

import numpy as np

from poolmarket.market.errors import PoolmarketError
from poolmarket.market.formulation.day import Day
from poolmarket.market.formulation.slack import add_slack
from poolmarket.market.pricing.protocol import Prices, prices_from
from poolmarket.market.pricing.ties import nearest_zero_duals
from poolmarket.market.quantities import ROUNDING
from poolmarket.market.solver.lp import relaxed
from poolmarket.market.solver.protocol import Report

# The rows that a schedule from outside can make impossible, besides the priced ones.
_OWN_LIMITS = (
    *("thermal.ramp_up", "thermal.ramp_down", "thermal.first_ramp_up", "thermal.first_ramp_down"),
    *("thermal.capacity", "thermal.capacity_brief", "thermal.block", "thermal.block_brief"),
    *("thermal.order_before", "storage.generate_min", "storage.pump_min", "storage.balance"),
    *("storage.headroom", "storage.backing", "renewable.capacity", "renewable.budget"),
    *("renewable.water", "renewable.backing", "run.output", "run.reserve", "network.line"),
)


def dual_prices(
    day: Day, *, presolve: bool = False, tolerance: float = ROUNDING, progress: Report | None = None
) -> Prices:
    """The duals of the day with its integers relaxed. A limit within `tolerance` binds."""
    x, notes = day.solve_lp(presolve=presolve, progress=progress), []
    if x is None:
        _soften(day)
        x = day.solve_lp()
        notes.append(
            "the pricing LP cannot meet every limit with this schedule, so it counts missing "
            "energy or reserve at price_cap and surplus energy at price_floor"
        )
    if x is None:
        rule = day.book.market.pricing_name
        raise PoolmarketError(f"this schedule has no {rule} prices; use highest-offer pricing")
    day.network.watch_full(x)
    problem = relaxed(day.model.problem())
    x = np.pad(x, (0, problem.cost.size - x.size))  # a softened line brings its slack
    duals = nearest_zero_duals(problem, x, day.priced, tolerance)
    return prices_from(duals, day.book, tuple(notes))


def _soften(day: Day) -> None:
    book, model = day.book, day.model
    cap, floor = book.hours * book.market.price_cap, book.hours * book.market.price_floor
    last_resort = 10 * max(abs(cap), abs(floor), 1.0)
    add_slack(model, "energy.balance", under=cap, over=-floor)
    add_slack(model, "reserve.requirement", under=cap, over=last_resort)
    day.network.overload_cost = last_resort
    for family in _OWN_LIMITS:
        if family in model.rows:
            add_slack(model, family, under=last_resort, over=last_resort)
