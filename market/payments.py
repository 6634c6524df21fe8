"""Who is paid and who pays, at given prices."""

from dataclasses import dataclass

import numpy as np

from poolmarket.market.book import OrderBook
from poolmarket.market.costs import energy_offer_costs, reserve_offer_costs
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.quantities import ROUNDING, Floats
from poolmarket.market.schedule import Schedule


@dataclass(frozen=True)
class Payments:
    """The day's sums, in the order of the book."""

    energy_revenue: Floats  # by producer
    reserve_revenue: Floats
    make_whole: Floats
    load_mwh: Floats  # by load
    load_energy: Floats
    load_share: Floats  # of the reserve and make-whole bills
    reserve_payment: float

    @property
    def residual(self) -> float:
        """Collected less paid out. The two sides are worked out apart, so this can fail."""
        collected = self.load_energy.sum() + self.reserve_payment
        return float(collected - self.energy_revenue.sum() - self.reserve_revenue.sum())


def pay(book: OrderBook, schedule: Schedule, prices: Prices) -> Payments:
    hours = book.hours

    def by_producer(thermal: Floats) -> Floats:
        return np.pad(thermal, (0, len(book.producers) - len(book.thermal)))

    energy_revenue = hours * schedule.producer_mw @ prices.energy
    reserve_offered = by_producer(reserve_offer_costs(book, schedule))
    reserve_revenue = by_producer(hours * schedule.reserve_mw @ prices.reserve)
    if book.reserve.pricing == "pay-as-bid":
        reserve_revenue = reserve_offered
    loss = energy_offer_costs(book, schedule) + reserve_offered - energy_revenue - reserve_revenue

    load_mwh = hours * schedule.load_mw.sum(axis=1)
    weights = load_mwh if abs(load_mwh.sum()) > ROUNDING else np.ones(len(load_mwh))
    bought_mw = book.reserve_mw - schedule.reserve_short_mw(book)
    return Payments(
        energy_revenue=energy_revenue,
        reserve_revenue=reserve_revenue,
        make_whole=np.maximum(loss, 0) * (book.market.make_whole == "day"),
        load_mwh=load_mwh,
        load_energy=hours * schedule.load_mw @ prices.energy,
        load_share=weights / weights.sum(),
        reserve_payment=float(hours * bought_mw @ prices.reserve),
    )


def producer_benefit(book: OrderBook, schedule: Schedule, payments: Payments) -> float:
    """Energy and reserve revenue, less the offered cost of energy, no-load, starts and storage."""
    revenue = payments.energy_revenue.sum() + payments.reserve_revenue.sum()
    return float(revenue - energy_offer_costs(book, schedule).sum())
