"""Other commitments that are nearly as good as the best."""

import itertools
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.errors import TimeLimitError
from poolmarket.market.base.quantities import ever
from poolmarket.market.book.order_book import THERMAL, OrderBook, column, varying
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.clearing.search import Cleared, clearing_day, search
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.solvers.protocol import Options, Solver
from poolmarket.market.model.sparse import ALL, Model
from poolmarket.market.money.costs import offer_cost


@dataclass(frozen=True)
class Alternatives:
    asked: int
    tolerance: float
    schedules: tuple[Schedule, ...]
    # "all": there are no others. "enough": as many as were asked for.
    ending: Literal["all", "enough", "time-limit", "interrupted"]


def find_alternatives(
    book: OrderBook, best: Cleared, count: int, tolerance: float, solver: Solver, options: Options
) -> Alternatives:
    """alternative.cost:  the objective <= the best found + tolerance * |the best found|

    Each search takes the best schedule whose thermal commitment is new.
    """
    day = clearing_day(book)
    cost = day.model.problem().cost
    least = offer_cost(book, best.schedule) if book.market.objective == "cost" else best.value
    scale = max(abs(least), 1.0)
    limit = least + (tolerance + 1e-9) * scale
    cost_row = day.model.add_rows(
        "alternative.cost", (numbered(1),), ALL, [(cost, np.arange(cost.size))], upper=limit
    )
    day.network.count_overloads_in(cost_row)
    found = Alternatives(count, tolerance, (), "enough")
    scopes = (day.model.scope(f"exclusion {n}") for n in itertools.count(1))
    latest = best
    while len(found.schedules) < count:
        number = len(found.schedules) + 1
        _exclude(day, next(scopes), latest.schedule)
        try:
            other = search(day, solver, options.doing(f"alternative {number} of {count}"))
        except TimeLimitError:
            return replace(found, ending="time-limit")
        except KeyboardInterrupt:
            return replace(found, ending="interrupted")
        if other is None:
            return replace(found, ending="all")
        found = replace(found, schedules=(*found.schedules, other.schedule))
        if other.status in ("interrupted", "time-limit"):
            return replace(found, ending=other.status)
        latest = other
    return found


def _exclude(day: DayModel, model: Model, schedule: Schedule) -> None:
    """alternative.differs:  at least one unit's on or off differs

    Being on at no output counts only where it costs something.
    """
    units = day.book.thermal
    costly = (column(units, "min_mw") > 0) | (varying(units, "no_load_cost") != 0)
    has_start_cost = [any(ever(step.cost) for step in unit.start_cost) for unit in units]
    pays_to_start = np.array(has_start_cost, dtype=bool).reshape(-1, 1)
    in_use = schedule.thermal_mw + schedule.kinds[THERMAL].awards_mw.sum(axis=0) > 0
    may_stop = schedule.on & (costly | in_use)
    unused = ~schedule.on.any(axis=1, keepdims=True)
    may_start = ~schedule.on & (costly | (pays_to_start & unused))
    sign = (may_start.astype(float) - may_stop) * ~day.fleet.free
    terms = [(sign.ravel(), day.commitment.on.ravel())]
    model.add_rows("alternative.differs", (numbered(1),), ALL, terms, lower=1 - (sign < 0).sum())
