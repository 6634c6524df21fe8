"""The accounts that only redispatch and real time have, and their rules. CHARGES lists them."""

from poolmarket.settlement import deviations
from poolmarket.settlement.ledger import (
    NETWORK,
    OPERATOR,
    POOL,
    Account,
    Role,
    load,
)
from poolmarket.settlement.priced_day import PricedDay
from poolmarket.settlement.redispatch_pay import loads_pay, net_bill, producers_pay
from poolmarket.settlement.sharing import Payments, paid_to_producers, shared_by_loads

REDISPATCH_PAY = Account(
    "redispatch",
    heading="redispatch",
    ledger_line="load pays for redispatch",
    total_of=Role.LOAD,
    settlement_key="redispatch",
    payments_key="redispatch",
    ledger_key="redispatch",
)


def redispatch(day: PricedDay) -> Payments:
    """Loads share what the producers get, less what is paid for load that is restored or shed."""
    for_producers, by_loads = producers_pay(day), loads_pay(day)
    for bid, amount in zip(day.book.loads, by_loads, strict=True):
        yield load(bid.name), POOL, amount
    yield from shared_by_loads(day, net_bill(day) - by_loads.sum())
    yield from paid_to_producers(day, for_producers)


REAL_TIME_TRADE = Account("real_time", "real time", "load pays in real time", total_of=Role.LOAD)


def real_time_trade(day: PricedDay) -> Payments:
    """Each departure from the plan, in energy and in reserve, at the real-time price."""
    played = day.as_played
    for bid, amount in zip(day.book.loads, deviations.loads_energy(played), strict=True):
        yield load(bid.name), POOL, amount
    yield from shared_by_loads(day, deviations.reserve_bill(played))
    sold = deviations.producers_energy(played) + deviations.producers_reserve(played)
    yield from paid_to_producers(day, sold)


REAL_TIME_RENT = Account(
    "real_time_rent",
    heading="real-time rent",
    ledger_line="real-time congestion rent",
    total_of=Role.NETWORK,
    funded_by=REAL_TIME_TRADE.name,
)


def real_time_rent(day: PricedDay) -> Payments:
    yield POOL, NETWORK, deviations.rent(day.as_played)


SPILL = Account(
    "spill",
    heading="spill",
    ledger_line="operator pays for spill",
    total_of=Role.POOL,
    funded_by=REAL_TIME_TRADE.name,
)


def spill(day: PricedDay) -> Payments:
    """The operator buys what is spilled, and sells what a bus goes short of beyond its load."""
    yield OPERATOR, POOL, deviations.spill_value(day.as_played)
