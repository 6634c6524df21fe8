"""What each producer would gain by following the prices instead of the schedule."""

from dataclasses import replace

import numpy as np

from poolmarket.market.book import OrderBook
from poolmarket.market.errors import InfeasibleError
from poolmarket.market.formulation.day import Day, build_day
from poolmarket.market.payments import Payments
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.quantities import Floats
from poolmarket.market.response.plants import net_costs, split
from poolmarket.market.solver.lp import solve_lp
from poolmarket.market.solver.model import ABSENT, values_at
from poolmarket.market.solver.protocol import Problem


def best_profits(book: OrderBook, prices: Prices) -> Floats:
    """Each producer's best profit within its own limits, valued at its offer."""
    day = build_day(book, cover=False)
    reserve_price = prices.reserve
    if book.reserve.pricing == "pay-as-bid":  # reserve then earns just what it is offered at
        day.model.scale_costs(day.producer_reserve, 0)
        reserve_price = np.zeros(book.periods)
    problem = day.model.problem()
    duals = book.hours * np.vstack([prices.energy, reserve_price]).T
    net_cost = net_costs(problem, day.priced, duals)
    plants = np.array([-plant.respond(net_cost)[0] for plant in split(day, problem)])
    return np.insert(plants, len(book.thermal), _renewable_profits(day, problem, net_cost))


def _renewable_profits(day: Day, problem: Problem, net_cost: Floats) -> Floats:
    """They have no integers, so one LP finds the best day of each."""
    model, count = day.model, len(day.book.renewables)
    reserve = model.columns["plant.reserve"][:count]
    own = np.hstack([day.balance.renewable, reserve, model.columns["renewable.level"]])
    rows = np.hstack([index for name, index in model.rows.items() if name.startswith("renewable.")])
    columns, x = own[own != ABSENT], np.zeros(net_cost.size)
    best = solve_lp(replace(problem, cost=net_cost).part(rows[rows != ABSENT], columns)).x
    if best is None:
        raise InfeasibleError("a hydro plant has too little water for its min_mw; run the case")
    x[columns] = best
    return -values_at(net_cost * x, own).sum(axis=1)


def lost_opportunity(book: OrderBook, prices: Prices, paid: Payments) -> Floats:
    """Best profit less scheduled profit. Paid as bid, every schedule earns the same: nothing."""
    if prices.as_bid:
        return np.zeros(len(book.producers))
    lost = best_profits(book, prices) - paid.offered_profit
    return np.where(np.abs(lost) < 1e-5, 0.0, lost)
