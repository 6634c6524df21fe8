"""Storage that plans its own day against a forecast of prices."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.base.errors import InfeasibleError, number
from poolmarket.market.base.quantities import Floats, per_period
from poolmarket.market.base.record import Record, Series
from poolmarket.market.book.offers import Offer, StorageOffer

_TIE_BREAK = 1e-5  # per MWh, so that of two equally good days the plant runs the less


class SelfSchedule(Record):
    """The best day at `price_forecast`, which the operator must take whatever the prices are."""

    price_forecast: Series
    """The energy price against which the plant plans its day, per MWh."""

    def offers(self, portfolio: Sequence[Any], context: Context) -> list[Offer]:
        prices = per_period(self.price_forecast, context.periods)
        plants = [plant.offer(context) for plant in portfolio]
        return [plant.replace(fixed_mw=_best_day_mw(plant, prices, context)) for plant in plants]


def _best_day_mw(plant: StorageOffer, prices: Floats, context: Context) -> Floats:
    # Imported here, since reading a case should not load the solver.
    from poolmarket.market.formulation.day import build_day
    from poolmarket.market.resources import book_of
    from poolmarket.market.response.plants import integer_plants

    thrifty = plant.at_costs(1.0, _TIE_BREAK)
    book = book_of(context.market, context.periods, [thrifty])
    day = build_day(book, cover=False)
    problem = day.model.problem()
    duals = book.hours * np.column_stack([prices, np.zeros(book.periods)])
    (own,) = integer_plants(day, problem)
    x = np.zeros(problem.cost.size)
    try:
        x[own.columns] = own.respond(day.net_costs(problem, duals))[1]
    except InfeasibleError:
        raise InfeasibleError(
            f"storage {plant.name!r} cannot get from {number(plant.initial_mwh)} to "
            f"{number(plant.end_mwh)} MWh within its own limits; change {plant.end_key}"
        ) from None
    return day.schedule(x).storage_mw[0]
