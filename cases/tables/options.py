"""The keys that may stand beside `file`."""

import os
from collections.abc import Mapping
from datetime import date, datetime
from typing import Annotated, Any, Literal, TypeAlias
from zoneinfo import ZoneInfo

from pydantic import Field, PlainValidator

from poolmarket.market.record import Count, Number, Record
from poolmarket.market.settings import MOST_PERIODS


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
    sheet: Word | None = None
    where: Annotated[tuple[tuple[str, str], ...], PlainValidator(_conditions)] = ()
    header_line: Count | None = None
    separator: Annotated[str, PlainValidator(_separator)] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Word | None = None


class RecordOptions(TableOptions):
    """For a table with one participant, line or block a row."""

    ignore: Words = ()


class SeriesOptions(TableOptions):
    """For one column of numbers."""

    column: Word | None = None
    start: Annotated[datetime, PlainValidator(_start)] | None = None
    periods: Annotated[Count, Field(le=MOST_PERIODS)] | None = None
    scale: Number | None = None
    unit: Word | None = None
    time: Words | None = None
    day_first: bool | None = None
    hour_ending: bool | None = None
    timezone: Annotated[ZoneInfo, PlainValidator(_zone)] | None = None
    step_minutes: Annotated[Number, Field(ge=1 / 60, le=1440)] | None = None
