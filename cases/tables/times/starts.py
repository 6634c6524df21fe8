"""From each row's label to the moment at which its interval starts."""

from collections import Counter
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise

from poolmarket.cases.consistency.timestamps import HOUR
from poolmarket.cases.tables.options import SeriesOptions
from poolmarket.cases.tables.table import Table, words_of
from poolmarket.cases.tables.times.clock_changes import by_the_clock, changed_hours
from poolmarket.cases.tables.times.time_columns import HOUR_WORDS, Labels
from poolmarket.market.base.errors import CaseError

DAY = 24 * HOUR
_ANY_DAY = date(2001, 1, 1)  # for times without a date


@dataclass(frozen=True)
class Starts:
    moments: list[datetime]  # in the file's order
    step: timedelta | None
    dated: bool
    ending: bool


def find_starts(
    table: Table, labels: Labels, options: SeriesOptions, notes: list[str]
) -> Starts | None:
    """None if the labels do not say how long a row lasts."""
    step = timedelta(minutes=options.step_minutes) if options.step_minutes else None
    ending = labels.ending if options.hour_ending is None else options.hour_ending
    if labels.stamps[0].day:
        days, dated = _days(table, labels, options.day_first, notes)
    else:
        days = _days_by_wrapping([stamp.seconds or 0 for stamp in labels.stamps])
        dated = False
    if labels.slots:
        name = table.names[labels.columns[-1]]
        step = step or _slot_length(words_of(name), days, labels.slots)
        if step is None or _runs_on(days, labels.slots):
            return None
        length = int(step.total_seconds())
        closed = _closing_midnights(days, [slot * length for slot in labels.slots])
        slots = [since // length for since in closed]
        days = _past_midnight(table, days, closed, notes)
        if ending is None:
            ending = min(slots) > 0
            if ending and HOUR_WORDS.search(words_of(name)) and max(slots) < 24:
                notes.append(f"{name} 1 is read as 00:00 to 01:00; if not, set hour_ending = false")
        elif not HOUR_WORDS.search(words_of(name)):
            ending = min(slots) > 0
        first_slot = 1 if ending else 0
        elapsed = [step * (slot - first_slot) for slot in slots]
        return Starts(
            _numbered_starts(labels, days, elapsed, step, options, notes), step, dated, ending
        )
    seconds = _closing_midnights(days, [stamp.seconds or 0 for stamp in labels.stamps])
    if not any(seconds) and len(set(days)) < len(days):
        if days != sorted(days):
            raise CaseError("the dates repeat and are out of order; add a column of hours")
        return None
    days = _past_midnight(table, days, seconds, notes)
    moments = [
        datetime.combine(day, time(), stamp.zone) + timedelta(seconds=since)
        for day, stamp, since in zip(days, labels.stamps, seconds, strict=True)
    ]
    for row, moment in enumerate(moments):
        if (moment.tzinfo is None) != (moments[0].tzinfo is None):
            place = table.place(row, labels.columns[-1])
            raise CaseError(f"{place}: give a UTC offset on every time, or on none")
    gaps = Counter(after - before for before, after in pairwise(sorted(set(moments))))
    step = step or min(gaps, key=lambda gap: (-gaps[gap], gap), default=None)
    if ending is None and step and step < DAY:
        ending = _looks_ending(moments, seconds, step, notes)
    if ending and step:
        moments = [moment - step for moment in moments]
    return Starts(moments, step, dated, bool(ending))


def _days(
    table: Table, labels: Labels, day_first: bool | None, notes: list[str]
) -> tuple[list[date], bool]:
    """Each row's date, and whether it is certain."""
    written = {(stamp.day or (0, 0, 0), stamp.swappable) for stamp in labels.stamps}
    readings = {}
    faults = []
    orders = (True, False) if day_first is None else (day_first,)
    for first in orders:
        dates = {}
        for (year, month, day), swappable in written:
            swap = not first and (swappable or (day_first is False and _dotted(table, labels)))
            try:
                read = date(year, day, month) if swap else date(year, month, day)
                dates[(year, month, day), swappable] = read
            except ValueError:
                faults.append((year, month, day))
        if len(dates) == len(written):
            readings[first] = [dates[s.day or (0, 0, 0), s.swappable] for s in labels.stamps]
    if not readings:
        worst = Counter(faults).most_common(1)[0][0]
        row = [stamp.day for stamp in labels.stamps].index(worst)
        cell = table.cells(labels.columns[0])[row]
        raise CaseError(
            f"{table.place(row, labels.columns[0])} holds {cell!r}, which is no date; "
            "correct it, or set day_first"
        )
    spans = {first: max(days) - min(days) for first, days in readings.items()}
    first = min(spans, key=lambda first: spans[first])
    if len(readings) == 1 or readings[True] == readings[False]:
        return readings[first], True
    example = table.cells(labels.columns[0], 1)[0]
    if spans[True] == spans[False]:
        notes.append(
            f"{example!r} may have the day or the month first, so the dates are not used; "
            "set day_first = true or false"
        )
        return readings[first], False
    notes.append(
        f"{example!r} is read with the {'day' if first else 'month'} first, so that the days "
        "follow each other; if not, set day_first"
    )
    return readings[first], True


def _dotted(table: Table, labels: Labels) -> bool:
    """03.04.2025 has the day first, unless the user says otherwise."""
    parts = table.cells(labels.columns[0], 1)[0].split(".")
    return len(parts) > 2 and len(parts[0]) <= 2 and parts[1].isdecimal()


def _days_by_wrapping(seconds: list[int]) -> list[date]:
    """Days for times without dates: a jump back of 12 hours or more begins a new one.

    If no time repeats and the steps are uneven, the rows are one day, out of order.
    """
    steps = {(after - before) % 86_400 for before, after in pairwise(seconds)}
    days = [_ANY_DAY] * len(seconds)
    if len(set(seconds)) < len(seconds) or (len(steps) == 1 and max(steps) < 43_200):
        for row in range(1, len(seconds)):
            wrapped = seconds[row - 1] - seconds[row] >= 43_200
            days[row] = days[row - 1] + DAY if wrapped else days[row - 1]
    return days


def _closing_midnights(days: list[date], seconds: list[int]) -> list[int]:
    """Some files close each day with 00:00 under that day's own date, and mean 24:00."""
    moved = [since or 86_400 for since in seconds]
    rows = list(zip(days, moved, strict=True))
    closed = [row for row, since in enumerate(seconds) if not since]
    late = all(row and days[row - 1] == days[row] and seconds[row - 1] >= 82_800 for row in closed)
    return moved if late and rows == sorted(rows) else seconds


def _past_midnight(
    table: Table, days: list[date], seconds: list[int], notes: list[str]
) -> list[date]:
    """A trading day, such as 06:00 to 05:00, may keep its date after midnight."""
    pairs = list(pairwise(zip(days, seconds, strict=True)))
    backs = [row for row, (a, b) in enumerate(pairs, 1) if a[0] == b[0] and a[1] > b[1]]
    if not backs:
        return days
    steps = Counter((b[1] - a[1]) % 86_400 for a, b in pairs)
    step, count = steps.most_common(1)[0]
    wraps = {row for row in backs if seconds[row] + 86_400 - seconds[row - 1] == step}
    changes = 2 * (1 + len(days) * step // (365 * 86_400)) if len(set(days)) > 1 else 0
    if not wraps or step > 21_600 or count < len(pairs) - changes or days != sorted(days):
        return days  # merely out of order
    line = table.rows[min(wraps)][0]
    if len(set(days)) == 1:
        raise CaseError(
            f"line {line} passes midnight but keeps its date; correct the dates or sort the "
            'rows, or set time = "none" to take the rows as they stand'
        )
    notes.append(f"the date is kept past midnight, as on line {line}; such rows are a day later")
    first = {days[row]: row for row in sorted(wraps, reverse=True)}
    return [day + DAY if row >= first.get(day, len(days)) else day for row, day in enumerate(days)]


def _looks_ending(
    moments: list[datetime], seconds: list[int], step: timedelta, notes: list[str]
) -> bool:
    first, last = min(moments), max(moments)
    late = (first - step).time() == time()
    if (86_400 in seconds and 0 not in seconds) or (late and last.time() == time()):
        notes.append(
            "each time is read as the end of its interval; if not, set hour_ending = false"
        )
        return True
    if late:
        notes.append(
            "each time is read as the start of its interval; if not, set hour_ending = true"
        )
    return False


def _slot_length(words: str, days: list[date], slots: list[int]) -> timedelta | None:
    count = max(slots) + 1 if min(slots) == 0 else max(slots)
    if HOUR_WORDS.search(words) and "half" not in words and "quarter" not in words and count <= 25:
        return HOUR
    if "settlement" in words and len(set(days)) == 1 and count < 46:
        return None  # part of a day
    return next((HOUR / n for n in (1, 2, 4, 6, 12) if count in (23 * n, 24 * n, 25 * n)), None)


def _runs_on(days: list[date], slots: list[int]) -> bool:
    """Whether the numbers count the file's rows, and not each day's."""
    ordered = [day for _, day in sorted(zip(slots, days, strict=True))]
    return len(set(days)) > 1 and len(set(slots)) == len(slots) and ordered == sorted(days)


def _numbered_starts(
    labels: Labels,
    days: list[date],
    elapsed: list[timedelta],
    step: timedelta,
    options: SeriesOptions,
    notes: list[str],
) -> list[datetime]:
    """The starts of numbered periods.

    An unbroken count of 23 or 25 hours is elapsed time, and is converted to the clock's. Numbers
    that skip or repeat are clock times already.
    """
    counted: dict[date, list[timedelta]] = {}
    for day, since in zip(days, elapsed, strict=True):
        counted.setdefault(day, []).append(since)
    lengths = {}
    for day, times in counted.items():
        length = max(times) + step
        unbroken = len(set(times)) == len(times) == (length - min(times)) / step
        if unbroken and abs(length - DAY) == HOUR and changed_hours(day, length < DAY):
            lengths[day] = length
    if lengths and not options.timezone:
        notes.append("period numbers do not say at what hour the clocks change; set timezone")
    moments = []
    for day, since, stamp in zip(days, elapsed, labels.stamps, strict=True):
        if day not in lengths or stamp.zone:
            moments.append(datetime.combine(day, time(), stamp.zone) + since)
        elif options.timezone:
            moment = datetime.combine(day, time(), options.timezone).astimezone(UTC) + since
            moments.append(moment.astimezone(options.timezone).replace(tzinfo=None))
        else:
            moments.append(by_the_clock(day, since, lengths[day]))
    return moments
