"""A family of rows or columns: its axes, its owner, and whether it may give way."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from poolmarket.market.base.axes import Axes
from poolmarket.market.base.quantities import Ints

Index: TypeAlias = Ints  # column or row numbers

ABSENT = -1  # in an Index: a column that is always 0, or a row that is left out
MARKET = -1  # the owner of what belongs to no participant


@dataclass(frozen=True, eq=False)
class Family:
    name: str
    scope: tuple[str, ...]
    axes: Axes
    index: Index  # ABSENT where a member does not exist
    soft: bool = False  # rows that a schedule from outside may break, and pricing may then miss

    def owners(self) -> Ints:
        """The owner of each member, in the shape of the index."""
        for at, axis in enumerate(self.axes):
            if axis.owners is not None:
                later_axes = (1,) * (len(self.axes) - at - 1)
                return np.broadcast_to(axis.owners.reshape(-1, *later_axes), self.index.shape)
        return np.full(self.index.shape, MARKET)
