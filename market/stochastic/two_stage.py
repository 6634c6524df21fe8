"""The day-ahead market and real time in every outcome, as one problem (the extensive form)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import Flags, Floats, Ints
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.formulation.day import build_day
from poolmarket.market.model.solvers.protocol import Problem
from poolmarket.market.model.sparse import ABSENT, ALL, Family, Index
from poolmarket.market.network.limits import Network
from poolmarket.market.stochastic.recourse import Scenario, add_recourse, hold_water, slow_units

DAY_AHEAD = -1  # in place of an outcome's number


class Networks:
    """The day-ahead network and each outcome's, whose limits are added as they break."""

    def __init__(self, each: Sequence[Network]) -> None:
        self.each = each

    @property
    def has_limits(self) -> bool:
        return self.each[0].has_limits

    @property
    def size(self) -> int:
        return sum(network.size for network in self.each)

    def is_broken_by(self, x: Floats) -> bool:
        return any(network.is_broken_by(x) for network in self.each)

    def watch_overloads(self, x: Floats, nearly: float = 1.0) -> bool:
        added = [network.watch_overloads(x, nearly) for network in self.each]
        return any(added)

    def watch_nearest(self, x: Floats, nearly: float) -> bool:
        added = [network.watch_nearest(x, nearly) for network in self.each if network.size]
        return any(added)


class TwoStage:
    """stochastic.shed:  the MWh shed in the day-ahead market <= what the ordinary schedule sheds

    The model holds each stage's own costs, and `problem` weighs them.
    """

    def __init__(
        self,
        book: OrderBook,
        scenarios: Sequence[Scenario],
        notice_minutes: float,
        most_shed_mwh: float,
    ) -> None:
        self.day = day = build_day(book)
        self.model = day.model
        self.probabilities = np.array([scenario.probability for scenario in scenarios])
        shed = self.model.add_rows("stochastic.shed", (numbered(1),), ALL, upper=most_shed_mwh)
        self.model.add_terms(shed, [(book.hours, day.loads.shed.ravel())])
        hold_water(day)
        self._slow = slow_units(day, notice_minutes)
        self.outcomes = [
            add_recourse(day, scenario.book, self._slow, self.model.scope(str(place)))
            for place, scenario in enumerate(scenarios)
        ]
        self.networks = Networks([day.network, *(each.network for each in self.outcomes)])
        self._kept = self._still_counted()
        self._built: Problem | None = None

    def problem(self) -> Problem:
        """The least expected offer cost of what finally runs."""
        weights = np.append(self.probabilities, 0.0)[self.column_stages()]
        weights[self._kept] = 1
        problem = self._unweighted()
        return replace(problem, cost=weights * problem.cost)

    def offer_costs(self) -> Floats:
        """By column: the offer cost of the day-ahead schedule."""
        return self._unweighted().cost * (self.column_stages() == DAY_AHEAD)

    def column_stages(self) -> Ints:
        """The outcome to which each column belongs, or DAY_AHEAD."""
        return _stages(self.model.column_families, self._unweighted().cost.size)

    def row_stages(self) -> Ints:
        return _stages(self.model.row_families, self.model.row_count)

    def moves(self) -> Flags:
        """The outcomes' columns that follow from the difference between the two stages."""
        found = np.zeros(self._unweighted().cost.size + 1, dtype=bool)
        for outcome in self.outcomes:
            for name in ("thermal.raised", "thermal.lowered"):
                found[outcome.model.columns[name]] = True
        return found[:-1]

    def _unweighted(self) -> Problem:
        if self._built is None or self._built.row_lower.size != self.model.row_count:
            self._built = self.model.problem()
        return self._built

    def _still_counted(self) -> Index:
        """The day-ahead columns whose cost real time does not replace.

        Those are the loads' awards, the reserve that is released, and the slow units' starts and
        stops, which are the same in every outcome.
        """
        day = self.day
        released = np.array([not product.real_time for product in day.book.products.records])
        families = [
            day.loads.served,
            day.loads.shifts.down,
            day.awards[released],
            day.thermal.offline[released],
            day.requirement.short[released],
            day.commitment.start[self._slow],
            day.commitment.stop[self._slow],
        ]
        if (pairs := self.model.columns.get("thermal.pair")) is not None:
            families.append(pairs[self._slow[self.model.owners()[1][pairs]]])
        columns = np.concatenate([family.ravel() for family in families])
        return np.asarray(columns[columns != ABSENT])


def _stages(families: Sequence[Family], count: int) -> Ints:
    stages = np.full(count + 1, DAY_AHEAD)  # ABSENT is -1, so it lands in the spare last place
    for family in families:
        if family.scope:
            stages[family.index] = int(family.scope[0])
    return stages[:-1]
