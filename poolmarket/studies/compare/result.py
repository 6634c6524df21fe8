"""Several results side by side."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from functools import cached_property
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from poolmarket.cases.tables import csv_text
from poolmarket.market.base.errors import CaseError
from poolmarket.output import tables
from poolmarket.output.page.writing import write_page
from poolmarket.output.saving import result_folder
from poolmarket.output.saving.result_folder import NOT_WHOLE, Readers
from poolmarket.output.workbook import is_workbook, write_workbook
from poolmarket.studies.compare import explanation, ranges
from poolmarket.studies.compare.compared_run import ComparedRun
from poolmarket.studies.compare.figures import ComparisonPlots
from poolmarket.studies.compare.page import comparison_page, summary_page
from poolmarket.studies.compare.sheets import comparison_sheets, effect_rows
from poolmarket.studies.compare.side_by_side import SideBySide
from poolmarket.studies.day.files import saved_run
from poolmarket.studies.day.result import Result, read_run
from poolmarket.studies.simulate.result import Simulation

if TYPE_CHECKING:
    import pandas as pd

FILES = ("benefit.csv", "welfare.csv", "effects.csv")


class Comparison:
    """Each table has a column for each run. `comparison[label]` is that run's Result.

    In a comparison of many days it is a Simulation, and money is added up over the days.
    """

    def __init__(
        self,
        runs: Mapping[str, Result | Simulation],
        *,
        interrupted: bool = False,
        against: Mapping[str, str] | None = None,
    ) -> None:
        self._runs = dict(runs)
        self._interrupted = interrupted
        self._against = against
        self._commands: Mapping[str, str] = {}

    def __getitem__(self, label: str) -> Any:
        return self._runs[label]

    @property
    def runs(self) -> Mapping[str, Any]:
        """Each run's Result or Simulation, by its label."""
        return MappingProxyType(self._runs)

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C cut the comparison short, so that runs may be missing."""
        return self._interrupted

    @property
    def gains(self) -> pd.DataFrame:
        """Who gains: the change in each row of welfare x later run."""
        import pandas as pd

        changes = {label: dict(each.welfare) for label, each in self._side_by_side.effects.items()}
        return pd.DataFrame(changes, index=self.welfare.index, dtype=float)

    @property
    def effects(self) -> pd.DataFrame:
        """Later run x the change in welfare, offer cost and quantities, and how firm it is."""
        import pandas as pd

        header, *rows = effect_rows(self._side_by_side)
        return pd.DataFrame(rows, columns=header).set_index("run")

    @property
    def explanation(self) -> str:
        """What each later run changes, and why, in words."""
        return "\n\n".join(explanation.as_text(self._side_by_side))

    @property
    def notes(self) -> list[str]:
        """What the effects cannot be relied on for. Each run has notes of its own."""
        runs = self._side_by_side
        found = [f"{label}: {note}" for label, each in runs.effects.items() for note in each.notes]
        return [*found, *explanation.closing_lines(runs)]

    @property
    def welfare(self) -> pd.DataFrame:
        """Consumers, producers, network, public, operator and total x run."""
        return self._joined({label: run.welfare for label, run in self._runs.items()})

    @property
    def benefit(self) -> pd.DataFrame:
        """Kind x run. A kind that a run lacks earns 0."""
        rows = self._side_by_side.benefit
        return tables.frame(rows, "kind", list(self._runs)).astype(float).fillna(0.0)

    @property
    def profit(self) -> pd.DataFrame:
        """Producer x run. A producer that a run lacks earns 0."""
        return self._joined({k: r.settlement["profit"] for k, r in self._runs.items()}).fillna(0.0)

    @property
    def profit_by_owner(self) -> pd.DataFrame:
        """Owner x run. An owner that a run lacks earns 0."""
        profits = {
            label: run.profit_by_owner if isinstance(run, Result) else run.profit_by_owner.sum()
            for label, run in self._runs.items()
        }
        return self._joined(profits).fillna(0.0)

    @property
    def lost_opportunity(self) -> pd.DataFrame:
        """Producer x run; missing where it was not worked out."""
        lost = {
            k: run.settlement.reindex(columns=["lost_opportunity"]) for k, run in self._runs.items()
        }
        return self._joined({k: table["lost_opportunity"] for k, table in lost.items()})

    @property
    def within_ranges(self) -> dict[str, dict[str, Any]]:
        """With alternatives: by run, which differences could be the solver's choice."""
        return deepcopy(self._side_by_side.marks)

    @property
    def prices(self) -> pd.DataFrame:
        """Period x (run, bus)."""
        return self._joined({label: run.prices for label, run in self._runs.items()})

    @property
    def ledger(self) -> pd.DataFrame:
        """Line of the ledger x run. An account that a run lacks holds 0."""
        return self._joined({label: run.ledger for label, run in self._runs.items()}).fillna(0.0)

    def _joined(self, parts: Mapping[str, Any]) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(pd.concat(parts, axis=1))

    def to_dict(self) -> dict[str, Any]:
        """What `compare --json` prints."""
        runs = self._side_by_side
        data: dict[str, Any] = {"runs": {label: run.to_dict() for label, run in self._runs.items()}}
        data["effects"] = {
            label: effect.to_json() | {"why": explanation.story_of(runs, label).sentences}
            for label, effect in runs.effects.items()
        }
        data["notes"] = self.notes
        if marks := self.within_ranges:
            data["within_ranges"] = marks
        return data

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the main tables and each run in a folder of its own, or all in FILE.xlsx."""
        path = Path(folder)
        inputs = self._input_files()
        if is_workbook(path):
            write_workbook(path, comparison_sheets(self._side_by_side), inputs)
        else:
            result_folder.save(path, self._files(), inputs)

    def _files(self) -> dict[str, str | Path]:
        files: dict[str, str | Path] = {}
        saved = {}
        for number, (label, run) in enumerate(self._runs.items(), 1):
            inner = _folder_name(number, label)
            files |= {f"{inner}/{name}": text for name, text in run._files().items()}
            if isinstance(run, Result):
                saved[label] = saved_run(run.case, run._outcome, run.settings)
            else:
                saved[label] = run._saved()
        files |= zip(FILES, map(csv_text, self._tables()), strict=True)
        content = {
            "interrupted": self._interrupted,
            "runs": saved,
            "against": dict(self._side_by_side.against),
            "commands": dict(self._commands),
        }
        return result_folder.sealed(files, content)

    def _tables(self) -> Iterator[Any]:
        """The rows of each of FILES."""
        runs = self._side_by_side
        benefit = {
            kind: {label: amount or 0.0 for label, amount in amounts.items()}
            for kind, amounts in runs.benefit.items()
        }
        yield tables.by_name("kind", benefit, list(runs.runs))
        welfare = {
            who: {label: run.amounts["welfare"][who] for label, run in runs.runs.items()}
            for who in runs.first.amounts["welfare"]
        }
        yield tables.by_name("who", welfare, list(runs.runs))
        yield effect_rows(runs)

    def report(self, path: str | PathLike[str]) -> None:
        """Write what `--report` writes: a page that works offline, or FILE.md or FILE.tex."""
        write_page(comparison_page(self._side_by_side), path, self._input_files())

    @property
    def plot(self) -> ComparisonPlots:
        """The report's figures, as in `comparison.plot.gains()`."""
        return ComparisonPlots(self._side_by_side)

    def _repr_html_(self) -> str:
        from poolmarket.output.page.rendering import notebook_html

        return notebook_html(summary_page(self._side_by_side))

    @cached_property
    def _side_by_side(self) -> SideBySide:
        runs = {label: ComparedRun.of(run) for label, run in self._runs.items()}
        against = self._against
        if against is None:
            against = ranges.references({label: run.totals.pricing for label, run in runs.items()})
        # An interrupted simulation has fewer days, and cannot be set against a whole one.
        whole = {k: v for k, v in against.items() if runs[k].days == runs[v].days}
        return SideBySide(runs, whole, self._interrupted, self._commands)

    def _doubts(self) -> Iterator[str]:
        """The notes that a script must not miss, since its table alone would mislead."""
        for label, effect in self._side_by_side.effects.items():
            if effect.firm is False or not effect.comparable:
                yield from (f"{label}: {note}" for note in effect.notes)

    def _made_by(self, commands: Mapping[str, str]) -> Comparison:
        """The same, knowing the command that would run each what-if alone."""
        made = Comparison(self._runs, interrupted=self._interrupted, against=self._against)
        made._commands = dict(commands)
        return made

    def _single_days(self) -> list[Result]:
        return [run for run in self._runs.values() if isinstance(run, Result)]

    def _input_files(self) -> list[Path]:
        return [path for run in self._runs.values() for path in run._input_files()]

    def __getstate__(self) -> dict[str, Any]:
        """Without what is cached, which does not pickle."""
        return {key: value for key, value in vars(self).items() if key != "_side_by_side"}

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(map(repr, self._runs))}>"


def _folder_name(number: int, label: str) -> str:
    return f"{number}-{re.sub(r'[^A-Za-z0-9]+', '-', label)[:60]}".rstrip("-")


def _read(saved: Any, folder: Path) -> Comparison:
    runs: dict[str, Result | Simulation] = {}
    for number, (label, run) in enumerate(saved["runs"].items(), 1):
        if isinstance(run, dict) and "day_files" in run:
            runs[label] = Simulation.from_saved(run, folder / _folder_name(number, label))
        else:
            runs[label] = read_run(run, saved["format"])
    against = saved.get("against")
    if against is not None and not {*against, *against.values()} <= runs.keys():
        raise CaseError(NOT_WHOLE)
    comparison = Comparison(runs, interrupted=bool(saved.get("interrupted")), against=against)
    return comparison._made_by(saved.get("commands", {}))


READERS: Readers = {"compare": _read}
