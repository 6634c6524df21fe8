"""The figures and the page of a sizing study."""

from collections.abc import Sequence
from typing import Any

from poolmarket.output.page import style
from poolmarket.output.page.parts import Figure, Page, Section, Table
from poolmarket.studies.sizing import tables
from poolmarket.studies.sizing.outcome import ExactPoint, Point, SizedComponent, SizingOutcome

_DEFICIT = "worst deficit, MW"


class SizingPlots:
    """Each is a plotly Figure."""

    def __init__(self, outcome: SizingOutcome) -> None:
        self._outcome = outcome
        self._search = outcome.heuristic
        self._points = outcome.points

    def front(self) -> Figure:
        """Daily cost against the worst deficit: the exact front, and ε-MOGA's points."""
        chart = style.figure("Daily cost against deficit", _DEFICIT, "daily cost", height=420)
        if self._search:
            chart.add_scatter(
                x=self._search.archive_deficits_mw,
                y=self._search.archive_costs,
                name="ε-MOGA's archive",
                mode="markers",
                marker={"color": style.faded(style.ORANGE, 0.5), "size": 4},
            )
        self._add_fronts(chart)
        return chart.update_layout(showlegend=True)

    def costs(self) -> Figure:
        """The parts of the daily cost at each point."""
        names = [f"{point.deficit_mw:,.1f}" for point in self._points]
        chart = style.figure("Parts of the daily cost", _DEFICIT, "daily cost")
        for part in tables.paid_parts(self._outcome):
            colour = style.BLUE if part == "investment" else style.kind_colour(part)
            costs = [point.costs[part] for point in self._points]
            chart.add_bar(y=costs, name=part, marker_color=colour)
        return chart.update_layout(
            barmode="relative", xaxis=style.named_axis(names), showlegend=True
        )

    def sizes(self) -> Figure:
        """Each size along the front, in a panel of its own."""
        parts = self._outcome.components
        rows = max(len(parts), 1)
        chart = style.figure("Sizes along the front", height=110 + 150 * rows)
        chart.set_subplots(rows, 1, shared_xaxes=True, vertical_spacing=0.2 / rows)
        for row, part in enumerate(parts, 1):
            self._add_fronts(chart, part, row)
            title = style.label(tables.size_label(part.name, part.key), 24)
            chart.update_yaxes(title_text=title, rangemode="tozero", row=row, col=1)
        return chart.update_xaxes(title_text=_DEFICIT, row=rows, col=1)

    def convergence(self) -> Figure:
        """The hypervolume of ε-MOGA's archive by generation."""
        if not self._search:
            return style.figure("The study used no heuristic", height=80)
        chart = style.figure("The archive by generation", "generation", "hypervolume")
        curve = self._search.hypervolumes
        chart.add_scatter(y=curve, mode="lines", line={"color": style.ORANGE}, name="hypervolume")
        return chart.update_yaxes(hoverformat=".4f")

    def _add_fronts(
        self, chart: Figure, part: SizedComponent | None = None, row: int | None = None
    ) -> None:
        """The exact front and ε-MOGA's points: their size of `part`, or else their daily cost."""

        def add(name: str, points: Sequence[Point | ExactPoint], **look: Any) -> None:
            if part:
                values = [point.sizes[part.name][part.key] for point in points]
            else:
                values = [point.daily_cost for point in points]
            chart.add_scatter(
                x=[point.deficit_mw for point in points],
                y=values,
                name=name,
                legendgroup=name,
                showlegend=self._search is not None and row in (None, 1),
                row=row,
                col=1 if row else None,
                **look,
            )

        exact = self._search.exact_front if self._search else self._points
        line = {"color": style.BLUE, "width": 1, "dash": "dot"}
        add("exact front", exact, mode="lines+markers", line=line)
        if self._search:
            marker = {"color": style.VERMILLION, "symbol": "diamond", "size": 8}
            add("ε-MOGA", self._points, mode="markers", marker=marker)


def sizing_page(outcome: SizingOutcome, changes: Sequence[str]) -> Page:
    plots = SizingPlots(outcome)
    meaning = (
        "The daily cost is the annuity of the sizes' life-cycle cost plus the day's offers. Load "
        "that is shed costs nothing, up to the deficit. Only the marked points were solved."
    )
    sections = [Section("Front", [meaning, plots.front(), _table(tables.front(outcome))])]
    if outcome.components:
        sizes = [plots.sizes(), _table(tables.sizes(outcome)), _table(tables.components(outcome))]
        sections.append(Section("Sizes", sizes))
    sections.append(Section("Costs", [plots.costs(), _table(tables.costs(outcome))]))
    if outcome.heuristic:
        verdict = tables.verdict(outcome.heuristic, outcome.points)
        sections.append(Section("Convergence", [verdict, plots.convergence()]))
    surest = outcome.points[0]
    facts = {
        "least deficit, MW": float(surest.deficit_mw),
        "its daily cost": float(surest.daily_cost),
        "of which investment": float(surest.costs["investment"]),
    }
    subtitle = f"Sizing: {tables.headline(outcome)}"
    alerts = tables.first_violations(outcome)
    return Page(outcome.case, sections, subtitle, facts, outcome.notes, alerts, changes)


def _table(rows: tables.Rows) -> Table:
    return Table(rows.header, rows.rows, rows.title)
