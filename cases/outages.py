"""Outages: when a plant is out, and the case with its plants as they then are."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainValidator, StrictBool, model_validator

from poolmarket.agents.assets.interconnector import Interconnector
from poolmarket.agents.assets.renewable import Renewable
from poolmarket.agents.assets.thermal import Thermal
from poolmarket.cases.consistency.timestamps import HOUR, iso
from poolmarket.cases.kinds import KINDS
from poolmarket.market.base.errors import some_of, suggest
from poolmarket.market.base.quantities import Floats
from poolmarket.market.base.record import NonNegative, Record, Text

if TYPE_CHECKING:
    from poolmarket.cases.case import Case

_FIRST_DATE_CODE = 25_000  # a spreadsheet's number for a day in 1968


def _moment(value: Any) -> int | str:
    """A period's number, or a date or a time as ISO 8601 text."""
    if isinstance(value, Real) and not isinstance(value, bool):
        if float(value) >= 1 and float(value).is_integer():
            return int(float(value))
        if float(value) > _FIRST_DATE_CODE:
            raise ValueError(
                f"is {value}, which may be a time saved as a number; "
                "write it as a time, such as 2025-03-01T06:00:00"
            )
    elif isinstance(value, date | str):
        text = value if isinstance(value, str) else value.isoformat()
        try:
            return date.fromisoformat(text).isoformat()
        except ValueError:
            pass
        try:
            return iso(datetime.fromisoformat(text))
        except ValueError:
            pass
    raise ValueError(
        "must be a period counted from 1, a date such as 2025-03-01, or a time such as "
        f"2025-03-01T06:00:00, not {value!r:.40}"
    )


Moment: TypeAlias = Annotated[int | str, PlainValidator(_moment)]


class Outage(Record):
    """A stretch of time in which a plant is out, or derated."""

    plant: Text
    """The name of a thermal unit, renewable plant or interconnector."""

    start: Moment
    """The first period, counted from 1; or the first date; or the time at which it begins. Dates
    and times need `timestamps`, and are on their clock.
    """

    end: Moment
    """The last period or the last date, which is included; or the time at which the plant is back.
    """

    max_mw: NonNegative = 0.0
    """The capacity that is left, in MW. Where outages overlap, the lowest holds."""

    forced: StrictBool = False
    """Whether it is known only in real time. It needs `[real_time]`."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if isinstance(self.start, int) and isinstance(self.end, int):
            backwards = self.end < self.start
        elif isinstance(self.start, int) or isinstance(self.end, int):
            raise ValueError("one of start and end is a period and one is not; give both alike")
        else:
            begins, ends = self.times()
            if (begins.tzinfo is None) != (ends.tzinfo is None):
                raise ValueError("give a UTC offset on both start and end, or on neither")
            if begins == ends and self.start == self.end:
                raise ValueError(
                    f"start and end are both {self.start}, and an end time is not included; "
                    "give a later end, or dates with no time for whole days"
                )
            backwards = ends <= begins
        if backwards:
            raise ValueError(f"end ({self.end}) is not after start ({self.start}); correct one")
        return self

    def times(self) -> tuple[datetime, datetime]:
        """When an outage with dates or times begins, and when the plant is back."""
        begins, ends = (datetime.fromisoformat(str(each)) for each in (self.start, self.end))
        if "T" not in str(self.end):
            ends = datetime.combine(ends, time.max)
        return begins, ends


def require_outages(case: Case) -> None:
    """What only the whole case can check."""
    assets = {asset.name: (kind, asset) for kind, asset in case.participants()}
    for at, outage in enumerate(case.outage, 1):
        place = f"outage[{at}] of {outage.plant!r}"
        if outage.plant not in assets:
            raise ValueError(f"{place}: no plant has that name; {suggest(outage.plant, assets)}")
        kind, plant = assets[outage.plant]
        if not isinstance(plant, Thermal | Renewable | Interconnector):
            raise ValueError(
                f"{place}: {kind} takes no outage; name a thermal unit, a renewable plant or an "
                "interconnector"
            )
        if outage.forced and case.real_time is None:
            raise ValueError(
                f"{place}: forced = true needs a real-time stage, and the case has none; "
                "add [real_time] or --real-time, or set forced = false, so that the day-ahead "
                "market knows of it"
            )
        if isinstance(outage.start, int):
            # market.periods may have cut a year's series short.
            year = 366 * 1440 / case.market.period_minutes if case.market.periods else 0
            if outage.start > max(case.periods, year, _FIRST_DATE_CODE):
                raise ValueError(
                    f"{place}: start ({outage.start}) is far beyond the last period, and may be a "
                    "date saved as a number; write it as a date, such as 2025-03-01"
                )
        elif not case.timestamps:
            raise ValueError(
                f"{place}: dates and times need timestamps, and the case has none; add them, "
                "read a dated series, or give start and end as periods"
            )
        elif outage.times()[0].tzinfo and not datetime.fromisoformat(case.timestamps[0]).tzinfo:
            raise ValueError(
                f"{place}: its times have a UTC offset, in a cell or a header, and the case's "
                "timestamps have none; give the timestamps theirs, or leave it out and give the "
                "times on the case's clock"
            )


def _instant(moment: datetime, in_utc: bool) -> np.datetime64:
    return np.datetime64((moment.astimezone(UTC) if in_utc else moment).replace(tzinfo=None), "us")


@lru_cache(maxsize=4)
def _period_edges(timestamps: tuple[str, ...], minutes: float, in_utc: bool) -> tuple[Any, Any]:
    """When each period starts and ends, in UTC or by the case's own clock."""
    starts = np.array([_instant(datetime.fromisoformat(each), in_utc) for each in timestamps])
    step = timedelta(minutes=minutes)
    ends = starts + np.timedelta64(step)
    if step > HOUR:  # the clocks may change within a long period
        ends[:-1] = starts[1:]
    return starts, ends


def periods_out(case: Case, outage: Outage) -> NDArray[np.bool_]:
    """Whether the outage overlaps each period."""
    if isinstance(outage.start, int):
        numbers = np.arange(1, case.periods + 1)
        return (outage.start <= numbers) & (numbers <= int(outage.end))
    begins, back = outage.times()
    in_utc = begins.tzinfo is not None
    starts, ends = _period_edges(case.timestamps, case.market.period_minutes, in_utc)
    return np.asarray((starts < _instant(back, in_utc)) & (ends > _instant(begins, in_utc)))


def with_outages(case: Case, *, forced: bool = False, kinds: tuple[str, ...] = KINDS) -> Case:
    """The case with the planned outages, or else the forced ones, worked into plants of `kinds`.

    Those outages are gone from it, and the others stay. It is for working with, not for saving.
    """
    if not case.outage:
        return case
    names = {plant.name for kind in kinds for plant in getattr(case, kind)}
    left = []
    caps_mw: dict[str, Floats] = {}
    for outage in case.outage:
        if outage.forced != forced or outage.plant not in names:
            left.append(outage)
        elif (out := periods_out(case, outage)).any():
            cap_mw = np.where(out, outage.max_mw, np.inf)
            caps_mw[outage.plant] = np.minimum(caps_mw.get(outage.plant, np.inf), cap_mw)

    def capped(plant: Any) -> Any:
        if plant.name not in caps_mw:
            return plant
        if isinstance(plant, Renewable):  # whose actual_mw may have a finer step
            return plant.capped(caps_mw[plant.name], case.market.period_minutes)
        return plant.capped(caps_mw[plant.name])

    plants = {
        kind: tuple(map(capped, getattr(case, kind))) for kind in kinds if getattr(case, kind)
    }
    return case.model_copy(update=plants | {"outage": tuple(left)})


def cut_outages(case: Case, start: int, end: int) -> Iterator[Outage]:
    """Those of a stretch of periods, counted from its first. They repeat as a series does."""
    chosen = np.arange(start, end) % case.periods
    for outage in case.outage:
        out = periods_out(case, outage)[chosen]
        edges = np.flatnonzero(np.diff(out, prepend=False, append=False))
        for first, after in edges.reshape(-1, 2).tolist():
            yield outage.replace(start=first + 1, end=after)


def outage_notes(case: Case) -> Iterator[str]:
    if unused := {each.plant for each in case.outage if not periods_out(case, each).any()}:
        yield f"outages outside the case's periods are not used: {some_of(sorted(unused))}"
