"""A sweep's figures and page."""

from collections.abc import Sequence
from typing import Any

from poolmarket.cases.case import KINDS
from poolmarket.market.base.errors import CaseError, suggest
from poolmarket.output.page import style
from poolmarket.output.page.parts import Cell, Figure, Page, Section, Table
from poolmarket.output.wording import percent
from poolmarket.settlement.charges import ENERGY, accounts
from poolmarket.settlement.ledger import Role
from poolmarket.settlement.statement import in_ledger_order
from poolmarket.studies.sweep.figure_layout import Layout, Placed, run_label, value_text
from poolmarket.studies.sweep.run_row import RunRow
from poolmarket.studies.sweep.table import SweepTable

_COSTS = ("offer_cost", "true_cost")
_SHARES = ("gap", "distance")
_PATTERNS = ("", "/", ".", "x", "-")
_MOST_TICKS = 40


class SweepPlots:
    """Lines against a numeric key, or else bars. `x` is that key; the others form the groups."""

    def __init__(self, table: SweepTable) -> None:
        self._table = table

    def cost(self, x: str | None = None) -> Figure:
        """The cost as offered, and the true cost."""
        return _chart(self._table, "Cost", _COSTS, x)

    def payments(self, x: str | None = None) -> Figure:
        """What load pays for energy, and whichever of the other payments arise."""
        return _chart(self._table, "Payments", _payments(self._table), x)

    def benefit(self, x: str | None = None) -> Figure:
        """Profit by kind."""
        return _chart(self._table, "Benefit by kind", _benefits(self._table), x)

    def column(self, name: str, x: str | None = None) -> Figure:
        """Any column of figures in the table of runs."""
        if name not in (known := self._table.figure_columns):
            raise CaseError(f"no column of figures is named {name!r}; {suggest(str(name), known)}")
        return _chart(self._table, _words(name).capitalize(), [name], x)


def _arises(table: SweepTable, column: str) -> bool:
    return any(run.figures.get(column) for run in table.runs)


def _payments(table: SweepTable) -> list[str]:
    """What producers get is in their benefit, so only the others' accounts are drawn."""
    columns = [a.in_ledger for a in in_ledger_order(accounts()) if a.total_of != Role.PRODUCER]
    return [column for column in columns if column == ENERGY.in_ledger or _arises(table, column)]


def _benefits(table: SweepTable) -> list[str]:
    columns = (f"benefit_{kind}" for kind in KINDS)
    return [column for column in columns if column in table.figure_columns]


def _words(column: str) -> str:
    return column.replace("_", " ").replace("mwh", "MWh")


def _unit(column: str) -> str:
    """What a column measures, for the axis."""
    if column in _SHARES:
        return "share"
    if column.endswith("_mwh"):
        return "MWh"
    if column.startswith("benefit_"):
        return "profit"
    if column in _COSTS:
        return "cost"
    return "price per MWh" if column == "mean_price" else _words(column)


def _chart(table: SweepTable, title: str, columns: Sequence[str], x: str | None) -> Figure:
    layout = Layout(table, x)
    units = {_unit(column) for column in columns}
    y = units.pop() if len(units) == 1 else "amount"
    legend = {"title": {"text": style.label(layout.legend, 60)}}
    chart = style.figure(title, layout.x, y, legend=legend, barmode="group")
    for column_number, column in enumerate(columns):
        subject = column.removeprefix("benefit_")
        for group_number, (group, members) in enumerate(layout.groups.items()):
            # Colour tells the columns apart, and dash or pattern the groups.
            name = _words(subject)
            line = style.line_style(column_number)
            if subject in KINDS:
                line["color"] = style.kind_colour(subject)
            pattern = ""
            if group and len(columns) == 1:  # colour is then free for the groups too
                name = group
                line = style.line_style(group_number)
            elif group:
                name += f", {group}"
                line["dash"] = style.line_style(group_number)["dash"]
            if len(columns) > 1:
                pattern = _PATTERNS[group_number % len(_PATTERNS)]
            trace = {
                **_points(members, table.varied),
                "name": style.label(name),
                "y": [run.figures[column] for _, run in members],
                "hovertemplate": "%{hovertext}<br>%{y:,.2f}",
            }
            if layout.is_crowded:
                chart.add_scatter(mode="markers", line=line, **trace)
            elif layout.is_numeric:
                chart.add_scatter(mode="lines+markers", line=line, **trace)
            else:
                chart.add_bar(marker={"color": line["color"], "pattern_shape": pattern}, **trace)
    _mark_missing(chart, layout, table.varied)
    if not layout.is_numeric:
        chart.update_xaxes(style.named_axis(list(layout.ticks)))
        chart.update_xaxes(showticklabels=len(layout.ticks) <= _MOST_TICKS)
    return chart


def _points(members: Sequence[Placed], keys: Sequence[str]) -> dict[str, Any]:
    texts = [style.label(f"{run_label(run, keys)}: {run.status}", 120) for _, run in members]
    return {"x": [x for x, _ in members], "hovertext": texts}


def _mark_missing(chart: Figure, layout: Layout, keys: Sequence[str]) -> None:
    """A cross at the foot of the figure, where it cannot be taken for a value."""
    missing = [placed for group in layout.groups.values() for placed in group if placed.run.reason]
    if missing:
        chart.add_scatter(
            **_points(missing, keys),
            y=[0.04] * len(missing),
            yaxis="y2",
            name="no result",
            mode="markers",
            marker={"symbol": "x", "size": 10, "color": style.INK},
            hoverinfo="text",
        )
        chart.update_layout(yaxis2={"overlaying": "y", "range": [0, 1], "visible": False})


def sweep_page(table: SweepTable, changes: Sequence[str]) -> Page:
    in_use = [c for c in table.figure_columns if c == "offer_cost" or _arises(table, c)]
    sections = _figure_sections(table, in_use)
    missing = [run for run in table.runs if run.reason]
    if missing:
        rows = [[*_values(run), run.status, run.reason] for run in missing]
        sections.append(Section("No result", [_text_table(table, ["status", "reason"], rows)]))
    if rows := [[*_values(run), run.notes] for run in table.runs if run.notes]:
        sections.append(Section("Notes", [_text_table(table, ["notes"], rows)]))
    sections.append(Section("Runs", [_run_table(table, in_use)]))
    return Page(
        table.case,
        sections,
        subtitle=f"A sweep over {', '.join(table.varied)}",
        facts={"Runs": len(table.runs), "With a result": len(table.runs) - len(missing)},
        notes=table.notes,
        alerts=["The sweep was interrupted, so runs are missing."] if table.interrupted else [],
        changes=changes,
    )


def _figure_sections(table: SweepTable, in_use: Sequence[str]) -> list[Section]:
    """Mostly a figure for each column: sizes differ too much, and groups multiply the lines."""
    plot = SweepPlots(table)
    payments = _payments(table) + [c for c in ("mean_price", "unserved_mwh") if c in in_use]
    kinds = [column for column in _benefits(table) if column in in_use]
    if len(Layout(table).groups) == 1:
        cost = [plot.cost()]
        benefit = [plot.benefit()]
        if len(kinds) > 1:
            benefit += map(plot.column, kinds)
    else:
        cost = [plot.column(column) for column in _COSTS]
        benefit = [plot.column(column) for column in kinds] or [plot.benefit()]
    return [
        Section("Cost", cost),
        Section("Payments", [plot.column(column) for column in payments]),
        Section("Benefit", benefit),
    ]


def _values(run: RunRow) -> list[str]:
    return [value_text(value) for value in run.varied.values()]


def _text_table(table: SweepTable, headings: list[str], rows: list[list[str]]) -> Table:
    header = [*table.varied, *headings]
    return Table(header, rows, text_columns=len(header))


def _run_table(table: SweepTable, columns: Sequence[str]) -> Table:
    def cell(run: RunRow, column: str) -> Cell:
        return percent(run.figures[column]) if column in _SHARES else run.figures[column]

    rows = [
        [*_values(run), run.status, *(cell(run, column) for column in columns)]
        for run in table.runs
    ]
    header = [*table.varied, "status", *map(_words, columns)]
    return Table(header, rows, text_columns=len(table.varied) + 1)
