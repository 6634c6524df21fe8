"""The times of a case's series must agree, and become its `timestamps`."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from poolmarket.cases.consistency.timestamps import HOUR, iso
from poolmarket.market.base.errors import CaseError

_AS_THEY_STAND = "set timestamps = [] to line them up as they stand"


@dataclass(frozen=True)
class Timed:
    """The start of each period of a series. It has no gaps, unless it is `joined`."""

    label: str
    starts: list[datetime]
    dated: bool = True
    chosen: bool = False  # by `start`, or as the case's own
    joined: bool = False  # whole days are missing, so its dates cannot be the case's

    def __str__(self) -> str:
        first = self.starts[0]
        return f"{self.label} starts at {iso(first) if self.dated else f'{first:%H:%M}'}"


@dataclass(frozen=True)
class Dating:
    """What a case must remember of its series' dates, so that a later change is checked too."""

    by_series: bool = False  # its timestamps came from a series
    parting: tuple[int, str] | None = None  # the first period whose dates differ, and how

    def require_agreement(self, periods: int | None) -> None:
        """None stands for all the periods."""
        if self.parting and (periods is None or self.parting[0] <= periods):
            raise CaseError(
                f"{self.parting[1]}; add that day to the one, remove it from the other, "
                f"or {_AS_THEY_STAND}"
            )


def shared_timestamps(
    series: list[Timed], stated: Any, notes: list[str], before: Dating
) -> tuple[list[str], Dating]:
    """Those of the first dated series, unless the case has its own. An empty list asks for none."""
    if isinstance(stated, list | tuple) and not stated:
        return [], Dating()
    own = _stated_times(stated)
    lead = own or min(series, key=lambda each: (not each.dated, each.joined))
    agreeing = [own] if own else []
    others = defaultdict(list)
    for each in series:
        if agrees(lead, each, notes):
            agreeing.append(each)
        else:
            others[each.starts[0].replace(tzinfo=None)].append(each)
    partings = [before.parting] if before.parting else []
    for group in (agreeing, *others.values()):
        # Timestamps that a user typed may put typical days end to end.
        dated = [each for each in group if each.dated and (each is not own or before.by_series)]
        partings += _partings(dated)
    dating = Dating(before.by_series, min(partings, default=None))
    if stated is not None or not lead.dated or lead.joined:
        return [], dating
    best = max(
        (each for each in agreeing if each.dated and not each.joined),
        key=lambda each: (each.starts[0].tzinfo is not None, len(each.starts)),
    )
    return list(map(iso, best.starts)), replace(dating, by_series=True)


def _stated_times(stated: Any) -> Timed | None:
    try:
        starts = [datetime.fromisoformat(str(each)) for each in stated]
    except (TypeError, ValueError):
        return None  # validation will say what is wrong
    return Timed("timestamps", starts, chosen=True) if starts else None


def agrees(lead: Timed, other: Timed, notes: list[str]) -> bool:
    """Whether the two start together."""
    one, two = lead.starts[0], other.starts[0]
    if not (lead.dated and other.dated):
        same = one.time() == two.time()
    else:
        same = not apart(one, two)
        if same and (one.tzinfo is None) != (two.tzinfo is None):
            notes.append(f"{lead} and {other}, taken as one clock; if they are not, set timezone")
    if same:
        return True
    if other.chosen or _of_other_days(lead, other):
        notes.append(
            f"{other}, and is lined up with the case, whose first period is {iso(one)}"
            f"{_leap_day_shift(lead, other)}"
        )
        return False
    raise CaseError(
        f"{lead}, but {other}; give each its start, set hour_ending or timezone where one is "
        f"misread, or {_AS_THEY_STAND}"
    )


def apart(one: datetime, two: datetime) -> timedelta:
    """By the clock, unless both have a UTC offset."""
    if one.tzinfo is None or two.tzinfo is None:
        return one.replace(tzinfo=None) - two.replace(tzinfo=None)
    return one - two


def _of_other_days(lead: Timed, other: Timed) -> bool:
    """Whether two series share no day, as with one year's wind beside another's load."""
    if not (lead.dated and other.dated) or lead.starts[0].time() != other.starts[0].time():
        return False
    if lead.joined or other.joined:  # typical days may lie between each other
        return {s.date() for s in lead.starts}.isdisjoint(s.date() for s in other.starts)
    spans = ([s.starts[at].replace(tzinfo=None) for at in (0, -1)] for s in (lead, other))
    (_, end), (later, _) = sorted(spans)
    return end < later and not lead.chosen


def _leap_day_shift(lead: Timed, other: Timed) -> str:
    """Words on a 29 February that meets the other series' 1 March, if there is one."""
    if not (lead.dated and other.dated):
        return ""
    for leap, common in ((lead, other), (other, lead)):
        for day, beside in zip(leap.starts, common.starts, strict=False):
            if (day.month, day.day, beside.month, beside.day) == (2, 29, 3, 1):
                return (
                    f"; the leap day {day:%Y-%m-%d} of {leap.label} is paired with "
                    f"{beside:%Y-%m-%d}, so from there their dates are a day apart"
                )
    return ""


def _partings(series: list[Timed]) -> Iterator[tuple[int, str]]:
    """Series that start together must skip the same days, or a row would pair two dates."""
    if not any(each.joined for each in series):
        return
    longest = max(series, key=lambda each: len(each.starts))
    for other in series:
        for period, (one, two) in enumerate(zip(longest.starts, other.starts, strict=False), 1):
            gap = apart(one, two)
            if abs(gap) <= 2 * HOUR:  # one file may follow summer time, and the other not
                continue
            has, lacks = (other, longest) if gap > timedelta() else (longest, other)
            fault = (
                f"{lacks.label} lacks {has.starts[period - 1]:%Y-%m-%d}, which {has.label} has, "
                f"so from period {period:,} their dates differ"
            )
            yield period, fault
            break
