"""The two jobs of a tree search: split a node to raise the bound, or dive from it for a schedule.

A job may run on any thread. It reads the incumbent, and leaves every change to its caller.
"""

import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poolmarket.market.base.quantities import Flags, Floats
from poolmarket.market.clearing.methods.branches import Bounds, Branches, Node
from poolmarket.market.clearing.methods.incumbent import Incumbent, Stop
from poolmarket.market.clearing.methods.restriction import with_commitment
from poolmarket.market.clearing.methods.sizes import size_classes
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.live import LiveLP
from poolmarket.market.model.solvers.protocol import Basis, Options, Progress
from poolmarket.market.model.solvers.reduction import reduce
from poolmarket.market.model.sparse import values_at

_DEPTH = 20
_SLIVER = 0.03  # of the largest unit: a dive leaves smaller fractions to the solver
_SLIGHT = 1e-4  # of the cost: a dive takes a step as cheap as this without trying the other side
_FILLERS, _OF_ONE_SIZE, _TIGHT_PERIODS = 12, 4, 8
_CORE = Options(gap=3e-4, most_nodes=20)
_TOP_DEPTH = 3  # above it, a branch shapes the whole tree, and so more of them are tried
_TRIES_AT_TOP, _TRIES = 6, 2


class Outcome(NamedTuple):
    children: list[Node]
    x: Floats | None  # a whole solution


class Gains:
    """Pseudo-costs: how much rounding each quantity down and up has raised the relaxation."""

    def __init__(self, weight_mw: Floats) -> None:
        self._weight_mw = weight_mw
        self._total = np.zeros((2, weight_mw.size))
        self.tries = np.zeros(weight_mw.size)

    def expected(self, node: Node) -> Floats:
        """Side x fractional quantity. One that was never tried is judged by its size."""
        at = node.fractional
        per_mw = (self._total.sum() + 1) / (2 * self.tries @ self._weight_mw + 1)
        seen = self._total[:, at] / np.maximum(self.tries[at], 1)
        return np.where(self.tries[at] > 0, seen, per_mw * self._weight_mw[at]) * node.distances

    def learn(self, node: Node, place: int, gains: Floats) -> None:
        self._total[:, node.fractional[place]] += gains / np.maximum(node.distances[:, place], 0.1)
        self.tries[node.fractional[place]] += 1


class Explorer:
    """One thread's LP. Explorers share the branches, the gains and the signal to halt."""

    def __init__(
        self, incumbent: Incumbent, branches: Branches, gains: Gains, halt: threading.Event
    ) -> None:
        self.incumbent = incumbent
        self.branches = branches
        self.gains = gains
        self.halt = halt
        self.lp = LiveLP()

    def solve(self, bounds: Bounds, basis: Basis | None, cutoff: float = np.inf) -> Node | None:
        if self.halt.is_set():
            raise Stop("interrupted")
        options = Options(basis=basis, cutoff=min(cutoff, self.incumbent.value))
        return self.branches.solve(self.lp, bounds, replace(options, progress=self._mind_halt))

    def _mind_halt(self, _: Progress) -> None:
        if self.halt.is_set():
            raise KeyboardInterrupt

    def split(self, node: Node) -> Iterator[Outcome]:
        """Each better pair of children. A whole node is only solved again, for new limits."""
        if node.fractional.size:
            trials = self._better_children(node)
        else:
            trials = iter([[self.solve(node.bounds, node.basis)]])
        for children in trials:
            found = sorted((child for child in children if child), key=lambda child: child.value)
            yield Outcome(found, next((one.x for one in found if not one.fractional.size), None))

    def _better_children(self, node: Node) -> Iterator[list[Node | None]]:
        """Strong branching: try the most promising few, for one whose sides both gain much."""
        scale = max(abs(node.value), 1.0)
        most = min(self.incumbent.value - node.value, 0.01 * scale)  # the gain of a closed side

        def score(gains: Floats) -> Floats:
            return np.prod(np.minimum(gains, most) + 1e-5 * scale, axis=0)

        ranked = np.argsort(-score(self.gains.expected(node)), kind="stable")
        tries = _TRIES_AT_TOP if len(node.bounds) < _TOP_DEPTH else _TRIES
        best_score = -np.inf
        for place in self._distinct(node, ranked.tolist(), tries):
            children = [self.solve(bounds, node.basis) for bounds in node.sides(place)]
            values = np.array([child.value if child else np.inf for child in children])
            gains = np.clip(values - node.value, 0, most)
            self.gains.learn(node, place, gains)
            if score(gains) > best_score or not any(children):
                best_score = float(score(gains))
                yield children
            if not any(children) or self.gains.tries[node.fractional[place]] > 1:
                return

    @staticmethod
    def _distinct(node: Node, places: list[int], count: int) -> list[int]:
        """The first few, without the next periods of one run, which would branch alike."""
        chosen: list[int] = []
        for place in places:
            near = np.abs(node.fractional[chosen] - node.fractional[place]) < 3
            if not (near & np.isclose(node.amounts[chosen], node.amounts[place])).any():
                chosen.append(place)
            if len(chosen) == count:
                break
        return chosen

    def dive(self, start: Node) -> Iterator[Outcome]:
        """Round the largest units first, each the cheaper way. The solver then settles the rest."""
        node = self.solve(start.bounds, start.basis)
        if node is None:
            return
        sliver_mw = _SLIVER * self.branches.weight_mw.max(initial=0)
        for _ in range(_DEPTH):
            weight_mw = self.branches.weight_mw[node.fractional]
            off_mw = node.distances.min(axis=0) * weight_mw
            if off_mw.max(initial=0) <= sliver_mw:
                break
            deeper = self._cheaper_side(node, int(np.argmax(off_mw * weight_mw)))
            if deeper is None:
                break
            node = deeper
        assert node.x is not None
        yield Outcome([], self._settled(node.x))

    def _cheaper_side(self, node: Node, place: int) -> Node | None:
        near, far = node.sides(place)[:: 1 if node.amounts[place] % 1 < 0.5 else -1]
        first = self.solve(near, node.basis)
        if first and first.value - node.value < _SLIGHT * abs(node.value):
            return first
        return self.solve(far, node.basis, first.value if first else np.inf) or first

    def _settled(self, x: Floats) -> Floats | None:
        """The best schedule that the solver soon finds with x's whole commitments fixed."""
        incumbent = self.incumbent
        share = values_at(x, incumbent.day.commitment.on)
        settled = (np.abs(share - np.round(share)) <= 1e-6) & ~self._fillers(x)
        core = reduce(with_commitment(incumbent, self.branches.problem, share > 0.5, settled))
        options = replace(
            _CORE, target=incumbent.target, cutoff=incumbent.value, progress=self._mind_halt
        )
        found = Highs().solve(core.problem, options)
        return None if found.x is None else core.restore(found.x)

    def _fillers(self, x: Floats) -> Flags:
        """The units that are cheapest to run briefly, in the periods that x covers most narrowly.

        Without them, the last few MW of a peak would start another large unit.
        """
        day = self.incumbent.day
        cost = self.branches.problem.cost
        brief = values_at(cost, day.commitment.on) * day.fleet.up_periods
        brief = (brief + values_at(cost, day.commitment.start)).mean(axis=1)
        sizes = (sorted(units, key=brief.__getitem__)[:_OF_ONE_SIZE] for units in size_classes(day))
        units = sorted((g for some in sizes for g in some), key=brief.__getitem__)[:_FILLERS]
        periods = np.argsort(self.branches.spare_mw(x), kind="stable")[:_TIGHT_PERIODS]
        cells = np.zeros(day.commitment.on.shape, dtype=bool)
        cells[np.ix_(np.array(units, dtype=int), periods)] = True
        return cells
