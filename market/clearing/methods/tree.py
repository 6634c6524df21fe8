"""Branch and cut on the day's relaxation, with a few chosen cuts and branches on counts of units.

The gap that is asked for chooses no step: it only stops one at a schedule that is good enough. So
on one thread, a run to a tighter gap takes the steps of a run to a wider one, and goes on.
"""

import heapq
import itertools
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace

import numpy as np

from poolmarket.market.clearing.methods.branches import Branches, Node
from poolmarket.market.clearing.methods.core import search_core
from poolmarket.market.clearing.methods.counts import solve_by_counts
from poolmarket.market.clearing.methods.explorer import Explorer, Gains, Outcome
from poolmarket.market.clearing.methods.incumbent import Incumbent
from poolmarket.market.clearing.methods.restriction import relax_whole_day, try_whole_values
from poolmarket.market.model.solvers.highs import SolverError
from poolmarket.market.model.solvers.protocol import Basis, Problem

_CUT_ROUNDS = 6
_DIVE_EVERY = 6  # nodes, doubled by each dive that has not helped
_FIRST_REVIEW, _MOST_NODES = 32, 2048
_STALLED = 0.97  # the share of the gap that is left after twice as many nodes
_POLL_SECONDS = 0.1


def solve_by_tree(incumbent: Incumbent) -> None:
    if relaxation := relax_whole_day(incumbent):
        search_core(incumbent, relaxation)
        _Tree(incumbent).search(relaxation.basis)
        solve_by_counts(incumbent)


@dataclass
class _Job:
    """A dive or a split, which is taken a step at a time so that the search can end within it."""

    explorer: Explorer
    steps: Iterator[Outcome]
    problem: Problem  # the day's, when the job began
    lowest: float  # of the node that it has taken from the open ones; a dive takes none
    nodes: int = 0  # counted when it ends, so that no review depends on the clock
    children: list[Node] = field(default_factory=list)


class _Tree:
    """The open nodes. Only the caller's thread changes them, or the incumbent."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.branches = Branches(incumbent.day, incumbent.problem)
        self.halt = threading.Event()
        gains = Gains(self.branches.weight_mw)
        threads = incumbent.options.threads
        self.pool = ThreadPoolExecutor(threads)
        self.idle = [Explorer(incumbent, self.branches, gains, self.halt) for _ in range(threads)]
        self.jobs: dict[Future[Outcome | None], _Job] = {}
        self.open: list[tuple[float, int, Node]] = []  # a heap
        self.order = itertools.count()
        self.nodes = self.next_dive = self.vain_dives = 0

    def search(self, basis: Basis) -> None:
        """Until the gap is met, which raises Stop; or until the solver is likely to do better."""
        try:
            if root := self._root(basis):
                self._push(root)
            self._grow()
        except SolverError:  # an LP that HiGHS cannot finish from its parent's basis
            return
        finally:
            self.halt.set()
            self.pool.shutdown()

    def _root(self, basis: Basis) -> Node | None:
        root = self._solve_root(basis)
        for _ in range(_CUT_ROUNDS):
            if root is None or root.x is None or not self.branches.add_cuts(root.x):
                break
            root = self._solve_root(None)
        return root

    def _solve_root(self, basis: Basis | None) -> Node | None:
        solving = self.pool.submit(self.idle[-1].solve, (), basis)
        while not wait([solving], _POLL_SECONDS).done:
            self.incumbent.check_in()
        if root := solving.result():
            self.incumbent.record(bound=root.value)
        return root

    def _grow(self) -> None:
        incumbent = self.incumbent
        review, reviewed_gap = _FIRST_REVIEW, np.inf
        while True:
            taken = [job.lowest for job in self.jobs.values()]
            lowest = min([incumbent.value, *taken, *(value for value, _, _ in self.open[:1])])
            if lowest < np.inf:
                incumbent.record(bound=lowest)
            elif not self.jobs:  # the plain solve confirms that there is no schedule
                return
            incumbent.check_in()
            if self.nodes >= review:
                gap = (
                    incumbent.value - incumbent.bound
                )  # with no schedule yet, it counts as stalled
                if gap >= _STALLED * reviewed_gap or self.nodes >= _MOST_NODES:
                    return
                review, reviewed_gap = 2 * review, gap
            while self.idle and self.open and self.open[0][0] < incumbent.value:
                self._go_on(self._next_job())
            for done in wait(self.jobs, _POLL_SECONDS, FIRST_COMPLETED).done:
                self._take(self.jobs.pop(done), done.result())

    def _next_job(self) -> _Job:
        explorer = self.idle.pop()
        node = self.open[0][2]
        if self.nodes >= self.next_dive:
            self.next_dive = self.nodes + _DIVE_EVERY * 2**self.vain_dives
            self.vain_dives += 1
            return _Job(explorer, explorer.dive(node), self.incumbent.problem, np.inf)
        heapq.heappop(self.open)
        return _Job(explorer, explorer.split(node), self.incumbent.problem, node.value, nodes=1)

    def _go_on(self, job: _Job) -> None:
        self.jobs[self.pool.submit(next, job.steps, None)] = job

    def _take(self, job: _Job, outcome: Outcome | None) -> None:
        if outcome is None:
            self.idle.append(job.explorer)
            self.nodes += job.nodes
            for child in job.children:
                self._push(child)
            return
        job.children = outcome.children
        job.lowest = max(job.lowest, min((child.value for child in job.children), default=np.inf))
        incumbent = self.incumbent
        before = incumbent.value
        if job.problem is incumbent.problem:
            incumbent.record(x=outcome.x)
        elif outcome.x is not None:  # it may break the limits that were found meanwhile
            try_whole_values(incumbent, outcome.x)
        if incumbent.value < before:
            self.vain_dives = 0
        self.branches.take_up_limits(incumbent.problem)
        self._go_on(job)

    def _push(self, node: Node) -> None:
        heapq.heappush(self.open, (node.value, next(self.order), replace(node, x=None)))
