"""Units of one size, and sums that count them.

To forbid one unit changes little, since a like one steps in. To forbid a fifth unit of its size
changes much. So a count is a better thing to branch on.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from scipy.sparse import csr_array

from poolmarket.market.base.quantities import Ints
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.sparse import ABSENT


def size_classes(day: DayModel, fewest: int = 1) -> list[list[int]]:
    """The units that have a commitment to decide, by their minimum and their maximum output."""
    fleet = day.fleet
    classes = defaultdict(list)
    for g in np.flatnonzero(fleet.undecided.any(axis=1)).tolist():
        classes[fleet.min_mw[g].max(), fleet.span_mw[g].max()].append(g)
    return [units for units in classes.values() if len(units) >= fewest]


def counted_columns(day: DayModel, classes: list[list[int]]) -> list[Ints]:
    """For each class and then each period: the columns that say which of its units are on."""
    return [period for units in classes for period in day.commitment.on[units].T]


def sums(groups: Iterable[Ints], size: int) -> csr_array:
    """A row for each group of columns, which adds them up."""
    present = [group[group != ABSENT] for group in groups]
    columns = np.concatenate([np.zeros(0, dtype=int), *present])
    ends = np.cumsum([0, *map(len, present)])
    return csr_array((np.ones(columns.size), columns, ends), shape=(len(present), size))
