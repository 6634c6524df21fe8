"""The figures and the page of a simulation."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import accumulate
from typing import Any

import numpy as np

from poolmarket.market.errors import CaseError, suggest
from poolmarket.report import style
from poolmarket.report.page import Choice, Figure, Page, Section, Table
from poolmarket.report.wording import counted, natural, percent

MOST_LINES = 8
RISK_HEADINGS = {
    **{key: key for key in ("total", "mean", "std")},
    **{"low": "5%", "high": "95%", "worst": "worst day", "cvar": "CVaR 5%"},
}


def require_group(data: Mapping[str, Any], by: str) -> None:
    if by not in (groups := list(data["daily_profit"])):
        raise CaseError(f"by {by!r} is unknown; {suggest(str(by), groups)}")


def heading(data: Mapping[str, Any]) -> str:
    days = len(data["days"])
    return (
        f"{counted(days, 'day')}, {data['lookahead_hours']:g} hours of look-ahead, "
        f"{data['pricing']} prices"
    )


class Plots:
    """Each method returns a plotly figure. `by` is "kind", "owner" or "producer"."""

    def __init__(self, data: Mapping[str, Any], days: Iterable[Mapping[str, Any]]) -> None:
        self._data, self._days = data, days

    def profit(self, by: str = "kind") -> Figure:
        """Profit added up day by day."""
        profits, which = self._largest(by)
        chart = self._daily(f"Cumulative profit{which}", "profit")
        for number, (name, daily) in enumerate(profits.items()):
            line = style.line_style(number)
            line |= {"color": style.kind_colour(name)} if by == "kind" else {}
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
        costs = [row["true_cost"] for row in self._data["days"]]
        return chart.add_bar(x=self._dates(), y=costs, name="true cost")

    def prices(self) -> Figure:
        """The mean over the buses, and their range."""
        parts = [np.array(list(day["prices"]["energy"].values())) for day in self._days]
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
            for name, quantities in day["schedule"].items():
                kind, mw = day["settlement"].get(name, {}).get("kind", "load"), quantities["mw"]
                totals[kind] += np.array(mw) if kind == "load" else np.maximum(mw, 0)
                totals["pumping"] += np.minimum(mw, 0) * (kind != "load")
            for kind, total in totals.items():
                parts[kind].append(total)
        series = {kind: np.hstack(days).round(3).tolist() for kind, days in parts.items()}
        load_mw = series.pop("load")
        chart, x = self._by_period("Schedule by kind", "MW", len(load_mw))
        for kind, mw in ((kind, mw) for kind, mw in series.items() if any(mw)):
            group = "below" if kind == "pumping" else "above"
            area = {"mode": "none", "stackgroup": group, "fillcolor": style.kind_colour(kind)}
            chart.add_scatter(x=x, y=mw, name=kind, **area)
        line = {"color": style.INK, "width": 1}
        return chart.add_scatter(x=x, y=load_mw, name="load", mode="lines", line=line)

    def _largest(self, by: str) -> tuple[dict[str, list[float]], str]:
        require_group(self._data, by)
        profits = dict(self._data["daily_profit"][by])
        if by == "kind":
            del profits["total"]
        names = sorted(profits, key=lambda name: -np.abs(profits[name]).sum())[:MOST_LINES]
        which = f", the {len(names)} largest of {len(profits):,}" * (len(names) < len(profits))
        return {name: profits[name] for name in sorted(names, key=natural)}, which

    def _dates(self) -> list[Any]:
        return [row["date"] or row["day"] for row in self._data["days"]]

    def _daily(self, title: str, y: str) -> Figure:
        chart, rows = style.figure(title, x="day", y=y), self._data["days"]
        return chart.update_xaxes(tickvals=self._dates()) if len(rows) <= 7 else chart

    def _by_period(self, title: str, y: str, periods: int) -> tuple[Figure, list[Any]]:
        x, axis = style.period_axis(periods, [t for day in self._days for t in day["timestamps"]])
        return style.figure(title, y=y).update_xaxes(axis), x


def page(data: Mapping[str, Any], days: Iterable[Mapping[str, Any]]) -> Page:
    plots = Plots(data, days)
    views = {
        by: [plots.profit(by), plots.spread(by), _risk(data, by)] for by in reversed(data["risk"])
    }
    unfinished = f"Only {len(data['days']):,} of {data['days_asked']:,} days were finished."
    return Page(
        data["case"],
        [
            Section("Profit", [Choice("By", views)]),
            Section("Prices and schedule", [plots.prices(), plots.dispatch()]),
            Section("Days", [plots.cost(), _days(data)]),
        ],
        subtitle=heading(data),
        facts={
            "Status": data["status"],
            "True cost": data["true_cost"],
            "Load pays for energy": data["ledger"]["load_payment"],
            "Total benefit": data["benefit"]["total"],
        },
        notes=data["notes"],
        alerts=[unfinished] * (len(data["days"]) < data["days_asked"]),
    )


def _risk(data: Mapping[str, Any], by: str) -> Table:
    risks = data["risk"][by]
    rows = [
        [name, *(risks[name][key] for key in RISK_HEADINGS), percent(risks[name]["losing_share"])]
        for name in (risks if by == "kind" else sorted(risks, key=natural))
    ]
    header = [by, *RISK_HEADINGS.values(), "losing days"]
    return Table(header, rows, "Daily profit", total=by == "kind")


def _days(data: Mapping[str, Any]) -> Table:
    amounts = {
        **{"true_cost": "true cost", "mean_price": "mean price", "make_whole": "make-whole"},
        **{"congestion_rent": "rent", "imbalance": "imbalance", "unserved_mwh": "shed, MWh"},
    }
    rows = [
        [row["date"] or row["day"], row["status"], percent(row["gap"]), *map(row.get, amounts)]
        for row in data["days"]
    ]
    return Table(["day", "status", "gap", *amounts.values()], rows, "Each day", text_columns=2)
