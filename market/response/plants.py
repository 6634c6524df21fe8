"""Cut the day's MILP into one small problem for each participant."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from poolmarket.market.base.errors import InfeasibleError
from poolmarket.market.base.quantities import Floats, Ints
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.solvers.protocol import Problem
from poolmarket.market.model.solvers.repeated import Repeated
from poolmarket.market.model.sparse import MARKET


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


def with_integers(problem: Problem, column_owner: Ints) -> Ints:
    """The participants with integer decisions, such as thermal units and stores."""
    return np.setdiff1d(column_owner[problem.integer], [MARKET])


def split(day: DayModel, problem: Problem, owners: tuple[Ints, Ints], places: Ints) -> list[Plant]:
    """The participants at these places of the book. `owners` is the model's."""
    offers = day.book.participants
    row_groups, column_groups = (grouped(owner, len(offers)) for owner in owners)
    position = np.zeros(problem.cost.size, dtype=np.int32)  # of each column within its plant
    plants = []
    for at in places.tolist():
        rows, columns = row_groups[at], column_groups[at]
        position[columns] = np.arange(len(columns))
        wide = problem.matrix[rows]
        matrix = csr_array(
            (wide.data, position[wide.indices], wide.indptr), shape=(len(rows), len(columns))
        )
        plants.append(Plant(offers[at].name, rows, columns, problem.part(rows, columns, matrix)))
    return plants


def integer_plants(day: DayModel, problem: Problem) -> list[Plant]:
    """Every participant with integer decisions; the thermal units come first."""
    owners = day.model.owners()
    return split(day, problem, owners, with_integers(problem, owners[1]))


def grouped(owner: Ints, count: int) -> list[Ints]:
    """The places that belong to each of the first `count` owners."""
    order = np.argsort(owner, kind="stable")
    return np.split(order, np.searchsorted(owner[order], np.arange(count)))[1:]
