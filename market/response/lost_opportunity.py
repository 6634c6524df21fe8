"""What each producer would gain by following the prices instead of the schedule."""

from dataclasses import replace

import numpy as np

from poolmarket.market.base.errors import InfeasibleError
from poolmarket.market.base.quantities import Floats, Ints
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.formulation.day import build_day
from poolmarket.market.model.solvers.lp import solve_lp
from poolmarket.market.model.solvers.protocol import Problem
from poolmarket.market.model.sparse import ABSENT
from poolmarket.market.money.payments import Payments
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.response.plants import split, with_integers


def best_profits(book: OrderBook, prices: Prices) -> Floats:
    """Each producer's best profit within its own limits, valued at its offer."""
    day = build_day(book, cover=False)
    problem = day.model.problem()
    # A product's price is no dual in a cascade, so each award is paid apart.
    energy_only = np.vstack([prices.energy, np.zeros(prices.reserve.shape)])
    net_cost = day.net_costs(problem, book.hours * energy_only.T)
    for awards in (day.awards, day.thermal.offline):
        product, _, period = np.nonzero(awards != ABSENT)
        columns = awards[awards != ABSENT]
        net_cost[columns] -= book.hours * prices.reserve[product, period]
        # Paid as bid, reserve earns just what it is offered at.
        net_cost[columns[book.paid_as_bid[product]]] = 0
    owners = day.model.owners()
    whole = with_integers(problem, owners[1])
    others = np.setdiff1d(np.arange(len(book.producers)), whole)
    profits = np.zeros(len(book.participants))
    profits[whole] = [-plant.respond(net_cost)[0] for plant in split(day, problem, owners, whole)]
    profits[others] = _continuous_profits(replace(problem, cost=net_cost), owners, others)
    return profits[: len(book.producers)]


def _continuous_profits(problem: Problem, owners: tuple[Ints, Ints], places: Ints) -> Floats:
    """These producers have no integers, so one LP finds the best day of each."""
    rows, columns = (np.flatnonzero(np.isin(owner, places)) for owner in owners)
    best = solve_lp(problem.part(rows, columns)).x
    if best is None:
        raise InfeasibleError("a hydro plant has too little water for its min_mw; run the case")
    which = np.searchsorted(places, owners[1][columns])
    return -np.bincount(which, problem.cost[columns] * best, len(places)).astype(float)


def lost_opportunity(book: OrderBook, prices: Prices, paid: Payments) -> Floats:
    """Best profit less scheduled profit. Paid as bid, every schedule earns the same: nothing."""
    if prices.as_bid:
        return np.zeros(len(book.producers))
    lost = best_profits(book, prices) - paid.offered_profit
    return np.where(np.abs(lost) < 1e-5, 0.0, lost)
