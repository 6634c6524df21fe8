"""A phase of a run, such as pricing: one time limit and one line of progress for all its solves.

The phase is ambient, so that an LP cannot escape the limit because a caller did not hand it on.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from time import monotonic

import numpy as np

from poolmarket.market.base.errors import TimeLimitError, number
from poolmarket.market.model.solvers.protocol import Options, Progress, Report

LEAST_SECONDS = 10.0  # so that a schedule found under a short limit still gets its prices
_QUIET_SECONDS = 1.0


class OutOfTime(TimeLimitError):
    """A phase ran out of time. Unlike a search, it has no partial answer to give."""

    task = ""


@dataclass(frozen=True)
class Phase:
    task: str = "solving"
    seconds: float | None = None
    progress: Report | None = None
    way_out: str = "leave it out"
    began: float = 0.0

    def check_in(self) -> float | None:
        """Report progress, and give the seconds left. Raises OutOfTime if there are none."""
        used = monotonic() - self.began
        if self.progress and used >= _QUIET_SECONDS:
            self.progress(Progress(used, np.inf, -np.inf, self.task))
        if self.seconds is None:
            return None
        if used >= self.seconds:
            raise self.out_of_time()
        return self.seconds - used

    def limiting(self, options: Options) -> Options:
        """The options for one solve of this phase."""
        limits = [limit for limit in (self.check_in(), options.time_limit) if limit is not None]
        used = monotonic() - self.began
        options = replace(
            options,
            time_limit=min(limits, default=None),
            progress=options.progress or self.progress,
        )
        return options.telling(lambda at: Progress(used + at.seconds, np.inf, -np.inf, self.task))

    @contextmanager
    def unreported(self) -> Iterator[None]:
        """The same clock with no progress, for work that is handed to other threads."""
        token = _current.set(replace(self, progress=None))
        try:
            yield
        finally:
            _current.reset(token)

    def out_of_time(self) -> OutOfTime:
        after = "" if self.seconds is None else f" after {number(self.seconds, 1)} s"
        error = OutOfTime(
            f"time ran out{after} in finding the {self.task}; raise the time limit or "
            f"{self.way_out}"
        )
        error.task = self.task
        return error


_current: ContextVar[Phase | None] = ContextVar("phase", default=None)


def current_phase() -> Phase:
    """Outside any phase there is no limit."""
    return _current.get() or Phase(began=monotonic())


@contextmanager
def phase(task: str, options: Options, way_out: str = Phase.way_out) -> Iterator[None]:
    """The solves inside share the options' time limit, or LEAST_SECONDS if that is longer."""
    seconds = None if options.time_limit is None else max(options.time_limit, LEAST_SECONDS)
    token = _current.set(Phase(task, seconds, options.progress, way_out, monotonic()))
    try:
        yield
    finally:
        _current.reset(token)
