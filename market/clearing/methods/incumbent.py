"""The incumbent: the best solution and lower bound so far, shared by the steps of a method."""

import time
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from poolmarket.market.base.quantities import Floats, Ints
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.solvers.lp import Resolving, fixed
from poolmarket.market.model.solvers.phase import phase
from poolmarket.market.model.solvers.protocol import (
    Options,
    Problem,
    Progress,
    Solution,
    Solver,
    Status,
    relative_gap,
)
from poolmarket.market.model.sparse import padded

NEARLY_FULL = 0.8  # a further MILP costs far more than a few rows that turn out slack


class Stop(Exception):
    """The search is over, for this reason."""

    def __init__(self, status: Status) -> None:
        self.status = status


class Limited(Protocol):
    """One network, or several, whose limits join the problem as they are found to matter."""

    @property
    def has_limits(self) -> bool: ...

    @property
    def size(self) -> int: ...

    def is_broken_by(self, x: Floats) -> bool: ...

    def watch_overloads(self, x: Floats, nearly: float = 1.0) -> bool: ...

    def watch_nearest(self, x: Floats, nearly: float) -> bool: ...


class Incumbent:
    """`x` keeps every limit of the network, while `problem` has only those found to matter.

    A problem with fewer limits still gives a bound.
    """

    def __init__(self, day: DayModel, problem: Problem, solver: Solver, options: Options) -> None:
        self.day = day
        self.network: Limited = day.network
        self.problem = problem
        self.solver = solver
        self.options = options
        self.x: Floats | None = None
        self.value, self.bound = np.inf, -np.inf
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
        network = self.network
        best, seen = self.value, np.inf

        def in_context(at: Progress) -> Progress:
            nonlocal best, seen
            if at.objective < min(best, seen):
                seen = at.objective
                x = at.x if problem is self.problem else None
                if not network.has_limits or (x is not None and not network.is_broken_by(x)):
                    best = seen
            bound = max(self.bound, at.bound) if whole else self.bound
            return Progress(used + at.seconds, best, bound, at.task, network.size)

        options = replace(self.options.after(used).telling(in_context), **changes)
        return (solver or self.solver).solve(problem, options)

    def record(
        self, status: Status = "optimal", x: Floats | None = None, bound: float = -np.inf
    ) -> None:
        """Keep what is better, and stop if the gap is met or the step was cut short.

        A solution that breaks a limit adds it to the problem, and is dispatched again.
        """
        self.bound = max(self.bound, bound)
        if x is not None and self.problem.value(x) < self.value:
            x = self._within_limits(x)
            if x is not None and self.problem.value(x) < self.value:
                self.x, self.value = x, self.problem.value(x)
        if status == "interrupted":
            raise Stop(status)
        if relative_gap(self.value, min(self.bound, self.value)) <= max(self.options.gap, 1e-10):
            raise Stop("optimal")
        if status == "time-limit":
            raise Stop(status)

    def _within_limits(self, x: Floats) -> Floats | None:
        """The same commitment dispatched within the network's limits; None if it cannot be."""
        if not self.network.has_limits:
            return x
        with phase("dispatch", self.options):
            lp = Resolving()
            found: Floats | None = x
            while found is not None and self.add_broken_limits(found, NEARLY_FULL):
                whole = np.round(padded(x, self.problem.cost.size))
                found = lp.solve_reduced(fixed(self.problem, self.problem.integer, whole))
        return found

    def add_broken_limits(self, x: Floats, nearly: float = 1.0) -> bool:
        """Add the worst limits of the network that x breaks, and say whether there were any."""
        if not self.network.watch_overloads(x, nearly):
            return False
        self.take_up_limits()
        return True

    def add_near_limits(self, x: Floats) -> None:
        """Before a second search of the whole day, add the limits that might force a third."""
        if self.network.watch_nearest(x, NEARLY_FULL):
            self.take_up_limits()

    def current_problem(self) -> Problem:
        return self.day.model.problem()

    def take_up_limits(self) -> None:
        self.problem = self.current_problem()
        self._owners = None
        if self.x is not None:
            self.x = padded(self.x, self.problem.cost.size)

    def check_in(self) -> None:
        """For steps that run outside the solver: report progress, and mind the time limit."""
        seconds = time.monotonic() - self._began
        if self.options.progress:
            limits = self.network.size
            self.options.progress(Progress(seconds, self.value, self.bound, limits=limits))
        if self.options.time_limit is not None and seconds > self.options.time_limit:
            raise Stop("time-limit")

    def solution(self, status: Status) -> Solution:
        return Solution(status, self.x, self.bound)
