"""The money tables of a day, or of many: by producer, load, owner, kind and account."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import fsum
from typing import Any, TypeVar

from poolmarket.settlement.charges import CARBON, CONTRACTS, ENERGY, MAKE_WHOLE, accounts
from poolmarket.settlement.later_charges import REAL_TIME_TRADE, REDISPATCH_PAY
from poolmarket.settlement.ledger import Account, Role, money
from poolmarket.settlement.welfare import Welfare

Key = TypeVar("Key")


@dataclass(frozen=True)
class ProducerRow:
    kind: str
    owner: str
    revenue: Mapping[Account, float]
    cost: float
    profit: float
    lost_opportunity: float | None = None  # if it was asked for
    carbon_cost: float = 0.0  # a part of `cost`

    @property
    def made_whole(self) -> bool:
        """Whether it was paid make-whole, which covers a loss on its offers."""
        return round(self.revenue.get(MAKE_WHOLE, 0.0), 2) > 0

    @property
    def held_at_zero(self) -> bool:
        """Whether make-whole is all that keeps its profit at zero.

        A producer whose true cost differs from its offer is `made_whole`, yet gains or loses.
        """
        return self.made_whole and round(self.profit, 2) == 0


@dataclass(frozen=True)
class LoadRow:
    owner: str
    mwh: float
    paid: Mapping[Account, float]

    @property
    def total(self) -> float:
        """Its whole bill."""
        return money(fsum(self.paid.values()))


@dataclass(frozen=True)
class Statement:
    """Every row of a table has the same accounts."""

    producers: Mapping[str, ProducerRow]
    loads: Mapping[str, LoadRow]
    true_cost: float
    costs: Mapping[str, float]  # the parts of the true cost
    benefit: Mapping[str, float]  # profit by kind, and "total"
    profit_by_owner: Mapping[str, float]
    totals: Mapping[Account, float]  # the lines of the ledger
    residual: float
    welfare: Welfare

    @property
    def profit(self) -> dict[str, float]:
        return {name: row.profit for name, row in self.producers.items()}

    @property
    def lost_opportunity(self) -> dict[str, float]:
        """By producer; empty unless it was asked for."""
        lost = {name: row.lost_opportunity for name, row in self.producers.items()}
        return {name: amount for name, amount in lost.items() if amount is not None}

    @property
    def load_bill(self) -> float:
        """All that loads pay."""
        return fsum(amount for row in self.loads.values() for amount in row.paid.values())

    @property
    def carbon_cost(self) -> float:
        """The part of the true cost that is only a payment to the public."""
        return fsum(row.carbon_cost for row in self.producers.values())

    @property
    def mean_price(self) -> float | None:
        """What load pays for a MWh of energy, in real time too; None if none is served."""
        served_mwh = fsum(row.mwh for row in self.loads.values())
        paid = self.totals[ENERGY] + self.totals.get(REAL_TIME_TRADE, 0.0)
        return paid / served_mwh if served_mwh > 0 else None

    @property
    def revenue_accounts(self) -> list[Account]:
        """The columns of the producers' table."""
        if self.producers:
            first = next(iter(self.producers.values()))
            return list(first.revenue)
        return [a for a in accounts() if a.settlement_key and not a.in_cost]

    def settlement_keys(self) -> list[str]:
        keys = ["kind", "owner", *(a.in_settlement for a in self.revenue_accounts)]
        keys += ["cost", "carbon_cost", "profit"]
        if self.lost_opportunity:
            keys.append("lost_opportunity")
        return keys

    def settlement_table(self) -> dict[str, dict[str, Any]]:
        """By producer, under the keys of the JSON."""
        table = {}
        for name, row in self.producers.items():
            cells: dict[str, Any] = {"kind": row.kind, "owner": row.owner}
            cells |= {account.in_settlement: amount for account, amount in row.revenue.items()}
            cells |= {"cost": row.cost, "carbon_cost": row.carbon_cost, "profit": row.profit}
            if row.lost_opportunity is not None:
                cells["lost_opportunity"] = row.lost_opportunity
            table[name] = cells
        return table

    def payments_keys(self) -> list[str]:
        return list(next(iter(self.payments_table().values())))  # a case always has a load

    def payments_table(self) -> dict[str, dict[str, Any]]:
        """By load, under the keys of the JSON."""
        return {
            name: {"owner": row.owner, "mwh": row.mwh}
            | {account.in_payments: amount for account, amount in row.paid.items()}
            | {"total": row.total}
            for name, row in self.loads.items()
        }

    def ledger_table(self) -> dict[str, float]:
        lines = {account.in_ledger: amount for account, amount in self.totals.items()}
        return lines | {"residual": self.residual}

    def amounts(self) -> dict[str, Mapping[str, float]]:
        """The money that is set against another run's: by figure, then by name."""
        return {
            "profit": self.profit,
            "benefit": self.benefit,
            "profit_by_owner": self.profit_by_owner,
            "ledger": self.ledger_table(),
            "welfare": self.welfare.rows(),
        }

    def to_json(self) -> dict[str, Any]:
        return {
            "true_cost": self.true_cost,
            "costs": dict(self.costs),
            "settlement": self.settlement_table(),
            "payments": self.payments_table(),
            "benefit": dict(self.benefit),
            "profit_by_owner": dict(self.profit_by_owner),
            "ledger": self.ledger_table(),
            "welfare": self.welfare.rows(),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Statement":
        """An account that this release lacks is a KeyError."""
        in_settlement = {account.in_settlement: account for account in accounts()}
        in_payments = {account.in_payments: account for account in accounts()}
        in_ledger = {account.in_ledger: account for account in accounts()}
        producers = {}
        for name, cells in data["settlement"].items():
            left = dict(cells)
            kind, owner = left.pop("kind"), left.pop("owner")
            cost, profit = left.pop("cost"), left.pop("profit")
            lost = left.pop("lost_opportunity", None)
            carbon_cost = left.pop("carbon_cost", 0.0)
            left.setdefault(CONTRACTS.in_settlement, 0.0)
            left.setdefault(REDISPATCH_PAY.in_settlement, 0.0)
            revenue = {in_settlement[key]: amount for key, amount in left.items()}
            producers[name] = ProducerRow(kind, owner, revenue, cost, profit, lost, carbon_cost)
        loads = {}
        for name, cells in data["payments"].items():
            left = dict(cells)
            owner = left.pop("owner")
            mwh = left.pop("mwh")
            del left["total"]
            left.setdefault(CONTRACTS.in_payments, 0.0)
            left.setdefault(REDISPATCH_PAY.in_payments, 0.0)
            loads[name] = LoadRow(owner, mwh, {in_payments[key]: v for key, v in left.items()})
        lines = dict(data["ledger"])
        residual = lines.pop("residual")
        lines.setdefault(CONTRACTS.in_ledger, 0.0)
        lines.setdefault(REDISPATCH_PAY.in_ledger, 0.0)
        lines.setdefault(CARBON.in_ledger, 0.0)
        return cls(
            producers=producers,
            loads=loads,
            true_cost=data["true_cost"],
            costs=dict(data["costs"]),
            benefit=dict(data["benefit"]),
            profit_by_owner=dict(data["profit_by_owner"]),
            totals={in_ledger[key]: amount for key, amount in lines.items()},
            residual=residual,
            welfare=Welfare.from_json(data["welfare"]),
        )

    def plus(self, other: "Statement") -> "Statement":
        """Two days of the same participants together."""
        lost = _added(self.lost_opportunity, other.lost_opportunity)
        producers = {}
        for name, row in self.producers.items():
            more = other.producers[name]
            producers[name] = replace(
                row,
                revenue=_added(row.revenue, more.revenue),
                cost=money(row.cost + more.cost),
                carbon_cost=money(row.carbon_cost + more.carbon_cost),
                profit=money(row.profit + more.profit),
                lost_opportunity=lost.get(name),
            )
        loads = {
            name: LoadRow(
                row.owner,
                money(row.mwh + other.loads[name].mwh),
                _added(row.paid, other.loads[name].paid),
            )
            for name, row in self.loads.items()
        }
        return Statement(
            producers=producers,
            loads=loads,
            true_cost=money(self.true_cost + other.true_cost),
            costs=_added(self.costs, other.costs),
            benefit=_added(self.benefit, other.benefit),
            profit_by_owner=_added(self.profit_by_owner, other.profit_by_owner),
            totals=_added(self.totals, other.totals),
            residual=money(self.residual + other.residual),
            welfare=self.welfare.plus(other.welfare),
        )


def in_ledger_order(some: Iterable[Account]) -> list[Account]:
    """What load pays comes first."""
    chosen = set(some)
    listed = [account for account in accounts() if account in chosen]
    return sorted(listed, key=lambda account: account.total_of != Role.LOAD)


def _added(first: Mapping[Key, float], second: Mapping[Key, float]) -> dict[Key, float]:
    return {key: money(first.get(key, 0.0) + second.get(key, 0.0)) for key in {**first, **second}}
