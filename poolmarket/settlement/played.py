"""One outcome of real time, as it was played and before it is settled."""

from dataclasses import dataclass

from poolmarket.cases.case import Case
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.validator import Violation


@dataclass(frozen=True)
class Played:
    """Arrays are by interval.

    `book` lists every reserve product. One that is released has a requirement of 0 in it, no
    awards in `schedule` and a price of 0, while `planned` holds its awards from the stage before.
    """

    probability: float
    case: Case  # at real time's step, as it turned out: for true costs
    book: OrderBook  # the whole day as it turned out, on the full network
    schedule: Schedule  # what ran
    planned: Schedule  # the stage before, on the same book and step
    prices: Prices  # as paid
    spilled_mw: Floats  # node x interval
    short_mw: Floats  # node x interval: beyond the load there
    offer_cost: float  # of what finally ran, with both stages' balancing costs
    violations: tuple[Violation, ...]
    notes: tuple[str, ...]
