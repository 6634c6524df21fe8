"""The runs of a comparison, as its figures and tables need them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

from poolmarket.report.day import Day
from poolmarket.report.page import Cell
from poolmarket.report.wording import cents

MARK = "† "  # the terminal's ~ would pass for a minus sign here
MARK_MEANING = (
    f"{MARK}marks a difference within the ranges of the alternatives: it may be the solver's "
    "choice, and not an effect."
)


@dataclass(frozen=True)
class Runs:
    """`against` names the run that each later one is set against; `marks` is `within_ranges`."""

    days: Mapping[str, Day]
    benefit: Mapping[str, Mapping[str, float | None]]  # kind x run
    against: Mapping[str, str]
    marks: Mapping[str, Any]
    interrupted: bool

    def marked(self, label: str, *path: Any) -> bool:
        """Whether the figure at this path of a run's JSON differs only within the ranges."""
        try:
            return bool(reduce(lambda part, key: part[key], path, self.marks[label]))
        except KeyError:
            return False

    def cell(self, amount: float | None, label: str, *path: Any) -> Cell:
        return MARK + cents(amount) if self.marked(label, *path) else amount

    def change(self, label: str, key: str, name: str) -> float:
        """Against the run's reference. What a run lacks counts as 0."""
        own, other = (self.days[k].data[key].get(name, 0.0) for k in (label, self.against[label]))
        return own - other

    def signed(self, change: float, label: str, *path: Any) -> str:
        return MARK * self.marked(label, *path) + "+" * (round(change, 2) > 0) + cents(change)
