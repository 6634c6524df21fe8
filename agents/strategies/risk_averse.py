"""Give up some expected income for a better bad day."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from poolmarket.agents.strategies.best_quantity import (
    best_mw,
    offer_range_mw,
    require_concave_income,
)
from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.base.quantities import Floats, per_period, tidy
from poolmarket.market.base.record import NonNegative, Record, Series
from poolmarket.market.book.offers import Offer

_TIE_BREAK = 1e-5  # the mean's least weight: of two equally safe bids, take the richer


class RiskAverse(Record):
    """Maximise (1 - weight) x the mean + weight x the CVaR of each farm's income for the day.

    The CVaR is the mean over the worst 1 - `level` of the probability.
    """

    level: Annotated[NonNegative, Field(lt=1)] = 0.95
    """The confidence level of the CVaR, which is the mean income over the worst 1 - `level` of the
    probability.
    """

    weight: Annotated[NonNegative, Field(le=1)] = 0.5
    """The weight of the CVaR against the mean income, from 0 to 1. At 0 the bid is that of
    `best-quantity`.
    """

    price_forecast: Series | None = None
    """The energy price that the owner expects, per MWh, which weighs the periods. Without it they
    count equally.
    """

    def offers(self, portfolio: Sequence[Any], context: Context) -> list[Offer]:
        return [farm.offer(context).replace(mw=self._mw(farm, context)) for farm in portfolio]

    def _mw(self, farm: Any, context: Context) -> Floats:
        neutral = best_mw(farm, context)
        prices: Floats = np.ones(context.periods)
        if self.price_forecast is not None:
            prices = per_period(self.price_forecast, context.periods)
            prices[prices < farm.asking_price(context)] = 0  # it expects to be curtailed
        paid = prices > 0
        if self.weight == 0 or self.level == 0 or len(farm.probabilities) == 1 or not paid.any():
            return neutral
        require_concave_income("risk-averse", farm.name, context)
        return np.where(paid, self._solve(farm, paid * prices / prices.max(), context), neutral)

    def _solve(self, farm: Any, prices: Floats, context: Context) -> Floats:
        """With factors s and f, scenario k earns

            income[k] = sum over t of price * (s * outcome[k] + (1 - s) * sold - (f - s) * short[k])
            short[k] >= sold - outcome[k]

        and the CVaR is the most of  threshold - mean of max(threshold - income, 0) / (1 - level).
        """
        # Imported here, since reading a case should not load the solver.
        from poolmarket.market.base.axes import numbered
        from poolmarket.market.model.solvers.lp import solve_lp
        from poolmarket.market.model.sparse import ALL, Model

        outcomes = farm.outcomes_mw(context.periods)
        chances = farm.probabilities
        least, most = offer_range_mw(farm, context.periods)
        surplus, shortfall = context.imbalance.surplus_factor, context.imbalance.shortfall_factor
        model = Model()
        scenarios = numbered(len(chances))
        periods = numbered(context.periods)
        sold = model.add_variables("sold", (periods,), ALL, lower=least, upper=most)
        short = model.add_variables("short", (scenarios, periods), ALL)
        mean_weight = max(1 - self.weight, _TIE_BREAK)
        # In thousandths, to keep the smallest costs above the solver's tolerance.
        mean_cost = 1e3 * mean_weight * chances
        risk_cost = 1e3 * self.weight
        income = model.add_variables("income", (scenarios,), ALL, lower=-np.inf, cost=-mean_cost)
        threshold = model.add_variables(
            "threshold", (numbered(1),), ALL, lower=-np.inf, cost=-risk_cost
        )
        below = model.add_variables(
            "below", (scenarios,), ALL, cost=risk_cost * chances / (1 - self.level)
        )
        model.add_rows(
            "short", (scenarios, periods), ALL, [(1, short), (-1, sold)], lower=-outcomes
        )
        model.add_rows(
            "below", (scenarios,), ALL, [(1, below), (1, income), (-1, threshold)], lower=0
        )
        rows = model.add_rows(
            "income", (scenarios,), ALL, [(1, income)], equals=surplus * outcomes @ prices
        )
        model.add_terms(
            rows[:, None], [((surplus - 1) * prices, sold), ((shortfall - surplus) * prices, short)]
        )
        x = solve_lp(model.problem(), presolve=True).x
        assert x is not None, "any quantity is feasible"
        return np.clip(tidy(x[sold]), least, most)
