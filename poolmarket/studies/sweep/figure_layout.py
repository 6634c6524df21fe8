"""Where each run of a sweep goes in a figure: along x by one key, and in a group by the others."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from poolmarket.market.base.errors import CaseError, suggest
from poolmarket.output.wording import ABSENT
from poolmarket.studies.sweep.run_row import RunRow
from poolmarket.studies.sweep.table import SweepTable

_MOST_GROUPS = 12  # more lines than this cannot be told apart


def value_text(value: object) -> str:
    """A varied value, or a dash where the run leaves that key alone."""
    return ABSENT if value is None else str(value)


def run_label(run: RunRow, keys: Sequence[str]) -> str:
    changes = [f"{key} = {run.varied[key]}" for key in keys if run.varied[key] is not None]
    return ", ".join(changes) or "no change"


class Placed(NamedTuple):
    x: float
    run: RunRow


class Layout:
    """`x` is "" where the runs form no grid, and each has a place of its own."""

    def __init__(self, table: SweepTable, x: str | None = None) -> None:
        varied = table.varied
        if x is not None and x not in varied:
            raise CaseError(f"x must be a varied key, not {x!r}; {suggest(str(x), varied)}")
        self._runs = table.runs
        keys = [key for key in varied if self._count(key) > 1] or list(varied)
        if "name" in keys:  # it stands for the changes that it names
            keys = ["name", *self._free_of("name", keys)]
        self.x = x or next(filter(self._is_numeric, keys), keys[0])
        group_keys = self._free_of(self.x, keys)
        if x is None and not self._is_grid(self.x, group_keys):
            self.x = ""
            group_keys = []
        self.is_numeric = self.x != "" and self._is_numeric(self.x)
        self.is_crowded = self._count(*group_keys) > _MOST_GROUPS
        if self.is_crowded:
            group_keys = []
        self.legend = ", ".join(group_keys)
        self.ticks: dict[str, int] = {}  # the place of each name, where x is not numeric
        self.groups: dict[str, list[Placed]] = defaultdict(list)
        for run in table.runs:
            group = ", ".join(value_text(run.varied[key]) for key in group_keys)
            self.groups[group].append(Placed(self._place(run, keys), run))
        for members in self.groups.values():
            members.sort(key=lambda placed: placed.x)

    def _place(self, run: RunRow, keys: Sequence[str]) -> float:
        value = run.varied.get(self.x)
        if self.is_numeric and isinstance(value, int | float):
            return value
        name = value_text(value) if self.x else run_label(run, keys)
        return self.ticks.setdefault(name, len(self.ticks))

    def _is_numeric(self, key: str) -> bool:
        return all(isinstance(run.varied[key], int | float) for run in self._runs)

    def _is_grid(self, x: str, group_keys: Sequence[str]) -> bool:
        """Whether every run sets x, and every group has a run at each of its values."""
        if any(run.varied[x] is None for run in self._runs):
            return False
        return self._count(x) * self._count(*group_keys) == self._count(x, *group_keys)

    def _count(self, *keys: str) -> int:
        """How many combinations of values these keys take."""
        return len({tuple(run.varied[key] for key in keys) for run in self._runs})

    def _free_of(self, leader: str, keys: Sequence[str]) -> list[str]:
        """The keys that do not just move with this one."""
        return [key for key in keys if self._count(leader, key) > self._count(leader)]
