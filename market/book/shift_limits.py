"""How far the loads may shift, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from poolmarket.market.base.quantities import Flags, Floats, Ints, per_period, whole_periods
from poolmarket.market.book.terms import LoadTerms


@dataclass(frozen=True)
class ShiftLimits:
    """Load x period, and 0 for a load that cannot shift."""

    shiftable: Flags  # load x 1, like the cost
    cost_per_mwh: Floats
    up_mw: Floats
    down_mw: Floats
    window: Ints  # each period's, from 0

    def window_sums(self, mw: Floats) -> Floats:
        """In each period, the sum over its window."""
        sums = np.zeros(mw.shape)
        for at in np.flatnonzero(self.shiftable):
            sums[at] = np.bincount(self.window[at], mw[at])[self.window[at]]
        return sums


def shift_limits(
    loads: Sequence[LoadTerms], periods: int, hours: float, midnights: Sequence[int], before: int
) -> ShiftLimits:
    """Windows are counted from `before` periods ago, and each of `midnights` cuts one in two."""
    shape = len(loads), periods
    up_mw, down_mw = np.zeros((2, *shape))
    window = np.zeros(shape, dtype=int)
    cost = np.zeros((len(loads), 1))
    period = np.arange(periods)
    new_day = np.isin(period, [0, *midnights])
    for at, load in enumerate(loads):
        if shift := load.shift:
            up_mw[at] = per_period(shift.up_mw, periods)
            down_mw[at] = np.minimum(*(per_period(mw, periods) for mw in (shift.down_mw, load.mw)))
            length = max(whole_periods(shift.window_hours, hours), 1)
            window[at] = np.cumsum(new_day | ((before + period) % length == 0)) - 1
            cost[at] = shift.cost_per_mwh
    shiftable = np.array([load.shift is not None for load in loads], dtype=bool).reshape(-1, 1)
    limits = ShiftLimits(shiftable, cost, up_mw, down_mw, window)
    # No period can take more than its window gives up, which tames an up_mw such as 1e9.
    return replace(limits, up_mw=np.minimum(up_mw, limits.window_sums(down_mw)))
