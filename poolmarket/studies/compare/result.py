"""Several results side by side."""

from __future__ import annotations

import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from poolmarket.cases.tables import csv_text
from poolmarket.output import tables
from poolmarket.output.page.writing import write_page
from poolmarket.output.saving import result_folder
from poolmarket.output.saving.result_folder import Readers
from poolmarket.output.workbook import is_workbook, write_workbook
from poolmarket.settlement.outcome import Outcome
from poolmarket.studies.compare import firmness
from poolmarket.studies.compare.figures import ComparisonPlots
from poolmarket.studies.compare.page import comparison_page, summary_page
from poolmarket.studies.compare.sheets import comparison_sheets
from poolmarket.studies.compare.side_by_side import SideBySide
from poolmarket.studies.day.files import saved_run
from poolmarket.studies.day.result import Result, read_run

if TYPE_CHECKING:
    import pandas as pd


class Comparison:
    """Each table has a column for each run. `comparison[label]` is that run's Result."""

    def __init__(self, runs: Mapping[str, Result], *, interrupted: bool = False) -> None:
        self._runs = dict(runs)
        self._interrupted = interrupted

    def __getitem__(self, label: str) -> Result:
        return self._runs[label]

    @property
    def runs(self) -> Mapping[str, Result]:
        """Each run's Result, by its label."""
        return MappingProxyType(self._runs)

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C cut the comparison short, so that runs may be missing."""
        return self._interrupted

    @property
    def benefit(self) -> pd.DataFrame:
        """Kind x run. A kind that a run lacks earns 0."""
        rows = tables.benefit_by_kind(self._outcomes())
        return tables.frame(rows, "kind", list(self._runs)).astype(float).fillna(0.0)

    @property
    def profit(self) -> pd.DataFrame:
        """Producer x run. A producer that a run lacks earns 0."""
        return self._joined({k: r.settlement["profit"] for k, r in self._runs.items()}).fillna(0.0)

    @property
    def profit_by_owner(self) -> pd.DataFrame:
        """Owner x run. An owner that a run lacks earns 0."""
        return self._joined({k: run.profit_by_owner for k, run in self._runs.items()}).fillna(0.0)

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
        return firmness.within_ranges(self._outcomes())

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

    def _outcomes(self) -> dict[str, Outcome]:
        return {label: run._outcome for label, run in self._runs.items()}

    def to_dict(self) -> dict[str, Any]:
        """What `compare --json` prints."""
        data = {"runs": {label: run.to_dict() for label, run in self._runs.items()}}
        if marks := self.within_ranges:
            data["within_ranges"] = marks
        return data

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the benefit table and each run in a folder of its own, or all in FILE.xlsx."""
        path = Path(folder)
        inputs = self._input_files()
        if is_workbook(path):
            write_workbook(path, comparison_sheets(self._side_by_side()), inputs)
        else:
            result_folder.save(path, self._files(), inputs)

    def _files(self) -> dict[str, str]:
        files: dict[str, str] = {}
        runs = {}
        for number, (label, run) in enumerate(self._runs.items(), 1):
            inner = f"{number}-{re.sub(r'[^A-Za-z0-9]+', '-', label)[:60]}".rstrip("-")
            files |= {f"{inner}/{name}": text for name, text in run._files().items()}
            runs[label] = saved_run(run.case, run._outcome, run.settings)
        benefit = {
            kind: {label: amount or 0.0 for label, amount in amounts.items()}
            for kind, amounts in tables.benefit_by_kind(self._outcomes()).items()
        }
        files["benefit.csv"] = csv_text(tables.by_name("kind", benefit, list(runs)))
        return result_folder.sealed(files, {"interrupted": self._interrupted, "runs": runs})

    def report(self, path: str | PathLike[str]) -> None:
        """Write what `--report` writes: one HTML page that works offline."""
        write_page(comparison_page(self._side_by_side()), path, self._input_files())

    @property
    def plot(self) -> ComparisonPlots:
        """The report's figures, as in `comparison.plot.gains()`."""
        return ComparisonPlots(self._side_by_side())

    def _repr_html_(self) -> str:
        from poolmarket.output.page.rendering import notebook_html

        return notebook_html(summary_page(self._side_by_side()))

    def _side_by_side(self) -> SideBySide:
        outcomes = self._outcomes()
        return SideBySide(
            days={label: run._day() for label, run in self._runs.items()},
            benefit=tables.benefit_by_kind(outcomes),
            against=firmness.references(outcomes),
            marks=self.within_ranges,
            interrupted=self._interrupted,
        )

    def _input_files(self) -> list[Path]:
        return [path for run in self._runs.values() for path in run._input_files()]

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(map(repr, self._runs))}>"


def _read(saved: Any, folder: Path) -> Comparison:
    runs = {label: read_run(run, saved["format"]) for label, run in saved["runs"].items()}
    return Comparison(runs, interrupted=bool(saved.get("interrupted")))


READERS: Readers = {"compare": _read}
