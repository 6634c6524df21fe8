"""What each kind of producer earns."""

from poolmarket.output.money import benefit_table
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Figure, Marked, Part, Section, Table
from poolmarket.output.wording import cents, search_summary
from poolmarket.settlement.statement import Statement
from poolmarket.studies.day.view import DayView

HELD_NOTE = "* marks a loss that only make-whole (uplift) holds at zero."


def figure(day: DayView) -> Figure:
    profits = {
        kind: amount for kind, amount in day.outcome.statement.benefit.items() if kind != "total"
    }
    kinds = list(profits)
    chart = traces.named_rows("Benefit by kind", "profit", kinds)
    colours = [*map(style.kind_colour, kinds)]
    traces.add_bars(chart, kinds, list(profits.values()), marker_color=colours)
    return chart


def held_profit(profit: float) -> Marked:
    """With the mark that HELD_NOTE explains."""
    return Marked(profit, f"* {cents(profit)}")


def _held_at_zero(statement: Statement, kind: str) -> bool:
    own = (row for row in statement.producers.values() if kind in (row.kind, "total"))
    return not round(statement.benefit[kind], 2) and any(row.held_at_zero for row in own)


def section(day: DayView) -> Section:
    statement = day.outcome.statement
    amounts = benefit_table(statement).profit_first()
    text = "Benefit is the producers' profit: each kind of revenue, less their true cost."
    if "storage" in statement.benefit:
        text += " Storage's energy revenue is net of what it buys."
    rows = amounts.named_rows()
    held = [row for row in rows if _held_at_zero(statement, row[0])]
    for row in held:
        row[1] = held_profit(row[1])
    parts: list[Part] = [text, Table(["kind", *amounts.headings], rows, total=True)]
    if held:
        parts.append(HELD_NOTE)
    if ranges := day.outcome.alternatives:
        if ranges.found:
            spans = [(kind, span.min, span.max) for kind, span in ranges.benefit.items()]
            caption = "Benefit across the alternatives"
            parts.append(Table(["kind", "min", "max"], spans, caption, total=True))
        parts.append(search_summary(ranges))
    return Section("Benefit", parts)
