"""Array types, and the one place where hours become periods."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Flags: TypeAlias = NDArray[np.bool_]

NOTHING = 1e-9  # too little to divide by
ROUNDING = 1e-6  # smaller differences in MW or price are not differences
HOUR_ROUNDING = 1e-9  # 3 periods of 20 minutes must reach 1 hour
FAR = 100  # a limit this many times what can be used stands for no limit


def whole_periods(hours: float, period_hours: float) -> int:
    """The periods needed to cover a time, rounded up; none for a time already past."""
    return math.ceil(max(hours - HOUR_ROUNDING, 0.0) / period_hours)


def per_period(series: float | tuple[float, ...], periods: int) -> Floats:
    """One value for each period."""
    if isinstance(series, tuple):
        return np.array(series[:periods], dtype=float)
    return np.full(periods, series, dtype=float)


def in_period(series: float | tuple[float, ...], period: Ints | int | None = None) -> Any:
    """A series in these periods, counted from 0, or in all. One number stays one number."""
    if not isinstance(series, tuple):
        return series
    if isinstance(period, int):
        return series[period]
    return np.array(series) if period is None else np.array(series)[period]


def stacked(rows: Sequence[Any]) -> Floats:
    """Row x period; or row x 1 if each is one number, so that a steady offer stays small."""
    lengths = [len(row) for row in rows if isinstance(row, tuple) or getattr(row, "shape", None)]
    if not lengths:
        return np.array(rows, dtype=float).reshape(-1, 1)
    table = np.empty((len(rows), max(lengths)))
    for at, row in enumerate(rows):
        table[at] = row
    return table


def ever(series: float | tuple[float, ...]) -> bool:
    """Whether it is true, or other than 0, in any period."""
    return any(series) if isinstance(series, tuple) else bool(series)


def tidy(values: Floats) -> Floats:
    """Drop solver noise and negative zero, far below a cent on any real quantity."""
    return np.round(values, 9) + 0.0


def tidy_sum(values: Floats) -> Floats:
    """The same for a running sum, such as a reservoir's level, in which the noise adds up."""
    return np.round(values, 7) + 0.0


def tightened(limit: Floats, usable: Floats) -> Floats:
    """What can be used, in place of a limit that is far beyond it.

    A solver takes a binary of 1e-6 for 0, which times 1e9 MW is 1,000 MW. A limit that is merely
    slack stays as it is, since relaxed prices depend on it.
    """
    return np.where(limit > FAR * usable, usable, limit)


def ratio(part: Floats, whole: Floats) -> Floats:
    """part / whole, and 0 where there is no whole."""
    return np.divide(part, whole, out=np.zeros(np.shape(part)), where=np.abs(whole) > NOTHING)
