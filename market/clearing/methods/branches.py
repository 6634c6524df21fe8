"""The nodes of a search tree: the day's relaxation under further bounds on whole quantities.

A quantity is how many units of one size are on in a period, or an integer column.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from poolmarket.market.base.quantities import Floats, Ints
from poolmarket.market.clearing.methods.cuts import broken_cuts, capacity_rows
from poolmarket.market.clearing.methods.incumbent import Stop
from poolmarket.market.clearing.methods.sizes import counted_columns, size_classes, sums
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.solvers.live import LiveLP
from poolmarket.market.model.solvers.lp import relaxed, with_columns, with_rows
from poolmarket.market.model.solvers.protocol import Basis, Options, Problem

_WHOLE = 1e-6
_OTHER_MW = 1e-3  # what a branch on anything but a commitment weighs, until it has been tried
_AMONG_EQUALS = 0.05  # what a branch on one unit weighs, beside one on the count of its size


class Bound(NamedTuple):
    quantity: int
    lower: float
    upper: float


Bounds: TypeAlias = tuple[Bound, ...]


@dataclass(frozen=True)
class Node:
    value: float
    bounds: Bounds
    basis: Basis | None
    fractional: Ints  # the quantities that are not whole
    amounts: Floats  # and their values
    x: Floats | None  # dropped while the node waits

    @property
    def distances(self) -> Floats:
        """From each fractional quantity to the whole number below it, and to the one above."""
        return np.array([self.amounts % 1, 1 - self.amounts % 1])

    def sides(self, place: int) -> list[Bounds]:
        """The bounds of the two children, rounded down and up, for a place in `fractional`."""
        quantity, amount = int(self.fractional[place]), self.amounts[place]
        down, up = (
            Bound(quantity, -np.inf, np.floor(amount)),
            Bound(quantity, np.ceil(amount), np.inf),
        )
        return [(*self.bounds, down), (*self.bounds, up)]


class Branches:
    """`problem` is the day's, with rows for the counts and the cuts. It has the same columns."""

    def __init__(self, day: DayModel, problem: Problem) -> None:
        self._taken = problem
        self._places = np.arange(problem.row_lower.size)  # of the day's rows, in `problem`
        self._capacity = capacity_rows(day, problem)
        on = day.commitment.on
        size_mw = (day.fleet.min_mw + day.fleet.span_mw).max(axis=1)
        classes = size_classes(day, fewest=2)
        counted = counted_columns(day, classes)
        self._counts = sums(counted, problem.cost.size)
        self._first_count = problem.row_lower.size
        self._integers = np.flatnonzero(problem.integer)
        self.problem = with_rows(problem, self._counts, -np.inf, np.inf)
        by_column = np.full(problem.cost.size, _OTHER_MW)
        by_column[on] = size_mw[:, None]
        for columns in counted:
            by_column[columns] *= _AMONG_EQUALS
        by_count = np.repeat([size_mw[units[0]] for units in classes], day.book.periods)
        self.weight_mw: Floats = np.append(by_count, by_column[self._integers])

    def solve(self, lp: LiveLP, bounds: Bounds, options: Options) -> Node | None:
        """None if nothing within these bounds is cheaper than the options' cutoff."""
        problem = self._bounded(bounds)
        found = lp.solve(problem, options)
        if found.status in ("time-limit", "interrupted"):
            raise Stop(found.status)
        if found.x is None or problem.value(found.x) >= options.cutoff:
            return None
        x = found.x
        amounts = np.append(self._counts @ x[: self._counts.shape[1]], x[self._integers])
        fractional = np.flatnonzero(np.abs(amounts - np.round(amounts)) > _WHOLE)
        return Node(problem.value(x), bounds, found.basis, fractional, amounts[fractional], x)

    def spare_mw(self, x: Floats) -> Floats:
        """The capacity that x commits beyond each period's need."""
        matrix, need_mw = self._capacity
        return matrix @ x[: matrix.shape[1]] - need_mw

    def add_cuts(self, x: Floats) -> bool:
        """Add the cuts that x breaks, and say whether there were any. They hold in every node."""
        cuts = broken_cuts(self._capacity, self.problem, x)
        if cuts is not None:
            self.problem = cuts.added_to(self.problem)
        return cuts is not None

    def take_up_limits(self, new: Problem) -> None:
        """Follow the day's problem, which gains limits of the network and their columns."""
        old = self._taken
        if new is old:
            return
        rows, columns = old.matrix.shape
        # An overload also enters an old row that limits the whole cost, as an alternative has.
        terms = new.matrix[:rows, columns:].tocoo()
        count = self.problem.row_lower.size
        shape = count, new.cost.size - columns
        terms = csr_array((terms.data, (self._places[terms.row], terms.col)), shape=shape)
        wider = with_columns(
            self.problem, terms, new.cost[columns:], new.lower[columns:], new.upper[columns:]
        )
        self.problem = with_rows(
            wider, new.matrix[rows:], new.row_lower[rows:], new.row_upper[rows:]
        )
        self._places = np.append(self._places, np.arange(count, self.problem.row_lower.size))
        self._taken = new

    def _bounded(self, bounds: Bounds) -> Problem:
        problem = self.problem
        lower, upper = problem.lower.copy(), problem.upper.copy()
        row_lower, row_upper = problem.row_lower.copy(), problem.row_upper.copy()
        counts = self._counts.shape[0]
        for quantity, least, most in bounds:
            if quantity < counts:
                place, lows, highs = self._first_count + quantity, row_lower, row_upper
            else:
                place, lows, highs = self._integers[quantity - counts], lower, upper
            lows[place], highs[place] = max(lows[place], least), min(highs[place], most)
        return replace(
            relaxed(problem), lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper
        )
