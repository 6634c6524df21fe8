"""A sweep's figures and page."""

from collections.abc import Mapping, Sequence
from typing import Any

from poolmarket.cases.case import KINDS
from poolmarket.market.base.errors import CaseError, suggest
from poolmarket.output.page import style
from poolmarket.output.page.parts import Figure, Page, Part, Section, Table
from poolmarket.output.wording import percent
from poolmarket.settlement.charges import ENERGY, accounts
from poolmarket.settlement.ledger import Role
from poolmarket.settlement.statement import in_ledger_order
from poolmarket.studies.sweep.figure_layout import Layout, Run, run_label, value_text

_COSTS = ("offer_cost", "true_cost")
_MOST_TICKS = 40


class SweepPlots:
    """Lines against a numeric key, or else bars. `x` is that key; the others form the groups."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self._data = data

    def cost(self, x: str | None = None) -> Figure:
        """The cost as offered, and the true cost."""
        return _chart(self._data, "Cost", _COSTS, x)

    def payments(self, x: str | None = None) -> Figure:
        """What load pays for energy, and whichever of the other payments arise."""
        return _chart(self._data, "Payments", _payments(self._data), x)

    def benefit(self, x: str | None = None) -> Figure:
        """Profit by kind."""
        return _chart(self._data, "Benefit by kind", _benefits(self._data), x)

    def column(self, name: str, x: str | None = None) -> Figure:
        """Any column of figures in the table of runs."""
        if name not in (known := _figures(self._data)):
            raise CaseError(f"no column of figures is named {name!r}; {suggest(str(name), known)}")
        return _chart(self._data, _words(name).capitalize(), [name], x)


def _figures(data: Mapping[str, Any]) -> list[str]:
    words = (*data["varied"], "status", "notes", "reason", "producers")
    return [column for column in data["runs"][0] if column not in words]


def _arises(data: Mapping[str, Any], column: str) -> bool:
    return any(run.get(column) for run in data["runs"])


def _payments(data: Mapping[str, Any]) -> list[str]:
    """What producers get is in their benefit, so only the others' accounts are drawn."""
    columns = [a.in_ledger for a in in_ledger_order(accounts()) if a.total_of != Role.PRODUCER]
    return [column for column in columns if column == ENERGY.in_ledger or _arises(data, column)]


def _benefits(data: Mapping[str, Any]) -> list[str]:
    return [column for kind in KINDS if (column := f"benefit_{kind}") in data["runs"][0]]


def _words(column: str) -> str:
    return column.replace("_", " ").replace("mwh", "MWh")


def _chart(data: Mapping[str, Any], title: str, columns: Sequence[str], x: str | None) -> Figure:
    layout = Layout(data["runs"], data["varied"], x)
    legend = {"title": {"text": style.label(layout.legend, 60)}}
    chart = style.figure(title, layout.x, legend=legend, barmode="group")
    for c, column in enumerate(columns):
        kind = column.removeprefix("benefit_")
        for g, (group, placed) in enumerate(layout.groups.items()):
            line = style.line_style(g if len(columns) == 1 and group else c)
            if kind in KINDS and not (len(columns) == 1 and group):
                line["color"] = style.kind_colour(kind)
            line["dash"] = style.line_style(g if group else c)["dash"]
            name = [_words(kind)] * (len(columns) > 1 or not group) + [group] * bool(group)
            trace = _points(placed, data["varied"]) | {"name": style.label(", ".join(name), 48)}
            trace["y"] = [run[column] for _, run in placed]
            trace["hovertemplate"] = "%{hovertext}<br>%{y:,.2f}"
            if layout.is_numeric or layout.is_crowded:
                mode = "markers" if layout.is_crowded else "lines+markers"
                chart.add_scatter(mode=mode, line=line, **trace)
            else:
                shape = ("", "/", ".", "x", "-")[g % 5 if len(columns) > 1 else 0]
                chart.add_bar(marker={"color": line["color"], "pattern_shape": shape}, **trace)
    _mark_missing(chart, layout, data["varied"])
    if not layout.is_numeric:
        chart.update_xaxes(style.named_axis(list(layout.names), 40))
        chart.update_xaxes(showticklabels=len(layout.names) <= _MOST_TICKS)
    return chart


def _points(placed: Sequence[tuple[float, Run]], keys: Sequence[str]) -> dict[str, Any]:
    texts = [style.label(f"{run_label(run, keys)}: {run['status']}", 120) for _, run in placed]
    return {"x": [at for at, _ in placed], "hovertext": texts}


def _mark_missing(chart: Figure, layout: Layout, keys: Sequence[str]) -> None:
    """A cross at the foot of the figure, where it cannot be taken for a value."""
    missing = [(at, run) for group in layout.groups.values() for at, run in group if run["reason"]]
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


def sweep_page(data: Mapping[str, Any]) -> Page:
    runs, varied, plot = data["runs"], data["varied"], SweepPlots(data)
    missing = [run for run in runs if run["reason"]]
    figures = [c for c in _figures(data) if _arises(data, c) or c == "offer_cost"]
    also = [plot.column(column) for column in ("mean_price", "unserved_mwh") if column in figures]
    # Sizes differ too much for one scale, and groups would multiply the lines.
    payments = [plot.column(column) for column in _payments(data)]
    benefit: list[Part] = [plot.column(c) for c in _benefits(data) if c in figures]
    cost: list[Part] = [plot.column(column) for column in _COSTS]
    if len(Layout(runs, varied).groups) == 1:
        cost, benefit = [plot.cost()], [plot.benefit(), *(benefit if benefit[1:] else ())]

    def table(rows: Sequence[Run], columns: Sequence[str], text_columns: int) -> Table:
        cells = [
            [value_text(run[key]) for key in varied]
            + [percent(run[c]) if c in ("gap", "distance") else run[c] for c in columns]
            for run in rows
        ]
        return Table([*varied, *map(_words, columns)], cells, "", len(varied) + text_columns)

    noted = [run for run in runs if run["notes"]]
    return Page(
        data["case"],
        [
            Section("Cost", cost),
            Section("Payments", [*payments, *also]),
            Section("Benefit", benefit or [plot.benefit()]),
            Section("No result", [table(missing, ["status", "reason"], 2)]) if missing else None,
            Section("Notes", [table(noted, ["notes"], 1)]) if noted else None,
            Section("Runs", [table(runs, ["status", *figures], 1)]),
        ],
        subtitle=f"A sweep over {', '.join(varied)}",
        facts={"Runs": len(runs), "With a result": len(runs) - len(missing)},
        notes=data["notes"],
        alerts=["The sweep was interrupted, so runs are missing."] * data["interrupted"],
    )
