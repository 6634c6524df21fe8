"""The CSV files of an RTS-GMLC folder: its tables, and its series for the chosen days."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from poolmarket.cases.files.inputs import read_text
from poolmarket.market.base.errors import CaseError, naming, suggest
from poolmarket.market.base.quantities import Floats
from poolmarket.market.base.record import LARGEST

_CLOCK = ("Year", "Month", "Day", "Period")
_ONLY = "the value"  # the one series of a file that has a row for each day
_BLANK = ("", "NA", "N/A")


@dataclass(frozen=True)
class Row:
    place: str
    cells: dict[str, str]

    def has(self, column: str) -> bool:
        return self.cells.get(column, "") not in _BLANK

    def text(self, column: str) -> str:
        if column not in self.cells:
            raise CaseError(f"{self.place}: the column {column!r} is missing; add it")
        if not self.has(column):
            raise CaseError(f"{self.place}: {column} is empty; fill it in")
        return self.cells[column]

    def number(self, column: str, default: float | None = None) -> float:
        if default is not None and not self.has(column):
            return default
        return _number(self.text(column), self.place, column)


def _number(cell: str, place: str, column: str) -> float:
    with suppress(ValueError):
        if abs(value := float(cell)) <= LARGEST:
            return value
    raise CaseError(f"{place}: {column} must be a number within ±1e12, not {cell!r:.40}")


class Folder:
    """Reads each file once, and remembers which it read."""

    def __init__(self, source: Path, day: object, days: Any) -> None:
        if isinstance(days, bool) or not isinstance(days, Integral) or int(days) < 1:
            raise CaseError(f"days must be a whole number, 1 or more, not {days!r}")
        self.source = source
        self.day = _date(day)
        self.days = int(days)
        self.files: list[Path] = []
        self._series: dict[Path, dict[str, Floats]] = {}

    def table(self, name: str, *, required: bool = True) -> list[Row]:
        path = self.source / name
        if not required and not path.exists():
            return []
        lines = self._lines(path)
        _, header = next(lines)
        return [
            Row(f"{name}, line {line}", dict(zip(header, map(str.strip, cells), strict=True)))
            for line, cells in lines
        ]

    def find(self, pointer: Row) -> Path:
        """A pointer's file, in any case of letters: upstream writes HYDRO for the folder Hydro."""
        path = self.source
        for part in Path(pointer.text("Data File").replace("\\", "/")).parts:
            with suppress(OSError, ValueError):
                if not (path / part).exists():
                    alike = (near.name for near in path.iterdir())
                    part = next((name for name in alike if name.lower() == part.lower()), part)
            path /= part
        return path

    def series(self, pointer: Row, *names: str) -> Floats:
        """Hourly MW, from the column of the pointer's object or of one of its other names."""
        return self.at_own_step(pointer, *names).reshape(self.days * 24, -1).mean(axis=1)

    def at_own_step(self, pointer: Row, *names: str) -> Floats:
        """The same, with a value for each of the file's periods."""
        path = self.find(pointer)
        if path not in self._series:
            self._series[path] = self._columns(path)
        columns = self._series[path]
        wanted = pointer.text("Object")
        for name in (wanted, *names, _ONLY):
            if name in columns:
                return columns[name]
        raise CaseError(f"{path.name}: no column is named {wanted!r}; {suggest(wanted, columns)}")

    def _columns(self, path: Path) -> dict[str, Floats]:
        lines = self._lines(path)
        _, header = next(lines)
        if len(header) > 3 and header == [*_CLOCK[:3], *map(str, range(1, len(header) - 2))]:
            header, lines = [*_CLOCK, _ONLY], _a_row_a_period(lines)
        if tuple(header[:4]) != _CLOCK:
            raise CaseError(f"{path.name}: its first columns must be {', '.join(_CLOCK)}")
        rows = {}
        for line, cells in lines:
            try:
                year, month, day, period = map(int, cells[:4])
                moment = date(year, month, day), period
            except (ValueError, OverflowError):
                raise CaseError(
                    f"{path.name}, line {line}: {','.join(cells[:4]):.40} is not a date and a "
                    "period; correct it"
                ) from None
            if moment in rows:
                raise CaseError(f"{path.name}, line {line}: that period is there twice; remove one")
            rows[moment] = line, cells[4:]
        steps = max((period for _, period in rows), default=0)
        if steps < 24 or steps % 24:
            raise CaseError(f"{path.name}: a day has {steps} periods; give 24, or a multiple")
        values = []
        for today in self._dates(min(rows)[0], max(rows)[0], path):
            for period in range(1, steps + 1):
                if (today, period) not in rows:
                    raise CaseError(f"{path.name}: period {period} of {today} is missing; add it")
                values.append(_numbers(path, header[4:], *rows[today, period]))
        table = np.reshape(values, (self.days * steps, len(header) - 4))
        return dict(zip(header[4:], table.T, strict=True))

    def _dates(self, first: date, last: date, path: Path) -> list[date]:
        covered = f"from {first} to {last}"
        if self.day is None:
            raise CaseError(
                f"an RTS-GMLC folder holds many days; choose one {covered}, as in --day {first} "
                f'(in Python, day="{first}" to load)'
            )
        if not first <= self.day <= last:
            raise CaseError(f"{path.name} does not cover {self.day}; choose a day {covered}")
        if self.days > (left := (last - self.day).days + 1):
            raise CaseError(
                f"{path.name} ends on {last}; from {self.day}, ask for at most {left} days"
            )
        return [self.day + timedelta(days=later) for later in range(self.days)]

    def _lines(self, path: Path) -> Iterator[tuple[int, list[str]]]:
        """The header, then each row that is not blank, with their line numbers."""
        with naming(path.name):
            reader = csv.reader(io.StringIO(read_text(path), newline=""))
            self.files.append(path.absolute())
            try:
                header = [name.strip() for name in next(reader, ())]
                if not header or len(set(header)) < len(header):
                    raise CaseError("line 1 must name each column, once")
                yield 1, header
                for cells in filter(any, reader):
                    if len(cells) != len(header):
                        raise CaseError(
                            f"line {reader.line_num} has {len(cells)} cells; give {len(header)}"
                        )
                    yield reader.line_num, cells
            except csv.Error as error:
                raise CaseError(
                    f"line {reader.line_num} is not CSV ({error}); correct it"
                ) from None


def _a_row_a_period(days: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
    for line, cells in days:
        for period, cell in enumerate(cells[3:], 1):
            yield line, [*cells[:3], str(period), cell]


def _numbers(path: Path, columns: list[str], line: int, cells: list[str]) -> list[float]:
    with suppress(ValueError):
        values = list(map(float, cells))
        if sum(map(abs, values)) <= LARGEST:
            return values
    place = f"{path.name}, line {line}"
    return [_number(cell, place, column) for column, cell in zip(columns, cells, strict=True)]


def _date(day: object) -> date | None:
    if isinstance(day, datetime):
        if day.time() == time():
            return day.date()
    elif day is None or isinstance(day, date):
        return day
    with suppress(ValueError):
        return date.fromisoformat(str(day))
    raise CaseError(f"day must be a date such as 2020-07-05, not {day!r:.40}")
