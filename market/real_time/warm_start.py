"""What one window hands to the next: its basis, and the network's limits that mattered."""

from dataclasses import replace

import numpy as np

from poolmarket.market.base.quantities import Flags, Ints
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.solvers.protocol import Basis
from poolmarket.market.model.sparse import ABSENT, Family
from poolmarket.market.network.ratings import Limits

_KEPT_FOR = 12  # windows after a limit last mattered


class WarmStart:
    def __init__(self) -> None:
        self._day: DayModel | None = None
        self._basis = Basis()
        self._limits = Limits.joined([])  # one for each monitor and outage that has mattered
        self._ages = np.zeros(0, dtype=int)
        self._given = 0  # how many limits the present window began with

    def learn(self, day: DayModel, basis: Basis) -> None:
        """From a window that is solved. A limit matters if it binds, or had to be added."""
        self._day = day
        self._basis = basis.fitted(day.model.row_count, day.model.column_count)
        network = day.network
        if not network.size:
            return
        matters = ~self._basis.rows[network.rows]
        matters[self._given :] = True
        fresh = self._ages < _KEPT_FOR
        limits = Limits.joined([network.limits[matters], self._limits[fresh]])
        ages = np.append(np.zeros(matters.sum(), dtype=int), self._ages[fresh] + 1)
        _, youngest = np.unique(_pairs(day, limits), return_index=True)
        self._limits, self._ages = limits[youngest], ages[youngest]

    def prepare(self, day: DayModel) -> Basis:
        """Give the next window's model its likely limits, and return a basis for it.

        That window is an interval later, so each row and column takes the status of the one after
        it in the last window. The two windows' last intervals are alike.
        """
        if self._day is None:
            return Basis()
        network = day.network
        if len(self._limits):
            idle_mw = np.zeros((len(network.grid.branches), day.book.periods))
            at_first = replace(self._limits, period=np.zeros_like(self._limits.period))
            network.watch(network.ratings.through_the_day(at_first, idle_mw))
        self._given = network.size
        old, new = self._day.model, day.model
        basis = self._basis
        columns = np.zeros(new.column_count, dtype=bool)
        rows = np.ones(new.row_count, dtype=bool)
        _carry(old.column_families, basis.columns, new.column_families, columns)
        _carry(old.row_families, basis.rows, new.row_families, rows)
        if network.size and self._day.network.size:
            tight = _limit_keys(self._day, 0)[~basis.rows[self._day.network.rows]]
            rows[network.rows] = ~np.isin(_limit_keys(day, 1, self._day.book.periods), tight)
        return Basis(columns, rows)


def _following(count: int, old_count: int) -> Ints:
    return np.minimum(np.arange(count) + 1, old_count - 1)


def _carry(old: list[Family], was_basic: Flags, new: list[Family], basic: Flags) -> None:
    before = {family.name: family.index for family in old}
    for family in new:
        index = family.index
        source = before.get(family.name)
        if source is None or index.ndim < 2 or source.shape[:-1] != index.shape[:-1]:
            continue
        if source.size and index.size:
            source = source[..., _following(index.shape[-1], source.shape[-1])]
            both = (index != ABSENT) & (source != ABSENT)
            basic[index[both]] = was_basic[source[both]]


def _limit_keys(day: DayModel, later: int, count: int | None = None) -> Ints:
    """A number for each limit in the model, as if it were `later` in a window of `count`."""
    limits = day.network.limits
    count = count or day.book.periods
    return _pairs(day, limits) * count + np.minimum(limits.period + later, count - 1)


def _pairs(day: DayModel, limits: Limits) -> Ints:
    """A number for each monitor and outage."""
    return limits.monitor * (len(day.book.lines) + 1) + limits.outage + 1
