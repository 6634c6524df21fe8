"""Which of a case's periods make each day, and its look-ahead."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from poolmarket.cases.case import Case
from poolmarket.market.base.errors import CaseError, number
from poolmarket.market.base.quantities import HOUR_ROUNDING, whole_periods
from poolmarket.market.book.reservoirs import day_numbers
from poolmarket.market.book.settings import MOST_PERIODS


class Window(NamedTuple):
    """Periods count from 0. Those from `start` to `midnight` are settled; the rest look ahead."""

    day: int  # from 1
    date: str | None
    start: int
    midnight: int
    end: int

    @property
    def label(self) -> str:
        return f"day {self.day}" + (f" ({self.date})" if self.date else "")


@dataclass(frozen=True)
class Calendar:
    windows: tuple[Window, ...]
    notes: tuple[str, ...]


def calendar(case: Case, days: int | None, lookahead_hours: float) -> Calendar:
    """`days` of None asks for every whole day of the case."""
    ahead = whole_periods(lookahead_hours, case.market.period_minutes / 60)
    periods = case.periods
    midnights = [0, *_midnights(case)]
    held = len(midnights) - 1
    days = days or max(held, 1)
    if not held or (midnights == [0, periods] and (days > 1 or ahead)):
        return _repeated(case, days, ahead)
    if days > held:
        raise CaseError(_too_short(case, days, held))
    windows = tuple(
        Window(
            day + 1,
            case.timestamps[midnights[day]][:10] if case.timestamps else None,
            midnights[day],
            midnights[day + 1],
            min(midnights[day + 1] + ahead, periods),
        )
        for day in range(days)
    )
    notes = []
    if short := [window for window in windows if window.end < window.midnight + ahead]:
        notes.append(f"the series end, so the look-ahead is shortened from {short[0].label} on")
    return Calendar(windows, (*notes, *_budget_notes(case, windows)))


def _budget_notes(case: Case, windows: tuple[Window, ...]) -> Iterator[str]:
    if all(plant.energy_budget_mwh is None for plant in case.hydro):
        return
    hours = case.market.period_minutes / 60
    shapes = {(window.midnight - window.start, window.end - window.start) for window in windows}
    if len({settled for settled, _ in shapes}) > 1:
        yield "energy_budget_mwh is for 24 hours, also where a day is longer or shorter"
    if any(settled < whole and not day_numbers(whole, hours)[-1] for settled, whole in shapes):
        yield (
            "in a window of up to 25 hours the look-ahead uses up part of the day's "
            "energy_budget_mwh; look further ahead, or not at all"
        )


def _repeated(case: Case, days: int, ahead: int) -> Calendar:
    periods = case.periods
    if days * periods + ahead > MOST_PERIODS:
        raise CaseError(f"{days:,} days are more than {MOST_PERIODS:,} periods; ask for fewer")
    starts = enumerate(range(0, days * periods, periods), 1)
    windows = tuple(Window(day, None, t, t + periods, t + periods + ahead) for day, t in starts)
    note = "the case is one day long, so that day repeats"
    if not any(_midnights(case)):
        hours = number(periods * case.market.period_minutes / 60)
        note = f"the case covers {hours} hours, which are taken as one day that repeats"
    return Calendar(windows, (note + _unused_series(case), *_budget_notes(case, windows)))


def _too_short(case: Case, days: int, held: int) -> str:
    hours = number(case.periods * case.market.period_minutes / 60)
    return (
        f"the series cover {hours} hours, which is short of {days:,} whole days; "
        f"ask for at most {held}, or lengthen them{_unused_series(case)}"
    )


def _unused_series(case: Case) -> str:
    longest = max((len(mw) for _, a in case.participants() for _, mw in a.lists()), default=0)
    return "; market.periods cuts its series short" if longest > case.periods else ""


def _midnights(case: Case) -> Iterator[int]:
    """Where each whole day ends. A period belongs to the day in which it starts."""
    day = 0
    for period, hours in enumerate(_clock_hours(case)):
        if hours >= 24 * (day + 1) - HOUR_ROUNDING:
            day += 1
            yield period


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
