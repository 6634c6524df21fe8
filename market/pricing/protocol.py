"""What a pricing rule is."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.model.solvers.protocol import Options


class Proof(NamedTuple):
    """The dual value that some prices reach, and a value that no prices exceed."""

    value: float
    bound: float


@dataclass(frozen=True)
class Prices:
    energy: Floats  # a MWh: node x period
    reserve: Floats  # a MW held for an hour: product x period
    notes: tuple[str, ...] = ()
    as_bid: bool = False  # producers get their offers, and these are only the averages
    proof: Proof | None = None
    interrupted: bool = False


PricingRule: TypeAlias = Callable[[OrderBook, Schedule, Options], Prices]


def prices_from(duals: Floats, book: OrderBook, notes: tuple[str, ...] = ()) -> Prices:
    """From the duals of `DayModel.priced`, which are for a period and not for an hour."""
    energy, reserve = np.split(duals.T / book.hours, [book.grid.size])
    return Prices(energy, reserve, notes)
