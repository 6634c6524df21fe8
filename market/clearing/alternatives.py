"""Other commitments that are nearly as good as the best."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from poolmarket.market.book import OrderBook
from poolmarket.market.clearing.search import Cleared, clearing_day, search
from poolmarket.market.errors import TimeLimitError
from poolmarket.market.formulation.day import Day
from poolmarket.market.schedule import Schedule
from poolmarket.market.solver.model import everywhere
from poolmarket.market.solver.protocol import Options, Solver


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
    scale = max(abs(best.value), 1.0)
    limit = best.value + (tolerance + 1e-9) * scale
    day.model.add_rows(
        "alternative.cost", everywhere(1), [(cost, np.arange(cost.size))], upper=limit
    )
    found = Alternatives(count, tolerance, (), "enough")
    latest = best
    for number in range(1, count + 1):
        _exclude(day, latest.schedule)
        task = f"alternative {number} of {count}"
        try:
            other = search(day, solver, options.telling(lambda at, t=task: replace(at, task=t)))  # type: ignore[misc]
        except TimeLimitError:
            return replace(found, ending="time-limit")
        except KeyboardInterrupt:
            return replace(found, ending="interrupted")
        if other is None:
            return replace(found, ending="all")
        if other.value <= limit + 1e-9 * scale:  # a schedule mended for the lines can be dearer
            found = replace(found, schedules=(*found.schedules, other.schedule))
        if other.status == "interrupted":
            return replace(found, ending="interrupted")
        latest = other
    return found


def _exclude(day: Day, schedule: Schedule) -> None:
    """alternative.differs:  at least one unit's on or off differs, where that is a decision"""
    sign = np.where(schedule.on, -1.0, 1.0) * ~day.fleet.free
    terms = [(sign.ravel(), day.commitment.on.ravel())]
    day.model.add_rows("alternative.differs", everywhere(1), terms, lower=1 - (sign < 0).sum())
