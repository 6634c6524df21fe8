"""From genes to schedules, and what those are worth.

Genes lie from 0 to 1, as member x row x period. The rows are each thermal unit (on above a half),
those of `Plants`, and last the price.
"""

from typing import Any, NamedTuple

import numpy as np

from poolmarket.heuristics.commitment import Commitments
from poolmarket.heuristics.dispatch import MeritDispatch, MeritOrder, Task
from poolmarket.heuristics.plants import Plants
from poolmarket.heuristics.population import Population
from poolmarket.heuristics.ramps import Ramps
from poolmarket.heuristics.stack import stack_of
from poolmarket.market.base.quantities import ROUNDING, Flags, Floats, tidy
from poolmarket.market.book.order_book import LOAD, RENEWABLE, STORAGE, THERMAL, OrderBook, column
from poolmarket.market.book.schedule import Dispatch, Schedule
from poolmarket.market.clearing.sharing import share_equal_offers
from poolmarket.market.resources.storage import fewest_machines
from poolmarket.market.resources.thermal.fleet import fleet_of

# The penalty's weights: alpha, beta and gamma in Naidoo, Coetzee and Potgieter (2019).
_TIMES_WEIGHT = 10
_BALANCE_WEIGHT = 4
_RESERVE_WEIGHT = 2

_CELLS_AT_ONCE = 1_000_000  # keeps a large day within memory


class _Decoded(NamedTuple):
    task: Task
    dispatch: MeritDispatch
    storage_mw: Floats
    penalty: Floats


class Decoder:
    def __init__(self, book: OrderBook) -> None:
        self.book = book
        self.units = len(book.thermal)
        # Once it has freed a large block, glibc keeps such memory instead of mapping it afresh for
        # each temporary array, which would take a third of the search's time.
        np.empty(3 * _CELLS_AT_ONCE)
        self._fleet = fleet_of(book)
        stack = stack_of(book, self._fleet)
        self._stack = stack
        self._commitments = Commitments(book, self._fleet)
        self.plants = Plants(book, stack)
        self._merit = MeritOrder(book, stack)
        self._ramps = Ramps(self._fleet, stack, self._merit)
        dearest = np.abs(stack.offered_prices).max()
        self._turnover = max(book.hours * np.abs(book.load_mw).sum() * dearest, 1.0)

    def evaluate(self, genes: Floats) -> Population:
        """The members with their genes as repaired."""
        cells = len(genes) * self._stack.source.size * self.book.periods
        batches = np.array_split(genes, min(1 + cells // _CELLS_AT_ONCE, len(genes)))
        return Population.joined(*map(self._evaluate, batches))

    def _evaluate(self, genes: Floats) -> Population:
        decoded = self._decode(genes)
        value = self._value(decoded)
        repaired = genes.copy()
        repaired[:, : self.units] = decoded.task.running[:, : self.units]
        for s, store in enumerate(self.plants.stores):
            repaired[:, self.units + s] = store.genes(decoded.storage_mw[:, s])
        # Eq. 30 divides the benefit by the penalty, which would reward a breach wherever the
        # benefit is negative or is a cost. So its numerator is a positive, rising function of it.
        fitness = np.exp(np.arcsinh(-value / self._turnover)) / (1 + decoded.penalty)
        return Population(repaired, value, decoded.penalty, fitness)

    def _decode(self, genes: Floats) -> _Decoded:
        book = self.book
        stack = self._stack
        members = len(genes)
        room = self.plants.room(genes[:, self.units :])
        price = stack.price_named(genes[:, -1])
        wanted = genes[:, : self.units] > 0.5
        on = self._commitments.lasting(
            self._commitments.covering(wanted, self.plants.thermal_need_mw(room), price)
        )
        running = np.ones((members, *stack.span_mw.shape), dtype=bool)
        running[:, : self.units] = on
        low_mw, high_mw, top_mw, clash_mw = self._ramps.reach(running, room)
        demand_mw = (
            book.firm_mw - room.storage_mw.sum(axis=1) - (running * stack.floor_mw).sum(axis=1)
        )
        reserve_mw = np.broadcast_to(book.reserve_mw, demand_mw.shape)
        task = Task(
            running, low_mw, high_mw, top_mw, room.reserve_max_mw, demand_mw, reserve_mw, price
        )
        dispatch = self._ramps.dispatch(task)
        breaches = [
            (_TIMES_WEIGHT, self._commitments.periods_missed(on) + clash_mw),
            (_BALANCE_WEIGHT, dispatch.unbalanced_mw(task)),
            (_RESERVE_WEIGHT, np.where(book.may_fall_short.item(), 0, dispatch.short_mw(task))),
            (1, room.missed_mwh),
        ]
        penalty = np.sum([weight * by * (by > ROUNDING) for weight, by in breaches], axis=0)
        return _Decoded(task, dispatch, room.storage_mw, penalty)

    def _value(self, decoded: _Decoded) -> Floats:
        """The offer cost, or minus the producers' benefit."""
        book = self.book
        stack = self._stack
        above_mw, reserve_mw = decoded.dispatch
        hourly = (
            stack.hourly_cost(above_mw).sum(axis=1)
            + (stack.price[stack.source >= self.units] * stack.floor_mw[self.units :]).sum()
            + (column(book.storage, "cost_per_mwh") * np.abs(decoded.storage_mw)).sum(axis=(1, 2))
        )
        if book.market.objective == "cost":
            hourly += (self._merit.reserve_price * reserve_mw).sum(axis=(1, 2))
            hourly += book.shortage_price.item() * decoded.dispatch.short_mw(decoded.task)
        else:
            hourly -= self._hourly_revenue(decoded)
        return book.hours * hourly + self._commitments.cost(decoded.task.running[:, : self.units])

    def _hourly_revenue(self, decoded: _Decoded) -> Floats:
        """The producers' revenue at highest-offer prices, before the period's length is applied."""
        book = self.book
        stack = self._stack
        above_mw, reserve_mw = decoded.dispatch

        def highest(prices: Floats, mw: Floats) -> Floats:
            price = np.where(mw > ROUNDING, prices, -np.inf).max(axis=1)
            return book.clipped(np.where(np.isfinite(price), price, 0.0))

        mw = above_mw + decoded.task.running * stack.floor_mw
        used_mw = np.where(stack.begin_mw == 0, mw[:, stack.source], stack.in_blocks(above_mw))
        energy = highest(stack.price, used_mw) * (mw.sum(axis=1) + decoded.storage_mw.sum(axis=1))
        paid = self._merit.reserve_price
        if not book.paid_as_bid.item():
            paid = highest(paid, reserve_mw)[:, None]
        return energy.sum(axis=1) + (paid * reserve_mw).sum(axis=(1, 2))

    def schedule(self, genes: Floats) -> Schedule:
        """The schedule that one member's genes stand for."""
        book = self.book
        fleet = self._fleet
        decoded = self._decode(genes[None])
        running = decoded.task.running[0]
        storage_mw = tidy(decoded.storage_mw[0])
        mw = tidy(decoded.dispatch.above_mw[0] + running * self._stack.floor_mw)
        cuts = np.cumsum([self.units, len(book.renewables), len(book.storage), (~book.firm).sum()])
        thermal_mw, renewable_mw, _, priced_mw, shed_mw = np.split(mw, cuts)
        held_mw = tidy(decoded.dispatch.reserve_mw[0, : len(book.producers)])
        load_mw = book.load_mw - book.shed_share * shed_mw
        load_mw[~book.firm] = -priced_mw
        unused = fleet.free & ~fleet.must_run & (thermal_mw + held_mw[: self.units] == 0)
        on = running[: self.units] & ~unused
        schedule = schedule_of(book, on, thermal_mw, renewable_mw, storage_mw, load_mw)
        schedule = schedule.with_awards(book, held_mw[None])
        return share_equal_offers(book, schedule)


def schedule_of(
    book: OrderBook,
    on: Flags,
    thermal_mw: Floats,
    renewable_mw: Floats,
    storage_mw: Floats,
    load_mw: Floats,
) -> Schedule:
    """A schedule of the kinds that the heuristics know, on one node and with no reserve."""
    outputs = {THERMAL: thermal_mw, RENEWABLE: renewable_mw, STORAGE: storage_mw, LOAD: load_mw}
    decisions: dict[str, dict[str, Any]] = {
        THERMAL: {"on": on},
        STORAGE: {"machines": fewest_machines(book, storage_mw)},
    }
    nobody = np.zeros((0, book.periods))
    kinds = {
        kind: Dispatch.without_reserve(book, outputs.get(kind, nobody), **decisions.get(kind, {}))
        for kind in book.offers
    }
    return Schedule(kinds, link_mw=nobody)
