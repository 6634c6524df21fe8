"""The LP of a coarse case from some midnight on, which says where its reservoirs should be."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from poolmarket.market.base.axes import Axis, numbered
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.offers import StorageOffer
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.protocol import Options, Problem, Solver
from poolmarket.market.model.sparse import ALL, Index, Model, Terms, earlier
from poolmarket.market.network.limits import Network
from poolmarket.studies.simulate.water.coarse import CoarseCase, Dam, Supply, with_limits

Levels: TypeAlias = Mapping[str, float]  # MWh, by plant

SHORTAGE_WEIGHT = 1000.0  # a MWh of load shed, against a MWh away from a wanted level
_TIE_BREAK = 1e-3  # of a typical price, for a MWh away from the wanted levels all through the case


def best_levels(
    coarse: CoarseCase,
    start: int,
    initial: Levels,
    wanted: Mapping[int, Levels],
    options: Options,
    *,
    priced: bool,
) -> dict[int, Levels] | None:
    """The levels at the periods in `wanted`, from `initial` at `start`; None if none are found.

    They are the cheapest if `priced`, and otherwise the nearest to those wanted.
    """
    first = int(np.searchsorted(coarse.edges, start))
    typical_price = _typical_price(coarse)
    rest = _Rest(coarse, slice(first, None), Model(), 1 / typical_price if priced else 0.0)
    if priced:
        dearest = max((supply.price.max() for supply in coarse.supplies), default=0.0)
        shortage_cost = max(coarse.network.market.price_cap, 2 * dearest) / typical_price
        away_cost = _TIE_BREAK / len(wanted)
    else:
        shortage_cost, away_cost = SHORTAGE_WEIGHT * len(wanted), 1.0
    levels, network = rest.build(initial, max(shortage_cost, 1.0))
    names = list(initial)
    steps = np.searchsorted(coarse.edges, list(wanted)) - first - 1
    at_ends = np.array([levels[name][steps] for name in names])
    wanted_mwh = np.array([[end[name] for end in wanted.values()] for name in names])
    axes = Axis(names), numbered(len(wanted))
    rest.model.add_rows("water.wanted", axes, ALL, [(1, at_ends)], equals=wanted_mwh)
    rest.model.add_slack("water.wanted", away_cost, away_cost)
    x = network.within_limits(lambda: solved(Highs(), rest.model.problem(), options))
    if x is None:
        return None
    found = zip(wanted, x[at_ends].T.tolist(), strict=True)
    return {end: dict(zip(names, mwh, strict=True)) for end, mwh in found}


def solved(solver: Solver, problem: Problem, options: Options) -> Floats | None:
    """None if there is no solution, or none in time. Ctrl-C is passed on."""
    solution = solver.solve(problem, options)
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    return solution.x if solution.status == "optimal" or problem.integer.any() else None


def _typical_price(coarse: CoarseCase) -> float:
    prices = np.array([np.abs(supply.price).mean() for supply in coarse.supplies])
    return float(np.median(prices[prices > 0])) if prices.any() else 1.0


@dataclass(frozen=True)
class _Rest:
    """The model of the steps that are left."""

    coarse: CoarseCase
    steps: slice
    model: Model
    money: float  # what a unit of money counts for

    @property
    def hours(self) -> Floats:
        return self.coarse.network.hours * np.diff(self.coarse.edges)[self.steps].astype(float)

    @property
    def axes(self) -> tuple[Axis]:
        return (numbered(self.hours.size),)

    def build(self, initial: Levels, shortage_cost: float) -> tuple[dict[str, Index], Network]:
        """energy.balance:  output + short - surplus - exports = demand

        Returns each reservoir's level at the end of each step, and the lines.
        """
        coarse = self.coarse
        network = with_limits(coarse.network, lambda limit_mw: limit_mw[self.steps])
        book = replace(network, periods=self.hours.size)
        axes = book.node_axis, book.period_axis
        grid = Network(self.model, book, coarse.demand_mw[:, self.steps])
        grid.reprice(soft=self.money * float(self.hours.mean()) / book.hours)
        for sign, name in [(1, "water.short"), (-1, "water.surplus")]:
            mw = self.model.add_variables(name, axes, ALL, cost=shortage_cost * self.hours)
            grid.inject(np.arange(book.grid.size), [(sign, mw)])
        peak = self._add_supplies(grid)
        levels = {}
        for dam in coarse.dams:
            levels[dam.name] = self._add_dam(dam, initial.get(dam.name, 0.0), grid)
        for plant in coarse.stores:
            levels[plant.name] = self._add_store(plant, initial[plant.name], grid, peak)
        return levels, grid

    def _add_output(self, model: Model, supply: Supply, grid: Network) -> Index:
        mw = model.add_variables(
            "water.mw",
            self.axes,
            ALL,
            lower=np.minimum(supply.least_mw, supply.most_mw)[self.steps],
            upper=supply.most_mw[self.steps],
            cost=self.money * self.hours * supply.price[self.steps],
        )
        grid.inject(np.array([supply.node]), [(1, mw[None])])
        return mw

    def _add_supplies(self, grid: Network) -> Index:
        """water.reserve:  sum of supplies <= spare_mw
        water.peak:     sum of supplies - pumping <= usable_mw

        Returns the rows of water.peak, to which the stores add their pumping.
        """
        coarse = self.coarse
        terms = [
            (1, self._add_output(self.model.scope(f"supply {place}"), supply, grid))
            for place, supply in enumerate(coarse.supplies)
        ]
        spare_mw, usable_mw = coarse.spare_mw[self.steps], coarse.usable_mw[self.steps]
        self.model.add_rows("water.reserve", self.axes, ALL, terms, upper=spare_mw)
        return self.model.add_rows("water.peak", self.axes, ALL, terms, upper=usable_mw)

    def _add_dam(self, dam: Dam, initial_mwh: float, grid: Network) -> Index:
        """water.lake:    level[t] <= level[t-1] + hours * (inflow[t] - mw[t])
        water.budget:  sum of hours * mw over a day <= energy_budget_mwh
        """
        model = self.model.scope(f"plant {dam.name}")
        mw = self._add_output(model, dam.supply, grid)
        level = model.add_variables(
            "water.level", self.axes, ALL, lower=dam.floor_mwh[self.steps], upper=dam.top_mwh
        )
        given_mwh = self.hours * dam.inflow_mw[self.steps]
        given_mwh[0] += initial_mwh
        terms: Terms = [(1, level), (-1, earlier(level)), (self.hours, mw)]
        model.add_rows("water.lake", self.axes, np.isfinite(given_mwh), terms, upper=given_mwh)
        days = self.coarse.days[self.steps]
        limited = bool(np.isfinite(dam.budget_mwh))
        axes = (numbered(days[-1] + 1),)
        budgets = model.add_rows("water.budget", axes, limited, upper=dam.budget_mwh)
        model.add_terms(budgets[days], [(self.hours, mw)])
        return level

    def _add_store(
        self, plant: StorageOffer, initial_mwh: float, grid: Network, peak: Index
    ) -> Index:
        """water.store:  level[t] = kept * level[t-1] + what is pumped - what is drawn"""
        model = self.model.scope(f"plant {plant.name}")
        money = self.money * self.hours
        generate, pump = (
            model.add_variables(name, self.axes, ALL, upper=plant.units * mw, cost=money * cost)
            for name, mw, cost in [
                ("water.generate", plant.generate_max_mw, plant.generate_cost),
                ("water.pump", plant.pump_max_mw, plant.pump_cost),
            ]
        )
        node = grid.book.grid.node.get(plant.bus, 0)  # 0 where all the buses are taken as one
        grid.inject(np.array([node]), [(1, generate[None]), (-1, pump[None])])
        model.add_terms(peak, [(-1, pump)])
        lower, upper = (np.full(self.hours.size, mwh) for mwh in plant.level_range_mwh)
        lower[-1] = plant.end_mwh
        if plant.final_min_mwh is None:
            upper[-1] = plant.end_mwh
        level = model.add_variables("water.level", self.axes, ALL, lower=lower, upper=upper)
        kept = (1 - plant.leakage_per_hour) ** self.hours
        hours = self.hours
        if plant.leakage_per_hour:  # a steady flow leaks within the step too
            period_hours = self.coarse.network.hours
            lost = np.log1p(-plant.leakage_per_hour)
            hours = period_hours * np.expm1(lost * hours) / np.expm1(lost * period_hours)
        terms: Terms = [
            (1, level),
            (-kept, earlier(level)),
            (-hours * plant.pump_efficiency, pump),
            (hours / plant.generate_efficiency, generate),
        ]
        carried_mwh = np.zeros(hours.size)
        carried_mwh[0] = kept[0] * initial_mwh
        model.add_rows("water.store", self.axes, ALL, terms, equals=carried_mwh)
        return level
