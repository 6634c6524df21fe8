"""The incumbent: the best solution and lower bound so far, shared by the steps of a method."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from poolmarket.market.base.quantities import Floats, Ints
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.solvers.protocol import (
    Options,
    Problem,
    Progress,
    Solution,
    Solver,
    Status,
    relative_gap,
)


class Stop(Exception):
    """The search is over, for this reason."""

    def __init__(self, status: Status) -> None:
        self.status = status


class Incumbent:
    def __init__(
        self, day: DayModel, problem: Problem, solver: Solver, options: Options, bound: float
    ) -> None:
        self.day = day
        self.problem = problem
        self.solver = solver
        self.options = options
        self.x: Floats | None = None
        self.value, self.bound = np.inf, bound
        self._owners: tuple[Ints, Ints] | None = None
        self._began = time.monotonic()

    @property
    def owners(self) -> tuple[Ints, Ints]:
        """The participant of each row and of each column."""
        if self._owners is None:
            self._owners = self.day.model.owners()
        return self._owners

    @property
    def target(self) -> float:
        """A solution of this value would meet the gap."""
        gap = self.options.gap
        if self.bound > 0:
            return self.bound / (1 - gap)
        return self.bound / (1 + gap)

    def solve(
        self, problem: Problem, *, whole: bool = False, solver: Solver | None = None, **changes: Any
    ) -> Solution:
        """Solve in the time that is left. Only a `whole` problem's bound holds for the day."""
        self.check_in()
        used = time.monotonic() - self._began

        def in_context(at: Progress) -> Progress:
            bound = max(self.bound, at.bound) if whole else self.bound
            return replace(
                at, seconds=used + at.seconds, objective=min(self.value, at.objective), bound=bound
            )

        options = replace(self.options.after(used).telling(in_context), **changes)
        return (solver or self.solver).solve(problem, options)

    def record(
        self, status: Status = "optimal", x: Floats | None = None, bound: float = -np.inf
    ) -> None:
        """Keep what is better, and stop if the gap is met or the step was cut short."""
        self.bound = max(self.bound, bound)
        if x is not None and self.problem.value(x) < self.value:
            self.x, self.value = x, self.problem.value(x)
        if status == "interrupted":
            raise Stop(status)
        if relative_gap(self.value, min(self.bound, self.value)) <= max(self.options.gap, 1e-10):
            raise Stop("optimal")
        if status == "time-limit":
            raise Stop(status)

    def add_broken_lines(self, x: Floats) -> bool:
        """Add the line limits that a relaxation breaks, before any schedule is sought."""
        if not self.day.network.watch_overloads(x):
            return False
        self.problem = self.day.model.problem()
        self._owners = None
        return True

    def check_in(self) -> None:
        """For steps that run outside the solver: report progress, and mind the time limit."""
        seconds = time.monotonic() - self._began
        if self.options.progress:
            self.options.progress(Progress(seconds, self.value, self.bound))
        if self.options.time_limit is not None and seconds > self.options.time_limit:
            raise Stop("time-limit")

    def solution(self, status: Status) -> Solution:
        return Solution(status, self.x, self.bound)
