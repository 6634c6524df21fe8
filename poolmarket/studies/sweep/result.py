"""The outcome of a sweep."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from poolmarket.cases.case import Case, case_from
from poolmarket.market.base.errors import CaseError
from poolmarket.market.book.settings import name_of
from poolmarket.output import tables
from poolmarket.output.page.writing import write_page
from poolmarket.output.saving import result_folder
from poolmarket.output.saving.migrations import migrated_sweep
from poolmarket.output.saving.result_folder import Readers
from poolmarket.output.saving.saved_case import saved_case, saved_source
from poolmarket.studies.sweep.page import SweepPlots, sweep_page
from poolmarket.studies.sweep.table import SweepTable

if TYPE_CHECKING:
    import pandas as pd

RUNS = "runs.csv"
PRODUCERS = "producers.csv"
FILES = (RUNS, PRODUCERS)


class Sweep:
    """Read-only. Each table is a fresh pandas object, in grid order."""

    def __init__(
        self,
        case: Case,
        table: SweepTable,
        settings: Mapping[str, Any],
        inputs: tuple[Path, ...] = (),
    ) -> None:
        self._case = case
        self._table = table
        self._inputs = inputs
        self._settings = {key: _named(value) for key, value in settings.items()}

    @classmethod
    def from_saved(cls, saved: Mapping[str, Any]) -> Sweep:
        """From the content of the result.json that `save` wrote."""
        try:
            table = SweepTable.from_json(migrated_sweep(dict(saved)))
            case_data = dict(saved["case_data"])
            settings = dict(saved["settings"])
        except (LookupError, TypeError, ValueError, AttributeError):
            raise CaseError("is not a whole poolmarket sweep; write it again with --out") from None
        return cls(case_from(case_data, saved_source(saved)), table, settings)

    @property
    def case(self) -> Case:
        """The case before any key is varied."""
        return self._case

    @property
    def varied(self) -> list[str]:
        """The first columns of each table."""
        return list(self._table.varied)

    @property
    def runs(self) -> pd.DataFrame:
        """A row for each run. One with no result has a `reason`, and no figures."""
        return tables.from_rows(self._table.run_rows())

    @property
    def producers(self) -> pd.DataFrame:
        """A row for each producer of each run: its energy, revenues, cost and profit."""
        return tables.from_rows(self._table.producer_rows())

    @property
    def reused(self) -> int:
        """How many runs were found finished in the folder."""
        return self._table.reused

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C left runs with the status not-run."""
        return self._table.interrupted

    @property
    def notes(self) -> list[str]:
        """How many runs have no result, and how many have notes of their own."""
        return list(self._table.notes)

    @property
    def plot(self) -> SweepPlots:
        """Plotly figures: cost(), payments(), benefit() and column(name)."""
        return SweepPlots(self._table)

    def to_dict(self) -> dict[str, Any]:
        """What `sweep --json` prints."""
        return self._table.to_json()

    def save(self, folder: str | PathLike[str]) -> None:
        """Write runs.csv, producers.csv, and the result.json that `load_result` reads."""
        how = {"settings": self._settings} | saved_case(self._case)
        files = {RUNS: self._table.run_rows(), PRODUCERS: self._table.producer_rows()}
        result_folder.save_study(folder, "sweep", self._table.to_json() | how, files, self._inputs)

    def report(self, path: str | PathLike[str]) -> None:
        """Write one HTML page with the figures and the table."""
        write_page(sweep_page(self._table, self._case.source.changes), path, self._inputs)

    def __repr__(self) -> str:
        over = ", ".join(self.varied)
        return f"<Sweep of {self._case.name!r}: {len(self._table.runs):,} runs over {over}>"


def _named(setting: object) -> object:
    """A user's code is saved as its name."""
    return setting if isinstance(setting, str | int | float | None) else name_of(setting)


READERS: Readers = {"sweep": lambda saved, _: Sweep.from_saved(saved)}
