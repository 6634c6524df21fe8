"""Money as transfers: who pays whom, on which account."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from math import fsum
from typing import Any, NamedTuple


def money(amount: Any) -> float:
    """Six decimals: exact to the cent in any sum, and free of floating-point dust."""
    return round(float(amount), 6) + 0.0


class Role(StrEnum):
    PRODUCER = "producer"
    LOAD = "load"
    NETWORK = "network"  # the owner of the lines
    PUBLIC = "public"  # the public purse, which collects taxes
    OPERATOR = "operator"  # with money of its own, which covers or keeps a difference
    POOL = "pool"  # only passes money on, so it must end with none


class Party(NamedTuple):
    role: Role
    name: str = ""  # of a producer or a load


POOL = Party(Role.POOL)
NETWORK = Party(Role.NETWORK)
PUBLIC = Party(Role.PUBLIC)
OPERATOR = Party(Role.OPERATOR)


def producer(name: str) -> Party:
    return Party(Role.PRODUCER, name)


def load(name: str) -> Party:
    return Party(Role.LOAD, name)


@dataclass(frozen=True)
class Account:
    """A kind of money: a line of the ledger, and a column for the producers and loads it touches.

    Its JSON key is its name. An account that states a key of its own for a table is always in
    that table, as programs expect; any other is there only when it has transfers.
    """

    name: str
    heading: str  # of its column
    ledger_line: str
    total_of: Role  # whose net sum the ledger shows: what loads pay, or what the others get
    settlement_key: str | None = None
    payments_key: str | None = None
    ledger_key: str | None = None
    funded_by: str | None = None  # another account, whose surplus in the pool this one pays out
    in_cost: bool = False  # producers pay it as part of their true cost, so it is no revenue

    @property
    def in_settlement(self) -> str:
        return self.settlement_key or self.name

    @property
    def in_payments(self) -> str:
        return self.payments_key or self.name

    @property
    def in_ledger(self) -> str:
        return self.ledger_key or self.name


TRANSFER_KEYS = ("account", "stage", "payer_role", "payer", "payee_role", "payee", "amount")


class Transfer(NamedTuple):
    """A negative amount flows the other way."""

    account: str
    stage: str
    payer: Party
    payee: Party
    amount: float

    def to_json(self) -> dict[str, Any]:
        payer, payee = self.payer, self.payee
        parties = payer.role.value, payer.name, payee.role.value, payee.name
        cells = self.account, self.stage, *parties, self.amount
        return dict(zip(TRANSFER_KEYS, cells, strict=True))

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Transfer":
        payer = Party(Role(data["payer_role"]), data["payer"])
        payee = Party(Role(data["payee_role"]), data["payee"])
        return cls(data["account"], data["stage"], payer, payee, data["amount"])


def left_in_pool(parties: Mapping[Party, float]) -> float:
    return fsum(amount for party, amount in parties.items() if party.role == Role.POOL)


def balances(transfers: Iterable[Transfer]) -> dict[str, dict[Party, float]]:
    """By account, what each party gets less what it pays."""
    amounts: dict[str, dict[Party, list[float]]] = {}
    for transfer in transfers:
        parties = amounts.setdefault(transfer.account, {})
        parties.setdefault(transfer.payee, []).append(transfer.amount)
        parties.setdefault(transfer.payer, []).append(-transfer.amount)
    return {
        account: {party: fsum(own) for party, own in parties.items()}
        for account, parties in amounts.items()
    }
