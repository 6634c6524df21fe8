"""The second back end: the same sparse model, handed to any solver that Pyomo drives."""

import io
import logging
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from poolmarket.market.base.errors import CaseError, PoolmarketError, suggest
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.protocol import Options, Problem, Solution, Status
from poolmarket.market.model.solvers.scaling import with_scaled_costs
from poolmarket.market.model.solvers.scheduler import own_scheduler

# Each solver's words for the gap, the time limit and the threads; and how it turns presolve off.
_DIALECTS: dict[str, tuple[str, str, str | None, dict[str, Any]]] = {
    "highs": ("mip_rel_gap", "time_limit", None, {"presolve": "off"}),
    "gurobi": ("MIPGap", "TimeLimit", "Threads", {"Presolve": 0}),
    "cplex": ("mip_tolerances_mipgap", "timelimit", "threads", {"preprocessing_presolve": 0}),
    "cbc": ("ratioGap", "seconds", "threads", {"presolve": "off", "preprocess": "off"}),
    "glpk": ("mipgap", "tmlim", None, {"nointopt": None, "nopresol": None}),
    "scip": ("limits/gap", "limits/time", None, {"presolving/maxrounds": 0}),
}
_ENDINGS: dict[str, Status] = {
    "optimal": "optimal",
    "maxTimeLimit": "time-limit",
    "feasible": "time-limit",
    "intermediateNonInteger": "time-limit",
    "userInterrupt": "interrupted",
    "resourceInterrupt": "interrupted",
    "infeasible": "infeasible",
    "infeasibleOrUnbounded": "infeasible",
}
# Pyomo's plain name wants the solver's program. Each maker's pip package has another interface.
_PACKAGES = {
    "cplex": ("cplex_direct", "cplex"),
    "gurobi": ("gurobi_direct", "gurobipy"),
    "scip": ("scip_direct", "pyscipopt"),
}
_GLPK_INFEASIBLE = re.compile(r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION")


class Pyomo:
    def __init__(self, name: str) -> None:
        self.name = name
        self.dialect = next((words for key, words in _DIALECTS.items() if key in name), None)
        if "/" in name or "\\" in name:
            raise CaseError(f"solver {name!r} is a path; put its folder on PATH, and give its name")
        direct, package = _PACKAGES.get(name, (None, None))
        self.interface = next((each for each in (name, direct) if each and _available(each)), None)
        if self.interface is None:
            known = ["highs", *pyo.SolverFactory]
            fix = "install it and put it on PATH" if name in known else suggest(name, known)
            if direct in known:
                fix += f", or run: pip install {package}"
            raise CaseError(f"solver {name!r} was not found; {fix}")

    @with_scaled_costs
    def solve(self, problem: Problem, options: Options) -> Solution:
        if problem.cost.size == 0:
            return Highs().solve(problem, options)
        model = to_pyomo(problem)
        with _quiet(), own_scheduler():  # Pyomo runs HiGHS on this thread
            solver = pyo.SolverFactory(self.interface)
            for key, value in self._settings(options).items():
                solver.options[key] = value
            began = time.monotonic()
            try:
                results = solver.solve(model, load_solutions=False)
            except Exception as error:
                if not options.presolve:  # CBC can crash without it; HiGHS can confirm instead
                    return Highs().solve(problem, options)
                raise PoolmarketError(f"solver {self.name!r} failed: {error}") from error
            ending = _ending(solver, results)
            if ending not in _ENDINGS and not options.presolve:
                return Highs().solve(problem, options)
            if time.monotonic() - began < (options.time_limit or 0):
                options = replace(options, time_limit=None)  # so time is not why it stopped
            return self._read(ending, results, model, problem, options)

    def _settings(self, options: Options) -> dict[str, Any]:
        if self.dialect is None:
            logging.getLogger("poolmarket").warning(
                "solver %r runs with its own gap, time limit and threads", self.name
            )
            return {}
        gap, time_limit, threads, no_presolve = self.dialect
        settings: dict[str, Any] = {gap: options.gap}
        if not options.presolve:
            settings |= no_presolve
        if options.time_limit is not None:
            settings[time_limit] = max(int(np.ceil(options.time_limit)), 1)
        if threads:
            settings[threads] = options.threads
        return settings

    def _read(
        self, ending: str, results: Any, model: Any, problem: Problem, options: Options
    ) -> Solution:
        if ending not in _ENDINGS:
            raise PoolmarketError(f"solver {self.name!r} stopped with {ending!r}; try another")
        status = _ENDINGS[ending]
        if status == "infeasible" or ending == "intermediateNonInteger" or not results.solution:
            return Solution(status)
        if ending == "feasible" and options.time_limit is None:
            status = "optimal"  # GLPK's word for stopping at the gap
        model.solutions.load_from(results)
        # A column that is in no row and has no cost never reaches the solver.
        x = np.clip(
            [column.value or 0.0 for column in model.x.values()], problem.lower, problem.upper
        )
        value = problem.value(x)
        bound = _bound(results)
        if status == "optimal" and self.dialect is not None:
            # Some interfaces give no bound, or the objective in its place; the gap is proven.
            proven = value - options.gap * abs(value)
            if not proven <= bound < value - 1e-6 * abs(value):
                bound = proven
        return Solution(status, x, min(bound, value))


def _available(interface: str) -> bool:
    with _quiet():
        try:
            return bool(pyo.SolverFactory(interface).available(exception_flag=False))
        except Exception:  # each Pyomo interface fails in its own way
            return False


def _ending(solver: Any, results: Any) -> str:
    """Pyomo's word for why the solver stopped. Where it has none, the solver's own words decide."""
    ending = str(results.solver.termination_condition)
    if ending in _ENDINGS:
        return ending
    if "gap limit reached" in str(results.solver.message):  # SCIP
        return "optimal"
    log = str(getattr(solver, "_log", ""))
    if _GLPK_INFEASIBLE.search(log):
        return "infeasible"
    if "TIME LIMIT EXCEEDED" in log:  # GLPK, with no schedule
        return "maxTimeLimit"
    return ending


def _bound(results: Any) -> float:
    """Short of the optimum, the bound of SCIP's program is not in the usual place."""
    for bound in (results.problem.lower_bound, getattr(results.solver, "dual_bound", None)):
        if isinstance(bound, Real) and abs(float(bound)) < 1e20:  # SCIP's infinity
            return float(bound)
    return -np.inf


def to_pyomo(problem: Problem) -> Any:
    """A Pyomo model with one variable for each column and one constraint for each row."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(
        range(problem.cost.size),
        domain=lambda _, j: pyo.Integers if problem.integer[j] else pyo.Reals,
        bounds=lambda _, j: (_finite(problem.lower[j]), _finite(problem.upper[j])),
    )
    columns = list(model.x.values())
    model.one = pyo.Var(bounds=(1, 1))  # carries constants, which some file formats cannot

    def linear(values: Any, indices: Any, constant: float = 0.0) -> Any:
        used = [*(columns[j] for j in indices), model.one]
        return LinearExpression(linear_coefs=[*values.tolist(), constant], linear_vars=used)

    def row(_: Any, i: int) -> Any:
        span = slice(*problem.matrix.indptr[i : i + 2])
        body = linear(problem.matrix.data[span], problem.matrix.indices[span])
        lower, upper = _finite(problem.row_lower[i]), _finite(problem.row_upper[i])
        return body == lower if lower == upper else (lower, body, upper)

    model.rows = pyo.Constraint(range(problem.row_lower.size), rule=row)
    priced = np.flatnonzero(problem.cost)
    model.cost = pyo.Objective(expr=linear(problem.cost[priced], priced, problem.offset))
    return model


def _finite(limit: Any) -> float | None:
    return float(limit) if np.isfinite(limit) else None


@contextmanager
def _quiet() -> Iterator[None]:
    """Pyomo and the solvers' packages print to standard output, which belongs to the result."""
    logger = logging.getLogger("pyomo")
    level, handlers = logger.level, logger.handlers
    logger.handlers = [logging.NullHandler()]  # its own holds a stream that may since have closed
    logger.setLevel(logging.CRITICAL)
    try:
        with redirect_stdout(io.StringIO()):
            yield
    finally:
        logger.setLevel(level)
        logger.handlers = handlers
