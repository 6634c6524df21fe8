"""Test a schedule against the offers by plain arithmetic, with no code from the formulation."""

from poolmarket.market.book import OrderBook
from poolmarket.market.schedule import Schedule
from poolmarket.market.validator import network, plants, storage, system, thermal
from poolmarket.market.validator.violation import Violation

__all__ = ["Violation", "validate"]


def validate(book: OrderBook, schedule: Schedule) -> list[Violation]:
    """Every rule the schedule breaks, by period."""
    parts = (network, system, thermal, storage, plants)
    found = [violation for part in parts for violation in part.violations(book, schedule)]
    return sorted(found, key=lambda violation: violation.period or 0)
