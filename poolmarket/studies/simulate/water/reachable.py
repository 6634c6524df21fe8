"""The end levels nearest to those wanted that a window can reach, under all its limits."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from poolmarket.market.base.axes import Axis
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import RENEWABLE, STORAGE, OrderBook
from poolmarket.market.book.reservoirs import HydroTerms, StorageTerms, last_level_mwh
from poolmarket.market.formulation.day import build_day
from poolmarket.market.model.solvers.protocol import Options, Solver
from poolmarket.market.model.sparse import ABSENT, ALL, Index
from poolmarket.market.resources import quantities
from poolmarket.studies.simulate.water.relaxation import SHORTAGE_WEIGHT, Levels, solved

Ranges: TypeAlias = Mapping[str, tuple[float, float]]  # the least and the most MWh, by plant

_GAP = 1e-6


def nearest_levels(
    book: OrderBook, wanted: Levels, ranges: Ranges, solver: Solver, options: Options
) -> Levels | None:
    """None if the window has no schedule, wherever within `ranges` its reservoirs end."""
    stores = [plant.replace(final_mwh=wanted[plant.name], fixed_mw=None) for plant in book.storage]
    plants = [
        plant.replace(final_mwh=ranges[plant.name][0]) if plant.name in wanted else plant
        for plant in book.renewables
    ]
    book = book.with_offers(STORAGE, stores).with_offers(RENEWABLE, plants)
    day = build_day(book)
    model = day.model
    lowest, highest = np.array([ranges[plant.name] for plant in stores]).reshape(-1, 2).T
    model.narrow(day.storage.stored_mwh[:, -1], lowest, highest)
    places = [place for place, plant in enumerate(plants) if plant.name in wanted]
    lakes = [plants[place] for place in places]
    model.add_rows(
        "renewable.final",
        (Axis([lake.name for lake in lakes]),),
        ALL,
        [(1, model.columns["renewable.level"][places, -1])],
        lower=np.array([wanted[lake.name] for lake in lakes]),
    )
    weights: list[tuple[Index, float]] = [(day.loads.shed, SHORTAGE_WEIGHT * book.hours)]
    for family in ("renewable.final", "storage.final"):
        model.add_slack(family, 0.0, 0.0)
        weights += [(model.columns[f"{family}.{side}"], 1.0) for side in ("under", "over")]

    def solve() -> Floats | None:
        problem = model.problem()
        cost = np.zeros(problem.cost.size)
        for columns, weight in weights:
            cost[columns[columns != ABSENT]] = weight
        return solved(solver, replace(problem, cost=cost), replace(options, gap=_GAP))

    day.network.reprice(soft=0.0)
    x = day.network.within_limits(solve)
    if x is None:
        return None
    own = quantities(book, day.schedule(x))
    ended: list[StorageTerms | HydroTerms] = [*stores, *lakes]
    found = {p.name: last_level_mwh(p, own[p.name]["mw"], book.hours) for p in ended}
    return found | {lake.name: min(found[lake.name], wanted[lake.name]) for lake in lakes}
