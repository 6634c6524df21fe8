"""A thin sparse model of named families of columns and rows, built whole arrays at a time."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from poolmarket.market.quantities import Flags, Floats, Ints
from poolmarket.market.solver.protocol import Problem

Index: TypeAlias = Ints  # column or row numbers
Terms: TypeAlias = Iterable[tuple[ArrayLike, Index]]
ABSENT = -1  # in an Index: a column that is always 0, or a row that is left out
_NOISE = 1e-10  # what subtracting two equal limits leaves behind


class Model:
    """`where` gives a family its shape and says which of its members exist."""

    def __init__(self) -> None:
        self.columns: dict[str, Index] = {}
        self.rows: dict[str, Index] = {}
        self._scaled: list[tuple[Index, float]] = []
        self._narrowed: list[tuple[Index, Floats, Floats]] = []
        self._parts: dict[str, list[NDArray[Any]]] = defaultdict(list)
        self._width = self._height = 0

    def add_variables(
        self,
        name: str,
        where: Flags,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        integer: ArrayLike = False,
    ) -> Index:
        columns = _numbered(where, self._width, self.columns, name)
        self._width += int(where.sum())
        self._keep(where, lower=lower, upper=upper, cost=cost, integer=integer)
        return columns

    def add_rows(
        self,
        name: str,
        where: Flags,
        terms: Terms = (),
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        equals: ArrayLike | None = None,
    ) -> Index:
        rows = _numbered(where, self._height, self.rows, name)
        self._height += int(where.sum())
        if equals is not None:
            lower = upper = equals
        self._keep(where, row_lower=lower, row_upper=upper)
        self.add_terms(rows, terms)
        return rows

    def add_terms(self, rows: Index, terms: Terms) -> None:
        """Add coefficient * column to rows. Axes that `rows` lacks are summed over."""
        for coefficients, columns in terms:
            row, column, value = np.broadcast_arrays(rows, columns, np.asarray(coefficients, float))
            used = (row != ABSENT) & (column != ABSENT) & (np.abs(value) > _NOISE)
            self._keep(used, row=row, column=column, value=value)

    def scale_costs(self, columns: Index, factor: float) -> None:
        self._scaled.append((columns[columns != ABSENT], factor))

    def narrow(self, columns: Index, lower: Floats, upper: Floats) -> None:
        """Keep columns within further bounds, as far as their own allow."""
        present = columns != ABSENT
        self._narrowed.append((columns[present], lower[present], upper[present]))

    def problem(self) -> Problem:
        def joined(part: str, kind: type = float) -> NDArray[Any]:
            return np.concatenate([np.zeros(0, kind), *self._parts[part]]).astype(kind)

        entries = joined("value"), (joined("row", np.int32), joined("column", np.int32))
        cost = joined("cost")
        for columns, factor in self._scaled:
            cost[columns] *= factor
        lower, upper = joined("lower"), joined("upper")
        for columns, *bounds in self._narrowed:
            lower[columns], upper[columns] = np.clip(bounds, lower[columns], upper[columns])
        return Problem(
            cost=cost,
            lower=lower,
            upper=upper,
            integer=joined("integer", bool),
            matrix=csr_array(entries, shape=(self._height, self._width)),
            row_lower=joined("row_lower"),
            row_upper=joined("row_upper"),
        )

    def _keep(self, where: Flags, **parts: ArrayLike) -> None:
        for part, values in parts.items():
            self._parts[part].append(np.broadcast_to(values, where.shape)[where])


def _numbered(where: Flags, first: int, families: dict[str, Index], name: str) -> Index:
    """Number the new members. A family that is added to again keeps its earlier ones."""
    index = np.full(where.shape, ABSENT)
    index[where] = first + np.arange(where.sum())
    families[name] = np.where(where, index, families.get(name, ABSENT))
    return index


def everywhere(*shape: int) -> Flags:
    return np.ones(shape, dtype=bool)


def earlier(index: Index, periods: int = 1) -> Index:
    """At [..., t], what stands at t - periods; absent outside the day."""
    shifted = np.full_like(index, ABSENT)
    length = max(index.shape[-1] - abs(periods), 0)
    if periods >= 0:
        shifted[..., periods:] = index[..., :length]
    else:
        shifted[..., :length] = index[..., -periods:]
    return shifted


def later(index: Index, periods: int = 1) -> Index:
    return earlier(index, -periods)


def values_at(x: Floats, index: Index) -> Floats:
    """Look columns or rows up in a solution; absent ones are 0."""
    return np.append(x, 0.0)[index]
