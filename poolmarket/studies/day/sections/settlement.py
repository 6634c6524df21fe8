"""Every participant's money, and how the day was run."""

from poolmarket.output.money import ledger_lines, load_table, producer_table
from poolmarket.output.page.parts import Cell, Part, Section, Table
from poolmarket.output.wording import natural
from poolmarket.studies.day.view import DayView

_MOST_LISTED = 30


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
    if owners.keys() != profits.keys():
        rows = [(owner, owners[owner]) for owner in sorted(owners, key=natural)]
        parts.append(Table(["owner", "profit"], rows, "Profit by owner"))
    loads = load_table(statement, sorted(statement.loads, key=natural))
    ledger = [(line.text, line.amount) for line in ledger_lines(day.outcome)]
    parts += [
        Table(["load", *loads.headings], loads.named_rows(), "What load pays"),
        Table(["item", "amount"], ledger, "Ledger"),
        _settings(day),
    ]
    return Section("Settlement", parts)


def _producers(day: DayView, names: list[str], caption: str) -> Table:
    statement = day.outcome.statement
    amounts = producer_table(statement, statement.producers).profit_first()
    header = ["producer", "kind", *amounts.headings]
    rows: list[list[Cell]] = [[name, day.kind(name), *amounts.rows[name]] for name in names]
    if lost := statement.lost_opportunity:
        header.append("lost opportunity")
        rows = [[*row, lost[name]] for name, row in zip(names, rows, strict=True)]
    return Table(header, rows, caption, 2)


def _settings(day: DayView) -> Table:
    used = day.case.market.in_full() | dict(day.settings)
    rows = [[key, str(value)] for key, value in used.items() if value is not None]
    return Table(["setting", "value"], rows, "Settings of this run", folded=True)
