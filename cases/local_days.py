"""Where a case's days end, by the local clock."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from poolmarket.cases.case import Case
from poolmarket.market.base.quantities import HOUR_ROUNDING


def midnights_of(case: Case) -> tuple[int, ...]:
    """Where each whole day ends. A period belongs to the day in which it starts."""
    found: list[int] = []
    for period, hours in enumerate(_clock_hours(case)):
        if hours >= 24 * (len(found) + 1) - HOUR_ROUNDING:
            found.append(period)
    return tuple(found)


def _clock_hours(case: Case) -> Iterator[float]:
    """How far the local clock has moved at the start of each period, and at the end of the last."""
    hours = case.market.period_minutes / 60
    if not case.timestamps:
        yield from (period * hours for period in range(case.periods + 1))
        return
    first = _local(case.timestamps[0])
    moved = 0.0
    for stamp in case.timestamps[: case.periods]:
        moved = (_local(stamp) - first) / timedelta(hours=1)
        yield moved
    yield moved + hours


def _local(stamp: str) -> datetime:
    return datetime.fromisoformat(stamp).replace(tzinfo=None)
