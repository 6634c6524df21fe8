"""Sizes with their schedules, costed and checked by plain arithmetic, whoever found them."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poolmarket.cases.case import COLUMN_SUFFIXES
from poolmarket.market import resources
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import OrderBook, column
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.model.solvers.protocol import relative_gap
from poolmarket.market.money.costs import (
    energy_offer_costs,
    reserve_offer_costs,
    reserve_shortage_cost,
)
from poolmarket.market.validator import validate
from poolmarket.settlement.ledger import money
from poolmarket.studies.sizing.outcome import DayViolation, Point, Sizes
from poolmarket.studies.sizing.study import Study

_IMPLIED = {"area_m2": "max_mw", "volume_m3": "capacity_mwh"}


class Design(NamedTuple):
    fractions: Floats
    books: list[OrderBook]  # of each day, at these sizes
    schedules: list[Schedule]


def front_point(study: Study, design: Design, status: str, bound: float = -np.inf) -> Point:
    """Cost a design and validate its schedules. `bound` is the solver's, on the daily cost."""
    kinds = {asset.name: kind for kind, asset in study.case.participants()}
    costs = defaultdict(float, investment=float(study.investment(design.fractions)))
    true_cost = costs["investment"]
    unserved_mwh = deficit_mw = 0.0
    violations = []
    days = zip(study.days, design.books, design.schedules, strict=True)
    for number, (day, book, schedule) in enumerate(days, 1):
        offered = energy_offer_costs(book, schedule).sum(axis=1)
        for producer, cost in zip(book.producers, offered, strict=True):
            costs[kinds[producer.name]] += day.factor * cost
        for part, cost in _other_costs(book, schedule).items():
            costs[part] += day.factor * cost
        quantities = resources.quantities(book, schedule)
        for _, asset in day.case.participants():
            parts = asset.true_costs(quantities[asset.name], book.hours)
            true_cost += day.factor * sum(parts.values())
        shed_mw = schedule.unserved_mw(book)
        unserved_mwh += day.factor * book.hours * shed_mw.sum()
        deficit_mw = max(deficit_mw, shed_mw.max())
        violations += [DayViolation(number, fault) for fault in validate(book, schedule)]
    point = Point(
        status=status,
        deficit_mw=round(float(deficit_mw), 6),
        unserved_mwh=round(float(unserved_mwh), 6),
        daily_cost=money(sum(costs.values())),
        true_cost=money(true_cost),
        costs={part: money(cost) for part, cost in costs.items()},
        sizes=_sizes(study, design.fractions),
        violations=tuple(violations),
        schedules=tuple(map(_columns, design.books, design.schedules)),
    )
    return with_bound(point, bound)


def with_bound(point: Point, bound: float) -> Point:
    """Add the lower bound on the cost at this point's deficit, and the gap to it."""
    if not np.isfinite(bound):
        return point
    return replace(point, bound=money(bound), gap=round(relative_gap(point.daily_cost, bound), 8))


def _other_costs(book: OrderBook, schedule: Schedule) -> dict[str, float]:
    found = {}
    if book.reserve_mw.any():
        short = reserve_shortage_cost(book, schedule)
        found["reserve"] = reserve_offer_costs(book, schedule).sum() + short
    if not book.firm.all():
        found["load"] = -book.hours * (column(book.loads, "price", 0.0) * schedule.load_mw).sum()
    return found


def _sizes(study: Study, fractions: Floats) -> Sizes:
    """The sizes, with what an area comes to in MW and a volume in MWh."""
    sizes = study.sizes_at(fractions)
    plants = {asset.name: asset for _, asset in study.case.participants()}
    found: Sizes = defaultdict(dict)
    for name, keys in sizes.items():
        for key, value in keys.items():
            found[name][key] = value
            if implied := _IMPLIED.get(key):
                found[name][implied] = round(getattr(plants[name].replace(**keys), implied), 6)
    return dict(found)


def _columns(book: OrderBook, schedule: Schedule) -> dict[str, list[float]]:
    """As in a schedule file, so that `settle` can take them."""
    quantities = resources.quantities(book, schedule)
    columns = {name: each["mw"] for name, each in quantities.items()}
    for suffix in COLUMN_SUFFIXES:
        for name, own in quantities.items():
            if suffix in own:
                columns[f"{name}.{suffix}"] = own[suffix]
    links = zip(book.links, schedule.link_mw, strict=True)
    columns |= {f"{link.name}.flow_mw": mw for link, mw in links}
    return {name: values.tolist() for name, values in columns.items()}
