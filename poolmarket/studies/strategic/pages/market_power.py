"""The tables, figures and page of market power."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from poolmarket.cases.case import Case
from poolmarket.output.page import style
from poolmarket.output.page.parts import Cell, Figure, Page, Section, Table
from poolmarket.output.wording import ABSENT, percent

MOST_LINES = 8


@dataclass(frozen=True)
class MarketPowerPlots:
    """Each method returns a plotly figure."""

    _case: Case
    _data: Mapping[str, Any]

    def prices(self) -> Figure:
        """The price in each period, beside the truthful one."""
        periods = self._data["periods"]
        lines = {"as offered": periods["price"], "truthful": periods["truthful_price"]}
        return self._by_period("Price, weighted by load", "per MWh", lines)

    def rsi(self) -> Figure:
        """The residual supply index of the largest owners."""
        lines = {owner: self._data["rsi"][owner] for owner in _by_size(self._data)[:MOST_LINES]}
        chart = self._by_period("Residual supply index; below 1 an owner is pivotal", "", lines)
        return chart.add_hline(y=1, line={"color": style.GREY, "width": 1})

    def _by_period(self, title: str, y: str, lines: Mapping[str, Any]) -> Figure:
        x, axis = style.period_axis(self._case.periods, self._case.timestamps)
        chart = style.figure(title, y=y, xaxis=axis, showlegend=True)
        for at, (name, values) in enumerate(lines.items()):
            line = style.line_style(at) | {"shape": "hvh"}
            chart.add_scatter(x=x, y=values, name=style.label(name), line=line)
        return chart


def _by_size(data: Mapping[str, Any]) -> list[str]:
    return sorted(data["owners"], key=lambda owner: -(data["owners"][owner]["capacity_share"] or 0))


def _index(value: float | None, decimals: int = 3) -> str:
    return ABSENT if value is None else f"{value:,.{decimals}f}"


def facts(data: Mapping[str, Any]) -> dict[str, Cell]:
    summary = data["summary"]
    return {
        "price markup": percent(summary["price_markup"]),
        "Lerner index": _index(summary["lerner_index"]),
        "HHI of capacity": _index(summary["hhi_capacity"], 0),
        "HHI of output": _index(summary["hhi_output"], 0),
    }


def day_table(data: Mapping[str, Any]) -> Table:
    summary, rows = data["summary"], []
    for key in ("price", "load_payment", "true_cost"):
        offered, truthful = summary[key], summary[f"truthful_{key}"]
        rows.append([key.replace("_", " "), offered, truthful, offered - truthful])
    return Table(["", "as offered", "truthful", "extra"], rows, "Against the truthful run")


def owners_table(data: Mapping[str, Any]) -> Table:
    header = ["owner", "capacity", "output", "profit", "extra profit", "lowest RSI"]
    rows = [
        [
            *(owner, percent(row["capacity_share"]), percent(row["output_share"])),
            *(row["profit"], row["extra_profit"], _index(row["lowest_rsi"])),
            row["pivotal_periods"],
        ]
        for owner in _by_size(data)
        for row in [data["owners"][owner]]
    ]
    return Table([*header, "pivotal periods"], rows, "Owners")


def market_power_section(case: Case, data: Mapping[str, Any], title: str) -> Section:
    plots = MarketPowerPlots(case, data)
    explained = (
        "The residual supply index (RSI) is the capacity of an owner's rivals over demand and "
        "reserve. HHI is the sum of the owners' squared shares, in per cent."
    )
    return Section(
        title, [day_table(data), plots.prices(), explained, owners_table(data), plots.rsi()]
    )


def market_power_page(case: Case, data: Mapping[str, Any]) -> Page:
    return Page(
        case.name,
        [market_power_section(case, data, "Market power")],
        subtitle=market_power_headline(data),
        facts=facts(data),
        notes=data["notes"],
    )


def market_power_headline(data: Mapping[str, Any]) -> str:
    return f"Market power under {data['pricing']} pricing"
