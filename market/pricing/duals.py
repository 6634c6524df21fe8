"""Prices as the duals of an LP: the marginal rule (LMP) and the relaxed rule."""

import numpy as np

from poolmarket.market.base.errors import PoolmarketError
from poolmarket.market.base.quantities import ROUNDING
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.formulation.day import DayModel, build_day
from poolmarket.market.model.solvers.lp import Resolving, relaxed
from poolmarket.market.model.solvers.protocol import Options, Report
from poolmarket.market.model.sparse import ALL, padded
from poolmarket.market.pricing.protocol import Prices, prices_from
from poolmarket.market.pricing.ties import FINE, nearest_zero_duals


def marginal_prices(book: OrderBook, schedule: Schedule, options: Options) -> Prices:
    """Locational marginal prices: the duals of the dispatch, with every integer decision fixed."""
    return dual_prices(build_day(book, schedule))


def relaxed_prices(book: OrderBook, schedule: Schedule, options: Options) -> Prices:
    """The duals of the clearing with every integer relaxed, uncommitted units included."""
    day = build_day(book, cover=False)
    progress = options.doing("relaxed prices").progress
    return dual_prices(day, presolve=True, tolerance=FINE, progress=progress)


def dual_prices(
    day: DayModel,
    *,
    presolve: bool = False,
    tolerance: float = ROUNDING,
    progress: Report | None = None,
) -> Prices:
    """The duals of the day with its integers relaxed. A limit within `tolerance` binds."""
    lp = Resolving()
    x = day.solve_lp(lp, presolve=presolve, progress=progress)
    notes = []
    if x is None:
        _soften(day)
        x = day.solve_lp(lp)
        notes.append(
            "the pricing LP cannot meet every limit with this schedule, so it counts missing "
            "energy or reserve at price_cap and surplus energy at price_floor"
        )
    if x is None:
        rule = day.book.market.pricing_name
        raise PoolmarketError(f"this schedule has no {rule} prices; use highest-offer pricing")
    day.network.watch_full(day.network.flows_mw(x))
    problem = relaxed(day.model.problem())
    x = padded(x, problem.cost.size)  # a soft limit brings its overloads
    duals = nearest_zero_duals(problem, x, day.price_map(), tolerance, lp.basis)
    return prices_from(duals, day, tuple(notes))


def _soften(day: DayModel) -> None:
    """Add priced slack, so that a schedule which breaks a limit still has duals."""
    book = day.book
    model = day.model
    cap, floor = book.hours * book.market.price_cap, book.hours * book.market.price_floor
    last_resort = 10 * max(abs(cap), abs(floor), 1.0)
    for name, sign, cost in [("energy.missing", 1, cap), ("energy.surplus", -1, -floor)]:
        mw = model.add_variables(name, (book.node_axis, book.period_axis), ALL, cost=cost)
        day.network.inject(np.arange(book.grid.size), [(sign, mw)])
    day.network.reprice(hard=last_resort)
    model.add_slack("reserve.requirement", under=cap, over=last_resort)
    for family in model.row_families:
        if family.soft:
            model.scope_of(family).add_slack(family.name, under=last_resort, over=last_resort)
