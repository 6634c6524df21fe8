"""Test a schedule against the offers by plain arithmetic, with no code from the formulation."""

from poolmarket.market.base.errors import PoolmarketError
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.validator import network, plants, reserves, storage, system, thermal
from poolmarket.market.validator.violation import Violation

__all__ = ["Violation", "validate"]


# Each lists the kinds of participant whose rules it checks.
_CHECKS = (
    system,
    thermal,
    storage,
    plants,
)


def validate(
    book: OrderBook, schedule: Schedule, overload_cost: float | None = None
) -> list[Violation]:
    """Every rule the schedule breaks, by period. `overload_cost` is a claim to be checked."""
    checked = {kind for check in _CHECKS for kind in check.KINDS}
    for kind, offers in book.offers.items():
        if offers and kind not in checked:
            raise PoolmarketError(f"the validator has no rules for {kind} {offers[0].name!r}")
    found = list(network.violations(book, schedule, overload_cost))
    found += reserves.violations(book, schedule)
    found += [violation for check in _CHECKS for violation in check.violations(book, schedule)]
    return sorted(found, key=lambda violation: violation.period or 0)
