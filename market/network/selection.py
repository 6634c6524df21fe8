"""Which of the broken limits to add next. Most are mended by the worst few."""

from collections.abc import Iterable

import numpy as np

from poolmarket.market.base.quantities import Ints
from poolmarket.market.network.ratings import Limits

_A_PERIOD = 15  # limits added in each period, at first
_CAREFUL_ROUNDS = 4  # after these, each round takes twice as many, so that rounds stay few


def worst_new(parts: Iterable[Limits], rounds: int) -> Limits:
    """The worst in each period, with only the worst outages of each line, after so many rounds."""
    growth = 2 ** min(max(rounds + 1 - _CAREFUL_ROUNDS, 0), 30)
    # A line that is overloaded as it is, is so after thousands of outages: thin each part first.
    limits = Limits.joined([_worst_by_monitor(part, growth) for part in parts if len(part)])
    limits = _worst_by_monitor(limits, growth)
    return _worst(limits, limits.period, _A_PERIOD * growth)


def _worst_by_monitor(limits: Limits, most: int) -> Limits:
    return _worst(limits, limits.monitor * (limits.period.max(initial=0) + 1) + limits.period, most)


def _worst(limits: Limits, group: Ints, most: int) -> Limits:
    order = np.lexsort([-limits.excess_mw, group])
    rank = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    return limits[order[rank < most]]
