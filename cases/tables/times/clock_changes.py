"""Days of 23 and 25 hours, in files that give no UTC offset."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from poolmarket.cases.consistency.timestamps import HOUR

_ZONES = (  # one for each rule by which clocks change
    "Europe/Berlin",
    "Europe/London",
    "Europe/Helsinki",
    "America/New_York",
    "Australia/Sydney",
    "Pacific/Auckland",
    "America/Santiago",
    "America/Sao_Paulo",
    "America/Mexico_City",
    "America/Asuncion",
    "Asia/Jerusalem",
    "Asia/Tehran",
    "Africa/Cairo",
    "Africa/Casablanca",
)


@lru_cache(maxsize=4096)
def changed_hours(day: date, forward: bool) -> list[datetime]:
    """The hours of this day that clocks somewhere skip, or else repeat."""
    hours = [datetime.combine(day, time(hour)) for hour in (0, 1, 2, 3, 23)]
    shift = HOUR if forward else -HOUR
    zones = map(ZoneInfo, _ZONES)
    return [hour for zone in zones for hour in hours if _shift_at(hour, zone) == shift]


def _shift_at(hour: datetime, zone: ZoneInfo) -> timedelta:
    """How far the clocks move in this hour."""
    before = zone.utcoffset(hour) or timedelta()
    after = zone.utcoffset(hour.replace(fold=1)) or timedelta()
    return after - before


def is_changed(moment: datetime, forward: bool) -> bool:
    """Files that label an hour by its end may put the change an hour early or late."""
    hour = moment.replace(minute=0, second=0, tzinfo=None)
    return any(abs(hour - known) <= HOUR for known in changed_hours(hour.date(), forward))


def by_the_clock(day: date, elapsed: timedelta, length: timedelta) -> datetime:
    """The clock time once `elapsed` has passed since midnight, on a day of this length."""
    moment = datetime.combine(day, time()) + elapsed
    forward = length < 24 * HOUR
    if abs(length - 24 * HOUR) == HOUR and (changed := changed_hours(day, forward)):
        if forward and moment >= changed[0]:
            return moment + HOUR
        if not forward and moment >= changed[0] + HOUR:
            return (moment - HOUR).replace(fold=1)
    return moment


def in_time_order(
    starts: Sequence[datetime], flags: Sequence[str], step: timedelta, notes: list[str]
) -> tuple[list[int], set[int]]:
    """The rows in order of time, and those that are the second of a repeated hour."""
    rows: dict[datetime, list[int]] = defaultdict(list)
    for row, start in enumerate(starts):
        rows[start].append(row)
    second = set()
    doubtful = False
    for start, twins in rows.items():
        if len(twins) == 2 and start.tzinfo is None and is_changed(start, forward=False):
            hour = start.replace(minute=0, second=0)
            first, last = twins
            before, after = rows.get(hour - step, [None])[0], rows.get(hour + HOUR, [None])[0]
            if starts[first].fold != starts[last].fold:
                backwards = bool(starts[first].fold)
            elif before is not None and [flags[first], flags[last]].count(flags[before]) == 1:
                backwards = flags[last] == flags[before]
            else:
                around = [row for row in (before, first, last, after) if row is not None]
                mirrored = [row for row in (after, first, last, before) if row is not None]
                backwards = mirrored == sorted(mirrored) and around != sorted(around)
                doubtful = doubtful or not (backwards or around == sorted(around))
            second.add(first if backwards else last)
    if doubtful:
        notes.append("nothing says which repeated hour is the earlier, so the file's order is kept")

    def key(row: int) -> tuple[datetime, bool, datetime]:
        start = starts[row]
        return start.replace(minute=0, second=0), row in second, start

    return sorted(range(len(starts)), key=key if second else starts.__getitem__), second
