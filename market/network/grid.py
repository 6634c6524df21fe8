"""Nodes, islands and DC power flow."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array

from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.quantities import Flags, Floats, Ints
from poolmarket.market.book.terms import Participant
from poolmarket.market.network.lines import Branch, Line, Link

BASE_MVA = 100.0


class Grid:
    """Each bus is a node, in the order of their names. Without a network, all are one node.

    With `zone_of`, which gives each bus its zone, each zone is a node.
    """

    def __init__(
        self,
        buses: Iterable[str],
        lines: Sequence[Line],
        links: Sequence[Link],
        apart: bool,
        zone_of: Mapping[str, str] | None = None,
    ) -> None:
        self.lines = lines
        self.links = links
        self.branches: tuple[Branch, ...] = (*lines, *links)
        ends = (bus for branch in self.branches for bus in (branch.from_bus, branch.to_bus))
        self.buses = sorted({*buses, *ends, *(zone_of or ())})
        self.zonal = zone_of is not None
        if zone_of is None:
            self.networked = apart or bool(self.branches)
            zone_of = {bus: bus if self.networked else "system" for bus in self.buses}
        else:
            self.networked = len(set(zone_of.values())) > 1
        self.node_names = sorted(set(zone_of.values())) or ["system"]
        place = {name: at for at, name in enumerate(self.node_names)}
        self.node = {bus: place[zone_of[bus]] for bus in self.buses}
        self.size = len(self.node_names)

    @property
    def node_buses(self) -> list[str]:
        """One bus of each node."""
        bus_at = {node: bus for bus, node in self.node.items()}
        return [bus_at[node] for node in range(self.size)]

    def with_limits(self, lines: Sequence[Line], links: Sequence[Link]) -> "Grid":
        """The same branches with other limits. What has been worked out of the grid is kept."""
        self.line_mw(np.zeros((self.size, 1)))
        other = copy(self)
        other.lines, other.links, other.branches = lines, links, (*lines, *links)
        return other

    def nodes_of(self, participants: Sequence[Participant]) -> Ints:
        return np.array([self.node[participant.bus] for participant in participants], dtype=int)

    def by_node(self, participants: Sequence[Participant], values: Floats) -> Floats:
        """Sum participant x period into node x period."""
        total = np.zeros((self.size, values.shape[1]))
        np.add.at(total, self.nodes_of(participants), values)
        return total

    def by_bus(self, values: Floats) -> dict[str, list[float]]:
        return {bus: values[node].tolist() for bus, node in self.node.items()}

    def ends(self, branches: Sequence[Branch]) -> tuple[Ints, Ints]:
        pairs = [(self.node[branch.from_bus], self.node[branch.to_bus]) for branch in branches]
        first, second = np.array(pairs, dtype=int).reshape(-1, 2).T
        return first, second

    def incidence(self, branches: Sequence[Branch]) -> csr_array:
        """Branch x node: 1 where it leaves, -1 where it arrives."""
        count = len(branches)
        places = np.tile(np.arange(count), 2), np.concatenate(self.ends(branches))
        return csr_array((np.repeat([1.0, -1.0], count), places), shape=(count, self.size))

    @cached_property
    def line_incidence(self) -> csr_array:
        return self.incidence(self.lines)

    @cached_property
    def _graph(self) -> Any:
        import networkx

        graph = networkx.Graph()
        graph.add_nodes_from(range(self.size))
        graph.add_edges_from(np.transpose(self.ends(self.lines)).tolist())
        return graph

    @cached_property
    def island(self) -> Ints:
        """For each node, the number of the group that lines join it to."""
        group = np.arange(self.size)
        if self.lines:
            from networkx import connected_components

            for number, nodes in enumerate(sorted(connected_components(self._graph), key=min)):
                group[list(nodes)] = number
        return group

    @cached_property
    def first_nodes(self) -> Ints:
        """Of each island."""
        return np.unique(self.island, return_index=True)[1]

    @property
    def island_names(self) -> list[str]:
        """Of several islands, each goes by its first bus."""
        firsts = self.first_nodes
        return [self.node_names[node] for node in firsts] if len(firsts) > 1 else ["system"]

    def by_island(self, values: Floats) -> Floats:
        """Sum node x period into island x period."""
        total = np.zeros((len(self.first_nodes), values.shape[1]))
        np.add.at(total, self.island, values)
        return total

    @cached_property
    def bridges(self) -> Flags:
        """The lines whose loss would split an island."""
        from networkx import bridges

        pairs = [frozenset(pair) for pair in np.transpose(self.ends(self.lines)).tolist()]
        parallel = Counter(pairs)
        sole_ways = set(map(frozenset, bridges(self._graph)))
        return np.array([pair in sole_ways and parallel[pair] == 1 for pair in pairs], dtype=bool)

    def flows_mw(self, injected_mw: Floats, link_mw: Floats) -> Floats:
        """Branch x period, given what the participants at each node inject."""
        return np.vstack(
            [self.line_mw(injected_mw - self.incidence(self.links).T @ link_mw), link_mw]
        )

    def line_mw(self, injected_mw: Floats) -> Floats:
        """Line x period. What an island lacks is taken at its first bus."""
        if not self.lines:
            return np.zeros((0, injected_mw.shape[1]))
        shift_mw = self._shift_mw
        return self.transfer_mw(injected_mw + self.line_incidence.T @ shift_mw) - shift_mw

    def transfer_mw(self, injected_mw: Floats) -> Floats:
        """The same without the phase shifts: what these injections add to any flows."""
        return self._flow_by_angle @ self._angles(injected_mw)

    def shift_factors(self, lines: Ints) -> Floats:
        """Chosen line x node: the share of a MW injected there that the line carries (PTDF)."""
        return self._angles(self._flow_by_angle[lines].toarray().T).T

    def centred_factors(self, weights: csr_array) -> Floats:
        """Sum x node: the shift factors of weighted sums of the lines' flows.

        An island balances, so one number may be taken off all its factors. The median leaves
        zeros wherever the flow does not depend on the place, as outside a spur.
        """
        if not self.lines:
            return np.zeros((weights.shape[0], self.size))
        factors = self._angles((weights @ self._flow_by_angle).toarray().T).T
        for island in np.unique(self.island[factors.any(axis=0)]):
            nodes = np.flatnonzero(self.island == island)
            middle = len(nodes) // 2
            factors[:, nodes] -= np.partition(factors[:, nodes], middle)[:, [middle]]
        return factors

    @cached_property
    def _shift_mw(self) -> Floats:
        shift = np.radians([[line.phase_shift_degrees] for line in self.lines])
        return self._susceptance[:, None] * shift

    @cached_property
    def _susceptance(self) -> Floats:
        return BASE_MVA / np.array([line.reactance for line in self.lines])

    @cached_property
    def _flow_by_angle(self) -> csr_array:
        return csr_array(diags_array(self._susceptance) @ self.line_incidence)

    def _angles(self, injected_mw: Floats) -> Floats:
        free, factors = self._factorised
        angles = np.zeros(injected_mw.shape)
        angles[free] = factors.solve(injected_mw[free])
        return angles

    @cached_property
    def _factorised(self) -> tuple[Ints, Any]:
        from scipy.sparse.linalg import splu

        free = np.setdiff1d(np.arange(self.size), self.first_nodes)
        admittance = csr_array(self.line_incidence.T @ self._flow_by_angle)[free][:, free]
        try:
            factors = splu(admittance.tocsc(), permc_spec="MMD_AT_PLUS_A")  # it is symmetric
        except RuntimeError:
            factors = None
        if factors is None or np.abs(factors.U.diagonal()).min() < 1e-12 * self._susceptance.max():
            names = ", ".join(line.name for line in self.lines if line.reactance < 0)
            raise CaseError(
                f"line {names or 'data'}: reactance cancels that of the lines around it, so flows "
                "are undefined; change it"
            )
        return free, factors
