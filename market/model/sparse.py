"""A thin sparse model of named families of columns and rows, built whole arrays at a time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from poolmarket.market.base.axes import Axes, Axis
from poolmarket.market.base.quantities import Flags, Floats, Ints
from poolmarket.market.model.solvers.protocol import Problem

Index: TypeAlias = Ints  # column or row numbers
Terms: TypeAlias = Iterable[tuple[ArrayLike, Index]]

ABSENT = -1  # in an Index: a column that is always 0, or a row that is left out
MARKET = -1  # the owner of what belongs to no participant
ALL = True  # as `where`: every member exists
_NOISE = 1e-10  # what subtracting two equal limits leaves behind


@dataclass(frozen=True, eq=False)
class Family:
    """Rows or columns of one meaning, such as thermal.ramp_up, along their axes."""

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


@dataclass
class _Side:
    """The rows of a matrix, or its columns."""

    families: dict[tuple[tuple[str, ...], str], Family] = field(default_factory=dict)
    count: int = 0

    def number(self, where: Flags) -> Index:
        index = np.full(where.shape, ABSENT)
        new = int(np.count_nonzero(where))
        index[where] = np.arange(self.count, self.count + new)
        self.count += new
        return index

    def declare(self, family: Family) -> None:
        if (family.scope, family.name) in self.families:
            raise ValueError(f"the family {family.name} is added twice; use a scope for each")
        self.families[family.scope, family.name] = family

    def append(self, scope: tuple[str, ...], name: str, labels: Sequence[object]) -> Index:
        """Number further members of a family with one axis, which need not exist yet."""
        empty = Family(name, scope, (Axis([]),), np.zeros(0, dtype=int))
        family = self.families.get((scope, name), empty)
        new = self.number(everywhere(len(labels)))
        axis = Axis([*family.axes[0].labels, *labels])
        index = np.append(family.index, new)
        self.families[scope, name] = replace(family, axes=(axis,), index=index)
        return new

    def owners(self) -> Ints:
        owners = np.full(self.count, MARKET)
        for family in self.families.values():
            present = family.index != ABSENT
            owners[family.index[present]] = family.owners()[present]
        return owners


@dataclass
class _Scope:
    """One scope's families, by name."""

    rows: dict[str, Index] = field(default_factory=dict)
    columns: dict[str, Index] = field(default_factory=dict)


@dataclass
class _Matrix:
    """What all the scopes of a model share."""

    rows: _Side = field(default_factory=_Side)
    columns: _Side = field(default_factory=_Side)
    parts: dict[str, list[NDArray[Any]]] = field(default_factory=lambda: defaultdict(list))
    scaled: list[tuple[Index, float]] = field(default_factory=list)
    narrowed: list[tuple[Index, Floats, Floats]] = field(default_factory=list)
    scopes: dict[tuple[str, ...], _Scope] = field(default_factory=lambda: defaultdict(_Scope))


class Model:
    """A family has a member at each place on its `axes`, but only `where` that says so.

    `rows` and `columns` hold the families of this scope, by name.
    """

    def __init__(self, matrix: _Matrix | None = None, scope: tuple[str, ...] = ()) -> None:
        self._matrix = matrix or _Matrix()
        self._scope = scope
        own = self._matrix.scopes[scope]
        self.columns = own.columns
        self.rows = own.rows

    def scope(self, name: str) -> "Model":
        """A further part of the same problem, in which the same families can be built again."""
        return Model(self._matrix, (*self._scope, name))

    def scope_of(self, family: Family) -> "Model":
        return Model(self._matrix, family.scope)

    @property
    def has_scopes(self) -> bool:
        return any(family.scope for family in self.row_families)

    @property
    def row_families(self) -> list[Family]:
        """The families of rows, in every scope."""
        return list(self._matrix.rows.families.values())

    @property
    def column_families(self) -> list[Family]:
        return list(self._matrix.columns.families.values())

    @property
    def row_count(self) -> int:
        return self._matrix.rows.count

    @property
    def column_count(self) -> int:
        return self._matrix.columns.count

    def owners(self) -> tuple[Ints, Ints]:
        """For each row, and for each column: its participant's place in the book, or MARKET."""
        return self._matrix.rows.owners(), self._matrix.columns.owners()

    def add_variables(
        self,
        name: str,
        axes: Axes,
        where: Flags | bool,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        integer: ArrayLike = False,
    ) -> Index:
        cells = _cells(axes, where)
        columns = self._matrix.columns.number(cells)
        self.columns[name] = columns
        self._matrix.columns.declare(Family(name, self._scope, axes, columns))
        self._keep(cells, lower=lower, upper=upper, cost=cost, integer=integer)
        return columns

    def add_rows(
        self,
        name: str,
        axes: Axes,
        where: Flags | bool,
        terms: Terms = (),
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        equals: ArrayLike | None = None,
        soft: bool = False,
    ) -> Index:
        cells = _cells(axes, where)
        rows = self._matrix.rows.number(cells)
        self.rows[name] = rows
        self._matrix.rows.declare(Family(name, self._scope, axes, rows, soft))
        if equals is not None:
            lower = upper = equals
        self._keep(cells, row_lower=lower, row_upper=upper)
        self.add_terms(rows, terms)
        return rows

    def append_variables(
        self, name: str, labels: Sequence[object], *, lower: float = 0.0, cost: ArrayLike = 0.0
    ) -> Index:
        """Add members to a family that grows as the search goes on. Returns those alone."""
        side = self._matrix.columns
        new = side.append(self._scope, name, labels)
        self.columns[name] = side.families[self._scope, name].index
        self._keep(everywhere(new.size), lower=lower, upper=np.inf, cost=cost, integer=False)
        return new

    def append_rows(
        self, name: str, labels: Sequence[object], *, lower: ArrayLike, upper: ArrayLike
    ) -> Index:
        """The same for rows."""
        side = self._matrix.rows
        new = side.append(self._scope, name, labels)
        self.rows[name] = side.families[self._scope, name].index
        self._keep(everywhere(new.size), row_lower=lower, row_upper=upper)
        return new

    def add_slack(self, name: str, under: float, over: float) -> None:
        """Let a family's rows be missed, at these costs: columns NAME.under and NAME.over."""
        axes = self._matrix.rows.families[self._scope, name].axes
        rows = self.rows[name]
        for side, sign, cost in [("under", 1, under), ("over", -1, over)]:
            slack = self.add_variables(f"{name}.{side}", axes, rows != ABSENT, cost=cost)
            self.add_terms(rows, [(sign, slack)])

    def add_terms(self, rows: Index, terms: Terms) -> None:
        """Add coefficient * column to rows. Axes that `rows` lacks are summed over."""
        if not (rows != ABSENT).any():  # so that a family which a case does not use takes no time
            return
        for coefficients, columns in terms:
            row, column, value = np.broadcast_arrays(rows, columns, np.asarray(coefficients, float))
            used = (row != ABSENT) & (column != ABSENT) & (np.abs(value) > _NOISE)
            parts = self._matrix.parts
            parts["row"].append(row[used])
            parts["column"].append(column[used])
            parts["value"].append(value[used])

    def scale_costs(self, columns: Index, factor: float) -> None:
        self._matrix.scaled.append((columns[columns != ABSENT], factor))

    def narrow(self, columns: Index, lower: Floats, upper: Floats) -> None:
        """Keep columns within further bounds, as far as their own allow."""
        present = columns != ABSENT
        self._matrix.narrowed.append((columns[present], lower[present], upper[present]))

    def problem(self) -> Problem:
        """The matrix, bounds and costs of every scope together."""
        matrix = self._matrix

        def joined(part: str, kind: type = float) -> NDArray[Any]:
            return np.concatenate([np.zeros(0, kind), *matrix.parts[part]]).astype(kind)

        entries = joined("value"), (joined("row", np.int32), joined("column", np.int32))
        cost = joined("cost")
        for columns, factor in matrix.scaled:
            cost[columns] *= factor
        lower, upper = joined("lower"), joined("upper")
        for columns, *bounds in matrix.narrowed:
            lower[columns], upper[columns] = np.clip(bounds, lower[columns], upper[columns])
        return Problem(
            cost=cost,
            lower=lower,
            upper=upper,
            integer=joined("integer", bool),
            matrix=csr_array(entries, shape=(matrix.rows.count, matrix.columns.count)),
            row_lower=joined("row_lower"),
            row_upper=joined("row_upper"),
        )

    def _keep(self, where: Flags, **parts: ArrayLike) -> None:
        if not where.any():
            return
        for part, values in parts.items():
            self._matrix.parts[part].append(np.broadcast_to(values, where.shape)[where])


def _cells(axes: Axes, where: Flags | bool) -> Flags:
    shape = tuple(len(axis) for axis in axes)
    if isinstance(where, np.ndarray) and where.shape == shape:
        return where
    return np.broadcast_to(where, shape)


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


def padded(values: Floats, size: int) -> Floats:
    """For a problem that has since gained rows or columns, which get 0."""
    return np.pad(values, (0, size - values.size))


def values_at(x: Floats, index: Index) -> Floats:
    """Look columns or rows up in a solution; absent ones are 0."""
    return np.append(x, 0.0)[index]
