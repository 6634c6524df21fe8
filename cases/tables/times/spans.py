"""The two columns of a table that say when each row starts and ends, as an outage's do."""

from datetime import date, datetime, time, timedelta

from poolmarket.cases.tables.numbers import as_number
from poolmarket.cases.tables.sources.cell_formats import Midnight
from poolmarket.cases.tables.table import Table
from poolmarket.cases.tables.times.dates import Stamp, read_stamp
from poolmarket.market.base.errors import CaseError

Cell = tuple[int, int]  # row and column


def read_spans(
    table: Table, columns: list[int], day_first: bool | None, notes: list[str]
) -> dict[Cell, date]:
    """Each cell that holds a date or a time. Numbers and empty cells are left to the caller."""
    texts = {(row, at): cell for at in columns for row, cell in enumerate(table.cells(at))}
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
            midnight = datetime.combine(days[cell], time(), stamp.zone)
            found[cell] = midnight + timedelta(seconds=seconds)
    if not timed and any(isinstance(moment, datetime) for moment in found.values()):
        notes.append(
            "every time is midnight, and an end time is not included; to include the last day, "
            "give dates with no time"
        )
    return found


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
