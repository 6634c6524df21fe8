"""The start of each period as a pandas DatetimeIndex."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from poolmarket.cases.case import Case
from poolmarket.market.base.errors import CaseError

if TYPE_CHECKING:
    import pandas as pd


def time_index(case: Case, start: str | date | None, tz: str | None) -> pd.DatetimeIndex:
    """From `start`, if it is given, or else from the case's timestamps."""
    import pandas as pd

    zone = None if tz is None else _zone(tz)
    if start is not None:
        first = _in_zone([_moment(start)], zone)[0]
        step = pd.Timedelta(minutes=case.market.period_minutes)
        return pd.date_range(first, periods=case.periods, freq=step, name="timestamp")
    if not case.timestamps:
        raise CaseError(
            f"{case.name} has no timestamps (a day that repeats has none); say when it begins, "
            'as in timed(start="2025-01-01")'
        )
    moments = [datetime.fromisoformat(text) for text in case.timestamps]
    return _in_zone(moments, zone).rename("timestamp")


def _in_zone(moments: Sequence[datetime], zone: ZoneInfo | None) -> pd.DatetimeIndex:
    import pandas as pd

    if moments[0].tzinfo is not None:
        in_utc = pd.DatetimeIndex(pd.to_datetime(list(moments), utc=True))
        if zone is not None:
            return in_utc.tz_convert(zone)
        # An index has one zone, and two offsets do not say which it is.
        one_offset = len({moment.utcoffset() for moment in moments}) == 1
        return in_utc.tz_convert(moments[0].tzinfo) if one_offset else in_utc
    if zone is None:
        return pd.DatetimeIndex(list(moments))
    return pd.DatetimeIndex(_localised(moments, zone))


def _localised(moments: Sequence[datetime], zone: ZoneInfo) -> list[datetime]:
    """Times on a local clock. Where it goes back, the second of two alike is the later."""
    found: list[datetime] = []
    for moment in moments:
        local = moment.replace(tzinfo=zone)
        if found and local.timestamp() <= found[-1].timestamp():
            local = local.replace(fold=1)
        exists = datetime.fromtimestamp(local.timestamp(), zone).replace(tzinfo=None) == moment
        if not exists or (found and local.timestamp() <= found[-1].timestamp()):
            raise CaseError(
                f"{moment:%Y-%m-%d %H:%M} does not fit the clock changes of {zone}; "
                "name the zone in which the times were written, or leave out tz"
            )
        found.append(local)
    return found


def _moment(start: str | date) -> datetime:
    if isinstance(start, datetime):
        return start
    try:
        return datetime.fromisoformat(start.isoformat() if isinstance(start, date) else start)
    except (TypeError, ValueError):
        raise CaseError(
            f'start must be a time such as "2025-01-01" or "2025-01-01T06:00", not {start!r:.40}'
        ) from None


def _zone(tz: str) -> ZoneInfo:
    try:
        return ZoneInfo(str(tz))
    except (LookupError, ValueError, OSError):
        raise CaseError(f'tz must be a time zone such as "Europe/Berlin", not {tz!r:.40}') from None
