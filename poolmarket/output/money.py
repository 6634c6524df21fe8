"""The money tables that the terminal, the page and the workbook all show, in words."""

from collections.abc import Iterable, Mapping
from math import fsum
from typing import Any, NamedTuple

from poolmarket.settlement.charges import CARBON, CONGESTION_RENT, CONTRACTS, ENERGY, IMBALANCE
from poolmarket.settlement.later_charges import (
    REAL_TIME_RENT,
    REAL_TIME_TRADE,
    REDISPATCH_PAY,
    SPILL,
)
from poolmarket.settlement.ledger import Account
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.statement import Statement


class MoneyTable(NamedTuple):
    headings: list[str]
    rows: dict[str, list[float]]

    def profit_first(self) -> "MoneyTable":
        """The last column moved to the front, where a phone shows it."""
        rows = {name: [row[-1], *row[:-1]] for name, row in self.rows.items()}
        return MoneyTable([self.headings[-1], *self.headings[:-1]], rows)

    def named_rows(self) -> list[list[Any]]:
        return [[name, *row] for name, row in self.rows.items()]


def producer_table(statement: Statement, names: Iterable[str]) -> MoneyTable:
    """These producers' revenues, cost and profit."""
    rows = {name: statement.producers[name] for name in names}
    return _table(statement, {n: (row.revenue, row.cost, row.profit) for n, row in rows.items()})


def benefit_table(statement: Statement) -> MoneyTable:
    """The same summed by kind, and in total."""
    sums = {}
    for kind, profit in statement.benefit.items():
        rows = [row for row in statement.producers.values() if kind in (row.kind, "total")]
        revenue = {a: fsum(row.revenue[a] for row in rows) for a in statement.revenue_accounts}
        sums[kind] = revenue, fsum(row.cost for row in rows), profit
    return _table(statement, sums)


def _table(
    statement: Statement, rows: Mapping[str, tuple[Mapping[Account, float], float, float]]
) -> MoneyTable:
    """Leave out the kinds of revenue that nobody has."""
    in_use = [
        account
        for account in statement.revenue_accounts
        if account == ENERGY or any(round(revenue[account], 2) for revenue, _, _ in rows.values())
    ]
    cells = {
        name: [*(revenue[account] for account in in_use), cost, profit]
        for name, (revenue, cost, profit) in rows.items()
    }
    return MoneyTable([*(account.heading for account in in_use), "cost", "profit"], cells)


def load_table(statement: Statement, names: Iterable[str]) -> MoneyTable:
    """What these loads take, and pay."""
    rows = {name: statement.loads[name] for name in names}
    in_use = accounts_in_use(statement)
    accounts = [account for account in next(iter(rows.values())).paid if account in in_use]
    cells = {name: [row.mwh, *(row.paid[a] for a in accounts)] for name, row in rows.items()}
    return MoneyTable(["MWh", *(account.heading for account in accounts)], cells)


class LedgerLine(NamedTuple):
    key: str  # in the JSON
    text: str
    amount: float


def accounts_in_use(statement: Statement) -> list[Account]:
    """The lines of the ledger, without those that few cases use where they move no money."""
    unused = {CARBON, CONTRACTS, REDISPATCH_PAY, REAL_TIME_RENT, SPILL}
    if REAL_TIME_TRADE in statement.totals:
        unused.add(IMBALANCE)
    for account in (CONTRACTS, REDISPATCH_PAY):
        if any(row.revenue.get(account) for row in statement.producers.values()):
            unused.remove(account)  # even if the producers' payments cancel
    return [a for a, total in statement.totals.items() if total or a not in unused]


def ledger_accounts(outcome: Outcome) -> list[Account]:
    """Those that apply to this result: without lines there can be no rent."""
    listed = accounts_in_use(outcome.statement)
    return [account for account in listed if outcome.flows or account != CONGESTION_RENT]


def ledger_lines(outcome: Outcome) -> list[LedgerLine]:
    """The ledger, and lost opportunity if it was asked for."""
    statement = outcome.statement
    lines = [
        LedgerLine(account.in_ledger, account.ledger_line, statement.totals[account])
        for account in ledger_accounts(outcome)
    ]
    lines.append(LedgerLine("residual", "residual", statement.residual))
    if lost := statement.lost_opportunity:
        lines.append(LedgerLine("lost_opportunity", "lost opportunity, unpaid", sum(lost.values())))
    return lines
