"""HiGHS, given the matrix directly."""

import threading
import time
from typing import Any

import highspy
import numpy as np

from poolmarket.market.base.errors import PoolmarketError
from poolmarket.market.base.quantities import Floats
from poolmarket.market.base.threads import SOLVER_THREAD
from poolmarket.market.model.solvers.protocol import (
    Basis,
    Options,
    Problem,
    Progress,
    Solution,
    Status,
)
from poolmarket.market.model.solvers.scaling import with_scaled_costs

_POLL_SECONDS = 0.1
# HiGHS can go minutes without looking at its clock or at a request to stop. After these waits
# it is left to wind down alone, and the best solution it has reported is the answer.
_STOP_WAIT_SECONDS = 0.1
_OVERTIME_SECONDS = 1.0
_LONG_LP_COLUMNS = 160_000  # a smaller LP ends soon by itself, and asking slows every iteration
_DENSE = 30  # entries in the mean row
# For a small MILP. An older HiGHS ignores those that it does not know.
_SMALL = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
    "mip_pool_age_limit": 1,  # every node looks through the whole pool of cuts
    "mip_pscost_minreliable": 1,  # strong branching once on each column, not 8 times
}
DEVEX = 1  # from a given basis, exact weights would cost a solve for every row before a step
# A search of a few nodes never earns back what these spend at its root.
_SHORT_SEARCH = {
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 1,
}

_State = highspy.HighsModelStatus
_STATUS: dict[Any, Status] = {
    _State.kOptimal: "optimal",
    _State.kObjectiveTarget: "optimal",
    _State.kSolutionLimit: "optimal",
    _State.kTimeLimit: "time-limit",
    _State.kInterrupt: "interrupted",
    _State.kInfeasible: "infeasible",
    _State.kObjectiveBound: "infeasible",  # below the cutoff
    _State.kUnboundedOrInfeasible: "infeasible",  # every column with a cost is bounded
}


class SolverError(PoolmarketError):
    """HiGHS ended with neither an answer nor a proof that there is none."""


class Highs:
    @with_scaled_costs
    def solve(self, problem: Problem, options: Options) -> Solution:
        if problem.cost.size == 0:
            return _without_columns(problem)
        return Search(loaded(problem, options), problem, options).watched()


class Search:
    """One run of HiGHS, and the best it has reported so far."""

    def __init__(self, highs: Any, problem: Problem, options: Options) -> None:
        self.finished = threading.Event()
        self.stopping = False
        self.best: Floats | None = None
        self.objective, self.bound = np.inf, -np.inf
        self.is_mip = bool(problem.integer.any())
        self.options = options
        self.highs = highs

    def watched(self) -> Solution:
        """Solve on a second thread, so that this one can report progress and hear Ctrl-C."""
        options = self.options
        began = time.monotonic()
        deadline = np.inf if options.time_limit is None else options.time_limit + _OVERTIME_SECONDS
        try:
            threading.Thread(target=self.run, name=SOLVER_THREAD).start()
            while not self.finished.wait(_POLL_SECONDS):
                seconds = time.monotonic() - began
                if seconds > deadline:
                    return self.abandon("time-limit")
                if options.progress:
                    options.progress(self.progress(seconds))
        except KeyboardInterrupt:
            return self.abandon("interrupted")
        finally:
            self.stopping = True
        return self.solution()

    def run(self) -> None:
        if self.is_mip:
            self.highs.cbMipImprovingSolution.subscribe(self._on_solution)
            self.highs.cbMipInterrupt.subscribe(self._on_check)
        elif self.highs.getNumCol() > _LONG_LP_COLUMNS:
            self.highs.cbSimplexInterrupt.subscribe(self._on_iteration)
        try:
            self.highs.run()
        finally:
            self.highs.clearCallbacks()  # they refer back to this object and would keep it alive
            self.finished.set()

    def _on_solution(self, event: Any) -> None:
        if event.data_out.objective_function_value < self.objective:
            self.best = np.array(event.data_out.mip_solution)
            self.objective = event.data_out.objective_function_value

    def _on_check(self, event: Any) -> None:
        self.bound = event.data_out.mip_dual_bound
        event.data_in.user_interrupt = self.stopping

    def _on_iteration(self, event: Any) -> None:
        event.data_in.user_interrupt = self.stopping

    def progress(self, seconds: float) -> Progress:
        return Progress(seconds, self.objective, self.bound, x=self.best)

    def abandon(self, status: Status) -> Solution:
        self.stopping = True
        self.finished.wait(_STOP_WAIT_SECONDS)
        return Solution(status, self.best, self.bound)

    def solution(self) -> Solution:
        state = self.highs.getModelStatus()
        if state not in _STATUS:
            raise SolverError(
                f"HiGHS stopped with {self.highs.modelStatusToString(state)!r}; look for very "
                "large or very small numbers in the case, or try another solver"
            )
        status = _STATUS[state]
        info = self.highs.getInfo()
        found = self.highs.getSolution()
        if self.is_mip and status != "infeasible" and found.value_valid:
            return Solution(status, np.array(found.col_value), info.mip_dual_bound)
        if status == "optimal" and not self.is_mip:
            value = info.objective_function_value
            x, duals = np.array(found.col_value), np.array(found.row_dual)
            basis = None if self.options.basis is None else self._basis()
            return Solution(status, x, value, duals, basis)
        return Solution(status)

    def _basis(self) -> Basis:
        columns = np.zeros(self.highs.getNumCol(), dtype=bool)
        rows = np.zeros(self.highs.getNumRow(), dtype=bool)
        if not self.highs.getNumNz():  # HiGHS has then made no basis
            return Basis(columns, ~rows)
        status, basic = self.highs.getBasicVariables()
        if status == highspy.HighsStatus.kOk:
            columns[basic[basic >= 0]] = True
            rows[-1 - basic[basic < 0]] = True
        return Basis(columns, rows)


def loaded(problem: Problem, options: Options) -> Any:
    """A silent HiGHS that holds the problem."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    settings = {
        "output_flag": False,
        "threads": options.threads,
        "mip_rel_gap": options.gap,
        "time_limit": np.inf if options.time_limit is None else float(options.time_limit),
        # Halves the time of the bundled cases, and costs nothing on average at 73 units.
        "mip_heuristic_run_root_reduced_cost": False,
        "objective_target": options.target,
        "objective_bound": options.cutoff,
        "mip_max_nodes": options.most_nodes or highspy.kHighsIInf,
        "presolve": "choose" if options.presolve else "off",
    }
    if options.small:
        settings |= _SMALL
    if options.most_nodes:
        settings |= _SHORT_SEARCH
    for name, value in settings.items():
        highs.setOptionValue(name, value)
    matrix = problem.matrix
    status = highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        problem.offset,
        problem.cost,
        problem.lower,
        problem.upper,
        problem.row_lower,
        problem.row_upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        problem.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise PoolmarketError("HiGHS refused the model; look for very large numbers in the case")
    if options.start is not None and problem.integer.any():
        start = highspy.HighsSolution()
        start.col_value = options.start.tolist()
        highs.setSolution(start)
    if options.basis is not None:
        begin_from(highs, options.basis, problem)
    return highs


def begin_from(highs: Any, basis: Basis, problem: Problem) -> None:
    """HiGHS completes a basis that does not quite fit, and chooses the bounds of the rest."""
    matrix = problem.matrix
    if not (basis.columns.any() and matrix.nnz):
        return
    basis = basis.fitted(*matrix.shape)
    states = np.array([highspy.HighsBasisStatus.kNonbasic, highspy.HighsBasisStatus.kBasic])
    start = highspy.HighsBasis()
    start.col_status = states[basis.columns.astype(int)].tolist()
    start.row_status = states[basis.rows.astype(int)].tolist()
    start.alien = True
    highs.setBasis(start)
    # Dense rows are of shift factors, the smallest of which mislead the scaling.
    if matrix.nnz > _DENSE * matrix.shape[0]:
        highs.setOptionValue("simplex_scale_strategy", 0)
    else:
        highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)


def _without_columns(problem: Problem) -> Solution:
    """HiGHS calls such a model empty without looking at its rows."""
    if (problem.row_lower > 1e-7).any() or (problem.row_upper < -1e-7).any():
        return Solution("infeasible")
    return Solution("optimal", np.zeros(0), problem.offset, np.zeros(problem.row_lower.size))
