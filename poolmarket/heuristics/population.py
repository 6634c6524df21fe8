"""Members and their scores."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from poolmarket.market.quantities import Floats, Ints


class Population(NamedTuple):
    genes: Floats  # member x row x period
    value: Floats  # the offer cost, or minus the producers' benefit
    penalty: Floats  # 0 if feasible
    fitness: Floats

    def of(self, members: Ints) -> "Population":
        return Population._make(part[members] for part in self)

    @staticmethod
    def joined(*groups: "Population") -> "Population":
        return Population._make(np.concatenate(parts) for parts in zip(*groups, strict=True))


Evaluate: TypeAlias = Callable[[Floats], Population]
