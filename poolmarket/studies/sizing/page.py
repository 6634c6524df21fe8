"""The figures and the page of a sizing study."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from poolmarket.output.page import style
from poolmarket.output.page.parts import Figure, Page, Section, Table
from poolmarket.studies.sizing import tables

_DEFICIT = "worst deficit, MW"
_MOST_VIOLATIONS = 10


class SizingPlots:
    """Each is a plotly Figure."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self._data, self._about = data, data.get("heuristic")
        self._points = data["points"]
        self._exact = self._about["front"] if self._about else self._points

    def front(self) -> Figure:
        """Daily cost against the worst deficit: the exact front, and ε-MOGA's points."""
        chart = style.figure("Daily cost against deficit", _DEFICIT, "daily cost", height=420)
        if self._about:
            archive, faint = self._about["archive"], style.faded(style.ORANGE, 0.5)
            look = {"mode": "markers", "marker": {"color": faint, "size": 4}}
            x, y = archive["deficit_mw"], archive["daily_cost"]
            chart.add_scatter(x=x, y=y, name="ε-MOGA's archive", **look)
        self._add_both(chart, lambda point: point["daily_cost"])
        return chart.update_layout(showlegend=True)

    def costs(self) -> Figure:
        """The parts of the daily cost at each point."""
        names = [f"{point['deficit_mw']:,.1f}" for point in self._points]
        chart = style.figure("Parts of the daily cost", _DEFICIT, "daily cost")
        for part in tables.paid_parts(self._data):
            colour = style.BLUE if part == "investment" else style.kind_colour(part)
            costs = [point["costs"][part] for point in self._points]
            chart.add_bar(y=costs, name=part, marker_color=colour)
        return chart.update_layout(
            barmode="relative", xaxis=style.named_axis(names), showlegend=True
        )

    def sizes(self) -> Figure:
        """Each size along the front, in a panel of its own."""
        parts = self._data["components"]
        rows = max(len(parts), 1)
        chart = style.figure("Sizes along the front", height=110 + 150 * rows)
        chart.set_subplots(rows, 1, shared_xaxes=True, vertical_spacing=0.2 / rows)
        for row, (name, key) in enumerate(((part["name"], part["key"]) for part in parts), 1):
            self._add_both(chart, lambda p, name=name, key=key: p["sizes"][name][key], row)
            title = style.label(tables.size_label(name, key), 24)
            chart.update_yaxes(title_text=title, rangemode="tozero", row=row, col=1)
        return chart.update_xaxes(title_text=_DEFICIT, row=rows, col=1)

    def convergence(self) -> Figure:
        """The hypervolume of ε-MOGA's archive by generation."""
        if not self._about:
            return style.figure("The study used no heuristic", height=80)
        chart = style.figure("The archive by generation", "generation", "hypervolume")
        curve = self._about["convergence"]["hypervolume"]
        chart.add_scatter(y=curve, mode="lines", line={"color": style.ORANGE}, name="hypervolume")
        return chart.update_yaxes(hoverformat=".4f")

    def _add_both(self, chart: Figure, value: Callable[..., float], row: int | None = None) -> None:
        series: list[tuple[str, Sequence[Any], dict[str, Any]]] = [
            ("exact front", self._exact, {"line": {"color": style.BLUE, "width": 1, "dash": "dot"}})
        ]
        if self._about:
            marker = {"color": style.VERMILLION, "symbol": "diamond", "size": 8}
            series.append(("ε-MOGA", self._points, {"mode": "markers", "marker": marker}))
        for name, points, look in series:
            chart.add_scatter(
                x=[point["deficit_mw"] for point in points],
                y=[value(point) for point in points],
                name=name,
                legendgroup=name,
                showlegend=bool(self._about) and row in (None, 1),
                **{"mode": "lines+markers", "row": row, "col": row and 1} | look,
            )


def sizing_page(data: Mapping[str, Any]) -> Page:
    plots, surest, about = SizingPlots(data), data["points"][0], data.get("heuristic")

    def shown(rows: tables.Rows) -> Table:
        return Table(rows.header, rows.rows, rows.title)

    meaning = (
        "The daily cost is the annuity of the sizes' life-cycle cost plus the day's offers. Load "
        "that is shed costs nothing, up to the deficit. Only the marked points were solved."
    )
    sections = [
        Section("Front", [meaning, plots.front(), shown(tables.front(data))]),
        Section("Sizes", [plots.sizes(), shown(tables.sizes(data)), shown(tables.components(data))])
        if data["components"]
        else None,
        Section("Costs", [plots.costs(), shown(tables.costs(data))]),
        Section("Convergence", [tables.verdict(data), plots.convergence()]) if about else None,
    ]
    facts = {
        "least deficit, MW": float(surest["deficit_mw"]),
        "its daily cost": float(surest["daily_cost"]),
        "of which investment": float(surest["costs"]["investment"]),
    }
    subtitle = f"Sizing: {tables.headline(data)}"
    alerts = tables.violations(data)[:_MOST_VIOLATIONS]
    return Page(data["case"], sections, subtitle, facts, data["notes"], alerts)
