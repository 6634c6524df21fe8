"""The step of each `actual_mw`, which only the whole case can tell."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from poolmarket.agents.assets.actuals import Actuals
from poolmarket.agents.assets.renewable import Renewable
from poolmarket.market.base.errors import number
from poolmarket.market.book.real_time import steps_in
from poolmarket.market.book.settings import MOST_PERIODS

if TYPE_CHECKING:
    from poolmarket.cases.case import Case


def intervals_a_period(case: Case) -> int:
    """1 without real time."""
    return case.real_time.intervals_a_period(case.market) if case.real_time else 1


def require_intervals(case: Case) -> None:
    if case.real_time is None:
        return
    intervals = case.periods * intervals_a_period(case)
    if intervals > MOST_PERIODS:
        raise ValueError(
            f"real time would have {intervals:,} intervals, and {MOST_PERIODS:,} is the most; "
            "raise real_time.period_minutes"
        )


def with_actual_step(case: Case, kind: str, asset: Any, lengths: set[int]) -> Any:
    """The asset, knowing the step of its `actual_mw`. `lengths` are those of the other series."""
    if not isinstance(asset, Actuals) or not isinstance(asset.actual_mw, tuple):
        return asset
    try:
        steps = _steps(case, asset, len(asset.actual_mw), lengths)
        if isinstance(asset, Renewable):
            asset.require_actual_within_max(steps)
    except ValueError as error:
        raise ValueError(f"{kind} {dict(asset)['name']!r}: {error}") from None
    minutes = case.market.period_minutes / steps
    if asset.actual_minutes == minutes or (steps == 1 and asset.actual_minutes is None):
        return asset
    return asset.with_actual_minutes(minutes)


def _steps(case: Case, asset: Actuals, count: int, lengths: set[int]) -> int:
    periods = case.market.periods or min(lengths)
    cut_short = case.market.periods is not None
    if "actual_minutes" in asset.stated():
        steps = steps_in(case.market, asset.actual_minutes, "actual_minutes")
        if count == periods * steps or (cut_short and count > periods * steps):
            return steps
        raise ValueError(
            f"actual_mw has {count:,} values, but {periods:,} periods at actual_minutes = "
            f"{asset.actual_minutes:g} take {periods * steps:,}; give so many, or change or remove "
            "actual_minutes"
        )
    fine = intervals_a_period(case)
    # Where market.periods cuts the lists short, the other lists say how long the case is.
    for length in (*sorted(lengths, reverse=True), periods):
        if count in (length, length * fine):
            return count // length
    if cut_short and count > periods and (fine == 1 or count < periods * fine):
        return 1
    if fine == 1:
        hint = ", or set real_time.period_minutes or actual_minutes if they are finer"
        wanted = f"market.periods is {periods}" if cut_short else f"the day has {periods} periods"
        raise ValueError(
            f"actual_mw has {count} values, but {wanted}; give one a period"
            + (hint if count > periods and count % periods == 0 else "")
        )
    raise ValueError(
        f"actual_mw has {count:,} values; give {periods:,}, one a period, or {periods * fine:,}, "
        f"one for each interval of {number(case.market.period_minutes / fine)} minutes, or say "
        "how long each lasts with actual_minutes"
    )
