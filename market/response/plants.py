"""Cut the day's MILP into one small MILP for each thermal unit and store."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import block_array, csr_array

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


def owners(day: Day, problem: Problem) -> tuple[Ints, Ints]:
    """The plant of each row and of each column: thermal units, then stores; -1 for the market."""
    from scipy.sparse.csgraph import connected_components

    is_own = np.zeros(problem.row_lower.size + 1, dtype=bool)  # the last place takes what is absent
    for family, rows in day.model.rows.items():
        is_own[rows] = family.startswith(("thermal.", "storage.", "reserve.limit"))
    own_rows = np.flatnonzero(is_own[:-1])
    ties = problem.matrix[own_rows]
    _, group = connected_components(block_array([[None, ties], [ties.T, None]]), directed=False)
    row_group, column_group = np.split(group, [len(own_rows)])
    owner = np.full(group.max(initial=0) + 1, -1)
    storage = [
        *day.storage.generate,
        *day.storage.pump,
        day.storage.stored_mwh,
        day.storage_reserve,
    ]
    thermal = [day.commitment.on, day.output.above, day.reserve]
    for first, families in [(0, thermal), (len(day.book.thermal), storage)]:
        for index in families:
            owner[column_group[index[index != ABSENT]]] = first + np.nonzero(index != ABSENT)[0]
    by_row = np.full(problem.row_lower.size, -1)
    by_row[own_rows] = owner[row_group]
    return by_row, owner[column_group]


def split(day: Day, problem: Problem, known: tuple[Ints, Ints] | None = None) -> list[Plant]:
    """The thermal units, then the stores. `known` spares working out the owners again."""
    offers = (*day.book.thermal, *day.book.storage)
    row_groups, column_groups = (
        grouped(owner, len(offers)) for owner in known or owners(day, problem)
    )
    place = np.zeros(problem.cost.size, dtype=np.int32)  # of each column within its plant
    plants = []
    for offer, rows, columns in zip(offers, row_groups, column_groups, strict=True):
        place[columns] = np.arange(len(columns))
        wide = problem.matrix[rows]
        matrix = csr_array(
            (wide.data, place[wide.indices], wide.indptr), shape=(len(rows), len(columns))
        )
        plants.append(Plant(offer.name, rows, columns, problem.part(rows, columns, matrix)))
    return plants


def grouped(owner: Ints, count: int) -> list[Ints]:
    """The places that belong to each of the first `count` owners."""
    order = np.argsort(owner, kind="stable")
    return np.split(order, np.searchsorted(owner[order], np.arange(count)))[1:]
