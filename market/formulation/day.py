"""Every kind and product put together into one day, and a schedule read back from a solution."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np

from poolmarket.market.base.quantities import Floats, tidy
from poolmarket.market.book.order_book import LOAD, RENEWABLE, STORAGE, THERMAL, OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.formulation.price_map import PriceMap, price_map
from poolmarket.market.formulation.user_rows import add_user_rows, own_values
from poolmarket.market.model.solvers.lp import Resolving, relaxed
from poolmarket.market.model.solvers.protocol import Problem, Report
from poolmarket.market.model.sparse import ABSENT, Index, Model, values_at
from poolmarket.market.network.limits import Network
from poolmarket.market.products.energy import add_cover
from poolmarket.market.products.reserve import Requirement, add_requirement
from poolmarket.market.resources import RESOURCES, useful_mw
from poolmarket.market.resources.load import LoadPart
from poolmarket.market.resources.renewable import RenewablePart
from poolmarket.market.resources.resource import Build, Part
from poolmarket.market.resources.storage import StoragePart
from poolmarket.market.resources.thermal import ThermalPart
from poolmarket.market.resources.thermal.blocks import Output
from poolmarket.market.resources.thermal.commitment import Commitment
from poolmarket.market.resources.thermal.fleet import Fleet


@dataclass(frozen=True)
class DayModel:
    """The security-constrained unit commitment (SCUC) of an order book."""

    book: OrderBook
    model: Model
    parts: Mapping[str, Part]  # by kind
    awards: Index  # reserve, but for that of units which are off: product x producer x period
    requirement: Requirement
    network: Network

    @property
    def thermal(self) -> ThermalPart:
        return cast(ThermalPart, self.parts[THERMAL])

    @property
    def renewables(self) -> RenewablePart:
        return cast(RenewablePart, self.parts[RENEWABLE])

    @property
    def storage(self) -> StoragePart:
        return cast(StoragePart, self.parts[STORAGE])

    @property
    def loads(self) -> LoadPart:
        return cast(LoadPart, self.parts[LOAD])

    @property
    def fleet(self) -> Fleet:
        return self.thermal.fleet

    @property
    def commitment(self) -> Commitment:
        return self.thermal.commitment

    @property
    def output(self) -> Output:
        return self.thermal.output

    def price_map(self) -> PriceMap:
        """For the rows that the model has now."""
        return price_map(self.network, self.requirement.rows)

    def net_costs(self, problem: Problem, prices: Floats) -> Floats:
        """Each column's cost, less what it earns at prices that are shaped as the price map's."""
        energy, reserve = np.split(prices.T, [self.book.grid.size])
        bought = self.requirement.rows != ABSENT
        for_reserve = problem.matrix[self.requirement.rows[bought]].T @ reserve[bought]
        return problem.cost - self.network.earnings(energy, problem.cost.size) - for_reserve

    def solve_lp(
        self, lp: Resolving | None = None, *, presolve: bool = False, progress: Report | None = None
    ) -> Floats | None:
        """An optimum with the integers relaxed, within the network's limits; or None."""
        solver = lp or Resolving()
        return self.network.within_limits(
            lambda: solver.solve(
                relaxed(self.model.problem()), presolve=presolve, progress=progress
            )
        )

    def decisions(self, schedule: Schedule, size: int) -> Floats:
        """A schedule's integer decisions, as a point of the MILP. The other columns are 0."""
        x = np.zeros(size + 1)  # ABSENT is -1, so writes to it land in the spare last place
        for kind, part in self.parts.items():
            for columns, values in part.decisions(schedule.kinds[kind]):
                x[columns] = values
        return x[:-1]

    def schedule(self, x: Floats) -> Schedule:
        """The schedule in a solution."""
        return Schedule(
            {kind: part.read(self.book, x) for kind, part in self.parts.items()},
            link_mw=tidy(values_at(x, self.network.link)),
            own_values=own_values(self.model, self.book.extension, x),
        )


def build_day(
    book: OrderBook,
    given: Schedule | None = None,
    *,
    cover: bool = True,
    scaled: bool = False,
    model: Model | None = None,
) -> DayModel:
    """The least-cost MILP; or, for a given schedule, the LP that its integer decisions leave.

    Cover rows speed up the search, but would take a share of a relaxation's duals.
    `scaled` lets each run of a given commitment shrink. `model` may be a scope of a larger one.
    The order of the rows and columns decides which of several equally cheap schedules is found.
    """
    model = model or Model()
    cover = cover and given is None
    build = Build(model, book, given, scaled, useful_mw(book) if cover else None)
    parts = {resource.kind: resource.part_type(resource.kind, build) for resource in RESOURCES}
    awards = np.concatenate([part.reserve for kind, part in parts.items() if kind != LOAD], axis=1)
    requirement = add_requirement(model, book, awards, cast(ThermalPart, parts[THERMAL]).offline)
    # The order of rows and columns steers the search, and the benchmarks were run with this one.
    for resource in sorted(RESOURCES, key=lambda resource: not resource.has_integers):
        parts[resource.kind].add_limits()
    firm_mw = book.grid.by_node(book.loads, book.load_mw * book.firm[:, None])
    network = Network(model, book, firm_mw)
    for part in parts.values():
        part.add_to_balance(network)
    day = DayModel(book, model, parts, awards, requirement, network)
    if given is not None and network.has_limits:
        network.watch_full(given.flows_mw(book))
    if cover:
        _add_cover(day)
    if book.extension:
        own = given.own_values if given else None
        add_user_rows(model, book.extension, parts.values(), network, own)
    return day


def _add_cover(day: DayModel) -> None:
    at_capacity_mw, flexible_mw = np.zeros((2, day.book.periods))
    flexible = []
    for resource in RESOURCES:
        if resource.kind == THERMAL:
            continue
        most_mw = resource.capacity_mw(day.book).sum(axis=0)
        terms = day.parts[resource.kind].cover()
        if terms is None:
            at_capacity_mw += most_mw
        else:
            flexible.append(terms)
            flexible_mw += most_mw
    add_cover(day.model, day.book, day.thermal.cover(), at_capacity_mw, flexible, flexible_mw)
