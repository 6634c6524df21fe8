"""One clearing, and its runs: the same work in this process, in a worker, or on a cluster."""

import pickle
import threading
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeAlias

from poolmarket.cases.case import Case
from poolmarket.cases.order_book import order_book
from poolmarket.market.base.errors import (
    CaseError,
    InfeasibleError,
    PoolmarketError,
    TimeLimitError,
)
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.model.solvers import find_solver
from poolmarket.market.model.solvers.phase import OutOfTime
from poolmarket.output.saving.fingerprint import software
from poolmarket.stages.options import RunOptions
from poolmarket.studies.day.run import run_under_rules
from poolmarket.studies.sweep.points import Point, case_at
from poolmarket.studies.sweep.run_row import RunRow, no_result, row_of

Finished: TypeAlias = tuple[str, RunRow]  # under the run's fingerprint
_STATUS = {
    CaseError: "invalid",
    InfeasibleError: "infeasible",
    TimeLimitError: "time-limit",
    OutOfTime: "time-limit",
}
_PYOMO = threading.Lock()  # it is not thread-safe, and a cluster's worker may have many threads


@dataclass(frozen=True)
class Job:
    """What all the runs of a sweep share."""

    case: Case
    options: RunOptions


@dataclass
class Task:
    """Runs that differ only in pricing. `case` stands in for the job's where a file was read."""

    changes: Point
    case: Case | None = None
    rules: dict[str, Point] = field(default_factory=dict)  # by the run's fingerprint

    def failed(self, reason: str) -> list[Finished]:
        return [(run, no_result("failed", reason)) for run in self.rules]


def run_task(job: Job, task: Task) -> Iterator[Finished]:
    base = task.case or job.case
    sharing: list[tuple[OrderBook | None, dict[str, Case]]] = []
    for run, rule in task.rules.items():
        try:
            case = case_at(base, task.changes | rule)
            # A strategy may bid by the rule, and other offers need another clearing.
            book = replace(order_book(case), market=base.market) if len(task.rules) > 1 else None
        except Exception as error:
            yield run, explained(error, base)
            continue
        for offers, cases in sharing:
            if offers == book:
                cases[run] = case
                break
        else:
            sharing.append((book, {run: case}))
    for _, cases in sharing:
        yield from _under_rules(cases, job.options)


def _under_rules(cases: dict[str, Case], options: RunOptions) -> Iterator[Finished]:
    first = next(iter(cases.values()))
    left = dict(cases)
    try:
        results = run_under_rules(first, [c.market.pricing for c in cases.values()], options)
        for run, result in zip(cases, results, strict=True):
            if result.status == "interrupted":
                raise KeyboardInterrupt
            yield run, row_of(result._outcome, result.case.market.period_minutes / 60)
            del left[run]
    except Exception as error:
        in_clearing = type(error) in (InfeasibleError, TimeLimitError) and left == cases
        for run, case in left.items():
            if in_clearing or len(left) == 1:
                yield run, explained(error, case)
            else:  # one rule's fault must not cost the others their rows
                yield from _under_rules({run: case}, options)


def explained(error: Exception, case: Case) -> RunRow:
    """Without the case's file name, which is no part of the result."""
    if isinstance(error, PoolmarketError):
        reason = str(error).removeprefix(f"{case.label}: ")
        return no_result(_STATUS.get(type(error), "failed"), reason)
    return no_result("failed", f"{type(error).__name__}: {error}")


def packed(content: Job | Task) -> bytes:
    """With a script's own strategies and rules, which plain pickle cannot send."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(content))
    except Exception as error:
        raise CaseError(
            f"your own code cannot be sent to a worker ({error}); use jobs=1 and no scheduler"
        ) from None


def run_packed(wanted: str, job: bytes, task: bytes) -> list[Finished] | PoolmarketError:
    """In a worker: a task's runs, or why this worker can run none. `wanted` is the software."""
    try:
        if software() != wanted:
            raise CaseError(f"it has {software()}, not {wanted}; install the same everywhere")
        shared = _unpacked(job)
        own = pickle.loads(task)
    except CaseError as error:
        return CaseError(f"a worker cannot run this sweep: {error}")
    except Exception as error:
        return CaseError(f"a worker cannot load your own code ({error}); install it there too")
    uses_pyomo = shared.options.solver != "highs" or shared.options.extend
    with _PYOMO if uses_pyomo else nullcontext():
        return list(run_task(shared, own))


def prepare(job: bytes) -> None:
    """Import the job's own code and its solver. `run_packed` reports any failure."""
    with suppress(Exception):
        _unpacked(job)


@lru_cache(maxsize=1)
def _unpacked(content: bytes) -> Job:
    job: Job = pickle.loads(content)
    find_solver(job.options.solver)  # its absence is the worker's fault, and not the run's
    return job


def received(answer: list[Finished] | PoolmarketError) -> list[Finished]:
    if isinstance(answer, PoolmarketError):
        raise answer
    return answer
