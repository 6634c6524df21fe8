"""The times of a case's series must agree, and become its `timestamps`."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from poolmarket.cases.consistency.timestamps import iso
from poolmarket.market.base.errors import CaseError


@dataclass(frozen=True)
class Timed:
    """The times of a series. It has no gaps, so comparing first starts is enough."""

    label: str
    starts: list[datetime]
    dated: bool = True
    chosen: bool = False  # by `start`, or as the case's own

    def __str__(self) -> str:
        first = self.starts[0]
        return f"{self.label} starts at {iso(first) if self.dated else f'{first:%H:%M}'}"


def shared_timestamps(series: list[Timed], stated: Any, notes: list[str]) -> list[str]:
    """Those of the first dated series, unless the case has its own. An empty list asks for none."""
    if isinstance(stated, list | tuple) and not stated:
        return []
    own = _stated_start(stated)
    lead = own or next((each for each in series if each.dated), series[0])
    agreeing = [each for each in series if _agrees(lead, each, notes)]
    if stated is not None or not lead.dated:
        return []
    best = max(
        (each for each in agreeing if each.dated),
        key=lambda each: (each.starts[0].tzinfo is not None, len(each.starts)),
    )
    return list(map(iso, best.starts))


def _stated_start(stated: Any) -> Timed | None:
    try:
        return Timed("timestamps", [datetime.fromisoformat(str(stated[0]))], chosen=True)
    except (TypeError, ValueError, LookupError):
        return None  # validation will say what is wrong


def _agrees(lead: Timed, other: Timed, notes: list[str]) -> bool:
    one, two = lead.starts[0], other.starts[0]
    if not (lead.dated and other.dated):
        same = one.time() == two.time()
    elif (one.tzinfo is None) == (two.tzinfo is None):
        same = one == two
    else:
        same = one.replace(tzinfo=None) == two.replace(tzinfo=None)
        if same:
            notes.append(f"{lead} and {other}, taken as one clock; if they are not, set timezone")
    if same:
        return True
    if other.chosen or _of_other_days(lead, other):
        notes.append(f"{other}, and is lined up with the case, whose first period is {iso(one)}")
        return False
    raise CaseError(
        f"{lead}, but {other}; give each its start, set hour_ending or timezone where one is "
        "misread, or set timestamps = [] to line them up as they stand"
    )


def _of_other_days(lead: Timed, other: Timed) -> bool:
    """Whether two series share no day, as with one year's wind beside another's load."""
    if lead.chosen or not (lead.dated and other.dated):
        return False
    spans = ([s.starts[at].replace(tzinfo=None) for at in (0, -1)] for s in (lead, other))
    (start, end), (later, _) = sorted(spans)
    return end < later and start.time() == later.time()
