"""One small MILP, solved again and again for different costs."""

from typing import Any

import highspy
import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.market.model.solvers.highs import loaded
from poolmarket.market.model.solvers.lp import relaxed
from poolmarket.market.model.solvers.phase import current_phase
from poolmarket.market.model.solvers.protocol import Options, Problem
from poolmarket.market.model.solvers.scaling import cost_unit
from poolmarket.market.model.solvers.scheduler import own_scheduler


class Repeated:
    """The relaxation restarts from its last basis, and is usually whole already."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._columns = np.arange(problem.cost.size, dtype=np.int32)
        self._lp = loaded(relaxed(problem), Options(presolve=False))
        self._milp: Any = None

    def minimise(self, cost: Floats, to_beat: float = np.inf) -> tuple[float, Floats | None]:
        """A proven lower bound on the cost, and a solution that reaches it.

        There is no solution if none is below `to_beat`; the bound is infinite if none exists.
        """
        value, x = self._solve(self._lp, cost)
        if x is None or value >= to_beat:
            return value, None
        whole = x[self.problem.integer]
        if np.abs(whole - np.round(whole)).max(initial=0) < 1e-9:
            return value, x
        if self._milp is None:
            self._milp = loaded(self.problem, Options())
            for heuristic in ("rins", "rens", "feasibility_jump"):
                self._milp.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        value, x = self._solve(self._milp, cost)
        return value, x if value < to_beat else None

    def _run(self, highs: Any) -> None:
        """These solves usually take milliseconds, so they run on the caller's thread."""
        phase = current_phase()
        left = phase.check_in() or np.inf
        # HiGHS times an LP from its first run, and a MILP from the start of each.
        earlier = highs.getRunTime() if highs is self._lp else 0.0
        highs.setOptionValue("time_limit", earlier + left)
        with own_scheduler():
            highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
            raise phase.out_of_time()

    def _solve(self, highs: Any, cost: Floats) -> tuple[float, Floats | None]:
        highs.changeColsCost(cost.size, self._columns, cost / cost_unit(cost))
        self._run(highs)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            highs.clearSolver()  # a stale basis or presolve can be at fault, so ask afresh
            highs.setOptionValue("presolve", "off")
            self._run(highs)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return np.inf, None
        x = np.array(highs.getSolution().col_value)
        return float(cost @ x), x
