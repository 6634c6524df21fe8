"""From points to tasks: which runs there are, and which of them share a clearing."""

from collections.abc import Container
from dataclasses import replace
from pathlib import Path
from typing import Any

from poolmarket.cases.plain import holds_pandas
from poolmarket.market.base.errors import CaseError
from poolmarket.output.saving.fingerprint import Fingerprints
from poolmarket.studies.sweep.points import Point, case_at, split_rule, table_of
from poolmarket.studies.sweep.run_row import RunRow
from poolmarket.studies.sweep.task import Job, Task, explained


class Plan:
    """`runs` has each point's fingerprint. `unreadable` has the rows already found invalid."""

    def __init__(self, job: Job, points: list[Point]) -> None:
        self.runs: list[str] = []
        self.unreadable: dict[str, RunRow] = {}
        self.files = set[Path](job.case.source.files)
        self._job = job
        self._prints = Fingerprints()
        self._tasks: dict[str, Task] = {}
        self._shared = self._prints.of(job.case, job.options.deciding())
        for point in points:
            self._add(*split_rule(point))

    def _add(self, changes: Point, rule: Point) -> None:
        task = Task(changes)
        named = any(key.endswith(".file") or _names_file(value) for key, value in changes.items())
        if named or holds_pandas(changes):
            try:  # read here, since a worker may not see the file
                case = case_at(self._job.case, changes)
            except CaseError as error:
                self.runs.append(self._prints.of(str(error)))
                self.unreadable[self.runs[-1]] = explained(error, self._job.case)
                return
            task = Task({}, case)
            self.files.update(case.source.files)
        ordered = sorted(task.changes.items(), key=lambda item: table_of(item[0]))
        clearing = self._prints.of(self._shared, task.case, ordered)
        self.runs.append(self._prints.of(clearing, rule))
        self._tasks.setdefault(clearing, task).rules[self.runs[-1]] = rule

    @property
    def unvouched_code(self) -> list[str]:
        return sorted(self._prints.unvouched)

    def tasks(self, done: Container[str]) -> list[Task]:
        """What is left to do."""
        left = (
            replace(task, rules={run: rule for run, rule in task.rules.items() if run not in done})
            for task in self._tasks.values()
        )
        return [task for task in left if task.rules]


def _names_file(value: Any) -> bool:
    if isinstance(value, dict):
        return "file" in value or any(map(_names_file, value.values()))
    return isinstance(value, list) and any(map(_names_file, value))
