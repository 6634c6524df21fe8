"""What each kind of producer earns."""

from poolmarket.output.money import benefit_table
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Figure, Part, Section, Table
from poolmarket.output.wording import search_summary
from poolmarket.studies.day.view import DayView


def figure(day: DayView) -> Figure:
    profits = {
        kind: amount for kind, amount in day.outcome.statement.benefit.items() if kind != "total"
    }
    kinds = list(profits)
    chart = traces.named_rows("Benefit by kind", "profit", kinds)
    colours = [*map(style.kind_colour, kinds)]
    traces.add_bars(chart, kinds, list(profits.values()), marker_color=colours)
    return chart


def section(day: DayView) -> Section:
    amounts = benefit_table(day.outcome.statement).profit_first()
    parts: list[Part] = [
        "Benefit is the producers' profit: their revenue less their true cost.",
        Table(["kind", *amounts.headings], amounts.named_rows(), total=True),
    ]
    if ranges := day.outcome.alternatives:
        if ranges.found:
            spans = [(kind, span.min, span.max) for kind, span in ranges.benefit.items()]
            caption = "Benefit across the alternatives"
            parts.append(Table(["kind", "min", "max"], spans, caption, total=True))
        parts.append(search_summary(ranges))
    return Section("Benefit", parts)
