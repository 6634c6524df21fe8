"""The exact front, by the ε-constraint method: the least cost under each limit on the deficit."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from poolmarket.market.base.errors import InfeasibleError, PoolmarketError, TimeLimitError, number
from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.diagnosis.elastic import explain_by_search
from poolmarket.market.diagnosis.simple import explain_simply
from poolmarket.market.model.solvers.phase import phase
from poolmarket.market.model.solvers.protocol import Options, Problem, Progress, Solution, Solver
from poolmarket.studies.sizing.design import front_point
from poolmarket.studies.sizing.exact.model import SizingModel
from poolmarket.studies.sizing.outcome import Point
from poolmarket.studies.sizing.study import Study

_LEAST_STEP = 1e-4  # of the peak load: a smaller cut in the deficit is within the solver's noise
_SAME_COST = 1e-3  # well clear of the solver's tolerance, and well below a cent


class Found(NamedTuple):
    x: Floats
    bound: float  # on the cost
    proven: bool


class Front:
    """Solves points one by one. The time limit is for them all, and is shared evenly."""

    def __init__(self, study: Study, solver: Solver, options: Options, solves: int) -> None:
        self.study = study
        self._model = SizingModel(study)
        self._solver = solver
        self._options = options
        self._solves_left = solves
        self._began = time.monotonic()
        self._task = "finding the least deficit"

    def points(self, count: int) -> Iterator[Point]:
        """Both ends, then evenly spaced limits between them. Some may coincide."""
        found = self.least_deficit_end()
        least_mw = self.deficit_mw(found)
        widest_mw = self.study.max_deficit_mw
        if least_mw > widest_mw + ROUNDING:
            too_high = (
                f"{number(least_mw, 3)} MW, above sizing.max_deficit_mw; raise that or a size's max"
            )
            if found.proven:
                raise InfeasibleError(f"the least deficit is {too_high}")
            raise TimeLimitError(f"the least deficit found in time is {too_high}")
        yield self.point(found)
        if widest_mw <= least_mw + ROUNDING:
            return
        last = self._undominated(self.cheapest(widest_mw, found.x, f"point 2 of {count}"))
        yield self.point(last)
        limits_mw = np.linspace(least_mw, self.deficit_mw(last), count)
        if np.ptp(limits_mw) <= ROUNDING:
            return
        for done, limit_mw in enumerate(limits_mw[1:-1], 3):
            found = self._undominated(self.cheapest(limit_mw, found.x, f"point {done} of {count}"))
            yield self.point(found)

    def least_deficit_end(self) -> Found:
        """The least deficit, and then the least cost of that."""
        problem = self._model.least_deficit()
        least = self._solve(problem, share=0.5, gap=0.0)
        if least.status == "infeasible":
            raise InfeasibleError(f"no feasible schedule at any size: {self._obstacle()}")
        if least.x is None:
            raise TimeLimitError(
                "time ran out before any sizes were found; raise the time limit or leave it out"
            )
        x = self._polished(problem, least.x)
        self._task = "costing the least deficit"
        found = self._cheapest(self._model.deficit_mw(x), x)
        return found._replace(proven=found.proven and least.status == "optimal")

    def cheapest(self, deficit_mw: float, start: Floats, task: str) -> Found:
        """`start` is a solution within this deficit."""
        if self._seconds > (self._options.time_limit or np.inf):
            raise TimeLimitError
        self._task = task
        return self._cheapest(deficit_mw, start)

    def _cheapest(self, deficit_mw: float, start: Floats) -> Found:
        problem = self._model.least_cost(deficit_mw)
        found = self._solve(problem, start=start)
        if found.status == "infeasible":
            raise PoolmarketError(
                f"the solver lost a solution with a deficit of {number(deficit_mw)} MW; "
                "lower any size's max that is far beyond need"
            )
        x = self._polished(problem, start if found.x is None else found.x)
        return Found(x, found.bound, found.status == "optimal")

    def point(self, found: Found) -> Point:
        status = "optimal" if found.proven else "time-limit"
        return front_point(self.study, self._model.design(found.x), status, found.bound)

    def deficit_mw(self, found: Found) -> float:
        return self._model.deficit_mw(found.x)

    def _undominated(self, found: Found) -> Found:
        """The solution with the least deficit among those that cost the same."""
        model = self._model
        cost = self._model.cost(found.x)
        step_mw = max(self._options.gap, _LEAST_STEP) * max(self.study.peak_mw, 1)
        less_mw = self.deficit_mw(found) - step_mw
        if less_mw < 0:
            return found
        # Usually no smaller deficit costs the same. Minimising cost proves that soonest.
        probe = self._solve(model.least_cost(less_mw, cost + _SAME_COST))
        if probe.x is None:
            return found._replace(proven=found.proven and probe.status == "infeasible")
        problem = model.least_deficit(less_mw, cost + _SAME_COST)
        best = self._solve(problem, start=probe.x)
        x = self._polished(model.least_deficit(cost=cost), probe.x if best.x is None else best.x)
        x = self._polished(model.least_cost(model.deficit_mw(x)), x)
        return Found(x, found.bound, found.proven and best.status == "optimal")

    def _polished(self, problem: Problem, x: Floats) -> Floats:
        with phase("dispatch", self._options):
            return self._model.polished(problem, x)

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._began

    def _solve(self, problem: Problem, share: float | None = None, **changes: Any) -> Solution:
        """Solve within `share` of the time left; by default the solves to come share it evenly."""
        before = self._seconds
        options = self._options.after(before).telling(self._overall_progress)
        if options.time_limit is not None:
            seconds = options.time_limit * (share or 1 / max(self._solves_left, 1))
            changes["time_limit"] = max(seconds, 0.1)
        self._solves_left -= 1
        options = replace(options, **changes)
        found = self._run(self._model.without_modes(problem), options)
        if found.x is None:
            return found
        if (x := self._model.with_modes(problem, found.x)) is not None:
            return replace(found, x=x)
        return self._run(problem, options.after(self._seconds - before))

    def _overall_progress(self, at: Progress) -> Progress:
        """It shows no objective, since Ctrl-C does not keep an unfinished point."""
        gap = f" (gap {100 * at.gap:.3g}%)" if np.isfinite(at.gap) else ""
        return Progress(self._seconds, np.inf, -np.inf, self._task + gap)

    def _run(self, problem: Problem, options: Options) -> Solution:
        found = self._solver.solve(problem, options)
        if found.status == "interrupted":
            raise KeyboardInterrupt
        return found

    def _obstacle(self) -> str:
        """Why the first infeasible day has no schedule at the largest sizes."""
        days = self.study.days
        for at, day in enumerate(days, 1):
            alone = SizingModel(replace(self.study, days=(day,))).least_deficit()
            if at == len(days) or self._solve(alone).status == "infeasible":
                break
        reason = explain_simply(day.largest) or explain_by_search(day.largest, self._options)
        if len(days) > 1:
            return f"on day {at}, at the largest sizes, {reason}"
        return f"at the largest sizes, {reason}"


def undominated(points: list[Point]) -> list[Point]:
    """By rising deficit, each cheaper than the one before."""
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: (point.deficit_mw, point.daily_cost)):
        if not kept or point.daily_cost < kept[-1].daily_cost - _SAME_COST:
            kept.append(point)
    return kept
