"""The runs of a comparison, as its figures and tables need them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from poolmarket.output.page.parts import Cell
from poolmarket.output.wording import cents
from poolmarket.settlement.outcome import Outcome
from poolmarket.studies.day.view import DayView

MARK = "† "  # the terminal's ~ would pass for a minus sign here
MARK_MEANING = (
    f"{MARK}marks a difference within the ranges of the alternatives: it may be the solver's "
    "choice, and not an effect."
)


@dataclass(frozen=True)
class SideBySide:
    """`against` names the run that each later one is set against; `marks` is `within_ranges`."""

    days: Mapping[str, DayView]
    benefit: Mapping[str, Mapping[str, float | None]]  # kind x run
    against: Mapping[str, str]
    marks: Mapping[str, Any]
    interrupted: bool

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        return {label: day.outcome for label, day in self.days.items()}

    @property
    def pricing_text(self) -> str:
        rules = {run.pricing for run in self.outcomes.values()}
        return f"{min(rules)} prices" if len(rules) == 1 else f"{len(rules)} pricing rules"

    @cached_property
    def amounts(self) -> dict[str, dict[str, Mapping[str, float]]]:
        """Each run's money: by figure, then by name."""
        return {label: day.outcome.amounts() for label, day in self.days.items()}

    def marked(self, label: str, *path: Any) -> bool:
        """Whether the figure at this path of a run's JSON differs only within the ranges."""
        try:
            mark = self.marks[label]
            for key in path:
                mark = mark[key]
        except KeyError:
            return False
        return bool(mark)

    def cell(self, amount: float | None, label: str, *path: Any) -> Cell:
        return MARK + cents(amount) if self.marked(label, *path) else amount

    def change(self, label: str, key: str, name: str) -> float:
        """Against the run's reference. What a run lacks counts as 0."""
        own = self.amounts[label][key].get(name, 0.0)
        return own - self.amounts[self.against[label]][key].get(name, 0.0)

    def signed(self, change: float, label: str, *path: Any) -> str:
        text = f"+{cents(change)}" if round(change, 2) > 0 else cents(change)
        return MARK + text if self.marked(label, *path) else text
