"""The figures and the page of a simulation."""

from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from poolmarket.market.base.errors import CaseError, counted, suggest
from poolmarket.output.money import accounts_in_use
from poolmarket.output.page import style
from poolmarket.output.page.parts import Cell, Choice, Figure, Page, Section, Table
from poolmarket.output.real_time import COVER_HEADINGS
from poolmarket.output.wording import natural, percent
from poolmarket.settlement.charges import ENERGY, RESERVE
from poolmarket.studies.day.sections import (
    dispatch,
    limits,
    prices,
    real_time,
    redispatch,
    reserve,
    statistics,
    welfare,
)
from poolmarket.studies.day.view import DayView
from poolmarket.studies.simulate.summary import Summary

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
_PLAYED = {"spilled_mwh": "spilled, MWh", "real_time_price": "real-time price"}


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

    def __init__(self, summary: Summary, horizon: Callable[[], DayView]) -> None:
        self._summary = summary
        self._horizon = horizon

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
        """Energy prices: a line for each bus, or their range and mean if there are many."""
        return prices.figure(self._horizon())

    def price_duration(self) -> Figure:
        """For how many hours each price is reached."""
        return prices.duration(self._horizon())

    def dispatch(self) -> Figure:
        """Output by technology against demand."""
        return dispatch.figure(self._horizon())

    def real_time(self) -> Figure:
        """Day-ahead against real-time prices."""
        return style.or_blank(real_time.prices(self._horizon()), "The case has no real time")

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


def simulation_page(summary: Summary, horizon: DayView) -> Page:
    plots = Plots(summary, lambda: horizon)
    views = {
        by: [plots.profit(by), plots.spread(by), _risk(summary, by)]
        for by in reversed(list(summary.daily_profit))
    }
    sections = [
        welfare.section(horizon),
        statistics.section(horizon),
        Section("Profit", [Choice("By", views)]),
        Section("Prices", [plots.prices(), plots.price_duration()]),
        reserve.products_section(horizon, with_periods=False),
        redispatch.section(horizon),
        _real_time(summary, horizon),
        limits.section(horizon),
        Section("Dispatch", [plots.dispatch()]),
        Section("Days", [plots.cost(), _days(summary)]),
    ]
    return replace(summary_page(summary), sections=sections)


def _real_time(summary: Summary, horizon: DayView) -> Section | None:
    totals = summary.real_time
    if totals is None:
        return None
    text = (
        f"Each day is played once, {totals.sentence()}. The prices and schedules of the other "
        "sections are the day-ahead market's."
    )
    rows: list[list[Cell]] = [[who, *mwh] for who, mwh in totals.cover.items()]
    caption = "Who covered the errors, in MWh more than planned"
    cover = Table(["who", *COVER_HEADINGS], rows, caption) if rows else None
    return Section("Real time", [text, real_time.prices(horizon), cover])


def summary_page(summary: Summary) -> Page:
    """The heading and the profit by kind, for which no day is read."""
    unfinished = f"Only {len(summary.days):,} of {summary.asked.days_asked:,} days were finished."
    facts: dict[str, Cell] = {
        "status": summary.status,
        "true cost": summary.statement.true_cost,
        "load pays for energy": summary.statement.totals[ENERGY],
        "producers' profit": summary.statement.benefit["total"],
    }
    if summary.gap_money and round(summary.gap_money, 2):
        facts["gaps of all days, in money"] = summary.gap_money
    if summary.unserved_mwh:
        facts["load shed, MWh"] = summary.unserved_mwh
    if summary.real_time and summary.real_time.spilled_mwh:
        facts["spilled, MWh"] = summary.real_time.spilled_mwh
    return Page(
        summary.case,
        [Section("Profit", [_risk(summary, "kind")])],
        subtitle=heading(summary),
        facts=facts,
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
    accounts = [a for a in accounts_in_use(summary.statement) if a not in (ENERGY, RESERVE)]
    played = _PLAYED if summary.real_time else {}
    rows = [
        [
            row.date or row.day,
            row.status,
            percent(row.gap),
            row.true_cost,
            row.mean_price,
            *(row.ledger[account.in_ledger] for account in accounts),
            row.unserved_mwh,
            *(row.real_time[key] for key in played),
        ]
        for row in summary.days
    ]
    amounts = ["true cost", "mean price", *(account.heading for account in accounts), "shed, MWh"]
    return Table(
        ["day", "status", "gap", *amounts, *played.values()], rows, "Each day", text_columns=2
    )
