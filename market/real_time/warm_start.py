"""What one window hands to the next: its basis, and the network's limits that it reached."""

from dataclasses import dataclass

import numpy as np

from poolmarket.market.base.quantities import Flags, Floats, Ints
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.solvers.protocol import Basis
from poolmarket.market.model.sparse import ABSENT, Family

_NEAR_MW = 0.5  # of a limit, which the next window then has from the start


@dataclass(frozen=True)
class WarmStart:
    day: DayModel
    basis: Basis
    flows_mw: Floats  # branch x interval

    def prepare(self, day: DayModel) -> Basis:
        """Give the next window's model its likely limits, and return a basis for it.

        That window is an interval later, so each row and column takes the status of the one after
        it here. Its last interval is like the last one here.
        """
        network = day.network
        if network.has_limits:
            flows_mw = self.flows_mw[:, _following(day.book.periods, self.flows_mw.shape[1])]
            network.watch(network.ratings.reached(flows_mw, _NEAR_MW))
        old, new = self.day.model, day.model
        basis = self.basis.fitted(old.row_count, old.column_count)
        columns = np.zeros(new.column_count, dtype=bool)
        rows = np.ones(new.row_count, dtype=bool)
        _carry(old.column_families, basis.columns, new.column_families, columns)
        _carry(old.row_families, basis.rows, new.row_families, rows)
        if network.size and self.day.network.size:
            tight = _limit_keys(self.day, 0)[~basis.rows[self.day.network.rows]]
            rows[network.rows] = ~np.isin(_limit_keys(day, 1, self.day.book.periods), tight)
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
    pair = day.network.ratings.keys(limits) // day.book.periods
    return pair * count + np.minimum(limits.period + later, count - 1)
