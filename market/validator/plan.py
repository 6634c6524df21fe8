"""How far a redispatched schedule may be from the stage before."""

from collections.abc import Iterator

import numpy as np

from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import whole_periods
from poolmarket.market.book.offers import ThermalOffer
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.validator.violation import TOLERANCE, Violation


def violations(
    book: OrderBook, before: Schedule, after: Schedule, commitment: str
) -> Iterator[Violation]:
    """`commitment` is the rule of `[redispatch]`."""
    for g, unit in enumerate(book.thermal):
        moved_mw = after.thermal_mw[g] - before.thermal_mw[g]
        for key, verb, sign in [
            ("balancing_up_mw", "raised", 1),
            ("balancing_down_mw", "lowered", -1),
        ]:
            if (most_mw := getattr(unit, key)) is None:
                continue
            for t in np.flatnonzero(sign * moved_mw > most_mw + TOLERANCE).tolist():
                message = f"is {verb} by {number(abs(moved_mw[t]))} MW; {key} is {number(most_mw)}"
                yield Violation(key, unit.name, t + 1, message)
        if commitment == "free" or not _needs_commitment(unit, book.hours):
            continue
        for t in np.flatnonzero(after.on[g] != before.on[g]).tolist():
            stopped = before.on[g, t]
            if (stopped and book.available[g, t]) or (not stopped and commitment == "keep"):
                message = (
                    f'is turned {"off" if stopped else "on"}, but commitment is "{commitment}"'
                )
                yield Violation("commitment", unit.name, t + 1, message)


def _needs_commitment(unit: ThermalOffer, hours: float) -> bool:
    """Whether it has a minimum, a fixed cost or a minimum time."""
    costs = [unit.no_load_cost, unit.stop_cost, *(step.cost for step in unit.start_cost)]
    timed = whole_periods(max(unit.min_up_hours, unit.min_down_hours), hours) > 1
    return unit.min_mw > 0 or timed or any(np.any(cost) for cost in costs)
