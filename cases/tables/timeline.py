"""A table's rows in order of time."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from itertools import pairwise
from zoneinfo import ZoneInfo

from poolmarket.cases.tables.clock_changes import in_time_order, is_changed
from poolmarket.cases.tables.dates import read_stamp
from poolmarket.cases.tables.numbers import is_number
from poolmarket.cases.tables.options import SeriesOptions
from poolmarket.cases.tables.starts import find_starts
from poolmarket.cases.tables.table import Table, folded, words_of
from poolmarket.cases.tables.time_columns import TIME_WORDS, Labels, find_labels, whole_numbers
from poolmarket.cases.timestamps import HOUR, iso
from poolmarket.market.errors import CaseError


@dataclass(frozen=True)
class Timeline:
    table: Table  # its rows in order
    starts: list[datetime]  # of each row; empty if the table has no times
    step: timedelta | None
    dated: bool = False
    ending: bool = False
    columns: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()


def timeline(table: Table, options: SeriesOptions, values: int | None) -> Timeline:
    """`values` is a column that is known to hold no times."""
    step = timedelta(minutes=options.step_minutes) if options.step_minutes else None
    if options.time is not None and set(options.time) <= {"none", "False"}:
        return Timeline(table, [], step)
    columns = [*map(table.find, options.time or ())]
    columns = columns or [at for at in range(len(table.names)) if at != values]
    notes: list[str] = []
    labels = find_labels(table, columns, notes)
    starts = labels and find_starts(table, labels, options, notes)
    if not labels or not starts:
        for at in columns:
            cell = table.cells(at, 1)[0]
            headed = options.time or TIME_WORDS.search(words_of(table.names[at]))
            if read_stamp(cell) or (headed and re.search(r"\d", cell) and not is_number(cell)):
                notes.append(
                    f"column {table.names[at]!r} does not give each row's time, so rows are "
                    "taken as periods, in order; set time or step_minutes"
                )
        return Timeline(_by_counter(table, columns), [], step, notes=tuple(notes))
    order, second = in_time_order(starts.moments, _flags(table, labels), starts.step or HOUR, notes)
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


def require_unbroken(times: Timeline, values: int, notes: list[str]) -> None:
    """Each row must start where the one before ends, unless the clocks change."""
    table, step, changed = times.table, times.step, None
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
