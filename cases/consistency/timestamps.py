"""A case's `timestamps`: ISO 8601 text for the start of each period."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Annotated, Any, TypeAlias

from pydantic import PlainValidator

HOUR = timedelta(hours=1)


def iso(moment: datetime) -> str:
    return moment.isoformat(timespec="seconds" if moment.second else "minutes")


def _timestamps(values: Any) -> tuple[str, ...]:
    if hasattr(values, "tolist"):
        values = values.tolist()
    if not isinstance(values, list | tuple):
        raise ValueError('must be a list with one a period, as in ["2025-01-01T00:00", ...]')
    moments = []
    for period, value in enumerate(values, 1):
        try:
            text = value.isoformat() if isinstance(value, date) else value
            moments.append(datetime.fromisoformat(text))
        except (TypeError, ValueError):
            raise ValueError(
                f'in period {period} must be a time such as "2025-01-01T00:00", not {value!r:.40}'
            ) from None
    if len({moment.tzinfo is None for moment in moments}) > 1:
        raise ValueError("has some with a UTC offset and some without; give it on all or none")
    return tuple(map(iso, moments))


Timestamps: TypeAlias = Annotated[tuple[str, ...], PlainValidator(_timestamps)]


def require_spacing(timestamps: Sequence[str], period_minutes: float) -> None:
    """One period apart, or an hour more or less where the clocks change."""
    step = timedelta(minutes=period_minutes)
    for period, (before, after) in enumerate(pairwise(map(datetime.fromisoformat, timestamps)), 2):
        gap = after - before
        changed = abs(gap - step) == HOUR and (after.tzinfo is None or step > HOUR)
        if abs(gap - step) > timedelta(seconds=1) and not changed:
            raise ValueError(
                f"timestamps: period {period} starts {gap.total_seconds() / 60:g} minutes after "
                f"the one before, but market.period_minutes is {period_minutes:g}; set that as "
                "the case is loaded, so that its files are averaged to it, or set timestamps to []"
            )
