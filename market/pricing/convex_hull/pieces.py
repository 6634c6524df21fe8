"""One commitment of one plant, as a block of the master."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from poolmarket.market.base.quantities import Floats
from poolmarket.market.model.solvers.lp import fixed
from poolmarket.market.model.solvers.protocol import Problem
from poolmarket.market.model.solvers.reduction import reduce
from poolmarket.market.response.plants import Plant


@dataclass(frozen=True)
class Piece:
    """The last column is the commitment's weight. `to_plant` gives the plant's own columns."""

    whole: Problem  # at a weight of 1
    to_plant: csr_array

    @cached_property
    def weighted(self) -> Problem:
        """The same dispatches with every limit times the weight, so that pieces can be mixed."""
        whole = self.whole
        size = self.whole.cost.size - 1
        matrix = vstack([whole.matrix[:, :size], eye_array(size)], format="csr")
        lower = np.append(whole.row_lower, np.where(whole.lower == 0, -np.inf, whole.lower)[:size])
        upper = np.append(whole.row_upper, whole.upper[:size])
        above, below = np.isfinite(upper), np.isfinite(lower) & (lower != upper)
        limits = np.append(upper[above], lower[below])
        equal = (lower == upper)[above]
        return replace(
            whole,
            lower=np.where(whole.lower >= 0, 0.0, -np.inf),
            upper=np.full(size + 1, np.inf),
            matrix=hstack(
                [vstack([matrix[above], matrix[below]]), csr_array(-limits[:, None])], format="csr"
            ),
            row_lower=np.append(np.where(equal, 0.0, -np.inf), np.zeros(below.sum())),
            row_upper=np.append(np.zeros(above.sum()), np.full(below.sum(), np.inf)),
        )


def piece_of(plant: Plant, decisions: Floats) -> Piece:
    """The dispatches that are open to a plant once its integers have these values."""
    reduction = reduce(fixed(plant.problem, plant.problem.integer, decisions))
    left = reduction.problem
    size = reduction.problem.cost.size
    whole = Problem(
        cost=np.append(left.cost, left.offset),
        lower=np.append(left.lower, 1.0),
        upper=np.append(left.upper, 1.0),
        integer=np.zeros(size + 1, dtype=bool),
        matrix=csr_array(
            (left.matrix.data, left.matrix.indices, left.matrix.indptr),
            shape=(left.row_lower.size, size + 1),
        ),
        row_lower=left.row_lower,
        row_upper=left.row_upper,
    )
    kept = reduction.columns
    entries = np.where(kept, 1.0, reduction.fixed), np.where(kept, np.cumsum(kept) - 1, size)
    to_plant = csr_array((*entries, np.arange(kept.size + 1)), shape=(kept.size, size + 1))
    return Piece(whole, to_plant)
