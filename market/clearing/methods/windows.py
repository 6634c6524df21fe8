"""Improve a schedule a few hours at a time, beginning where it is farthest from the relaxation."""

from dataclasses import replace

import numpy as np

from poolmarket.market.base.quantities import Flags, Floats, whole_periods
from poolmarket.market.clearing.methods.incumbent import Incumbent
from poolmarket.market.clearing.methods.restriction import (
    Relaxation,
    search_part,
    with_commitment,
    with_firm_dispatch,
)
from poolmarket.market.model.solvers.protocol import Problem
from poolmarket.market.model.sparse import ABSENT, values_at

_HOURS = 14
_MARGIN = 2  # periods either side in which dispatch may still move
_MOST_UNITS = 80
_MOST_WINDOWS = 8


def search_windows(incumbent: Incumbent, relaxation: Relaxation, gap: float) -> None:
    day = incumbent.day
    periods = incumbent.day.book.periods
    width = min(whole_periods(_HOURS, day.book.hours), periods)
    share = values_at(relaxation.x, day.commitment.on)
    size_mw = day.fleet.min_mw + day.fleet.span_mw
    period = np.arange(periods)
    tried = np.zeros(periods)
    values: dict[int, float] = {}  # by first period: the best value after that window
    for _ in range(min(_MOST_WINDOWS, 2 * (periods - width) + 1)):
        if incumbent.x is None:
            return
        on = values_at(incumbent.x, day.commitment.on) > 0.5
        apart_mw = np.abs(on - share) * size_mw
        weight = (apart_mw.sum(axis=0) + 1e-3) * 0.25**tried
        first = int(np.convolve(weight, np.hanning(width + 2)[1:-1], mode="valid").argmax())
        window = (period >= first) & (period < first + width)
        tried += window
        if values.get(first) == incumbent.value:  # the same search again
            continue
        units = _most_in_doubt(incumbent, on, apart_mw, window)
        part = with_commitment(incumbent, incumbent.problem, on, ~(units[:, None] & window))
        far = (period < first - _MARGIN) | (period >= first + width + _MARGIN)
        part = with_firm_dispatch(
            incumbent, _held(incumbent, part, far), incumbent.x, relaxation, units
        )
        search_part(incumbent, part, gap)
        values[first] = incumbent.value


def _most_in_doubt(incumbent: Incumbent, on: Flags, apart_mw: Floats, window: Flags) -> Flags:
    """The units that differ from the relaxation in the window, then those that switch in it."""
    switches = np.diff(on, axis=1, prepend=incumbent.day.fleet.initially_on)[:, window].any(axis=1)
    rank = np.lexsort([on.any(axis=1), switches, apart_mw[:, window].sum(axis=1).round(3)])
    return np.isin(np.arange(len(on)), rank[-_MOST_UNITS:])


def _held(incumbent: Incumbent, problem: Problem, periods: Flags) -> Problem:
    """The problem with the dispatch in these periods fixed at the incumbent's."""
    assert incumbent.x is not None
    lower, upper = problem.lower.copy(), problem.upper.copy()
    day = incumbent.day
    for family in (day.output.above, day.output.filled, day.thermal.reserve, day.renewables.output):
        index = family[..., periods]
        columns = index[index != ABSENT]
        lower[columns] = upper[columns] = incumbent.x[columns]
    return replace(problem, lower=lower, upper=upper)
