"""The runs of a comparison, as its words, figures and tables need them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from poolmarket.market.base.errors import counted
from poolmarket.output import tables
from poolmarket.output.page.parts import Cell, Marked
from poolmarket.output.wording import cents, natural, signed_cents
from poolmarket.settlement.outcome import Outcome
from poolmarket.studies.compare import movers, ranges
from poolmarket.studies.compare.compared_run import ComparedRun
from poolmarket.studies.compare.effects import Effect, effect_of
from poolmarket.studies.day.view import DayView

MARK = "† "  # the terminal's ~ would pass for a minus sign here
MARK_MEANING = (
    f"{MARK}marks a difference within the ranges of the alternatives: it may be the solver's "
    "choice, and not an effect."
)
HELD = "* "
HELD_MEANING = f"{HELD}Only make-whole holds this profit at zero; without it, it would be a loss."
OWNERS = "profit_by_owner"


@dataclass(frozen=True)
class SideBySide:
    runs: Mapping[str, ComparedRun]
    against: Mapping[str, str]  # the run that each later one is set against
    interrupted: bool = False
    commands: Mapping[str, str] = field(default_factory=dict)  # that would run each what-if alone

    @cached_property
    def days(self) -> dict[str, DayView]:
        """Empty in a comparison of simulations."""
        return {label: run.day for label, run in self.runs.items() if run.day}

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        return {label: day.outcome for label, day in self.days.items()}

    @property
    def first(self) -> ComparedRun:
        return next(iter(self.runs.values()))

    @property
    def views(self) -> dict[str, DayView]:
        return {label: run.view for label, run in self.runs.items()}

    @property
    def span_and_pricing(self) -> str:
        rules = {run.totals.pricing for run in self.runs.values()}
        pricing = f"{min(rules)} prices" if len(rules) == 1 else f"{len(rules)} pricing rules"
        return pricing if self.days else f"{counted(self.first.days, 'day')}, {pricing}"

    @cached_property
    def benefit(self) -> dict[str, dict[str, float | None]]:
        """Kind x run; None where a run has no such kind."""
        return tables.benefit_by_kind({label: run.statement for label, run in self.runs.items()})

    @cached_property
    def effects(self) -> dict[str, Effect]:
        return {
            label: effect_of(self.runs[label], self.runs[other], other)
            for label, other in self.against.items()
        }

    @cached_property
    def marks(self) -> dict[str, dict[str, Any]]:
        """What `Comparison.within_ranges` gives."""
        return ranges.within_ranges(self.outcomes, self.against) if self.days else {}

    @property
    def all_firm(self) -> bool:
        return all(effect.firm for effect in self.effects.values())

    @property
    def has_real_time(self) -> bool:
        return any(run.has_real_time for run in self.runs.values())

    @property
    def has_redispatch(self) -> bool:
        return any(run.redispatch for run in self.runs.values())

    @property
    def plan_name(self) -> str:
        """What to call the cost on which an effect's firmness rests, where real time follows."""
        return "planned" if self.has_redispatch else "day-ahead"

    @property
    def with_alternatives(self) -> bool:
        return bool(self.days) and all(run.alternatives for run in self.outcomes.values())

    def price_moves(self, label: str) -> list[movers.PriceMove] | None:
        return movers.price_moves(self.runs[label], self.runs[self.against[label]])

    def output_moves(self, label: str) -> list[movers.OutputMove]:
        return movers.output_moves(self.runs[label], self.runs[self.against[label]])

    def under_each_rule(self, label: str) -> list[str]:
        """The later runs that are this same what-if, itself among them."""
        run, before = self.runs[label], self.runs[self.against[label]]
        if self.effects[label].same_clearing:
            return [label]
        return [
            other
            for other, its_base in self.against.items()
            if other == label
            or (
                self.runs[other].totals.pricing != run.totals.pricing
                and self.against[label] != its_base
                and self.runs[other].shares_clearing(run)
                and self.runs[its_base].shares_clearing(before)
            )
        ]

    def command_under_another_rule(self, label: str) -> str:
        own = self.runs[label].totals.pricing
        other = "highest-offer" if own == "marginal" else "marginal"
        if label in self.commands:
            return f"{self.commands[label]} --pricing {other}"
        return f'pm.compare(cases, pricing="{other}")'

    @cached_property
    def shared_changes(self) -> tuple[str, ...]:
        """In words, what was done to the case of every run."""
        shared = self.first.changes
        while not all(run.changes[: len(shared)] == shared for run in self.runs.values()):
            shared = shared[:-1]
        return shared

    def changes_made(self, label: str) -> tuple[str, ...]:
        """What was done to this run's case besides."""
        return self.runs[label].changes[len(self.shared_changes) :]

    def left_out(self, label: str) -> str | None:
        """What the run lacks, if that is all that sets it apart from its reference."""
        own, shared = self.runs[label].changes, self.runs[self.against[label]].changes
        if own[:-1] == shared and own and own[-1].startswith("without "):
            return own[-1].removeprefix("without ")
        return None

    @cached_property
    def owners(self) -> list[str]:
        names = {name for run in self.runs.values() for name in run.statement.profit_by_owner}
        return sorted(names, key=natural)

    def owner_changes(self, label: str) -> dict[str, float]:
        return {name: self.change(label, OWNERS, name) for name in self.owners}

    def change(self, label: str, key: str, name: str) -> float:
        """Against the run's reference. What a run lacks counts as 0."""
        own = self.runs[label].amounts[key].get(name, 0.0)
        return own - self.runs[self.against[label]].amounts[key].get(name, 0.0)

    def marked(self, label: str, *path: Any) -> bool:
        """Whether the figure at this path of a run's JSON differs only within the ranges."""
        try:
            mark = self.marks[label]
            for key in path:
                mark = mark[key]
        except KeyError:
            return False
        return bool(mark)

    def held(self, label: str, *path: Any) -> bool:
        """Whether this is the profit of a kind or an owner that only make-whole holds at zero."""
        return path in self.runs[label].held_at_zero

    def any_held(self, key: str) -> bool:
        return any(path[0] == key for run in self.runs.values() for path in run.held_at_zero)

    def cell(self, amount: float | None, label: str, *path: Any) -> Cell:
        marks = (MARK if self.marked(label, *path) else "") + (
            HELD if self.held(label, *path) else ""
        )
        return Marked(amount, marks + cents(amount)) if marks else amount

    def signed(self, change: float, label: str, *path: Any) -> Marked:
        mark = MARK if self.marked(label, *path) else ""
        return Marked(change, mark + signed_cents(change))
