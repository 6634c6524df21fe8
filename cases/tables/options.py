"""The keys that may stand beside `file`."""

import os
from collections.abc import Mapping
from datetime import date, datetime
from typing import Annotated, Any, Literal, TypeAlias
from zoneinfo import ZoneInfo

from pydantic import Field, PlainValidator

from poolmarket.market.base.record import Count, Number, Record
from poolmarket.market.book.settings import MOST_PERIODS


def _word(value: Any) -> str:
    if not isinstance(value, str | int | float | date | os.PathLike):
        raise ValueError(f"must be some text in quotes, not {value!r:.40}")
    return str(value)


def _words(value: Any) -> tuple[str, ...]:
    return tuple(map(_word, value if isinstance(value, list | tuple) else [value]))


def _conditions(value: Any) -> tuple[tuple[str, str], ...]:
    if isinstance(value, Mapping):
        return tuple((_word(column), _word(cell)) for column, cell in value.items())
    parts = [word.partition("=") for word in _words(value)]
    if not all(sign for _, sign, _ in parts):
        raise ValueError('must name a column and a value, as in { area = "north" } or area=north')
    return tuple((column, cell) for column, _, cell in parts)


def _headers(value: Any, outer: str = "") -> tuple[tuple[str, str], ...]:
    """TOML reads an unquoted cost.b as a table within a table."""
    if not isinstance(value, Mapping):
        raise ValueError('must give each key its header, as in { max_mw = "Pmax" }')
    pairs: list[tuple[str, str]] = []
    for key, header in value.items():
        if isinstance(header, Mapping) and not outer:
            pairs += _headers(header, f"{key}.")
        else:
            pairs.append((f"{outer}{key}", _word(header)))
    return tuple(pairs)


def _separator(value: Any) -> str:
    mark = {"tab": "\t", "\\t": "\t", "space": " "}.get(_word(value), _word(value))
    if len(mark) != 1 or mark in '"\r\n\0':
        raise ValueError(f'must be one character, "tab" or "space", not {value!r:.40}')
    return mark


def _start(value: Any) -> datetime:
    try:
        return datetime.fromisoformat(_word(value))
    except ValueError:
        raise ValueError(
            f"must be a day or a time, as in 2025-03-30 or 2025-03-30T06:00, not {value!r:.40}"
        ) from None


def _zone(value: Any) -> ZoneInfo:
    try:
        return ZoneInfo(_word(value))
    except (LookupError, ValueError, OSError):
        raise ValueError(f"{value!r:.40} is unknown; name one such as Europe/Berlin") from None


Word: TypeAlias = Annotated[str, PlainValidator(_word)]
Words: TypeAlias = Annotated[tuple[str, ...], PlainValidator(_words)]


class TableOptions(Record):
    """How to find the cells of any table."""

    file: Word
    """The CSV file or workbook. It is found from the case file's folder, or from the working folder
    if `--set` names it.
    """

    sheet: Word | None = None
    """A workbook's sheet, by name or by number from 1. The default is the sheet named after the
    key, such as `thermal`, or else the only one with the wanted columns.
    """

    where: Annotated[tuple[tuple[str, str], ...], PlainValidator(_conditions)] = ()
    """Takes only the rows that match, as in `{ area = "north", year = 2025 }`."""

    header_line: Count | None = None
    """The line that holds the column names, counted from 1."""

    separator: Annotated[str, PlainValidator(_separator)] | None = None
    """What separates the cells: one character, `"tab"` or `"space"`."""

    decimal: Literal[".", ","] | None = None
    """The decimal mark."""

    encoding: Word | None = None
    """The text encoding, such as `"cp1250"` or `"shift_jis"`."""


class RecordOptions(TableOptions):
    """For a table with one participant, line or block a row."""

    columns: Annotated[tuple[tuple[str, str], ...], PlainValidator(_headers)] = ()
    """The header of each key that the table names in its own way, as in `{ max_mw = "Pmax" }`."""

    ignore: Words = ()
    """Columns to leave out, as in `["Remarks"]`. `"others"` leaves out every column that is not
    understood, and a note lists them.
    """

    empty: Literal["default"] | None = None
    """With `"default"`, an empty cell leaves its key out for that row. Without it, an empty cell in
    a file is an error.
    """

    day_first: bool | None = None
    """Whether 01/02/2025 is 1 February, in a table of outages."""


class SeriesOptions(TableOptions):
    """For one column of numbers."""

    column: Word | None = None
    """The column's name. Letter case, spaces and a unit in brackets do not matter, and `"#3"` is
    the third column. Optional if only one column holds numbers besides the times. Where periods run
    across, it is the name of a row.
    """

    start: Annotated[datetime, PlainValidator(_start)] | None = None
    """The first day or time to take, on the file's clock: `2025-03-30` or `2025-03-30T06:00:00`."""

    periods: Annotated[Count, Field(le=MOST_PERIODS)] | None = None
    """How many market periods to take; the default is all. Gaps and bad values outside them do no
    harm.
    """

    scale: Number | None = None
    """A factor that multiplies the values, after their unit is converted."""

    unit: Word | None = None
    """The unit that the values are in, whatever the file says."""

    time: Words | None = None
    """The column or columns that give the time. `"none"` takes each row as a period, in the file's
    order.
    """

    day_first: bool | None = None
    """Whether 01/02/2025 is 1 February. Its flags are `--day-first` and `--month-first`."""

    hour_ending: bool | None = None
    """Whether a time marks the end of its interval. Its flags are `--hour-ending` and
    `--hour-beginning`.
    """

    timezone: Annotated[ZoneInfo, PlainValidator(_zone)] | None = None
    """A time zone, such as `"Europe/London"`. It gives local times their offset, and moves other
    times to that clock.
    """

    step_minutes: Annotated[Number, Field(ge=1 / 60, le=1440)] | None = None
    """How long a row lasts, in minutes, where no times say so."""
