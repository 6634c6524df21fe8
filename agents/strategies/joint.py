"""One bid for an owner's wind and storage, in which the reservoir covers the wind's errors."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from poolmarket.agents.strategies.best_quantity import (
    BestQuantity,
    best_mw,
    offer_range_mw,
    require_concave_income,
)
from poolmarket.agents.strategies.protocol import Context, Pooled
from poolmarket.agents.strategies.self_schedule import SelfSchedule
from poolmarket.agents.strategies.truthful import Truthful
from poolmarket.agents.strategies.wind_and_storage import (
    delivered_mw,
    farms_and_stores,
    has_integer_limits,
    shared_scenarios,
)
from poolmarket.market.base.errors import CaseError, InfeasibleError, some_of
from poolmarket.market.base.quantities import ROUNDING, Floats, per_period, tidy
from poolmarket.market.base.record import Record, Series
from poolmarket.market.book.offers import Offer, StorageOffer
from poolmarket.market.book.reservoirs import StorageTerms

_FLAT_PRICE = 100.0  # any would do, since nothing is weighed against it
_TOP_PRICE = 100.0  # money is rescaled to this, so that the tie-breaks count in any currency
_MOST_EXACT = 72  # scenarios x plants x periods with integers; 240 can take many minutes
# Tie-breaks, per MWh. Of equally good bids, take the one that leaves each
# farm nearest the offer it would make alone, and then the one that runs the storage least.
_MOVING_TIE_BREAK = 1e-5 * _TOP_PRICE
_RUNNING_TIE_BREAK = 1e-6 * _TOP_PRICE


class Joint(Pooled):
    """The offers with the best expected profit at `price_forecast`, storage being run again in
    each scenario. Without a forecast the price is flat, and the storage's own cost is left out.
    """

    price_forecast: Series | None = None
    """The energy price that the owner expects, per MWh. Without it the price is flat."""

    def offers(self, portfolio: Sequence[Any], context: Context) -> list[Offer]:
        farms, stores = farms_and_stores(portfolio)
        require_concave_income("joint", farms[0].name, context)
        winds = [farm.offer(context) for farm in farms]
        for offer in winds:
            if offer.links_quantities:
                raise CaseError(
                    f"{offer.name!r}: strategy 'joint' is not for a plant with inflow, an energy "
                    "budget or reserve; choose another strategy for it"
                )
        # Power and water held as reserve could not also cover the wind.
        plants = [store.offer(context).replace(reserve_max_mw=0) for store in stores]
        wind_mw, storage_mw = self._plan(farms, stores, plants, context)
        return [
            *(wind.replace(mw=mw) for wind, mw in zip(winds, wind_mw, strict=True)),
            *(plant.replace(fixed_mw=mw) for plant, mw in zip(plants, storage_mw, strict=True)),
        ]

    def alone(self, asset: Any) -> Record:
        """The strategy of a partner that is left by itself, which keeps the owner's forecast."""
        if not isinstance(asset, StorageTerms):
            return BestQuantity()
        if self.price_forecast is None:
            return Truthful()
        return SelfSchedule(price_forecast=self.price_forecast)

    def is_exact(self, portfolio: Sequence[Any], periods: int) -> bool:
        """Whether the bid is solved to the market's gap, or only searched for."""
        farms, stores = farms_and_stores(portfolio)
        size = max(len(farm.probabilities) for farm in farms) * len(stores) * periods
        needs_integers = any(map(has_integer_limits, stores)) or self._prices(periods).min() < 0
        return size <= _MOST_EXACT or not needs_integers

    def _prices(self, periods: int) -> Floats:
        return per_period(
            _FLAT_PRICE if self.price_forecast is None else self.price_forecast, periods
        )

    def _plan(
        self,
        farms: Sequence[Any],
        stores: Sequence[Any],
        plants: Sequence[StorageOffer],
        context: Context,
    ) -> tuple[Floats, Floats]:
        """The MW to offer for each farm, and for each storage plant.

        The model has a day of storage for each scenario, and a last one for the schedule sold.
        """
        # Imported here, since reading a case should not load the solver.
        from poolmarket.agents.strategies.joint_split import split_sale
        from poolmarket.agents.strategies.recourse import StorageRecourse
        from poolmarket.market.base.axes import numbered
        from poolmarket.market.model.sparse import ALL

        periods = context.periods
        hours = context.market.period_minutes / 60
        prices = self._prices(periods)
        flat = self.price_forecast is None
        scale = _TOP_PRICE / (float(np.abs(prices).max()) or 1.0)
        outcomes, chances = shared_scenarios(farms, periods)
        alone = np.array([best_mw(farm, context) for farm in farms])
        least, most = np.stack([offer_range_mw(farm, periods) for farm in farms], axis=1)
        # Priced out, a farm offers what it would alone, and expects to be curtailed to its minimum.
        priced_out = prices < np.array([farm.asking_price(context) for farm in farms])
        if flat:
            priced_out[:] = False
        outcomes = delivered_mw(outcomes, least, priced_out & (alone > least + ROUNDING))

        counted = 0.0 if flat else scale
        costs = [(counted * chance, _RUNNING_TIE_BREAK * chance) for chance in chances]
        costs.append((0.0, _RUNNING_TIE_BREAK))
        recourse = StorageRecourse.of(plants, costs, context.market, periods)
        model = recourse.model
        worth = hours * scale * prices
        by_period = numbered(periods)
        axes = numbered(len(farms)), by_period
        highest = np.where(priced_out, least, most)
        wind = model.add_variables("joint.wind", axes, ALL, lower=least, upper=highest)
        moved = model.add_variables("joint.moved", axes, ALL, cost=_MOVING_TIE_BREAK * hours)
        model.add_rows("joint.raised", axes, ALL, [(1, moved), (-1, wind)], lower=-alone)
        model.add_rows("joint.lowered", axes, ALL, [(1, moved), (1, wind)], lower=alone)
        sold = model.add_variables("joint.sold", (by_period,), ALL, lower=-np.inf, cost=-worth)
        model.add_terms(
            model.add_rows("joint.sold", (by_period,), ALL, [(-1, sold)], equals=0),
            [(1, wind), (1, recourse.generate[-1]), (-1, recourse.pump[-1])],
        )
        reach_mw = float(most.sum(axis=0).max())
        rows = recourse.add_imbalance(
            outcomes.sum(axis=0), np.outer(chances, worth), context.imbalance, reach_mw
        )
        model.add_terms(rows, [(-1, sold)])

        if self.is_exact([*farms, *stores], periods):
            x = recourse.solve(context.market.gap)
        else:
            apart: list[Any] = SelfSchedule(price_forecast=prices).offers(stores, context)
            separate_mw = np.vstack(
                [np.where(priced_out, least, alone), *(offer.fixed_mw for offer in apart)]
            )
            x = recourse.search(sold, separate_mw.sum(axis=0), context.market.gap)
        if x is None:
            raise InfeasibleError(
                f"storage {some_of(repr(plant.name) for plant in plants)} cannot reach its final "
                f"level within its own limits; change {plants[0].end_key}"
            )
        apart_mw = np.clip(alone, least, highest)
        split = split_sale(x[sold], apart_mw, (least, highest), plants, context.market)
        wind_mw, storage_mw = split or (tidy(x[wind]), recourse.mw(x)[-1])
        return np.where(priced_out, alone, np.clip(wind_mw, least, most)), storage_mw
