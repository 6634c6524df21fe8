"""All the days in one MILP, with the sizes and the deficit shared."""

from dataclasses import replace

import numpy as np
from scipy.sparse import block_diag, csr_array, vstack

from poolmarket.market.base.quantities import Floats
from poolmarket.market.model.solvers.lp import fixed, solve_lp
from poolmarket.market.model.solvers.protocol import Problem
from poolmarket.market.model.solvers.scaling import cost_unit
from poolmarket.market.model.sparse import ABSENT, Index, values_at
from poolmarket.studies.sizing.design import Design
from poolmarket.studies.sizing.exact.linking import linked_day
from poolmarket.studies.sizing.study import Study

_TIE_BREAK = 1e-5  # the cost of a MW shed, so that load is served where that is free
_NEED_MODES = ("generate_min_mw", "pump_min_mw", "changeover_hours", "reserve_max_mw")


class SizingModel:
    """The objective is the daily cost. The last row repeats it, so that it can be limited."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._days = [linked_day(study, sizing_day) for sizing_day in study.days]
        parts = [linked.day.model.problem() for linked in self._days]
        self._starts = np.cumsum([0, *(part.cost.size for part in parts)])
        placed = list(zip(self._days, self._starts, strict=False))
        shared = np.array([linked.shared + start for linked, start in placed])
        self._fractions = shared[0, :-1]
        self._deficit = shared[0, -1]
        self._shed = self._columns("load.shed")
        plants = study.days[0].largest.storage
        plain = [not any(getattr(plant, key) for key in _NEED_MODES) for plant in plants]
        self._generate, self._pump, self._generating, self._pumping = (
            self._columns(f"storage.{name}")[np.array(plain, dtype=bool)]
            for name in ("generate_mw", "pump_mw", "generate_active", "pump_active")
        )

        cost = np.concatenate([d.factor * p.cost for d, p in zip(study.days, parts, strict=True)])
        offset = float(study.investment(np.zeros(len(study.sizes))))
        cost[self._fractions] = study.investment(np.eye(len(study.sizes))) - offset
        # Each day has its own copy of the sizes and the deficit, tied to the day before's.
        later = _selection_matrix(shared[1:].ravel(), cost.size)
        earlier = _selection_matrix(shared[:-1].ravel(), cost.size)
        ties = later - earlier
        self._money = cost_unit(cost)  # the last row's unit
        cost_row = csr_array(cost[None] / self._money)
        blocks = [block_diag([part.matrix for part in parts]), ties, cost_row]

        def joined(key: str, *more: Floats) -> Floats:
            return np.concatenate([*(getattr(part, key) for part in parts), *more])

        self._problem = Problem(
            cost=cost,
            lower=joined("lower"),
            upper=joined("upper"),
            integer=joined("integer").astype(bool),
            matrix=csr_array(vstack(blocks, format="csr")),
            row_lower=joined("row_lower", np.zeros(ties.shape[0]), np.array([-np.inf])),
            row_upper=joined("row_upper", np.zeros(ties.shape[0]), np.array([np.inf])),
            offset=offset,
        )

    def _columns(self, family: str) -> Index:
        """A family's columns in every day, joined along the periods."""
        each = zip((d.day.model.columns[family] for d in self._days), self._starts, strict=False)
        return np.hstack([np.where(index == ABSENT, index, index + at) for index, at in each])

    def least_cost(self, deficit_mw: float, cost: float = np.inf) -> Problem:
        """Minimise cost, within these limits on the deficit and the cost."""
        upper = self._problem.upper.copy()
        row_upper = self._problem.row_upper.copy()
        upper[self._deficit] = deficit_mw
        row_upper[-1] = (cost - self._problem.offset) / self._money
        return replace(self._problem, upper=upper, row_upper=row_upper)

    def least_deficit(self, deficit_mw: float = np.inf, cost: float = np.inf) -> Problem:
        """Minimise the deficit. The offset makes the solver's gap a share of the peak load."""
        aim = np.zeros(self._problem.cost.size)
        aim[self._deficit] = 1
        return replace(self.least_cost(deficit_mw, cost), cost=aim, offset=self.study.peak_mw)

    def without_modes(self, problem: Problem) -> Problem:
        """A relaxation, several times faster, in which a simple store may pump as it generates."""
        integer = problem.integer.copy()
        integer[self._generating] = integer[self._pumping] = False
        return replace(problem, integer=integer)

    def with_modes(self, problem: Problem, x: Floats) -> Floats | None:
        """A solution as good as this one of the relaxation, if its net flows allow one."""
        whole = x.copy()
        generating = x[self._generate] > x[self._pump]
        whole[self._generating] = generating
        whole[self._pumping] = ~generating
        found = self._dispatch(problem, whole)
        value = problem.value(x)
        if found is not None and problem.value(found) <= value + 1e-8 * max(abs(value), 1):
            return found
        return None

    def cost(self, x: Floats) -> float:
        return self._problem.value(x)

    def deficit_mw(self, x: Floats) -> float:
        return max(float(values_at(x, self._shed).sum(axis=0).max()), 0.0)

    def polished(self, problem: Problem, x: Floats) -> Floats:
        """The best solution with the same integers, which are now exactly whole."""
        best = self._dispatch(problem, x)
        return x if best is None else best

    def _dispatch(self, problem: Problem, x: Floats) -> Floats | None:
        cost = problem.cost.copy()
        if cost[self._deficit] == 0:
            cost[self._shed[self._shed != ABSENT]] += _TIE_BREAK * cost_unit(cost)
        return solve_lp(replace(fixed(problem, problem.integer, np.round(x)), cost=cost)).x

    def design(self, x: Floats) -> Design:
        fractions = x[self._fractions]
        parts = np.split(x, self._starts[1:-1])
        books = [self.study.book(sizing_day.case, fractions) for sizing_day in self.study.days]
        days = zip(self._days, books, parts, strict=True)
        schedules = [replace(linked.day, book=book).schedule(part) for linked, book, part in days]
        return Design(fractions, books, schedules)


def _selection_matrix(columns: Index, width: int) -> csr_array:
    count = len(columns)
    return csr_array((np.ones(count), (np.arange(count), columns)), shape=(count, width))
