"""Who is paid and who pays, at given prices."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from poolmarket.market.base.quantities import NOTHING, ROUNDING, Flags, Floats, tidy
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.book.terms import Participant
from poolmarket.market.money.costs import energy_offer_costs, reserve_offer_costs
from poolmarket.market.network.grid import Grid
from poolmarket.market.pricing.protocol import Prices


@dataclass(frozen=True)
class Payments:
    """The day's sums, in the order of the book."""

    energy_revenue: Floats  # by producer
    reserve_revenue: Floats
    energy_offered: Floats  # the offered cost of energy, no-load and starts
    offered_profit: Floats  # revenue less all that was offered, reserve included
    make_whole: Floats  # uplift
    load_mwh: Floats  # by load
    load_energy: Floats
    load_share: Floats  # of the reserve and make-whole bills
    reserve_payment: float
    congestion_rent: float

    @property
    def producer_benefit(self) -> float:
        return float((self.energy_revenue + self.reserve_revenue - self.energy_offered).sum())


def pay(book: OrderBook, schedule: Schedule, prices: Prices) -> Payments:
    hours = book.hours
    grid = book.grid

    load_mwh = hours * schedule.load_mw.sum(axis=1)
    consumed_mwh = np.maximum(load_mwh, 0)  # a net injection takes no share of the bills
    weights = consumed_mwh if consumed_mwh.sum() > ROUNDING else np.ones(len(load_mwh))
    load_share = weights / weights.sum()
    load_energy = hours * (schedule.load_mw * prices.energy[grid.nodes_of(book.loads)]).sum(axis=1)

    offered = energy_offer_costs(book, schedule)
    revenue = hours * schedule.producer_mw * prices.energy[grid.nodes_of(book.producers)]
    reserve_offered = reserve_offer_costs(book, schedule)
    at_prices = hours * (schedule.awards_mw * prices.reserve[:, None]).sum(axis=2)
    own_offer = prices.as_bid | book.paid_as_bid[:, None]
    reserve_revenue = np.where(own_offer, reserve_offered, at_prices).sum(axis=0)
    if prices.as_bid:
        revenue = offered
        served_mwh = hours * schedule.load_mw.sum(axis=0)
        unbilled = offered.sum(axis=0)[np.abs(served_mwh) <= NOTHING].sum()
        load_energy = load_energy + load_share * unbilled
    profit = (revenue - offered).sum(axis=1) + reserve_revenue - reserve_offered.sum(axis=0)

    leaves, arrives = grid.ends(grid.branches)
    rent = schedule.flows_mw(book) * (prices.energy[arrives] - prices.energy[leaves])
    bought_mw = schedule.awards_mw.sum(axis=1)
    if not book.products.listed:  # loads pay for no more than [reserve] asks
        bought_mw = book.requirement_mw - schedule.reserve_short_mw(book)
    return Payments(
        energy_revenue=revenue.sum(axis=1),
        reserve_revenue=reserve_revenue,
        energy_offered=offered.sum(axis=1),
        offered_profit=profit,
        make_whole=np.where(made_whole(book), np.maximum(-profit, 0), 0.0),
        load_mwh=load_mwh,
        load_energy=load_energy,
        load_share=load_share,
        reserve_payment=float(hours * (bought_mw * prices.reserve).sum()),
        congestion_rent=float(hours * rent.sum()),
    )


def made_whole(book: OrderBook) -> Flags:
    """Which producers have a loss made good. One that chose its own schedule bears its own."""
    dispatched = [getattr(offer, "fixed_mw", None) is None for offer in book.producers]
    return np.array(dispatched, dtype=bool) & (book.market.make_whole == "day")


def price_parts(book: OrderBook, schedule: Schedule, prices: Prices) -> dict[str, Floats]:
    return lmp_parts(book.grid, book.loads, schedule.load_mw, prices.energy)


def lmp_parts(
    grid: Grid, loads: Sequence[Participant], load_mw: Floats, lmp: Floats
) -> dict[str, Floats]:
    """Split each LMP into its island's mean, weighted by load, and what congestion adds.

    A reference bus would make the split depend on which bus was chosen.
    """
    island = grid.island
    members = (island == np.arange(island.max() + 1)[:, None]).astype(float)
    weights = grid.by_node(loads, np.maximum(load_mw, 0))
    weights = np.where((members @ weights)[island] > ROUNDING, weights, 1.0)
    mean = ((members @ (weights * lmp)) / (members @ weights))[island]
    congestion = np.round(lmp - mean, 7) + 0.0
    return {"energy": tidy(lmp - congestion), "congestion": congestion}
