"""What the results of market power, best response and learning have in common."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

from poolmarket.cases.case import Case, case_from
from poolmarket.cases.writing import case_text
from poolmarket.market.base.errors import CaseError
from poolmarket.output.page.parts import Page
from poolmarket.output.page.writing import write_page
from poolmarket.output.saving import result_folder
from poolmarket.output.saving.saved_case import saved_case, saved_source
from poolmarket.studies.strategic.outcome import StrategicOutcome

if TYPE_CHECKING:
    import pandas as pd

Rows: TypeAlias = list[list[Any]]  # the header first


def rows_of(index: str, labels: Any, columns: Mapping[str, Any]) -> Rows:
    return [[index, *columns], *map(list, zip(labels, *columns.values(), strict=True))]


def frame_of(rows: Rows) -> pd.DataFrame:
    """The first column is the index, and None is NaN."""
    import pandas as pd

    index = pd.Index([row[0] for row in rows[1:]], name=rows[0][0])
    cells = [[float("nan") if cell is None else cell for cell in row[1:]] for row in rows[1:]]
    return pd.DataFrame(cells, index=index, columns=rows[0][1:])


class StrategicStudy:
    """Read-only. Each table is a fresh pandas object."""

    study: ClassVar[str]
    _outcome_type: ClassVar[type[StrategicOutcome]]
    _tables: ClassVar[tuple[str, ...]]  # each is saved as NAME.csv

    def __init__(self, case: Case, outcome: StrategicOutcome, settings: Mapping[str, Any]) -> None:
        self._case = case
        self._outcome = outcome
        self._settings = dict(settings)

    @classmethod
    def from_saved(cls, saved: Mapping[str, Any]) -> Self:
        """From the content of the result.json that `save` wrote."""
        refusal = CaseError(f"is not a whole {cls.study} study; write it again with --out")
        if not all(isinstance(saved.get(key), dict) for key in ("case_data", "settings")):
            raise refusal
        try:
            outcome = cls._outcome_type.from_json(saved)
        except (LookupError, TypeError, ValueError, AttributeError):
            raise refusal from None
        return cls(case_from(saved["case_data"], saved_source(saved)), outcome, saved["settings"])

    @classmethod
    def _file_names(cls) -> list[str]:
        return ["case.toml", *(f"{name}.csv" for name in cls._tables)]

    @property
    def case(self) -> Case:
        """The case with the offers that the study ended on."""
        return self._case

    @property
    def settings(self) -> dict[str, Any]:
        """The solver, its time limit and threads, and the study's own options, such as `rounds`."""
        return dict(self._settings)

    @property
    def notes(self) -> list[str]:
        """What to know before relying on the study. A note of many clearings is given once."""
        return list(self._outcome.notes)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return self._outcome.to_json()

    def save(self, folder: str | PathLike[str]) -> None:
        """Write what `--out` writes; `load_result` reads it back."""
        rows = self._rows()
        inputs = self._case.source.files
        tables = {f"{name}.csv": rows[name] for name in self._tables if name in rows}
        how = {"settings": self._settings} | saved_case(self._case)
        texts = {"case.toml": case_text(self._case)}
        result_folder.save_study(folder, self.study, self.to_dict() | how, tables, inputs, texts)

    def report(self, path: str | PathLike[str]) -> None:
        """Write a page of tables and figures."""
        page = replace(self._page(), changes=self._case.source.changes)
        write_page(page, path, self._case.source.files)

    def _rows(self) -> dict[str, Rows]:
        raise NotImplementedError

    def _page(self) -> Page:
        raise NotImplementedError

    def _frame(self, name: str) -> pd.DataFrame:
        return frame_of(self._rows()[name])
