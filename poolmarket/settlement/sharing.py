"""What the rules of the charges are written with: loads share a bill, and producers are paid."""

from collections.abc import Iterator
from typing import TypeAlias

from poolmarket.market.base.quantities import Floats
from poolmarket.settlement.ledger import (
    POOL,
    Party,
    load,
    producer,
)
from poolmarket.settlement.priced_day import PricedDay

Payments: TypeAlias = Iterator[tuple[Party, Party, float]]  # payer, payee, amount


def shared_by_loads(day: PricedDay, bill: float) -> Payments:
    """Each load pays a share of the bill into the pool, by the MWh that it is finally served."""
    for bid, share in zip(day.book.loads, day.final.paid.load_share, strict=True):
        yield load(bid.name), POOL, share * bill


def paid_to_producers(day: PricedDay, amounts: Floats) -> Payments:
    """The pool pays each producer its amount, in the order of the book."""
    for offer, amount in zip(day.book.producers, amounts, strict=True):
        yield POOL, producer(offer.name), amount
