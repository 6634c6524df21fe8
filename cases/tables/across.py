"""A table whose periods run across, turned into one with a row for each period.

Its rows are the days of one series, or several series, or both.
"""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import pairwise

from poolmarket.cases.tables.numbers import is_blank, is_number
from poolmarket.cases.tables.options import SeriesOptions
from poolmarket.cases.tables.sources.layout import is_value
from poolmarket.cases.tables.table import BRACKETS, Row, Table, folded, matching
from poolmarket.cases.tables.times.clock_changes import changed_hours
from poolmarket.cases.tables.times.dates import Stamp
from poolmarket.cases.tables.times.headings import Headings, period_headings
from poolmarket.cases.tables.times.time_columns import Labels, find_labels
from poolmarket.market.base.errors import CaseError, some_of, suggest

_PER_HOUR = (1, 2, 4, 6, 12)


def turned(wide: Table, options: SeriesOptions) -> tuple[Table, SeriesOptions] | None:
    """The table, whose last column has the values, and the options that read its times.

    None if the periods do not run across, or if `column` names one of the columns.
    """
    headings = period_headings(wide.names)
    column = options.column
    if not headings or (column and (matching(column, wide.names) or column.startswith("#"))):
        return None
    others = sorted(set(range(len(wide.names))) - set(headings.columns))
    name = "value"
    if column:
        if not _row_names(wide, others) and not any(column in wide.cells(at) for at in others):
            return None
        wide, name = _named_rows(wide, others, column)
    untimed = options.time is not None and set(options.time) <= {"none", "False"}
    named = [] if untimed else [at for at in map(wide.find, options.time or ()) if at in others]
    notes = list(wide.notes)
    days = find_labels(wide, named or others, notes)
    if days and (days.slots or any(stamp.seconds for stamp in days.stamps)):
        return None  # the times run down, so the numbered columns are buses or zones
    if headings.dated:
        days = None
    if not days and len(wide.rows) > 1 and not _counts_days(wide, others):
        if not (names := _row_names(wide, others)):
            return None
        raise CaseError(
            'its periods run across; say which row to read, with column = "..." or with where; '
            f"it has {some_of(names, 10)}"
        )
    per_hour = _periods_per_hour(headings, options, several_days=bool(days) or len(wide.rows) > 1)
    rows = _period_rows(wide, headings, others, days, per_hour)
    notes += _notes(wide, headings, others, days, per_hour)
    counter = "hour" if per_hour == 1 else "period"
    units = {unit for at in headings.columns for unit in BRACKETS.findall(wide.names[at])}
    names = [wide.names[at] for at in others]
    table = replace(
        wide,
        names=[
            *names,
            "heading",
            counter if headings.numbered else "time",
            name + "".join(f" [{unit}]" for unit in sorted(units)),
        ],
        rows=rows,
        margins="\n".join([wide.margins, *names]),  # the corner may hold the unit
        notes=tuple(notes),
        marks={},
        whole=wide.whole or wide,
        headings=len(others),
    )
    places = [*(others.index(at) for at in (days.columns if days else ())), len(others) + 1]
    time = tuple(f"#{at + 1}" for at in places)
    if untimed or (headings.numbered and not days):
        time = ("none",)
    step = 60 / per_hour if per_hour else options.step_minutes
    return table, options.model_copy(update={"time": time, "step_minutes": step})


def require_left_to_right(table: Table, by_time: Table) -> None:
    """Sorting must not move a row's last hours before its first, as of a day from 06:00."""
    place = {id(cells): n for n, (_, cells) in enumerate(table.rows)}
    for (line, before), (next_line, after) in pairwise(by_time.rows):
        if line == next_line and place[id(after)] < place[id(before)]:
            raise CaseError(
                f"line {line}: its times do not rise from left to right; sort the columns, or the "
                'days if each runs past midnight, or set time = "none" to take them as they stand'
            )


def _row_names(wide: Table, others: list[int]) -> list[str]:
    cells = (cell for at in others for cell in wide.cells(at))
    return [cell[:80] for cell in dict.fromkeys(cells) if cell and not is_value(cell)]


def _named_rows(wide: Table, others: list[int], word: str) -> tuple[Table, str]:
    """The rows that carry this name, and the name as they spell it."""
    labels = list(dict.fromkeys((at, cell) for at in others for cell in wide.cells(at) if cell))
    found = [labels[n] for n in matching(word, [cell for _, cell in labels])]
    if not found:
        raise CaseError(
            f"no column or row is named {word!r}; {suggest(word, _row_names(wide, others))}"
        )
    if len(found) > 1:
        names = some_of((f"{wide.names[at]}={cell}".lstrip("=") for at, cell in found), 3, " or ")
        raise CaseError(f"{word!r} may mean {names}; name the row in full, or pick it with where")
    at, name = found[0]
    return wide.where(f"#{at + 1}", name), name


def _counts_days(wide: Table, others: list[int]) -> bool:
    counts = [str(day) for day in range(1, len(wide.rows) + 1)]
    return any(folded(wide.names[at]) == "day" and wide.cells(at) == counts for at in others)


def _periods_per_hour(headings: Headings, options: SeriesOptions, several_days: bool) -> int | None:
    """Of numbered columns. None for a lone row that need not be one day."""
    if not headings.numbered:
        return None
    count = len(headings.columns)
    fitting = next((n for n in _PER_HOUR if count in (23 * n, 24 * n, 25 * n)), None)
    if options.step_minutes:
        if fitting and options.step_minutes == 60 / fitting:
            return fitting
    elif not several_days:  # 1 to 48 may be two days of hours
        return 1 if fitting == 1 and headings.hours is not False else None
    elif fitting == 1 or (fitting and not headings.hours):
        return fitting
    if not several_days:
        return None
    fix = f"if they are, set step_minutes = {60 / fitting:g}" if fitting else "give a whole day"
    raise CaseError(f"its {count} numbered columns may not be the periods of one day; {fix}")


def _period_rows(
    wide: Table, headings: Headings, others: list[int], days: Labels | None, per_hour: int | None
) -> list[Row]:
    rows = []
    for row, (line, cells) in enumerate(wide.rows):
        cells = cells + [""] * (len(wide.names) - len(cells))
        periods = [
            (at, label)
            for at, label in zip(headings.columns, headings.labels, strict=True)
            if at not in headings.spare or not is_blank(cells[at])
        ]
        if per_hour:
            day = days.stamps[row] if days else None
            filled = max(
                (n for n, (at, _) in enumerate(periods, 1) if not is_blank(cells[at])), default=0
            )
            hours = 24
            if filled == 23 * per_hour and day and _clocks_change(day, forward=True):
                hours = 23
            if filled > 24 * per_hour:
                if len(wide.rows) > 1 if day is None else not _clocks_change(day, forward=False):
                    raise CaseError(
                        f"{wide.place(row, periods[filled - 1][0])} makes a day of 25 hours, but "
                        "no date says that clocks go back; empty the cell, or correct the date"
                    )
                hours = 25
            periods = periods[: hours * per_hour]
        labels = [cells[at] for at in others]
        rows += [(line, [*labels, wide.names[at], label, cells[at]]) for at, label in periods]
    return rows


def _clocks_change(stamp: Stamp, forward: bool) -> bool:
    """With day and month in either order: the wrong one leaves a gap, which is refused later."""
    year, month, day = stamp.day or (0, 0, 0)
    orders = [(month, day), (day, month)] if stamp.swappable else [(month, day)]
    for order in orders:
        with suppress(ValueError):
            if changed_hours(date(year, *order), forward):
                return True
    return False


def _notes(
    wide: Table, headings: Headings, others: list[int], days: Labels | None, per_hour: int | None
) -> list[str]:
    first, last = (wide.names[headings.columns[at]] for at in (0, -1))
    note = f"columns {first!r} to {last!r} are read in order, as each row's periods"
    if per_hour:
        note += f" of {60 / per_hour:g} minutes"
    elif headings.numbered:
        note += "; step_minutes says how long they last"
    dates = days.columns if days else ()
    unused = [
        wide.names[at] or f"#{at + 1}"
        for at in others
        if at > headings.columns[0] and at not in dates and any(map(is_number, wide.cells(at)))
    ]
    if unused:
        return [note, f"the numbers under {some_of(map(repr, unused), 5)} are left out"]
    return [note]
