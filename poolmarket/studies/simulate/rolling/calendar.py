"""Which of a case's periods make each day, and its look-ahead."""

from bisect import bisect_left
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from poolmarket.cases.case import Case
from poolmarket.cases.local_days import midnights_of
from poolmarket.market.base.errors import CaseError, number
from poolmarket.market.base.quantities import HOUR_ROUNDING, whole_periods
from poolmarket.market.book.settings import MOST_PERIODS


class Window(NamedTuple):
    """Periods count from 0. Those from `start` to `midnight` are settled; the rest look ahead."""

    day: int  # from 1
    date: str | None
    start: int
    midnight: int
    end: int
    midnights: tuple[int, ...]  # all those within the window, counted from its start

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
    midnights = [0, *midnights_of(case)]
    held = len(midnights) - 1
    days = days or max(held, 1)
    if not held or (midnights == [0, periods] and (days > 1 or ahead)):
        return _repeated(case, days, ahead)
    if days > held:
        raise CaseError(_too_short(case, days, held))
    windows = []
    for day, (start, midnight) in enumerate(pairwise(midnights[: days + 1]), 1):
        end = min(midnight + ahead, periods)
        within = tuple(t - start for t in midnights[day : bisect_left(midnights, end)])
        date = case.timestamps[start][:10] if case.timestamps else None
        windows.append(Window(day, date, start, midnight, end, within))
    notes = []
    if short := [window for window in windows if window.end < window.midnight + ahead]:
        notes.append(f"the series end, so the look-ahead is shortened from {short[0].label} on")
    return Calendar(tuple(windows), tuple(notes))


def _repeated(case: Case, days: int, ahead: int) -> Calendar:
    periods = case.periods
    if days * periods + ahead > MOST_PERIODS:
        raise CaseError(f"{days:,} days are more than {MOST_PERIODS:,} periods; ask for fewer")
    starts = enumerate(range(0, days * periods, periods), 1)
    within = tuple(range(periods, periods + ahead, periods))
    windows = tuple(
        Window(day, None, t, t + periods, t + periods + ahead, within) for day, t in starts
    )
    note = "the case is one day long, so that day repeats"
    if not midnights_of(case):
        hours = number(periods * case.market.period_minutes / 60)
        note = f"the case covers {hours} hours, which are taken as one day that repeats"
    notes = [note + _unused_series(case)]
    if days > 1 and case.outage:
        notes.append("the outages repeat with the day")
    has_24_hours = abs(periods * case.market.period_minutes / 60 - 24) <= HOUR_ROUNDING
    if days > 1 and not has_24_hours and any(p.energy_budget_mwh is not None for p in case.hydro):
        notes.append(
            "each repeat has its own energy_budget_mwh, but settle, given all the days as one "
            "case, allows one in 24 hours"
        )
    return Calendar(windows, tuple(notes))


def _too_short(case: Case, days: int, held: int) -> str:
    hours = number(case.periods * case.market.period_minutes / 60)
    return (
        f"the series cover {hours} hours, which is short of {days:,} whole days; "
        f"ask for at most {held}, or lengthen them{_unused_series(case)}"
    )


def _unused_series(case: Case) -> str:
    longest = max((len(mw) for _, a in case.participants() for _, mw in a.lists()), default=0)
    return "; market.periods cuts its series short" if longest > case.periods else ""
