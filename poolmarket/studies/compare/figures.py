"""The runs of a comparison in one figure."""

from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Figure
from poolmarket.studies.compare import answer, gains
from poolmarket.studies.compare.side_by_side import SideBySide
from poolmarket.studies.day.sections.dispatch import layers, shared_colours
from poolmarket.studies.day.sections.prices import PER_MWH


def benefit(runs: SideBySide) -> Figure:
    labels = list(runs.runs)
    chart = traces.named_rows("Benefit by kind", "profit", labels, 34)
    for kind, amounts in runs.benefit.items():
        if kind != "total":
            colour = style.kind_colour(kind)
            traces.add_bars(chart, labels, list(amounts.values()), name=kind, marker_color=colour)
    return chart.update_layout(barmode="relative", legend_traceorder="normal", showlegend=True)


def welfare(runs: SideBySide) -> Figure | None:
    if not runs.against:
        return None
    rows = list(answer.welfare_rows(runs))
    sides = [row.heading for row in rows]
    chart = traces.named_rows(answer.title(runs), "gain", sides, 14 + 12 * len(runs.against))
    for number, (label, effect) in enumerate(runs.effects.items()):
        changes = [effect.welfare[r.key] if answer.is_gain(effect, r.key) else None for r in rows]
        colour = style.line_style(number + 1)["color"]  # as in the figure of prices
        traces.add_bars(chart, sides, changes, name=style.label(label), marker_color=colour)
    return chart.update_layout(barmode="group", legend_traceorder="normal", showlegend=True)


def prices(runs: SideBySide) -> Figure:
    days = list(runs.views.values())
    longest = max(days, key=lambda day: day.case.periods)
    title = "Energy price"
    if not all(day.one_price for day in days):
        title += ", mean of the buses"
    # Runs on different dates, or in periods of different lengths, meet only by period number.
    alike = all(day.x == longest.x[: len(day.x)] for day in days)
    x, axis = style.period_axis(longest.case.periods, longest.case.timestamps if alike else ())
    chart = style.figure(title, y=PER_MWH, xaxis=axis, hovermode="x unified", showlegend=True)
    for number, (label, day) in enumerate(runs.views.items()):
        mean = day.prices.mean(axis=0)
        line = style.line_style(number)
        traces.add_steps(chart, x[: len(mean)], mean, style.label(label), line)
    return chart.update_layout(height=360 + 10 * len(days))


def dispatch(runs: SideBySide) -> Figure:
    labels = list(runs.runs)
    mwh: dict[tuple[str, str, bool], dict[str, float]] = {}
    colours = shared_colours(runs.views.values())
    for label, day in runs.views.items():
        for name, mw, colour, hatched in layers(day, colours):
            mwh.setdefault((name, colour, hatched), {})[label] = day.hours * float(mw.sum())
    by_kind = all(day.grouping == "kind" for day in runs.views.values())
    chart = traces.named_rows(f"Energy by {'kind' if by_kind else 'technology'}", "MWh", labels, 34)
    for (name, colour, hatched), amounts in mwh.items():
        marker = {"color": colour, "pattern": traces.hatching(colour, hatched)}
        traces.add_bars(chart, labels, [*map(amounts.get, labels)], name=name, marker=marker)
    return chart.update_layout(barmode="relative", legend_traceorder="normal", showlegend=True)


class ComparisonPlots:
    """For one run's figures, use `comparison[label].plot`."""

    def __init__(self, runs: SideBySide) -> None:
        self._runs = runs

    def benefit(self) -> Figure:
        """Profit by kind in each run."""
        return benefit(self._runs)

    def welfare(self) -> Figure:
        """What each side, and the whole system, gains or loses in each later run."""
        return style.or_blank(welfare(self._runs), "There is only one run")

    def prices(self) -> Figure:
        """Each run's energy price, as the mean of the buses where they differ."""
        return prices(self._runs)

    def dispatch(self) -> Figure:
        """Energy by technology in each run."""
        return dispatch(self._runs)

    def gains(self, label: str | None = None) -> Figure:
        """The change in each owner's profit in a later run; by default, the second."""
        return style.or_blank(gains.figure(self._runs, label), "No owner's profit changes")
