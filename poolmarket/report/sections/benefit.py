"""What each kind of producer earns."""

from poolmarket.report import style, traces
from poolmarket.report.day import Day
from poolmarket.report.money import ACCOUNT_LABELS, accounts_by_kind, keys_in_use
from poolmarket.report.page import Cell, Figure, Part, Section, Table
from poolmarket.report.wording import search_summary


def figure(day: Day) -> Figure:
    profits = {kind: amount for kind, amount in day.data["benefit"].items() if kind != "total"}
    kinds = list(profits)
    chart = traces.named_rows("Benefit by kind", "profit", kinds)
    colours = [*map(style.kind_colour, kinds)]
    traces.add_bars(chart, kinds, list(profits.values()), marker_color=colours)
    return chart


def section(day: Day) -> Section:
    accounts = accounts_by_kind(day.data)
    keys = sorted(keys_in_use(accounts), key=lambda key: key != "profit")  # in view on a phone
    rows: list[list[Cell]] = [[kind, *(row[key] for key in keys)] for kind, row in accounts.items()]
    parts: list[Part] = [
        "Each kind's profit is its revenue less its true cost.",
        Table(["kind", *(ACCOUNT_LABELS[key] for key in keys)], rows, total=True),
    ]
    if found := day.data.get("alternatives"):
        spans = [[kind, span["min"], span["max"]] for kind, span in found["benefit"].items()]
        table = Table(["kind", "min", "max"], spans, "Benefit across the alternatives", total=True)
        parts += [table if found["found"] else None, search_summary(found)]
    return Section("Benefit", parts)
