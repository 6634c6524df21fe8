"""What a solver is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from poolmarket.market.base.quantities import Flags, Floats, Ints

Status: TypeAlias = Literal["optimal", "time-limit", "interrupted", "infeasible", "heuristic"]


@dataclass(frozen=True)
class Problem:
    """Minimise offset + cost @ x, for lower <= x <= upper, row_lower <= matrix @ x <= row_upper."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0

    def value(self, x: Floats) -> float:
        return self.offset + float(self.cost @ x)

    def part(self, rows: Ints, columns: Ints, matrix: csr_array | None = None) -> "Problem":
        """These rows and columns alone. Their `matrix` may be given, if it is at hand."""
        return Problem(
            self.cost[columns],
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
            self.matrix[rows][:, columns] if matrix is None else matrix,
            self.row_lower[rows],
            self.row_upper[rows],
        )


@dataclass(frozen=True)
class Progress:
    """How a solve stands. The objective is infinite until a schedule is found."""

    seconds: float
    objective: float
    bound: float
    task: str = "solving"
    limits: int = 0  # of the network, in the model so far
    x: Floats | None = field(default=None, compare=False, repr=False)  # that has this objective

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


Report: TypeAlias = Callable[[Progress], None]


@dataclass(frozen=True)
class Basis:
    """Which columns and rows of an LP are basic. One with none asks for a solve from nothing."""

    columns: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool))
    rows: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool))
    native: object = None  # the solver's own record, which is exact and quicker to set

    def fitted(self, rows: int, columns: int) -> "Basis":
        """For an LP that has lost or gained rows or columns at its end. New rows are slack."""
        return Basis(
            np.append(self.columns, np.zeros(columns, dtype=bool))[:columns],
            np.append(self.rows, np.ones(rows, dtype=bool))[:rows],
        )


@dataclass(frozen=True)
class Options:
    gap: float = 0.0
    time_limit: float | None = None  # seconds
    threads: int = 1
    presolve: bool = True
    # Hints, which a solver may ignore: a solution to begin from, a value that is good enough, and
    # how long to branch. A search that ends on either of the last two is "optimal".
    start: Floats | None = None
    target: float = -np.inf
    most_nodes: int | None = None
    small: bool = False  # a MILP whose nodes cost less than the work that would spare them
    cutoff: float = np.inf  # a problem with no cheaper solution may be called infeasible
    progress: Report | None = None
    basis: Basis | None = None  # for an LP to begin from; its own then comes with the solution

    def after(self, seconds: float) -> "Options":
        """The options for a further solve, once this much of the time is used."""
        left = None if self.time_limit is None else max(self.time_limit - seconds, 0.1)
        return replace(self, time_limit=left)

    def doing(self, task: str) -> "Options":
        """The same options, with progress reported under this name."""
        return self.telling(lambda at: replace(at, task=task))

    def telling(self, change: Callable[[Progress], Progress]) -> "Options":
        """The same options, with progress passed through `change`."""
        report = self.progress
        if report is None:
            return self
        return replace(self, progress=lambda at: report(change(at)))


@dataclass(frozen=True)
class Solution:
    status: Status
    x: Floats | None = None
    bound: float = -np.inf  # no solution is cheaper
    duals: Floats | None = None  # of an LP's rows: the cost of raising a row's limits by 1
    basis: Basis | None = None


class Solver(Protocol):
    def solve(self, problem: Problem, options: Options) -> Solution: ...


def relative_gap(objective: float, bound: float) -> float:
    """The distance to the bound as a share of the objective, or of 1 if that is smaller."""
    if not np.isfinite(objective):
        return np.inf
    return abs(objective - bound) / max(abs(objective), 1.0)
