"""What each producer would gain by following the prices instead of the schedule."""

import numpy as np

from poolmarket.market.book import OrderBook, column
from poolmarket.market.formulation.day import build_day
from poolmarket.market.payments import Payments
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.quantities import Floats
from poolmarket.market.response.plants import net_costs, split


def best_profits(book: OrderBook, prices: Prices) -> Floats:
    """Each producer's best profit within its own limits, valued at its offer."""
    day = build_day(book, cover=False)
    reserve_price = prices.reserve
    if book.reserve.pricing == "pay-as-bid":  # reserve then earns just what it is offered at
        day.model.scale_costs(day.reserve, 0)
        reserve_price = np.zeros(book.periods)
    problem = day.model.problem()
    duals = book.hours * np.vstack([prices.energy, reserve_price]).T
    net_cost = net_costs(problem, day.priced, duals)
    plants = np.array([-plant.respond(net_cost)[0] for plant in split(day, problem)])

    margin = prices.energy[book.grid.nodes_of(book.renewables)] - column(book.renewables, "price")
    farms = book.hours * margin * np.where(margin > 0, book.offered_mw, book.uncurtailable_mw)
    return np.insert(plants, len(book.thermal), farms.sum(axis=1))


def lost_opportunity(book: OrderBook, prices: Prices, paid: Payments) -> Floats:
    """Best profit less scheduled profit. Paid as bid, every schedule earns the same: nothing."""
    if prices.as_bid:
        return np.zeros(len(book.producers))
    lost = best_profits(book, prices) - paid.offered_profit
    return np.where(np.abs(lost) < 1e-5, 0.0, lost)
