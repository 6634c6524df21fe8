"""Where each run of a sweep goes in a figure: along x by one key, and in a group by the others."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from poolmarket.market.base.errors import CaseError, suggest
from poolmarket.output.wording import ABSENT

Run: TypeAlias = Mapping[str, Any]
_MOST_GROUPS = 12  # more lines than this cannot be told apart


def value_text(value: object) -> str:
    """A varied value, or a dash where the run leaves that key alone."""
    return ABSENT if value is None else str(value)


def run_label(run: Run, keys: Sequence[str]) -> str:
    return ", ".join(f"{key} = {run[key]}" for key in keys if run[key] is not None) or "no change"


class Layout:
    """`x` is "" where the runs form no grid, and each has a place of its own."""

    def __init__(self, runs: Sequence[Run], varied: Sequence[str], x: str | None = None) -> None:
        if x is not None and x not in varied:
            raise CaseError(f"x must be a varied key, not {x!r}; {suggest(str(x), varied)}")
        self._runs = runs
        keys = [key for key in varied if self._count(key) > 1] or list(varied)
        if "name" in keys:  # it stands for the changes that it names
            keys = ["name", *self._free_of("name", keys)]
        numeric = [k for k in varied if all(isinstance(run[k], int | float) for run in runs)]
        self.x = x or next((key for key in keys if key in numeric), keys[0])
        others = self._free_of(self.x, keys)
        is_grid = self._count(self.x) * self._count(*others) == self._count(self.x, *others)
        if x is None and not (is_grid and all(run[self.x] is not None for run in runs)):
            self.x, others = "", []
        self.is_numeric, self.is_crowded = self.x in numeric, self._count(*others) > _MOST_GROUPS
        others = [] if self.is_crowded else others
        self.legend = ", ".join(others)
        self.names: dict[str, int] = {}
        self.groups: dict[str, list[tuple[float, Run]]] = defaultdict(list)
        for run in runs:
            name = value_text(run[self.x]) if self.x else run_label(run, keys)
            at = run[self.x] if self.is_numeric else self.names.setdefault(name, len(self.names))
            self.groups[", ".join(value_text(run[key]) for key in others)].append((at, run))
        for group in self.groups.values():
            group.sort(key=lambda placed: placed[0])

    def _count(self, *keys: str) -> int:
        return len({tuple(run[key] for key in keys) for run in self._runs})

    def _free_of(self, leader: str, keys: Sequence[str]) -> list[str]:
        """The keys that do not just move with this one."""
        return [key for key in keys if self._count(leader, key) > self._count(leader)]
