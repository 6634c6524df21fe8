"""One run of a comparison, whether of a day or of many."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum
from typing import Any

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.cases.zonal import is_redispatched
from poolmarket.market.base.quantities import Floats, per_period
from poolmarket.output import binding
from poolmarket.output.money import LedgerLine, ledger_lines
from poolmarket.output.redispatch import Moves, moves_of
from poolmarket.settlement.ledger import money
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.statement import Statement
from poolmarket.studies.day.result import Result
from poolmarket.studies.day.view import DayView
from poolmarket.studies.simulate.result import Simulation
from poolmarket.studies.simulate.summary import Summary

_SETTLEMENT_KEYS = ("pricing", "make_whole")  # of [market]; the clearing never sees them


@dataclass(frozen=True)
class ComparedRun:
    totals: Outcome | Summary
    read_case: Callable[[], Case]
    outcomes: Callable[[], Iterable[Outcome]]  # one day at a time
    make_view: Callable[[], DayView]
    changes: tuple[str, ...]  # in words, what was done to its case since it was read

    @classmethod
    def of(cls, run: Result | Simulation) -> "ComparedRun":
        if isinstance(run, Result):
            day = run._day()
            changes = tuple(day.case.source.changes)
            return cls(day.outcome, lambda: day.case, lambda: [day.outcome], lambda: day, changes)
        days, changes = run._days, tuple(run._changes)
        return cls(
            run._summary, lambda: run.case, lambda: (d.outcome for d in days), run._horizon, changes
        )

    @cached_property
    def view(self) -> DayView:
        """For figures, with many days as one long day."""
        return self.make_view()

    @property
    def day(self) -> DayView | None:
        """None for many days."""
        return self.view if isinstance(self.totals, Outcome) else None

    @cached_property
    def case(self) -> Case:
        return self.read_case()

    @property
    def statement(self) -> Statement:
        return self.totals.statement

    @property
    def days(self) -> int:
        return len(self.totals.days) if isinstance(self.totals, Summary) else 1

    @property
    def gap(self) -> float | None:
        """The largest of its days'."""
        totals = self.totals
        gaps = [day.gap for day in totals.days] if isinstance(totals, Summary) else [totals.gap]
        if is_redispatched(self.case):
            gaps += [day.on_network.gap for day in self.outcomes()]
        return None if None in gaps else max(gap or 0.0 for gap in gaps)

    @property
    def ledger_lines(self) -> list[LedgerLine]:
        return ledger_lines(replace(next(iter(self.outcomes())), statement=self.statement))

    @cached_property
    def held_at_zero(self) -> set[tuple[str, str]]:
        """The kinds and owners whose profit only make-whole holds at zero, as paths in the JSON."""
        found = set()
        for row in self.statement.producers.values():
            if row.made_whole:
                found |= {("benefit", row.kind), ("profit_by_owner", row.owner)}
        return {(key, name) for key, name in found if round(self.amounts[key][name], 2) == 0}

    @property
    def hours(self) -> float:
        """The length of a period."""
        return self.case.market.period_minutes / 60

    @cached_property
    def amounts(self) -> dict[str, Mapping[str, float]]:
        """Its money: by figure, then by name."""
        return self.statement.amounts()

    @cached_property
    def quantities(self) -> dict[str, float]:
        """What welfare does not price, or not in full, under the keys of the JSON."""
        return {
            "co2_t": self.totals.statistics.co2_t,
            "unserved_mwh": money(fsum(day.unserved_mwh(self.hours) for day in self.outcomes())),
            "curtailed_mwh": self.totals.statistics.curtailed_mwh,
            "overload_mwh": money(fsum(use.overload_mwh for use in self.limit_uses)),
        }

    @cached_property
    def has_real_time(self) -> bool:
        """Whether anything ran after the plan, whose cost is `offer_cost`."""
        return next(iter(self.outcomes())).has_real_time

    @cached_property
    def final_offer_cost(self) -> float:
        """Of what finally ran."""
        if not self.has_real_time:
            return self.offer_cost
        return money(fsum(day.final_offer_cost for day in self.outcomes()))

    @cached_property
    def limit_uses(self) -> list[binding.LimitUse]:
        if not (self.case.line or self.case.link):
            return []
        return binding.limit_uses(self.case, binding.on_network(self.case, self.outcomes()))

    @cached_property
    def redispatch(self) -> Moves | None:
        if not is_redispatched(self.case):
            return None
        return moves_of(self.case, self.outcomes(), self.statement)

    @property
    def ties_to_day_ahead(self) -> list[str]:
        """In words, what makes the least cost of redispatch depend on the day-ahead schedule."""
        case = self.case
        ties = []
        if case.redispatch.commitment != "free":
            ties.append("the day-ahead commitment")
        if any(unit.has_balancing_terms for unit in case.thermal):
            ties.append("balancing costs and limits")
        if any(load.price is not None or load.shift for load in case.load):
            ties.append("the awards of priced or shiftable loads")
        return ties

    @property
    def offer_cost(self) -> float:
        """On the full network: a zonal market's own cost says nothing beside a nodal one's."""
        return money(self.redispatch.offer_cost) if self.redispatch else self.totals.offer_cost

    @property
    def cost_bound(self) -> float | None:
        """No schedule has a lower offer cost. Days cleared in turn prove nothing of the whole."""
        if self.day and (redispatch := self.day.outcome.redispatch):
            unproven = self.ties_to_day_ahead and self.day.outcome.gap != 0
            return None if unproven else redispatch.bound
        # A stochastic clearing's bound is on the expected cost.
        if self.day is None or self.case.market.objective != "cost" or self.day.outcome.stochastic:
            return None
        return self.day.outcome.bound

    @property
    def gap_money(self) -> float | None:
        """From what was minimised or maximised to its bound; None if there is no bound."""
        totals = self.totals
        if isinstance(totals, Summary):
            return totals.gap_money
        return totals.gap_money

    @cached_property
    def firm_load_mwh(self) -> Floats:
        """By period, whether served or shed: as stated or, in real time, as it came."""
        case, periods = self.case, self.case.periods
        firm = [
            load.actual_in(periods, case.market.period_minutes)
            if case.real_time and load.actual_mw is not None
            else per_period(load.mw, periods)
            for load in case.load
            if load.price is None
        ]
        return self.hours * np.sum([np.zeros(periods), *firm], axis=0)

    def shares_clearing(self, other: "ComparedRun") -> bool:
        """Whether the two differ only in how the same schedule is paid for."""
        if self.totals.offer_cost != other.totals.offer_cost:
            return False
        if self.statement.true_cost != other.statement.true_cost:
            return False
        return self._as_cleared == other._as_cleared

    @cached_property
    def _as_cleared(self) -> dict[str, Any]:
        market = self.case.market.in_full()
        kept = {key: value for key, value in market.items() if key not in _SETTLEMENT_KEYS}
        return self.case.to_dict() | {"market": kept, "redispatch": self.case.redispatch.commitment}
