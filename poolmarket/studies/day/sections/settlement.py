"""Every participant's money, and how the day was run."""

from math import fsum

from poolmarket.market.base.errors import counted
from poolmarket.output.money import ledger_lines, load_table, producer_table
from poolmarket.output.page.parts import Cell, Part, Section, Table
from poolmarket.output.wording import natural
from poolmarket.settlement.statement import ProducerRow, Statement
from poolmarket.studies.day.sections.benefit import HELD_NOTE, held_profit
from poolmarket.studies.day.view import DayView

_MOST_LISTED = 30
_RESIDUAL = "The residual is all that is paid in less all that is paid out, and should be 0."


def section(day: DayView) -> Section:
    statement = day.outcome.statement
    parts: list[Part] = []
    profits, owners = statement.profit, statement.profit_by_owner
    if len(profits) > _MOST_LISTED:
        ranked = sorted(profits, key=lambda name: -profits[name])
        losing = [name for name in ranked[10:][-5:] if round(profits[name], 2) < 0]
        caption = "The 10 highest profits"
        if losing:
            caption += ", and the largest losses"
        parts.append(_producers(day, ranked[:10] + losing, caption))
    if profits:
        parts.append(_producers(day, sorted(profits, key=natural), "Producers"))
    parts.append(_make_whole(statement))
    if owners.keys() != profits.keys():
        rows = [(owner, owners[owner]) for owner in sorted(owners, key=natural)]
        parts.append(Table(["owner", "profit"], rows, "Profit by owner"))
    ledger = [(line.text, line.amount) for line in ledger_lines(day.outcome)]
    parts += [
        _loads(statement),
        Table(["item", "amount"], ledger, "Ledger"),
        _RESIDUAL,
        _settings(day),
    ]
    return Section("Settlement", parts)


def _producers(day: DayView, names: list[str], caption: str) -> Table:
    statement = day.outcome.statement
    amounts = producer_table(statement, statement.producers).profit_first()
    header = ["producer", day.grouping, *amounts.headings]
    rows: list[list[Cell]] = [
        [name, day.technology(name), _profit(statement.producers[name]), *amounts.rows[name][1:]]
        for name in names
    ]
    if lost := statement.lost_opportunity:
        header.append("lost opportunity")
        rows = [[*row, lost[name]] for name, row in zip(names, rows, strict=True)]
    return Table(header, rows, caption, 2)


def _profit(row: ProducerRow) -> Cell:
    return held_profit(row.profit) if row.held_at_zero else row.profit


def _make_whole(statement: Statement) -> str | None:
    rows = statement.producers.values()
    said = []
    if held := sum(row.held_at_zero for row in rows):
        said.append(f"{HELD_NOTE} That is so for {held:,} of {counted(len(rows), 'producer')}.")
    if any(row.made_whole and not row.held_at_zero for row in rows):
        said.append(
            "Make-whole covers a loss on a producer's offers, not on its true cost, "
            "so one that gets it can still gain or lose."
        )
    return " ".join(said) or None


def _loads(statement: Statement) -> Table:
    amounts = load_table(statement, sorted(statement.loads, key=natural))
    rows = [[*row, statement.loads[row[0]].total] for row in amounts.named_rows()]
    several = len(rows) > 1
    if several:
        _, *columns = zip(*rows, strict=True)
        rows.append(["all loads", *map(fsum, columns)])
    return Table(["load", *amounts.headings, "total bill"], rows, "What load pays", total=several)


def _settings(day: DayView) -> Table:
    used = day.case.market.in_full() | dict(day.settings)
    rows = [[key, str(value)] for key, value in used.items() if value is not None]
    return Table(["setting", "value"], rows, "Settings of this run", folded=True)
