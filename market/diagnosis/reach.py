"""The range each thermal unit could be in, taken alone, and what narrows it."""

from dataclasses import dataclass

import numpy as np

from poolmarket.market.base.errors import number, some_of
from poolmarket.market.base.quantities import ROUNDING, Floats, in_period
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.resources.thermal.fleet import Fleet, fleet_of


@dataclass(frozen=True)
class Reach:
    """No schedule has a unit outside these bounds. Arrays are unit x period."""

    book: OrderBook
    fleet: Fleet
    least_mw: Floats
    most_mw: Floats  # of output plus reserve

    def why_not_more(self, t: int) -> list[str]:
        """What keeps units below their size in a period, the largest loss first."""
        lost = np.array([unit.peak_mw for unit in self.book.thermal]) - self.most_mw[:, t]
        order = np.argsort(-lost, kind="stable")
        chosen = [
            place for place in order if lost[place] > ROUNDING or not self.book.available[place, t]
        ]
        return _first_few(
            [f"{self.book.thermal[place].name} {self._ceiling(place, t)}" for place in chosen]
        )

    def why_not_less(self, t: int) -> list[str]:
        """What keeps producers running in a period, the largest first."""
        book = self.book
        held = [
            (mw, self._floor(place, t)) for place, mw in enumerate(self.least_mw[:, t]) if mw > 0
        ]
        for farm, mw in zip(book.renewables, book.uncurtailable_mw[:, t], strict=True):
            if mw > 0:
                held.append((mw, f"{farm.name} cannot be curtailed below {number(mw, 3)} MW"))
        return _first_few([text for _, text in sorted(held, key=lambda pair: -pair[0])])

    def _ceiling(self, place: int, t: int) -> str:
        fleet = self.fleet
        most = self.most_mw[place, t]
        if not self.book.available[place, t]:
            return "is out (max_mw)"
        if not fleet.may_run[place, t]:
            free_from = np.flatnonzero(fleet.may_run[place])
            until = f"until period {free_from[0] + 1}" if free_from.size else "all day"
            return f"must stay off {until} (min_down_hours)"
        if most < fleet.min_mw[place, 0] + fleet.span_mw[place, t] - ROUNDING:
            return f"can reach only {number(most, 3)} MW (its start limit or ramp)"
        return f"is limited to {number(most, 3)} MW (max_mw)"

    def _floor(self, place: int, t: int) -> str:
        unit = self.book.thermal[place]
        least = self.least_mw[place, t]
        cause = "must_run" if in_period(unit.must_run, int(t)) else "its state before the day"
        ramp = ", ramp_down_mw_per_hour" if least > unit.min_mw + ROUNDING else ""
        return f"{unit.name} must stay on at {number(least, 3)} MW or more ({cause}{ramp})"


def reach_of(book: OrderBook) -> Reach:
    fleet = fleet_of(book)
    least, most = np.zeros(fleet.span_mw.shape), np.zeros(fleet.span_mw.shape)
    known = np.isfinite(fleet.initial_mw[:, 0])
    initial = fleet.initial_mw[:, 0]
    low, high = np.where(known, initial, 0.0), np.where(known, initial, np.inf)
    could_be_on = surely_on = fleet.initially_on[:, 0]
    for t in range(book.periods):
        carried_on = np.where(could_be_on, high + fleet.ramp_up_mw[:, 0], 0.0)
        started = np.where(surely_on, 0.0, fleet.start_mw[:, 0])
        high = np.clip(np.maximum(carried_on, started), 0, fleet.span_mw[:, t])
        low = np.where(surely_on, np.maximum(low - fleet.ramp_down_mw[:, 0], 0), 0.0)
        could_be_on, surely_on = fleet.may_run[:, t], fleet.must_run[:, t]
        least[:, t] = surely_on * (fleet.min_mw[:, 0] + low)
        most[:, t] = could_be_on * (fleet.min_mw[:, 0] + high)
    return Reach(book, fleet, least, most)


def _first_few(reasons: list[str]) -> list[str]:
    return [some_of(reasons, 4, "; ")] if reasons else []
