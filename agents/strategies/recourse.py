"""Storage run anew in each scenario: the model that the joint bid and its settlement share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from poolmarket.agents.strategies.two_stage import alternate, solve_milp
from poolmarket.agents.strategies.wind_and_storage import has_integer_limits
from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import ROUNDING, Floats, tidy
from poolmarket.market.book.offers import StorageOffer
from poolmarket.market.book.settings import Imbalance, Market
from poolmarket.market.model.solvers.lp import relaxed, solve_lp
from poolmarket.market.model.sparse import ABSENT, ALL, Index, Model, values_at
from poolmarket.market.resources import book_of
from poolmarket.market.resources.storage.formulation import add_storage
from poolmarket.market.resources.storage.usable import usable_power


@dataclass(frozen=True)
class StorageRecourse:
    """A copy of the plants' day for each scenario. Indices are day x plant x period."""

    model: Model
    plants: Sequence[StorageOffer]
    generate: Index
    pump: Index
    swing_mw: float  # from all the plants pumping to all generating

    @classmethod
    def of(
        cls,
        plants: Sequence[StorageOffer],
        costs: Sequence[tuple[float, float]],
        market: Market,
        periods: int,
    ) -> "StorageRecourse":
        """`costs` has, for each day, a factor on the running costs and an extra cost per MWh."""
        copies = tuple(plant.at_costs(*day) for day in costs for plant in plants)
        book = book_of(market, periods, copies)
        model = Model()
        shape = (len(costs), len(plants), periods)
        storage = add_storage(model, book, reserve=np.full((1, len(copies), periods), ABSENT))
        power = usable_power(book)
        swing_mw = float((power.generate_mw + power.pump_mw)[: len(plants)].sum())
        generate, pump = storage.generate.mw.reshape(shape), storage.pump.mw.reshape(shape)
        return cls(model, plants, generate, pump, swing_mw)

    def add_imbalance(
        self, wind_mw: Floats, worth: Floats, factors: Imbalance, reach_mw: float
    ) -> Index:
        """joint.imbalance:  wind + generate - pump - surplus + shortfall = 0, for the first days

        `wind_mw` and `worth`, the value of a MW at the price, are day x period. The caller must
        subtract the sale from the rows returned. `reach_mw` bounds the wind's imbalance.
        """
        model = self.model
        axes = tuple(map(numbered, wind_mw.shape))
        days = len(wind_mw)
        most = reach_mw + self.swing_mw
        paid, charged = factors.surplus_price(worth), factors.shortfall_price(worth)
        surplus = model.add_variables("joint.surplus", axes, ALL, upper=most, cost=-paid)
        shortfall = model.add_variables("joint.shortfall", axes, ALL, upper=most, cost=charged)
        # Where being long and short at once would pay, as some factors make it, choose one.
        either = paid > charged
        long = model.add_variables("joint.long", axes, either, upper=1, integer=True)
        model.add_rows("joint.long", axes, either, [(1, surplus), (-most, long)], upper=0)
        model.add_rows("joint.short", axes, either, [(1, shortfall), (most, long)], upper=most)
        rows = model.add_rows(
            "joint.imbalance", axes, ALL, [(-1, surplus), (1, shortfall)], equals=-wind_mw
        )
        model.add_terms(rows[:, None], [(1, self.generate[:days]), (-1, self.pump[:days])])
        return rows

    def solve(self, gap: float) -> Floats | None:
        """The best solution; None if a plant has no day within its limits."""
        problem = self.model.problem()
        x = solve_lp(relaxed(problem), presolve=True).x
        if x is None or self._needs_no_integers(x):
            return x
        return solve_milp(problem, gap)

    def search(self, sold: Index, separate_mw: Floats, gap: float) -> Floats | None:
        """A good solution, where the best would take too long, and no worse than `separate_mw`.

        It also starts from the best sale of a relaxation, in which only the day sold has integers.
        """
        problem = self.model.problem()
        earlier_copies = (len(self.generate) - 1) * len(self.plants)
        whole = self.model.owners()[1] >= earlier_copies
        x = solve_milp(replace(problem, integer=problem.integer & whole), max(gap, 1e-4))
        return None if x is None else alternate(problem, sold, [x[sold], separate_mw])

    def _needs_no_integers(self, x: Floats) -> bool:
        both = np.minimum(values_at(x, self.generate), values_at(x, self.pump))
        return not (
            any(map(has_integer_limits, self.plants))
            or np.any(self.model.columns.get("joint.long", ABSENT) != ABSENT)
            or both.max() > ROUNDING / 100
        )

    def mw(self, x: Floats) -> Floats:
        """Generation less pumping."""
        return tidy(values_at(x, self.generate) - values_at(x, self.pump))
