"""Clear a day so that no owner wins a tie by its name or by the solver's whim.

Owners that offer the same price are put in order by lot. The day is cleared for each way the lot
can fall, and a study takes the mean.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import permutations
from math import lcm
from typing import Any

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.market.base.by_product import for_each_product, of_product
from poolmarket.market.base.errors import naming, some_of
from poolmarket.market.base.quantities import Floats, in_period, stacked
from poolmarket.market.book.offers import ThermalOffer
from poolmarket.market.book.order_book import RENEWABLE, THERMAL, OrderBook
from poolmarket.market.model.solvers.protocol import relative_gap
from poolmarket.settlement.notes import SOLVER_NOISE, on_gap
from poolmarket.settlement.outcome import Outcome
from poolmarket.stages.options import RunOptions
from poolmarket.stages.stage import Stage, book_for

_NUDGE = 1e-5  # per MWh: above the solver's tolerance, and below any real step in price
_MOST_ORDERS = 24


@dataclass(frozen=True)
class FairDay:
    book: OrderBook
    outcomes: tuple[Outcome, ...]  # of each order, all equally likely
    unproven: float  # the most money by which a schedule may be off the best
    notes: tuple[str, ...]

    def mean(self, figure: Callable[[Outcome], Any]) -> Any:
        """The mean of a number, or of a series."""
        return np.mean([figure(run) for run in self.outcomes], axis=0)

    def mw(self, name: str) -> Floats:
        return self.mean(lambda run: run.schedule[name]["mw"])

    def profit(self, owner: str) -> float:
        return self.mean(lambda run: run.statement.profit_by_owner[owner])

    @property
    def true_cost(self) -> float:
        return self.mean(lambda run: run.statement.true_cost)

    @property
    def load_payment(self) -> float:
        """All that loads pay: for energy, reserve and uplift."""
        return self.mean(lambda run: run.statement.load_bill)

    def prices(self) -> tuple[Floats, float]:
        """The energy price weighted by load served: in each period, and over the day."""
        loads = self.book.loads
        weights = np.array([self.mw(load.name) for load in loads]).clip(0)
        prices = self.mean(lambda run: [run.energy_prices[load.bus] for load in loads])
        weights += 1e-12  # without load, the plain mean
        return np.average(prices, 0, weights), float(np.average(prices, None, weights))


def clear_fairly(case: Case, options: RunOptions, among: Collection[str] | None = None) -> FairDay:
    """With `among`, only the ties that one of those owners is in are shared."""
    with naming(case.label):
        book = book_for(case, options)
        groups = [g for g in _tied_owners(book) if among is None or set(g) & set(among)]
        orders = [_orders(group) for group in groups]
        needed = lcm(*map(len, orders))
        count = min(needed, max([_MOST_ORDERS, *map(len, orders)]))
        outcomes = []
        unproven = 0.0
        for turn in range(count):
            places: dict[str, int] = {}
            for group_orders in orders:
                order = group_orders[turn % len(group_orders)]
                places |= {owner: at for at, owner in enumerate(order)}
            outcome, gap = _settled(case, book, places, options)
            outcomes.append(outcome)
            unproven = max(unproven, gap)
            if turn == 1 and outcome.schedule == outcomes[0].schedule:
                break  # the reverse order changes nothing, so the ties are not at the margin
    notes = []
    if len(outcomes) == count < needed:
        notes.append(
            f"ties are shared over {count} orders of the owners, where an even share takes "
            f"{needed}: {some_of(owner for group in groups for owner in group)}"
        )
    notes += dict.fromkeys(note for outcome in outcomes for note in outcome.notes)
    return FairDay(book, tuple(outcomes), unproven, tuple(notes))


def _tied_owners(book: OrderBook) -> Iterator[list[str]]:
    """Owners that offer the same price. If A ties with B and B with C, all are one group."""
    by_price: dict[tuple[str, float], set[str]] = defaultdict(set)
    for unit in book.thermal:
        for price in np.unique(stacked([block.price for block in unit.blocks])).tolist():
            by_price["energy", round(price, 6)].add(unit.company)
        offered = [of_product(unit.reserve_price, name, 0.0) for name in book.reserves]
        for price in np.unique(np.hstack(offered)).tolist():
            if price and book.requirement_mw.any():
                by_price["reserve", round(price, 6)].add(unit.company)
    groups: list[set[str]] = []
    for owners in by_price.values():
        linked = owners.union(*(group for group in groups if group & owners))
        groups = [*(group for group in groups if not group & owners), linked]
    return (sorted(group) for group in groups if len(group) > 1)


def _orders(owners: list[str]) -> list[tuple[str, ...]]:
    """Every order, or of many owners every rotation; each is followed by its reverse."""
    forward = [(*owners[at:], *owners[:at]) for at in range(len(owners))]
    if len(owners) <= 4:
        forward = [order for order in permutations(owners) if order[0] < order[-1]]
    return [way for order in forward for way in (order, order[::-1])]


def _settled(
    case: Case, book: OrderBook, places: Mapping[str, int], options: RunOptions
) -> tuple[Outcome, float]:
    """Clear on offers nudged into order, and settle on the offers as they were made.

    With the outcome comes the most money by which its schedule may be off the best.
    """
    # Nudged down, so that an offer at the price cap comes before shedding load.
    pairs = [(_cheaper(unit, 1 + places.get(unit.company, 0)), unit) for unit in book.thermal]
    # Within a gap, the solver's choice follows the order of the units, so leave names out of it.
    pairs.sort(key=lambda pair: (_prices(pair[0]), pair[0].peak_mw))
    lead = _NUDGE * (len(places) + 2)  # renewables come before every thermal unit
    farms = (plant.replace(price=np.subtract(plant.price, lead)) for plant in book.renewables)
    nudged = book.with_offers(THERMAL, (cheaper for cheaper, _ in pairs))
    nudged = nudged.with_offers(RENEWABLE, farms)
    book = book.with_offers(THERMAL, (unit for _, unit in pairs))
    stage = Stage.clear(nudged, options).finished()
    cleared = stage.cleared
    assert cleared is not None
    # The solver's value and bound are of the nudged offers, so they say nothing of this run.
    run = replace(stage, book=book, cleared=None).settle_or_fail(case)
    gap = relative_gap(cleared.value, cleared.bound)
    notes = on_gap(book, cleared.status, gap if np.isfinite(gap) else None)
    run = replace(run, notes=(*run.notes, *notes))
    unproven = cleared.value - cleared.bound if SOLVER_NOISE < gap < np.inf else 0.0
    return run, unproven


def _prices(unit: ThermalOffer) -> list[list[float]]:
    return [np.ravel(block.price).tolist() for block in unit.blocks]


def _cheaper(unit: ThermalOffer, nudges: int) -> ThermalOffer:
    by = _NUDGE * nudges
    return unit.replace(
        blocks=[block.replace(price=in_period(block.price) - by) for block in unit.blocks],
        no_load_cost=in_period(unit.no_load_cost) - by * unit.blocks_from_mw,
        # Less than energy, or the two would tie.
        reserve_price=for_each_product(unit.reserve_price, lambda own: in_period(own) - by / 2),
    )
