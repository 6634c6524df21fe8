"""Cut the day's MILP into one small MILP for each thermal unit and store."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import block_array
from scipy.sparse.csgraph import connected_components

from poolmarket.market.errors import InfeasibleError
from poolmarket.market.formulation.day import Day
from poolmarket.market.quantities import Floats, Ints
from poolmarket.market.solver.model import ABSENT, Index
from poolmarket.market.solver.protocol import Problem
from poolmarket.market.solver.repeated import Repeated


@dataclass(frozen=True)
class Plant:
    """A plant's own limits, with nothing that ties it to the rest of the market."""

    name: str
    rows: Ints  # of the day's problem
    columns: Ints
    problem: Problem

    @cached_property
    def _solver(self) -> Repeated:
        return Repeated(self.problem)

    def respond(self, net_cost: Floats, to_beat: float = np.inf) -> tuple[float, Floats | None]:
        """The least cost less revenue, and a day that reaches it if that is below `to_beat`."""
        value, x = self._solver.minimise(net_cost[self.columns], to_beat)
        if value == np.inf:
            raise InfeasibleError(
                f"{self.name} has no schedule within its own limits; run the case"
            )
        return value, x


def net_costs(problem: Problem, priced: Index, duals: Floats) -> Floats:
    """Each column's cost, less what it earns at these duals of the priced rows."""
    present = priced != ABSENT
    return problem.cost - problem.matrix[priced[present]].T @ duals[present]


def split(day: Day, problem: Problem) -> list[Plant]:
    """The thermal units, then the stores. `day` has neither cover rows nor a user's."""
    book, height = day.book, problem.row_lower.size
    own_rows = np.delete(np.arange(height), day.priced[day.priced != ABSENT])
    ties = problem.matrix[own_rows]
    _, group = connected_components(block_array([[None, ties], [ties.T, None]]), directed=False)
    owner = np.full(group.max() + 1, -1)
    storage = [*day.storage.generate, *day.storage.pump, day.storage.stored_mwh]
    thermal = [day.commitment.on, day.output.above, day.reserve]
    for first, families in [(0, thermal), (len(book.thermal), storage)]:
        for index in families:
            plant, _ = np.nonzero(index != ABSENT)
            owner[group[len(own_rows) + index[index != ABSENT]]] = first + plant

    offers = (*book.thermal, *book.storage)
    row_groups = _grouped(owner[group[: len(own_rows)]], len(offers))
    column_groups = _grouped(owner[group[len(own_rows) :]], len(offers))
    # Once the columns are in order of owner, each plant is a cheap slice.
    ordered = ties[:, np.concatenate([np.zeros(0, dtype=int), *column_groups])]
    plants, first = [], 0
    for offer, rows, columns in zip(offers, row_groups, column_groups, strict=True):
        matrix = ordered[rows][:, first : first + len(columns)]
        plants.append(
            Plant(
                offer.name, own_rows[rows], columns, problem.part(own_rows[rows], columns, matrix)
            )
        )
        first += len(columns)
    return plants


def _grouped(owner: Ints, count: int) -> list[Ints]:
    order = np.argsort(owner, kind="stable")
    return np.split(order, np.searchsorted(owner[order], np.arange(count)))[1:]
