"""A table's rows in order of time."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta, timezone
from itertools import pairwise
from zoneinfo import ZoneInfo

from poolmarket.cases.consistency.timestamps import HOUR, iso
from poolmarket.cases.tables.numbers import is_number
from poolmarket.cases.tables.options import SeriesOptions
from poolmarket.cases.tables.table import Table, folded, words_of
from poolmarket.cases.tables.times.clock_changes import in_time_order, is_changed
from poolmarket.cases.tables.times.dates import read_stamp
from poolmarket.cases.tables.times.starts import DAY, find_starts
from poolmarket.cases.tables.times.time_columns import (
    TIME_WORDS,
    Labels,
    find_labels,
    whole_numbers,
)
from poolmarket.market.base.errors import CaseError


@dataclass(frozen=True)
class Timeline:
    table: Table  # its rows in order
    starts: list[datetime]  # of each row; empty if the table has no times
    step: timedelta | None
    dated: bool = False
    ending: bool = False
    columns: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    written: tuple[datetime, ...] = ()  # the file's own starts, if days that are apart are joined

    def as_written(self, moments: list[datetime]) -> list[datetime]:
        """Moments within joined days, on the file's own dates."""
        if not self.written or not self.step:
            return moments
        places = (divmod(moment - self.starts[0], self.step) for moment in moments)
        return [self.written[row] + since for row, since in places]


def timeline(table: Table, options: SeriesOptions, values: int | None) -> Timeline:
    """`values` is a column that is known to hold no times."""
    step = timedelta(minutes=options.step_minutes) if options.step_minutes else None
    if options.time is not None and set(options.time) <= {"none", "False"}:
        return Timeline(table, [], step)
    columns = list(map(table.find, options.time or ()))
    columns = columns or [at for at in range(len(table.names)) if at != values]
    notes: list[str] = []
    labels = find_labels(table, columns, notes)
    starts = find_starts(table, labels, options, notes) if labels else None
    if not labels or not starts:
        numbered = any(folded(table.names[at]) == "settlementperiod" for at in columns)
        if numbered and not step and len(table.rows) in (46, 48, 50):
            step = HOUR / 2
            notes.append("a settlement period is taken as 30 minutes; if not, set step_minutes")
        for at in columns:
            if step is None and _seems_timed(table, at, named=bool(options.time)):
                notes.append(
                    f"column {table.names[at]!r} does not give each row's time, so rows are "
                    "taken as periods, in order; set time or step_minutes"
                )
        return Timeline(_by_counter(table, columns), [], step, notes=tuple(notes))
    order, second = in_time_order(starts.moments, _flags(table, labels), starts.step or HOUR, notes)
    if order != sorted(order):
        notes.append('the rows are sorted by time; set time = "none" to keep the file\'s order')
    moments = [starts.moments[row].replace(fold=int(row in second)) for row in order]
    if options.timezone and starts.dated:
        moments = [_in_zone(moment, options.timezone) for moment in moments]
    return Timeline(
        table.only(order),
        moments,
        starts.step,
        starts.dated,
        starts.ending,
        labels.columns,
        tuple(notes),
    )


def _seems_timed(table: Table, column: int, named: bool) -> bool:
    """Whether a column says more of the time than a count of the rows would."""
    cells = table.cells(column, 3)
    words = words_of(table.names[column])
    if words in ("time", "hour") and all(map(is_number, cells)):  # several rows an hour or a day
        return len(set(cells)) < len(cells) or any(re.search(r"[.,]0*[1-9]", c) for c in cells)
    headed = named or TIME_WORDS.search(words)
    odd = headed and re.search(r"\d", cells[0]) and not is_number(cells[0])
    return bool(odd or read_stamp(cells[0]))


def _in_zone(moment: datetime, zone: ZoneInfo) -> datetime:
    """With a fixed offset, since Python subtracts two times of one zone by the clock."""
    local = moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)
    return local.replace(tzinfo=timezone(local.utcoffset() or timedelta()))


def _flags(table: Table, labels: Labels) -> list[str]:
    """Whatever may tell a repeated hour from the first."""
    flags = [stamp.flag for stamp in labels.stamps]
    for at, name in enumerate(table.names):
        if at not in labels.columns and re.search("dst|repeat|timezone|^tz$", folded(name)):
            flags = [flag + cell for flag, cell in zip(flags, table.cells(at), strict=True)]
    return flags


def _by_counter(table: Table, columns: list[int]) -> Table:
    """In the order of a column of periods or hours, in which none may be missing."""
    for at in columns:
        word = folded(table.names[at])
        found = whole_numbers(table, at) if word in ("period", "settlementperiod", "hour") else None
        counts = [int(match[1]) for match in found or ()]
        steps = {(after - before) % 24 for before, after in pairwise(counts)}
        regular = len(steps) == 1 and max(steps) <= 12
        if not counts or (word == "hour" and (regular or len(set(counts)) < len(counts))):
            continue  # hours may start again each day, or each span several rows
        order = sorted(range(len(counts)), key=counts.__getitem__)
        for before, after in pairwise(order):
            if counts[after] != counts[before] + 1:
                raise CaseError(
                    f"line {table.rows[after][0]}: {word} {counts[after]} follows "
                    f"{counts[before]}, so rows are missing or repeated; give one row for each "
                    f"{word}, or pick rows with where"
                )
        return table.only(order)
    return table


def joined_days(times: Timeline, notes: list[str]) -> Timeline:
    """Whole days that are apart, such as typical days, follow each other without their dates."""
    if not times.dated or not times.step or times.step >= DAY:
        return times
    pairs = pairwise(times.starts)
    jumps = [(row, a + times.step, b) for row, (a, b) in enumerate(pairs, 1) if b - a != times.step]
    lines = [line for line, _ in times.table.rows]
    whole = all(end.time() == start.time() == time() and end < start for _, end, start in jumps)
    if not jumps or not whole or lines != sorted(lines):
        return times
    row, end, _ = jumps[0]
    notes.append(
        f"days are missing, first {end:%Y-%m-%d} before line {lines[row]}, so the rest are "
        "joined and their dates are not used; if that is not meant, add the missing rows"
    )
    starts = [times.starts[0] + n * times.step for n in range(len(lines))]
    return replace(times, starts=starts, dated=False, written=tuple(times.starts))


def require_unbroken(times: Timeline, values: int, notes: list[str]) -> None:
    """Each row must start where the one before ends, unless the clocks change."""
    table = times.table
    step = times.step
    changed = None
    for row, (before, after) in enumerate(pairwise(times.starts), 1):
        gap = after - before
        if gap == step:
            continue
        if step and step > HOUR and after.replace(tzinfo=before.tzinfo) - before == step:
            continue
        if step and abs(gap - step) == HOUR and times.dated and after.tzinfo is None:
            forward = gap > step
            hour = before + step if forward else after
            whole = hour.minute == 0 and (forward or after.fold == 1) and changed != hour.date()
            if whole and is_changed(hour, forward):
                changed = hour.date()
                notes.append(f"{changed} has {23 if forward else 25} hours, as the clocks change")
                continue
        lines = f"lines {table.rows[row - 1][0]} and {table.rows[row][0]}"
        show = iso if times.dated else lambda moment: f"{moment:%H:%M}"
        if gap <= timedelta() or not step:
            raise CaseError(
                f"{lines} both start at {show(after)}; remove one, or pick one series with "
                f"where{_example(times, row, values)}"
            )
        raise CaseError(
            f"{lines} start at {show(before)} and {show(after)}, but a row lasts "
            f"{step.total_seconds() / 60:g} minutes; add the missing rows, pick a whole stretch "
            'with start and periods, or set time = "none" to take the rows as they stand'
        )


def _example(times: Timeline, row: int, values: int) -> str:
    """A column that tells two rows of one time apart."""
    pairs = zip(
        times.table.names, times.table.rows[row - 1][1], times.table.rows[row][1], strict=False
    )
    for at, (name, one, other) in enumerate(pairs):
        if one != other and at not in (values, *times.columns) and not is_number(one):
            return f", such as {name}={one}"
    return ""
