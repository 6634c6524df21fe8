"""Price and settle one of a study's many clearings, which counts whole or not at all."""

from poolmarket.cases.case import Case
from poolmarket.market.book import OrderBook
from poolmarket.market.clearing import Cleared
from poolmarket.market.errors import PoolmarketError
from poolmarket.market.pricing import rule_prices
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.solver.protocol import Options
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.settling import outcome


def finished(
    case: Case, book: OrderBook, cleared: Cleared, options: Options, *, with_bound: bool
) -> tuple[Prices, Outcome]:
    """The prices and the JSON. The bound holds only if `book` has the offers that were cleared."""
    if cleared.status == "interrupted":
        raise KeyboardInterrupt
    prices = rule_prices(book, cleared.schedule, options)
    if prices.interrupted:
        raise KeyboardInterrupt
    data = outcome(case, book, cleared.schedule, prices, cleared if with_bound else None)
    if faults := data.violations:
        raise PoolmarketError(
            f"our own schedule failed the validator ({faults[0].message}); "
            "please report this with the case"
        )
    return prices, data
