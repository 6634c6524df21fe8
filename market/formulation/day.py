"""The families put together into one day, and a schedule read back out of a solution."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from poolmarket.market.book import OrderBook, column
from poolmarket.market.formulation.balance import Balance, add_balance, add_cover
from poolmarket.market.formulation.blocks import Output, add_output
from poolmarket.market.formulation.capacity import add_capacity
from poolmarket.market.formulation.commitment import (
    Commitment,
    add_commitment,
    add_given_commitment,
)
from poolmarket.market.formulation.fleet import Fleet, fleet_of
from poolmarket.market.formulation.network import Network, add_network
from poolmarket.market.formulation.ramps import add_ramps
from poolmarket.market.formulation.renewables import add_renewables
from poolmarket.market.formulation.reserve import add_reserve
from poolmarket.market.formulation.start_costs import add_start_costs
from poolmarket.market.formulation.storage import Storage, add_storage
from poolmarket.market.formulation.user_rows import Quantities, add_user_rows
from poolmarket.market.quantities import ROUNDING, Floats, tidy
from poolmarket.market.schedule import Schedule, fewest_machines
from poolmarket.market.solver.lp import relaxed, solve_lp
from poolmarket.market.solver.model import Index, Model, Terms, values_at
from poolmarket.market.solver.protocol import Report


@dataclass(frozen=True)
class Day:
    book: OrderBook
    model: Model
    fleet: Fleet
    commitment: Commitment
    output: Output
    producer_reserve: Index
    storage: Storage
    balance: Balance
    network: Network

    @property
    def reserve(self) -> Index:
        """Of the thermal units."""
        return self.producer_reserve[: len(self.book.thermal)]

    @property
    def storage_reserve(self) -> Index:
        return self.producer_reserve[len(self.book.thermal) + len(self.book.renewables) :]

    @property
    def priced(self) -> Index:
        """The rows whose duals are prices: period x (each node, then reserve)."""
        return np.vstack([self.balance.rows, self.model.rows["reserve.requirement"]]).T

    def solve_lp(self, *, presolve: bool = False, progress: Report | None = None) -> Floats | None:
        """An optimum with the integers relaxed, within every line limit; None if there is none."""
        return self.network.within_limits(
            lambda: solve_lp(relaxed(self.model.problem()), presolve=presolve, progress=progress).x
        )

    def decisions(self, schedule: Schedule, size: int) -> Floats:
        """A schedule's integer decisions, as a point of the MILP. The other columns are 0."""
        fleet, columns = self.fleet, self.model.columns
        on = fleet.committed(schedule.on).must_run
        parts: list[tuple[Index, Any]] = [
            *zip(self.commitment, (on, *fleet.switches(on)), strict=True)
        ]
        if "thermal.passed" in columns:
            parts.append(
                (columns["thermal.passed"], self.output.reached(schedule.thermal_mw - fleet.min_mw))
            )
        for mode, sign in [(self.storage.generate, 1), (self.storage.pump, -1)]:
            active = sign * schedule.storage_mw > 0
            parts += [(mode.active, active), (mode.machines, active * schedule.machines)]
        x = np.zeros(size + 1)  # the last place takes what is absent
        for index, values in parts:
            x[index] = values
        return x[:-1]

    def schedule(self, x: Floats) -> Schedule:
        """The schedule in a solution, without the solver's noise or its arbitrary choices."""
        book, fleet = self.book, self.fleet

        def at(index: Index) -> Floats:
            return values_at(x, index)

        on = at(self.commitment.on) > 0.5
        thermal_mw = tidy(on * (fleet.min_mw + at(self.output.above)))
        reserve_mw = tidy(on * at(self.reserve))
        idle = fleet.free & ~fleet.obliged & ~fleet.too_high & (thermal_mw + reserve_mw <= 0)

        generate, pump = (
            at(mode.mw) * (at(mode.active) > 0.5)
            for mode in (self.storage.generate, self.storage.pump)
        )
        storage_mw = tidy(np.where(np.abs(generate - pump) > ROUNDING, generate - pump, 0))
        counted = at(self.storage.generate.machines) + at(self.storage.pump.machines)
        least = (column(book.storage, f"{mode}_min_mw") for mode in ("generate", "pump"))
        decided = np.where(storage_mw > 0, *least) > 0  # elsewhere the count is not whole
        most = np.where(decided, np.round(counted).clip(1), np.inf)
        machines = np.minimum(fewest_machines(book, storage_mw), most)

        wanted_mw = np.where(book.firm[:, None], book.load_mw, at(self.balance.served))
        shed_mw = at(self.balance.shed)[book.grid.nodes_of(book.loads)]
        own = self.model.columns.get("extend.variable", np.zeros(0, dtype=int))
        whole = (
            [variable.integer for variable in book.extension.variables] if book.extension else []
        )
        return Schedule(
            on=on & ~idle,
            thermal_mw=thermal_mw,
            reserve_mw=reserve_mw,
            renewable_mw=tidy(at(self.balance.renewable)),
            storage_mw=storage_mw,
            machines=machines.astype(int),
            load_mw=tidy(wanted_mw - book.shed_share * shed_mw),
            link_mw=tidy(at(self.network.link)),
            plant_reserve_mw=tidy(at(self.producer_reserve[len(on) :])),
            own_values=np.where(whole, np.round(at(own)), at(own)),
        )


def build_day(
    book: OrderBook, given: Schedule | None = None, *, cover: bool = True, scaled: bool = False
) -> Day:
    """The least-cost MILP; or, for a given schedule, the LP that its integer decisions leave.

    Cover rows speed up the search, but would take a share of a relaxation's duals.
    `scaled` lets each run of a given commitment shrink.
    """
    model, fleet = Model(), fleet_of(book)
    if given is None and cover:
        # A backstop of 1e9 MW would let a solver run it at an `on` within its tolerance of 0.
        useful_mw = book.most_taken_mw + book.reserve_mw
        fleet = replace(fleet, span_mw=np.minimum(fleet.span_mw, np.maximum(useful_mw, 1)))
    if given is None:
        commitment = add_commitment(model, book, fleet)
        add_start_costs(model, book, fleet, commitment)
    else:
        fleet = fleet.committed(given.on)
        commitment = add_given_commitment(model, book, fleet, scaled)
    output = add_output(model, book, fleet, commitment, given.thermal_mw if given else None)
    held = add_reserve(model, book, fleet, commitment)
    reserve, renewable_reserve, storage_reserve = np.split(
        held, np.cumsum([len(book.thermal), len(book.renewables)])
    )
    add_capacity(model, fleet, commitment, output.above, reserve)
    add_ramps(model, fleet, commitment, output.above, reserve)
    storage = add_storage(model, book, storage_reserve, given)
    renewable = add_renewables(model, book, renewable_reserve)

    thermal_mw: Terms = [(fleet.min_mw, commitment.on), (1, output.above)]
    storage_mw: Terms = [(1, storage.generate.mw), (-1, storage.pump.mw)]
    balance = add_balance(model, book, thermal_mw, renewable, storage_mw)
    network = add_network(model, book, balance.rows)
    if cover and given is None:
        add_cover(model, book, fleet, commitment.on, [*storage_mw, (1, storage_reserve)], balance)
    if book.extension:
        quantities: Quantities = [
            ("on", book.thermal, [(1, commitment.on)]),
            ("mw", book.thermal, thermal_mw),
            ("reserve_mw", book.producers, [(1, held)]),
            ("mw", book.renewables, [(1, balance.renewable)]),
            ("mw", book.storage, storage_mw),
            ("stored_mwh", book.storage, [(1, storage.stored_mwh)]),
        ]
        own = given.own_values if given else None
        add_user_rows(model, book, book.extension, quantities, balance, own)
    return Day(book, model, fleet, commitment, output, held, storage, balance, network)
