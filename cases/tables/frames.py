"""A DataFrame or a Series as a table, which is then read as a file's is."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from numbers import Real
from typing import Any, Self

import numpy as np

from poolmarket.cases.files.input_size import MOST_CELLS, MOST_ROWS, require_at_most
from poolmarket.cases.tables.numbers import Exact, is_number
from poolmarket.cases.tables.options import SeriesOptions, TableOptions
from poolmarket.cases.tables.series import Series, SeriesFile
from poolmarket.cases.tables.sources.cell_formats import cell_text
from poolmarket.cases.tables.sources.layout import Expected, is_total, lay_out
from poolmarket.cases.tables.table import Table, folded
from poolmarket.cases.tables.times.dates import Stamp, read_stamp
from poolmarket.cases.tables.times.timeline import Timeline
from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.labelled import is_frame

_OF_FILES = ("sheet", "header_line", "separator", "encoding")
_ANY_DAY = datetime(2001, 1, 1)  # from which an index of elapsed times is counted


class Held(str):
    """Text that stands for a value which text cannot hold, such as a list or a Series."""

    value: Any

    @classmethod
    def of(cls, text: str, value: Any) -> Self:
        held = cls(text)
        held.value = value
        return held


class Frame(SeriesFile):
    """Stands in for a file. Its rows count from 0, as `iloc` does."""

    def __init__(self, data: Any, *, named_rows: bool = False) -> None:
        """With `named_rows`, the index holds the names unless a column does."""
        self._index = data.index
        self._elapsed = data.index.inferred_type in ("timedelta", "timedelta64")
        frame = data if is_frame(data) else data.to_frame(_series_name(data.name))
        if self._elapsed:
            frame = frame.set_axis(_from_midnight(frame.index))
        require_at_most(len(frame), MOST_ROWS, "rows")
        require_at_most(frame.size, MOST_CELLS, "cells")
        names = list(map(_heading, frame.columns))
        labels = _index_columns(frame.index, names, named_rows)
        self._width = len(names)
        self._names = [*(name for name, _ in labels), *names]
        columns = [level for _, level in labels] + [column for _, column in frame.items()]
        self._rows = [list(cells) for cells in zip(*map(_cells, columns), strict=True)]

    @property
    def empty(self) -> bool:
        return not self._rows

    @property
    def timed(self) -> bool:
        """Whether any column, or the index, holds dates or times of day."""
        return bool(self._first_stamps())

    @property
    def dated(self) -> bool:
        return not self._elapsed and any(stamp.day for stamp in self._first_stamps())

    def _first_stamps(self) -> list[Stamp]:
        cells = (cell for row in self._rows[:5] for cell in row if not isinstance(cell, Exact))
        return list(filter(None, map(read_stamp, cells)))

    def undated(self, times: Timeline) -> Timeline:
        """Elapsed times give the time of day, but no date."""
        return replace(times, dated=False) if self._elapsed else times

    def table(
        self, options: TableOptions, expected: Expected, column: str = "", title: str = ""
    ) -> Table:
        for key in _OF_FILES:
            if getattr(options, key) is not None:
                raise CaseError(f"{key} is for files, not for pandas; leave it out")
        if not any(map(any, self._rows)):
            raise CaseError("has no values; give at least one row")
        rows = list(enumerate([self._names, *self._rows], -1))
        table = lay_out(rows, 0, None, {}, is_total)
        for name, value in options.where:
            table = table.where(name, value)
        return table

    def series(self, options: SeriesOptions, period: timedelta | None = None) -> Series:
        if [name for name in self._names if is_number(name)] == ["0"] and not options.column:
            self._names[self._names.index("0")] = _series_name(None)  # pandas' name for no name
        known = self.known_times()
        if self._width == 1:
            known["column"] = f"#{len(self._names)}"
        unstated = {key: value for key, value in known.items() if getattr(options, key) is None}
        series = super().series(options.model_copy(update=unstated), period)
        if self.timed and not series.times.starts and not (options.time or options.step_minutes):
            raise CaseError(
                "its dates do not say when each row starts; give each row its own time, or give "
                "the values alone, with .to_numpy(), to take each as a period"
            )
        return replace(series, times=self.undated(series.times))

    def known_times(self) -> dict[str, Any]:
        """The options that the index settles, and that a file would leave to be guessed."""
        import pandas as pd

        index = self._index
        known: dict[str, Any] = {}
        step = None
        if isinstance(index, pd.PeriodIndex) and not index.hasnans and len(index):
            known["hour_ending"] = False
            step = (index[0] + 1).start_time - index[0].start_time
        elif isinstance(index, pd.IntervalIndex) and self.timed:
            known["hour_ending"] = False
            step = index[0].length
        elif len(index) == 1 and getattr(index, "freq", None) is not None:
            step = index[0] + index.freq - index[0]
        if step is not None:
            known["step_minutes"] = step.total_seconds() / 60
        return known


def in_rows(message: str) -> str:
    """A file has lines, and a DataFrame rows."""
    message = message.replace("the file's order", "the given order")
    return re.sub(r"(?<!['\"])\bline(s? \d)", r"row\1", message)


@contextmanager
def speaking_of_rows() -> Iterator[None]:
    try:
        yield
    except CaseError as error:
        raise CaseError(in_rows(str(error))) from None


def _from_midnight(elapsed: Any) -> Any:
    import pandas as pd

    index = pd.TimedeltaIndex(elapsed)
    if not timedelta() <= index.min() < timedelta(days=1):
        raise CaseError(
            f"its index starts at {index.min()}, which is no time of day; count from the first "
            "midnight, or give dates"
        )
    steps = index.sort_values().to_series().diff().iloc[1:]
    if index.has_duplicates or index.hasnans or steps.nunique() > 1:
        raise CaseError(
            "its index of elapsed times has gaps or repeats; give one row for each step"
        )
    return index + _ANY_DAY


def _series_name(name: Any) -> str:
    return name if isinstance(name, str) and name.strip() else "values"


def _heading(name: Any) -> str:
    """Two levels, such as ("cost", "b"), make a dotted key."""
    if isinstance(name, tuple):
        return ".".join(filter(None, map(_heading, name)))
    text = "" if name is None else str(name).strip()
    return "" if text.startswith("Unnamed: ") else text  # read_csv's word for no name


def _index_columns(index: Any, names: list[str], named_rows: bool) -> list[tuple[str, Any]]:
    """The levels of an index that say something, each with a heading."""
    from pandas.api.types import is_integer_dtype

    taken = {folded(name) for name in names if name}
    has_names = "name" in taken | {folded(_heading(name)) for name in index.names}
    columns = []
    for at, given in enumerate(index.names):
        level, name = index.get_level_values(at), _heading(given)
        only_counts = not name and is_integer_dtype(level)
        if folded(name) in taken or (only_counts and (named_rows or index.nlevels == 1)):
            continue
        if named_rows and not has_names and at == index.nlevels - 1:
            name = "name"
        if name or not named_rows:
            columns.append((name or "index", level))
    return columns


def _cells(column: Any) -> list[str]:
    # The array gives a float32 as it is, so that its 0.1 is not 0.10000000149.
    missing = np.asarray(column.isna())
    return ["" if gap else _cell(value) for value, gap in zip(column.array, missing, strict=True)]


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return Exact(str(value).removesuffix(".0"))
    import pandas as pd

    if isinstance(value, pd.Period):
        value = value.start_time
    elif isinstance(value, pd.Interval) and isinstance(value.left, datetime):
        value = value.left
    elif isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, bool | np.bool_):
        return str(bool(value)).lower()
    if isinstance(value, Real | Decimal):
        spelt = isinstance(value, int | np.number | Decimal)
        return Exact(str(value if spelt else float(value)).removesuffix(".0"))
    if isinstance(value, datetime):
        return _to_the_second(value).isoformat(" ")
    if isinstance(value, str | date | timedelta) or hasattr(value, "isoformat"):
        return cell_text(value)
    return Held.of(f"[{type(value).__name__}]", value)


def _to_the_second(moment: datetime) -> datetime:
    """A time worked out in floating point drifts by microseconds."""
    whole = datetime.combine(moment.date(), moment.time()).replace(microsecond=0)
    if moment.microsecond >= 500_000:
        whole += timedelta(seconds=1)
    offset = moment.utcoffset()
    return whole if offset is None else whole.replace(tzinfo=timezone(offset))
