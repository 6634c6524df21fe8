"""One column of a table as a series: in time order, and in the file's own unit."""

import re
from bisect import bisect_right
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import pairwise
from math import ceil, isclose

from poolmarket.cases.consistency.timestamps import iso
from poolmarket.cases.tables.across import require_left_to_right, turned
from poolmarket.cases.tables.numbers import (
    as_number,
    decimal_mark,
    is_blank,
    is_missing,
    is_number,
    numbers,
)
from poolmarket.cases.tables.options import SeriesOptions
from poolmarket.cases.tables.sources.cell_formats import require_known_percents
from poolmarket.cases.tables.sources.layout import is_value
from poolmarket.cases.tables.sources.opening import TableFile
from poolmarket.cases.tables.table import Table, matching
from poolmarket.cases.tables.times.clock_changes import is_changed
from poolmarket.cases.tables.times.headings import period_headings
from poolmarket.cases.tables.times.timeline import Timeline, joined_days, require_unbroken, timeline
from poolmarket.market.base.errors import CaseError, some_of

_COUNTER = re.compile(r"period|hour|time|date|day|year|index|t|h|", re.IGNORECASE)
_TIME_OPTIONS = ("time", "day_first", "hour_ending", "timezone", "step_minutes")


@dataclass(frozen=True)
class Series:
    values: list[float]
    times: Timeline  # of the rows that were taken
    column: int
    decimal: str
    notes: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.times.table.names[self.column]


class SeriesFile(TableFile):
    """Works out the times once, however many columns are read."""

    def series(self, options: SeriesOptions, period: timedelta | None = None) -> Series:
        """`options.periods` counts periods of this length; without one, rows."""
        if options.column and is_number(options.column):
            # Read downwards, the row of that number would pass for the header.
            with suppress(CaseError):
                if found := self._across(options):
                    return _turned_series(*found, period)
        try:
            return self._down(options, period)
        except CaseError:
            # Only now: a table that can be read downwards is not read across.
            if (found := self._across(options)) is None:
                raise
        return _turned_series(*found, period)

    def _across(self, options: SeriesOptions) -> tuple[Table, SeriesOptions] | None:
        seen = False

        def is_header(cells: list[str]) -> bool:
            nonlocal seen
            found = period_headings(cells) is not None
            seen = seen or found
            return found

        try:
            table = self.table(options, is_header, options.column or "")
        except CaseError:
            if seen:
                raise
            return None
        return turned(table, options)

    def _down(self, options: SeriesOptions, period: timedelta | None) -> Series:
        wanted = [options.column] if options.column else []
        wanted += [name for name, _ in options.where]
        table = self.table(
            options,
            lambda cells: sum(bool(matching(w, cells)) for w in wanted),
            options.column or "",
        )
        column = None if options.column is None else table.find(options.column)
        times = self._timeline(table, options, column)
        if column is None:
            column = _only_column(times)
        return _series(table, times, column, options, period)

    def _timeline(self, table: Table, options: SeriesOptions, column: int | None) -> Timeline:
        key = (table, *(getattr(options, name) for name in _TIME_OPTIONS))
        if key in self.timelines and column not in self.timelines[key].columns:
            return self.timelines[key]
        times = timeline(table, options, column)
        if times.starts:
            self.timelines[key] = times
        return times

    @cached_property
    def timelines(self) -> dict[object, Timeline]:
        return {}


def _turned_series(table: Table, options: SeriesOptions, period: timedelta | None) -> Series:
    column = len(table.names) - 1
    times = timeline(table, options, column)
    require_left_to_right(table, times.table)
    return _series(table, times, column, options, period)


def _series(
    table: Table, times: Timeline, column: int, options: SeriesOptions, period: timedelta | None
) -> Series:
    require_known_percents(table, column)
    notes = [*table.notes, *times.notes]
    mark = decimal_mark(table, column, options.decimal, notes)
    times = _window(_without_blanks(times, column, notes), options, period)
    if options.start is None and options.periods is None:
        times = joined_days(times, notes)
    require_unbroken(times, column, notes)
    values = numbers(times.table, column, mark)
    if not times.starts and len(values) > 4 and values[-1] and isclose(sum(values), 2 * values[-1]):
        notes.append("the last value is the sum of the others; if it is a total, remove it")
    return Series(values, times, column, mark, tuple(notes))


def _only_column(times: Timeline) -> int:
    table = times.table
    others = [at for at in range(len(table.names)) if at not in times.columns]
    numeric = [at for at in others if any(map(is_number, table.cells(at)))]
    if len(numeric) == 1 and is_value(table.names[numeric[0]]):
        raise CaseError(
            f"line {table.about['header_line']} holds a number; put a header row above the values"
        )
    if len(numeric) == 1 and not _is_doubtful(table, numeric[0], len(others) == 1):
        return numeric[0]
    names = some_of((name[:80] for name in table.names if name), 10)
    raise CaseError(f'say which column to read, with column = "..."; it has {names}')


def _is_doubtful(table: Table, column: int, alone: bool) -> bool:
    cells = table.cells(column)
    if len(table.names) == 1:  # "1 200" may be two columns
        return " " in table.names[0] and any(" " in cell for cell in cells)
    # If the values are unreadable, a row counter is left as the only column of numbers.
    counts = (value for cell in cells if (value := as_number(cell, ".")) is not None)
    steps = {after - before for before, after in pairwise(counts)}
    return bool(_COUNTER.fullmatch(table.names[column])) or (steps == {1} and not alone)


def _only(times: Timeline, rows: list[int] | range) -> Timeline:
    starts = [times.starts[row] for row in rows] if times.starts else []
    return replace(times, table=times.table.only(rows), starts=starts)


def _without_blanks(times: Timeline, column: int, notes: list[str]) -> Timeline:
    """Drop the blanks and dashes at the end, and an hour that the clocks skip."""
    cells = times.table.cells(column)
    name = times.table.names[column]
    end = next((at for at in range(len(cells), 0, -1) if not is_blank(cells[at - 1])), 0)
    if not end:
        raise CaseError(f"column {name!r} is empty; fill it in, or choose another")
    if count := len(cells) - end:
        noun = "cells" if count > 1 else "cell"
        kind = "empty or dashed" if any(cells[end:]) else "empty"
        notes.append(f"column {name!r} ends with {count:,} {kind} {noun}, left out")
    dated_starts = times.starts[:end] if times.dated else []
    skipped = {
        row
        for row, start in enumerate(dated_starts)
        if is_missing(cells[row]) and is_changed(start, forward=True)
    }
    kept = _only(times, [row for row in range(end) if row not in skipped])
    for row in sorted(skipped):
        after = bisect_right(kept.starts, times.starts[row] - timedelta(seconds=1))
        if not 0 < after < len(kept.starts) or not _is_clock_change(kept, after):
            return _only(times, range(end))
    if skipped:
        line = times.table.rows[min(skipped)][0]
        notes.append(f"the empty hour from line {line} is left out, as the clocks skip it")
    return kept


def _is_clock_change(times: Timeline, row: int) -> bool:
    before, after = (start.replace(tzinfo=None) for start in times.starts[row - 1 : row + 1])
    return after - before - timedelta(hours=1) == times.step


def _window(times: Timeline, options: SeriesOptions, period: timedelta | None) -> Timeline:
    first = 0 if options.start is None else _row_at(times, options.start)
    left = len(times.table.rows) - first
    if options.periods is None:
        return _only(times, range(first, first + left))
    rows_each = period / times.step if period and times.step else 1
    count = ceil(options.periods * rows_each - 1e-9)
    if count > left:
        raise CaseError(
            f"periods is {options.periods:,}, but the rows cover only {int(left / rows_each):,}; "
            "lower it, or start earlier"
        )
    while (
        first + count < len(times.starts)
        and times.starts[first + count] == times.starts[first + count - 1]
        and not times.starts[first + count].fold
    ):
        count += 1  # so that a twin of the last row is noticed
    return _only(times, range(first, first + count))


def _row_at(times: Timeline, start: datetime) -> int:
    if not times.dated:
        raise CaseError(
            "start needs a date on each row, and none is certain; name the columns with time, "
            "set day_first, or pick rows with where"
        )
    exact = start.tzinfo is not None and times.starts[0].tzinfo is not None
    for row, moment in enumerate(times.starts):
        comparable = moment if exact else moment.replace(tzinfo=start.tzinfo)
        if comparable == start:
            return row
    raise CaseError(
        f"no row starts at {iso(start)}; choose a start from {iso(times.starts[0])} to "
        f"{iso(times.starts[-1])}"
    )
