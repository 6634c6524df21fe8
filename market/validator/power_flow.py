"""Kirchhoff's laws, solved for voltage angles: intact, and with one line lost."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.sparse import csr_array

from poolmarket.market.base.quantities import Floats, Ints
from poolmarket.market.network.lines import Line

_BLOCK = 32  # outages at a time: few enough to stay in the processor's cache


class PowerFlow:
    """Of one line or more. `node` numbers the buses."""

    def __init__(self, lines: Sequence[Line], node: Mapping[str, int]) -> None:
        from scipy.sparse.csgraph import connected_components
        from scipy.sparse.linalg import splu

        self._size = size = len(node)
        self._a = a = np.array([node[line.from_bus] for line in lines])
        self._b = b = np.array([node[line.to_bus] for line in lines])
        self._per_radian = per_radian = np.array([100 / line.reactance for line in lines])
        self._shift = np.radians([line.phase_shift_degrees for line in lines])
        joined = csr_array((np.ones(len(a)), (a, b)), shape=(size, size))
        self.island: Ints = connected_components(joined, directed=False)[1]
        # Tying one bus of each island to earth fixes its angles. It carries nothing in a balance.
        earthed = np.unique(self.island, return_index=True)[1]
        values = [per_radian, per_radian, -per_radian, -per_radian, np.full(len(earthed), 1e3)]
        places = np.concatenate([a, b, a, b, earthed]), np.concatenate([a, b, b, a, earthed])
        admittance = csr_array((np.concatenate(values), places), shape=(size, size))
        self._factors = splu(
            admittance.tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.01,
            options={"SymmetricMode": True},
        )

    def line_mw(self, net_mw: Floats) -> Floats:
        """Line x period, from what each node puts in."""
        a, b = self._a, self._b
        shifted_mw = self._per_radian * self._shift
        pushed_mw = np.bincount(a, shifted_mw, self._size) - np.bincount(b, shifted_mw, self._size)
        angle = self._factors.solve(net_mw + pushed_mw[:, None])
        return self._per_radian[:, None] * (angle[a] - angle[b]) - shifted_mw[:, None]

    def splitting(self) -> list[bool]:
        """For each line, whether its loss would split an island."""
        import networkx

        ends = list(zip(self._a.tolist(), self._b.tolist(), strict=True))
        bridges = set(networkx.bridges(networkx.MultiGraph(ends)))
        return [(a, b) in bridges or (b, a) in bridges for a, b in ends]

    def shares_taken_over(self, watched: Ints, lost: Ints) -> Iterator[tuple[Ints, Floats]]:
        """Some lost lines at a time, and watched x lost: the share of its flow that each takes.

        Losing a line changes the admittances by a matrix of rank one. So the angles move as they
        would for a transfer between its ends, of the size that leaves the line itself idle.
        """
        rows = np.tile(np.arange(len(watched)), 2)
        ends = np.concatenate([self._a[watched], self._b[watched]])
        per_radian = np.concatenate([self._per_radian[watched], -self._per_radian[watched]])
        to_flows = csr_array((per_radian, (rows, ends)), shape=(len(watched), self._size))
        for first in range(0, len(lost), _BLOCK):
            block = lost[first : first + _BLOCK]
            a, b, each = self._a[block], self._b[block], np.arange(len(block))
            transfer = np.zeros((self._size, len(block)), order="F")
            transfer[a, each] = 1
            transfer[b, each] = -1
            angle = self._factors.solve(transfer)
            angle /= 1 - self._per_radian[block] * (angle[a, each] - angle[b, each])
            yield block, to_flows @ angle
