"""Pricing rules. Each prices a schedule from the book and the schedule alone."""

from dataclasses import replace
from functools import partial

import numpy as np

from poolmarket.market.base.errors import periods_text
from poolmarket.market.base.quantities import ROUNDING, tidy
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.model.solvers.phase import phase
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.market.pricing.average_incremental import average_incremental_prices
from poolmarket.market.pricing.convex_hull import convex_hull_prices
from poolmarket.market.pricing.duals import marginal_prices, relaxed_prices
from poolmarket.market.pricing.highest_offer import highest_offer_prices
from poolmarket.market.pricing.own_rule import own_prices
from poolmarket.market.pricing.pay_as_bid import average_reserve_price, pay_as_bid_prices
from poolmarket.market.pricing.protocol import Prices, PricingRule

RULES: dict[str, PricingRule] = {
    "highest-offer": highest_offer_prices,
    "marginal": marginal_prices,
    "relaxed": relaxed_prices,
    "convex-hull": convex_hull_prices,
    "average-incremental": average_incremental_prices,
    "pay-as-bid": pay_as_bid_prices,
}
# These price the offers and not the schedule, and take a search of their own to do it.
OF_THE_OFFERS = ("relaxed", "convex-hull")
# These take participants or runs one at a time, which a row across several does not allow.
WITHOUT_USER_ROWS = ("convex-hull", "average-incremental")


def rule_prices(book: OrderBook, schedule: Schedule, options: Options) -> Prices:
    """What the book's rule gives, before the floor and the cap."""
    chosen = book.market.pricing
    rule = RULES[chosen] if isinstance(chosen, str) else partial(own_prices, chosen, RULES)
    with phase(f"{book.market.pricing_name} prices", options, "choose another pricing rule"):
        return rule(book, schedule, options)


def as_paid(book: OrderBook, schedule: Schedule, found: Prices) -> Prices:
    """The prices that settlement uses: clipped, unless they are averages of what is paid."""
    if found.as_bid:
        return found
    energy, reserve = book.clipped(found.energy), book.clipped(found.reserve)
    cut_by = np.vstack([energy - found.energy, (reserve - found.reserve)[~book.paid_as_bid]])
    clipped = np.abs(cut_by).max(axis=0) > ROUNDING
    if book.paid_as_bid.any():
        reserve[book.paid_as_bid] = average_reserve_price(book, schedule)[book.paid_as_bid]
    notes = found.notes
    if clipped.any():
        notes += (f"prices are cut off at price_floor or price_cap in {periods_text(clipped)}",)
    return replace(found, energy=tidy(energy), reserve=tidy(reserve), notes=notes)
