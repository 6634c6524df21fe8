"""The axes along which a family of rows or columns lies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from poolmarket.market.base.quantities import Ints


@dataclass(frozen=True, eq=False)
class Axis:
    """A family along an axis with `owners` belongs to them: it is part of their own limits."""

    labels: Sequence[object]  # a name, a number, or a tuple of them
    owners: Ints | None = None  # each member's place among the book's participants

    def __len__(self) -> int:
        return len(self.labels)

    def unowned(self) -> "Axis":
        """For a family that is about participants, but is the market's."""
        return replace(self, owners=None)

    def owned_like(self, other: "Axis", places: Ints) -> "Axis":
        """Each member belongs to the owner at its place on the other axis."""
        assert other.owners is not None
        return replace(self, owners=other.owners[places])


Axes: TypeAlias = tuple[Axis, ...]


def numbered(size: int, first: int = 1) -> Axis:
    return Axis(range(first, first + size))
