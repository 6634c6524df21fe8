"""Pricing rules. Each prices a schedule from the book and the schedule alone."""

from dataclasses import replace

from poolmarket.market.book import OrderBook, column
from poolmarket.market.errors import periods_text
from poolmarket.market.pricing.highest_offer import highest_offer_prices
from poolmarket.market.pricing.marginal import marginal_prices
from poolmarket.market.pricing.protocol import Prices, PricingRule
from poolmarket.market.quantities import ROUNDING, tidy
from poolmarket.market.schedule import Schedule, ratio

RULES: dict[str, PricingRule] = {
    "highest-offer": highest_offer_prices,
    "marginal": marginal_prices,
}


def find_prices(book: OrderBook, schedule: Schedule) -> Prices:
    """The prices that settlement uses: the rule's, clipped to the floor and the cap."""
    found = RULES[book.market.pricing](book, schedule)
    energy, reserve = book.clipped(found.energy), book.clipped(found.reserve)
    clipped = abs(energy - found.energy) > ROUNDING
    if book.reserve.pricing == "pay-as-bid":
        paid = (column(book.thermal, "reserve_price") * schedule.reserve_mw).sum(axis=0)
        reserve = ratio(paid, schedule.reserve_mw.sum(axis=0))
    else:
        clipped |= abs(reserve - found.reserve) > ROUNDING
    notes = found.notes
    if clipped.any():
        notes += (f"prices are cut off at price_floor or price_cap in {periods_text(clipped)}",)
    return replace(found, energy=tidy(energy), reserve=tidy(reserve), notes=notes)
