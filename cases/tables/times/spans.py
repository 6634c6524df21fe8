"""The two columns of a table that say when each row starts and ends, as an outage's do."""

import re
from datetime import UTC, date, datetime, time, timedelta

from poolmarket.cases.tables.numbers import as_number
from poolmarket.cases.tables.sources.cell_formats import Midnight
from poolmarket.cases.tables.table import Table
from poolmarket.cases.tables.times.dates import Stamp, read_stamp
from poolmarket.market.base.errors import CaseError

Cell = tuple[int, int]  # row and column
_UTC = re.compile(r"(?<![a-z])(?:UTC|GMT)(?![a-z]| ?[-+/]| ?\d)", re.IGNORECASE)
_ZONE = re.compile(r"(?<![A-Za-z])(?:UTC|GMT|[A-Z]{1,2}[ESDP]T|[CEMP]T)(?![A-Za-z])|utc\b")


def read_spans(
    table: Table, start: int, end: int, day_first: bool | None, notes: list[str]
) -> dict[Cell, date]:
    """Each cell that holds a date or a time. Numbers and empty cells are left to the caller."""
    texts = {(row, at): cell for at in (start, end) for row, cell in enumerate(table.cells(at))}
    stamps = {}
    for cell, text in texts.items():
        if not text or as_number(text.replace(",", "."), ".") is not None:
            continue
        stamp = read_stamp(text)
        if stamp is None or stamp.day is None or stamp.begins or stamp.flag:
            raise CaseError(
                f"{table.place(*cell)} holds {text!r:.40}; give a period's number, a date such "
                "as 2025-03-01, or a time on the case's clock, such as 2025-03-01 06:00"
            )
        stamps[cell] = stamp
    days = _days(table, stamps, texts, day_first)
    timed = any(stamp.seconds for stamp in stamps.values())
    found: dict[Cell, date] = {}
    for cell, stamp in stamps.items():
        text, seconds = texts[cell], stamp.seconds
        if isinstance(text, Midnight) and text.shows_time is None and timed:
            notes.append(
                "this kind of workbook does not tell a date from its midnight; since other cells "
                "have times, an end at midnight leaves that day out"
            )
            seconds = 0
        elif isinstance(text, Midnight) and text.shows_time:
            seconds = 0
        found[cell] = days[cell]
        if seconds is not None:
            zone = stamp.zone or (UTC if _UTC.search(table.names[cell[1]]) else None)
            found[cell] = datetime.combine(days[cell], time(), zone) + timedelta(seconds=seconds)
    for (_, at), moment in found.items():
        if not getattr(moment, "tzinfo", None) and _ZONE.search(table.names[at]):
            notes.append(f"column {table.names[at]!r} is taken to be on the case's clock")
    if not timed and any(isinstance(moment, datetime) for moment in found.values()):
        notes.append(
            "every time is midnight, and an end time is not included; to include the last day, "
            "give dates with no time"
        )
    if timed:
        _check_whole_days(table, found, start, end, notes)
    return found


def _check_whole_days(
    table: Table, found: dict[Cell, date], start: int, end: int, notes: list[str]
) -> None:
    """Among times, an end with only a date may be a midnight that an export cut short."""
    rows = [row for row in range(len(table.rows)) if type(found.get((row, end))) is date]
    for row in rows:
        if isinstance(found.get((row, start)), datetime):
            day = found[row, end]
            raise CaseError(
                f"{table.place(row, end)} holds a date, but its start has a time; write "
                f"{day} 00:00 if the plant is back as that day begins, or {day} 24:00 as it ends"
            )
    if rows:
        notes.append(
            f"an end with no time, as on line {table.rows[rows[0]][0]}, includes that whole day"
        )


def _days(
    table: Table, stamps: dict[Cell, Stamp], texts: dict[Cell, str], day_first: bool | None
) -> dict[Cell, date]:
    """One order of day and month holds for the whole table, and it is never guessed."""
    readings = []
    faults = []
    for first in (True, False) if day_first is None else (day_first,):
        days = {}
        for cell, stamp in stamps.items():
            year, month, day = stamp.day or (0, 0, 0)
            lead, *rest = texts[cell].split(".")
            dotted = len(rest) > 1 and len(lead) <= 2 and rest[0].strip().isdecimal()
            if not first and (stamp.swappable or (dotted and day_first is False)):
                month, day = day, month
            try:
                days[cell] = date(year, month, day)
            except ValueError:
                faults.append(cell)
                break
        else:
            readings.append(days)
    if not readings:
        raise CaseError(
            f"{table.place(*faults[0])} holds {texts[faults[0]]!r}, which is no date in the "
            "table's order of day and month; correct it, or set day_first"
        )
    for cell, day_read in readings[0].items():
        if day_read != readings[-1][cell]:
            raise CaseError(
                f"{table.place(*cell)} holds {texts[cell]!r}, which may have the day or the "
                "month first; set day_first = true or false beside file"
            )
    return readings[0]
