"""The figures and the page of a simulation."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

import numpy as np

from poolmarket.market.base.errors import CaseError, counted, suggest
from poolmarket.output.page import style
from poolmarket.output.page.parts import Choice, Figure, Page, Section, Table
from poolmarket.output.wording import natural, percent
from poolmarket.settlement.charges import ENERGY, RESERVE
from poolmarket.studies.simulate.summary import SimulatedDay, Summary

MOST_LINES = 8
RISK_HEADINGS = {
    "total": "total",
    "mean": "mean",
    "std": "std",
    "low": "5%",
    "high": "95%",
    "worst": "worst day",
    "cvar": "CVaR 5%",
}


def require_group(summary: Summary, by: str) -> None:
    if by not in (groups := list(summary.daily_profit)):
        raise CaseError(f"by {by!r} is unknown; {suggest(str(by), groups)}")


def heading(summary: Summary) -> str:
    days = len(summary.days)
    return (
        f"{counted(days, 'day')}, {summary.asked.lookahead_hours:g} hours of look-ahead, "
        f"{summary.pricing} prices"
    )


class Plots:
    """Each method returns a plotly figure. `by` is "kind", "owner" or "producer"."""

    def __init__(self, summary: Summary, days: Iterable[SimulatedDay]) -> None:
        self._summary = summary
        self._days = days

    def profit(self, by: str = "kind") -> Figure:
        """Profit added up day by day."""
        profits, which = self._largest(by)
        chart = self._daily(f"Cumulative profit{which}", "profit")
        for number, (name, daily) in enumerate(profits.items()):
            line = style.line_style(number)
            if by == "kind":
                line["color"] = style.kind_colour(name)
            total = list(accumulate(daily))
            chart.add_scatter(x=self._dates(), y=total, name=style.label(name), line=line)
        return chart

    def spread(self, by: str = "kind") -> Figure:
        """A box of the daily profits."""
        profits, which = self._largest(by)
        chart = style.figure(f"Spread of daily profit{which}", y="profit a day", showlegend=False)
        for place, (name, daily) in enumerate(profits.items()):
            colour = style.kind_colour(name) if by == "kind" else style.BLUE
            chart.add_box(x0=place, y=daily, name=style.label(name), marker_color=colour)
        return chart.update_xaxes(style.named_axis(list(profits)))

    def cost(self) -> Figure:
        """Each day's true cost."""
        chart = self._daily("True cost", "cost a day")
        costs = [row.true_cost for row in self._summary.days]
        return chart.add_bar(x=self._dates(), y=costs, name="true cost")

    def prices(self) -> Figure:
        """The mean over the buses, and their range."""
        parts = [np.array(list(day.outcome.energy_prices.values())) for day in self._days]
        low, mean, high = (
            np.hstack([over(part, axis=0) for part in parts]) for over in (np.min, np.mean, np.max)
        )
        chart, x = self._by_period("Energy price", "a MWh", len(mean))
        if (high > low).any():
            band = {"x": x, "mode": "lines", "line": {"width": 0}, "legendgroup": "range"}
            chart.add_scatter(y=low.tolist(), name="lowest bus", showlegend=False, **band)
            fill = {"fill": "tonexty", "fillcolor": style.faded(style.BLUE)}
            chart.add_scatter(y=high.tolist(), name="range over the buses", **fill, **band)
        line = {"color": style.BLUE, "width": 1.5}
        return chart.add_scatter(x=x, y=mean.tolist(), name="mean", mode="lines", line=line)

    def dispatch(self) -> Figure:
        """The schedule by kind, with pumping below zero."""
        parts: dict[str, list[Any]] = defaultdict(list)
        for day in self._days:
            totals: dict[str, Any] = defaultdict(float)
            producers = day.outcome.statement.producers
            for name, mw in day.outcome.quantity("mw").items():
                if name in producers:
                    totals[producers[name].kind] += np.maximum(mw, 0)
                    totals["pumping"] += np.minimum(mw, 0)
                else:
                    totals["load"] += np.array(mw)
            for kind, total in totals.items():
                parts[kind].append(total)
        series = {kind: np.hstack(days).round(3).tolist() for kind, days in parts.items()}
        load_mw = series.pop("load")
        chart, x = self._by_period("Schedule by kind", "MW", len(load_mw))
        for kind, mw in series.items():
            if not any(mw):
                continue
            group = "below" if kind == "pumping" else "above"
            area = {"mode": "none", "stackgroup": group, "fillcolor": style.kind_colour(kind)}
            chart.add_scatter(x=x, y=mw, name=kind, **area)
        line = {"color": style.INK, "width": 1}
        return chart.add_scatter(x=x, y=load_mw, name="load", mode="lines", line=line)

    def _largest(self, by: str) -> tuple[dict[str, list[float]], str]:
        require_group(self._summary, by)
        profits = dict(self._summary.daily_profit[by])
        if by == "kind":
            del profits["total"]
        names = sorted(profits, key=lambda name: -np.abs(profits[name]).sum())[:MOST_LINES]
        which = ""
        if len(names) < len(profits):
            which = f", the {len(names)} largest of {len(profits):,}"
        return {name: profits[name] for name in sorted(names, key=natural)}, which

    def _dates(self) -> list[Any]:
        return [row.date or row.day for row in self._summary.days]

    def _daily(self, title: str, y: str) -> Figure:
        chart = style.figure(title, x="day", y=y)
        if len(self._summary.days) <= 7:  # or plotly would put ticks between the days
            chart.update_xaxes(tickvals=self._dates())
        return chart

    def _by_period(self, title: str, y: str, periods: int) -> tuple[Figure, list[Any]]:
        x, axis = style.period_axis(
            periods, [t for day in self._days for t in day.outcome.timestamps]
        )
        return style.figure(title, y=y).update_xaxes(axis), x


def simulation_page(summary: Summary, days: Iterable[SimulatedDay]) -> Page:
    plots = Plots(summary, days)
    views = {
        by: [plots.profit(by), plots.spread(by), _risk(summary, by)]
        for by in reversed(list(summary.daily_profit))
    }
    unfinished = f"Only {len(summary.days):,} of {summary.asked.days_asked:,} days were finished."
    return Page(
        summary.case,
        [
            Section("Profit", [Choice("By", views)]),
            Section("Prices and schedule", [plots.prices(), plots.dispatch()]),
            Section("Days", [plots.cost(), _days(summary)]),
        ],
        subtitle=heading(summary),
        facts={
            "Status": summary.status,
            "True cost": summary.statement.true_cost,
            "Load pays for energy": summary.statement.totals[ENERGY],
            "Total benefit": summary.statement.benefit["total"],
        },
        notes=summary.notes,
        alerts=[unfinished] if len(summary.days) < summary.asked.days_asked else [],
    )


def _risk(summary: Summary, by: str) -> Table:
    risks = summary.risks(by)
    names = list(risks) if by == "kind" else sorted(risks, key=natural)
    rows = [
        [name, *(risks[name][key] for key in RISK_HEADINGS), percent(risks[name]["losing_share"])]
        for name in names
    ]
    header = [by, *RISK_HEADINGS.values(), "losing days"]
    return Table(header, rows, "Daily profit", total=by == "kind")


def _days(summary: Summary) -> Table:
    """Energy shows as its mean price, and reserve is left to days.csv."""
    accounts = [a for a in summary.statement.totals if a not in (ENERGY, RESERVE)]
    rows = [
        [
            row.date or row.day,
            row.status,
            percent(row.gap),
            row.true_cost,
            row.mean_price,
            *(row.ledger[account.in_ledger] for account in accounts),
            row.unserved_mwh,
        ]
        for row in summary.days
    ]
    amounts = ["true cost", "mean price", *(account.heading for account in accounts), "shed, MWh"]
    return Table(["day", "status", "gap", *amounts], rows, "Each day", text_columns=2)
