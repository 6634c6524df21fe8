"""The outcome of a sweep."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from poolmarket.cases.case import Case, Source, case_from
from poolmarket.cases.plain import without_code
from poolmarket.market.base.errors import CaseError
from poolmarket.market.book.settings import name_of
from poolmarket.output import tables
from poolmarket.output.page.writing import write_page
from poolmarket.output.saving import result_folder
from poolmarket.output.saving.result_folder import Readers
from poolmarket.studies.sweep.page import SweepPlots, sweep_page
from poolmarket.studies.sweep.rows import producer_rows, run_rows

if TYPE_CHECKING:
    import pandas as pd

FILES = ("runs.csv", "producers.csv")
_KEYS = ("case", "varied", "runs", "reused", "interrupted", "notes")


class Sweep:
    """Read-only. Each table is a fresh pandas object, in grid order."""

    def __init__(
        self,
        case: Case,
        data: dict[str, Any],
        settings: Mapping[str, Any],
        inputs: tuple[Path, ...] = (),
    ) -> None:
        self._case, self._data, self._inputs = case, data, inputs
        self._settings = {k: name_of(v) if _is_code(v) else v for k, v in settings.items()}

    @classmethod
    def from_saved(cls, saved: Mapping[str, Any]) -> Sweep:
        """From the content of the result.json that `save` wrote."""
        if any(key not in saved for key in (*_KEYS, "case_data", "settings")):
            raise CaseError("is not a whole poolmarket sweep; write it again with --out")
        data = {key: saved[key] for key in _KEYS}
        return cls(case_from(saved["case_data"], Source()), data, saved["settings"])

    @property
    def case(self) -> Case:
        """The case before any key is varied."""
        return self._case

    @property
    def varied(self) -> list[str]:
        """The first columns of each table."""
        return list(self._data["varied"])

    @property
    def runs(self) -> pd.DataFrame:
        """A row for each run. One with no result has a `reason`, and no figures."""
        return tables.from_rows(run_rows(self._data))

    @property
    def producers(self) -> pd.DataFrame:
        """A row for each producer of each run: its energy, revenues, cost and profit."""
        return tables.from_rows(producer_rows(self._data))

    @property
    def reused(self) -> int:
        """How many runs were found finished in the folder."""
        return int(self._data["reused"])

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C left runs with the status not-run."""
        return bool(self._data["interrupted"])

    @property
    def notes(self) -> list[str]:
        """How many runs have no result, and how many have notes of their own."""
        return list(self._data["notes"])

    @property
    def plot(self) -> SweepPlots:
        """Plotly figures: cost(), payments(), benefit() and column(name)."""
        return SweepPlots(self._data)

    def to_dict(self) -> dict[str, Any]:
        """What `sweep --json` prints."""
        return copy.deepcopy(self._data)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write runs.csv, producers.csv, and the result.json that `load_result` reads."""
        how = {"settings": self._settings, "case_data": without_code(self._case.to_dict())}
        files = dict(zip(FILES, (run_rows(self._data), producer_rows(self._data)), strict=True))
        result_folder.save_study(folder, "sweep", self._data | how, files, self._inputs)

    def report(self, path: str | PathLike[str]) -> None:
        """Write one HTML page with the figures and the table."""
        write_page(sweep_page(self._data), path, self._inputs)

    def __repr__(self) -> str:
        over = ", ".join(self.varied)
        return f"<Sweep of {self._case.name!r}: {len(self._data['runs']):,} runs over {over}>"


def _is_code(setting: object) -> bool:
    return not isinstance(setting, str | int | float | None)


READERS: Readers = {"sweep": lambda saved, _: Sweep.from_saved(saved)}
