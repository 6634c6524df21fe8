"""The charges of the market. To add one, write its account and its rule, and list it in CHARGES.

A rule says what goes into the pool and what comes out of it. Whatever the two
sides disagree on stays in the pool, and is the ledger's residual.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poolmarket.market.base.errors import PoolmarketError
from poolmarket.market.base.quantities import Floats, per_period
from poolmarket.market.money.costs import energy_offer_costs, reserve_offer_costs
from poolmarket.market.money.payments import made_whole
from poolmarket.settlement import deviations
from poolmarket.settlement.carried_water import carried_water_value
from poolmarket.settlement.contracts import contract_payments
from poolmarket.settlement.imbalance import expected_imbalance, operators_bill
from poolmarket.settlement.later_charges import (
    REAL_TIME_RENT,
    REAL_TIME_TRADE,
    REDISPATCH_PAY,
    SPILL,
    real_time_rent,
    real_time_trade,
    redispatch,
    spill,
)
from poolmarket.settlement.ledger import (
    NETWORK,
    OPERATOR,
    POOL,
    PUBLIC,
    Account,
    Role,
    Transfer,
    load,
    producer,
)
from poolmarket.settlement.priced_day import DAY_AHEAD, REAL_TIME, REDISPATCH, PricedDay
from poolmarket.settlement.sharing import Payments, paid_to_producers, shared_by_loads

STAGES = (DAY_AHEAD, REDISPATCH, REAL_TIME)
_OTHER_KEYS = ("kind", "owner", "mwh", "cost", "profit", "lost_opportunity", "residual", "total")


class Charge(NamedTuple):
    account: Account
    rule: Callable[[PricedDay], Payments]
    stage: str = DAY_AHEAD


ENERGY = Account(
    "energy",
    heading="energy",
    ledger_line="load pays for energy",
    total_of=Role.LOAD,
    settlement_key="energy_revenue",
    payments_key="energy",
    ledger_key="load_payment",
)


def energy(day: PricedDay) -> Payments:
    for bid, amount in zip(day.book.loads, day.paid.load_energy, strict=True):
        yield load(bid.name), POOL, amount
    yield from paid_to_producers(day, day.paid.energy_revenue)


RESERVE = Account(
    "reserve",
    heading="reserve",
    ledger_line="load pays for reserve",
    total_of=Role.LOAD,
    settlement_key="reserve_revenue",
    payments_key="reserve",
    ledger_key="reserve_payment",
)


def reserve(day: PricedDay) -> Payments:
    yield from shared_by_loads(day, day.paid.reserve_payment)
    yield from paid_to_producers(day, day.paid.reserve_revenue)


CONGESTION_RENT = Account(
    "congestion_rent",
    heading="congestion rent",
    ledger_line="congestion rent",
    total_of=Role.NETWORK,
    ledger_key="congestion_rent",
    funded_by=ENERGY.name,
)


def congestion_rent(day: PricedDay) -> Payments:
    """From flows and price differences. It must equal what energy leaves in the pool."""
    yield POOL, NETWORK, day.paid.congestion_rent


IMBALANCE = Account(
    "imbalance",
    heading="imbalance",
    ledger_line="imbalance to producers",
    total_of=Role.PRODUCER,
    settlement_key="imbalance",
    ledger_key="imbalance",
)


def imbalance(day: PricedDay) -> Payments:
    """The operator pays for a surplus and charges for a shortfall, and keeps the difference."""
    ran = day.final
    if ran.stage == REAL_TIME:  # which settles the errors at its own prices
        return
    bill = operators_bill(ran.available, ran.book, ran.quantities, ran.day_ahead_prices, ran.covers)
    yield OPERATOR, POOL, bill
    for offer in day.book.producers:
        amount = expected_imbalance(
            day.assets[offer.name],
            ran.quantities[offer.name],
            day.price_at(offer.bus),
            day.case.imbalance,
            day.book.hours,
        )
        if cover := ran.covers.get(offer.name):
            amount += cover.imbalance
        yield POOL, producer(offer.name), amount


MAKE_WHOLE = Account(
    "make_whole",
    heading="make-whole",
    ledger_line="load pays for make-whole",
    total_of=Role.LOAD,
    settlement_key="make_whole",
    payments_key="make_whole",
    ledger_key="make_whole",
)


def make_whole(day: PricedDay) -> Payments:
    """Uplift: what a producer would lose over the day, by its own offer."""
    yield from shared_by_loads(day, _uplift_bill(day))
    yield from paid_to_producers(day, day.paid.make_whole)


def _uplift_bill(day: PricedDay) -> float:
    """From offers and revenues afresh, so that the ledger checks the payments against it."""
    book, schedule = day.book, day.schedule
    offered = energy_offer_costs(book, schedule).sum(axis=1)
    offered += reserve_offer_costs(book, schedule).sum(axis=0)
    earned = day.paid.energy_revenue + day.paid.reserve_revenue
    if day.looked_ahead:
        earned += carried_water_value(book, schedule, day.prices)
    uncovered = (offered - earned)[made_whole(book)]
    return float(uncovered[uncovered > 0].sum())


def make_whole_again(day: PricedDay) -> Payments:
    """After real time: the loss on what finally ran, in place of the day-ahead figure."""
    first, played = day.day_ahead, day.as_played
    again = deviations.made_whole_again(day)
    uncovered = deviations.offered_costs(day)
    uncovered -= _received(day, lambda charge: charge.stage == REDISPATCH)
    if first.looked_ahead:
        uncovered -= carried_water_value(first.book, first.schedule, first.prices)
    # The loads' side counts revenue from MW and prices, and the producers' from their accounts.
    earned = first.paid.energy_revenue + first.paid.reserve_revenue
    earned += deviations.producers_energy(played) + deviations.producers_reserve(played)
    bill = np.maximum(uncovered - earned, 0)[again].sum() - first.paid.make_whole[again].sum()
    yield from shared_by_loads(day, bill)
    paid = _received(day, lambda charge: charge.rule in (energy, reserve, real_time_trade))
    more = np.maximum(uncovered - paid, 0) - first.paid.make_whole
    yield from paid_to_producers(day, np.where(again, more, 0.0))


def _received(day: PricedDay, counts: Callable[[Charge], bool]) -> Floats:
    """What each producer gets from some of the charges, up to this stage."""
    amounts = {producer(offer.name): 0.0 for offer in day.book.producers}
    for transfer in _transfers(day, filter(counts, CHARGES)):
        if transfer.payee in amounts:
            amounts[transfer.payee] += transfer.amount
        if transfer.payer in amounts:
            amounts[transfer.payer] -= transfer.amount
    return np.array(list(amounts.values()))


CONTRACTS = Account(
    "contracts",
    heading="contracts",
    ledger_line="load pays for contracts",
    total_of=Role.LOAD,
    settlement_key="contracts",
    payments_key="contracts",
    ledger_key="contracts",
)


def contracts(day: PricedDay) -> Payments:
    """Loads pay what the holders get, and get what the holders pay back."""
    if not day.case.contract:
        return
    payments = list(contract_payments(day))
    yield from shared_by_loads(day, sum(amount for _, amount in payments))
    for name, amount in payments:
        yield POOL, producer(name), amount


CARBON = Account(
    "carbon",
    heading="carbon",
    ledger_line="producers pay for carbon",
    total_of=Role.PUBLIC,
    settlement_key="carbon_cost",
    ledger_key="carbon",
    in_cost=True,
)


def carbon(day: PricedDay) -> Payments:
    """Each emitter pays by its own costs. The public is owed the price of each period's tonnes."""
    if not day.case.carbon.price:
        return
    day = day.final
    price = per_period(day.case.carbon.price, day.book.periods)
    for offer in day.book.producers:
        asset, own = day.assets[offer.name], day.quantities[offer.name]
        yield producer(offer.name), POOL, asset.carbon_cost(own, day.book.hours)
    tonnes = sum(
        day.assets[offer.name].emissions_t(day.quantities[offer.name], day.book.hours)
        for offer in day.book.producers
    )
    yield POOL, PUBLIC, float((price * tonnes).sum())


# In the order of the tables' columns.
CHARGES = (
    Charge(ENERGY, energy),
    Charge(RESERVE, reserve),
    Charge(REDISPATCH_PAY, redispatch, REDISPATCH),
    Charge(CONGESTION_RENT, congestion_rent),
    Charge(IMBALANCE, imbalance),
    Charge(REAL_TIME_TRADE, real_time_trade, REAL_TIME),
    Charge(REAL_TIME_RENT, real_time_rent, REAL_TIME),
    Charge(SPILL, spill, REAL_TIME),
    Charge(MAKE_WHOLE, make_whole),
    Charge(MAKE_WHOLE, make_whole_again, REAL_TIME),
    Charge(CONTRACTS, contracts),
    Charge(CARBON, carbon),
)


def accounts() -> list[Account]:
    """A name or key used twice would count money twice, or hide it, and yet balance."""
    listed = list(dict.fromkeys(charge.account for charge in CHARGES))
    taken = set(_OTHER_KEYS)
    for account in listed:
        keys = {account.name, account.in_settlement, account.in_payments, account.in_ledger}
        if clash := keys & taken:
            raise PoolmarketError(
                f"the account {account.name} needs a name other than {min(clash)}"
            )
        taken |= keys
    return listed


def transfers_of(day: PricedDay) -> list[Transfer]:
    """Those of the stages before, and then the day's own."""
    for charge in CHARGES:
        if charge.stage not in STAGES:
            raise PoolmarketError(
                f"the charge {charge.account.name} is for the stage {charge.stage!r}; "
                f"choose from {', '.join(STAGES)}"
            )
    return _transfers(day, CHARGES)


def _transfers(day: PricedDay, charges: Iterable[Charge]) -> list[Transfer]:
    charges = list(charges)
    stages = [replace(earlier, ended_in=day) for earlier in day.stages[:-1]]
    return [
        Transfer(charge.account.name, stage.stage, payer, payee, float(amount))
        for stage in [*stages, day]
        for charge in charges
        if charge.stage == stage.stage
        for payer, payee, amount in charge.rule(stage)
    ]
