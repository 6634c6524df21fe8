"""An LP that stays in HiGHS while its bounds change and it gains rows, as in branch and cut."""

from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np

from poolmarket.market.model.solvers.highs import DEVEX, Search, begin_from, loaded
from poolmarket.market.model.solvers.protocol import Basis, Options, Problem, Solution
from poolmarket.market.model.solvers.scaling import with_scaled_costs


class _Native(NamedTuple):
    """HiGHS's own basis, and the size of the LP at the time."""

    states: Any
    rows: int
    columns: int

    def fitted(self, rows: int, columns: int) -> Any:
        """For an LP that may since have grown. New rows are slack."""
        if (rows, columns) == (self.rows, self.columns):
            return self.states
        status = highspy.HighsBasisStatus
        grown = highspy.HighsBasis()
        grown.row_status = self.states.row_status + [status.kBasic] * (rows - self.rows)
        grown.col_status = self.states.col_status + [status.kLower] * (columns - self.columns)
        return grown


class LiveLP:
    """A solver for problems that differ only in their bounds, and in rows and columns at the end.

    Loading an LP and completing its basis take longer than the few steps that follow a branch.
    """

    def __init__(self) -> None:
        self._held: Problem | None = None

    @with_scaled_costs
    def solve(self, problem: Problem, options: Options) -> Solution:
        """Begin from the options' basis, or else from the last solve's, and give the optimum's."""
        held = self._held
        if held is None or not np.array_equal(held.cost, problem.cost):
            self._highs = loaded(problem, replace(options, basis=None))
        else:
            self._change(held, problem)
        self._held = problem
        highs = self._highs
        # HiGHS times an LP from its first run.
        highs.setOptionValue("time_limit", highs.getRunTime() + (options.time_limit or np.inf))
        highs.setOptionValue("objective_bound", options.cutoff)
        if options.basis is not None:
            self._begin_from(options.basis, problem)
        found = Search(highs, problem, replace(options, basis=None)).watched()
        if found.x is None:
            return found
        return replace(found, basis=Basis(native=_Native(highs.getBasis(), *problem.matrix.shape)))

    def _begin_from(self, basis: Basis, problem: Problem) -> None:
        if not isinstance(basis.native, _Native):
            begin_from(self._highs, basis, problem)
            return
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
        self._highs.setBasis(basis.native.fitted(*problem.matrix.shape))

    def _change(self, held: Problem, problem: Problem) -> None:
        highs = self._highs
        old = held.row_lower.size
        if old < problem.row_lower.size:
            new = problem.matrix[old:]
            limits = problem.row_lower[old:], problem.row_upper[old:]
            highs.addRows(new.shape[0], *limits, new.nnz, new.indptr[:-1], new.indices, new.data)
        lower, upper = problem.row_lower[:old], problem.row_upper[:old]
        for row in np.flatnonzero((lower != held.row_lower) | (upper != held.row_upper)).tolist():
            highs.changeRowBounds(row, lower[row], upper[row])
        lower, upper = problem.lower, problem.upper
        columns = np.flatnonzero((lower != held.lower) | (upper != held.upper))
        highs.changeColsBounds(columns.size, columns, lower[columns], upper[columns])
