"""The tables, figures and page of market power."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from poolmarket.cases.case import Case
from poolmarket.output.page import style
from poolmarket.output.page.parts import Cell, Figure, Page, Section, Table
from poolmarket.output.wording import ABSENT, percent
from poolmarket.studies.strategic.outcome import PowerOutcome

MOST_LINES = 8


@dataclass(frozen=True)
class MarketPowerPlots:
    """Each method returns a plotly figure."""

    _case: Case
    _power: PowerOutcome

    def prices(self) -> Figure:
        """The price in each period, beside the truthful one."""
        periods = self._power.periods
        lines = {
            "as offered": [period.price for period in periods],
            "truthful": [period.truthful_price for period in periods],
        }
        return self._by_period("Price, weighted by load", "per MWh", lines)

    def rsi(self) -> Figure:
        """The residual supply index of the largest owners."""
        lines = {owner: self._power.rsi[owner] for owner in _by_size(self._power)[:MOST_LINES]}
        chart = self._by_period("Residual supply index; below 1 an owner is pivotal", "RSI", lines)
        return chart.add_hline(y=1, line={"color": style.GREY, "width": 1})

    def _by_period(self, title: str, y: str, lines: Mapping[str, Sequence[float | None]]) -> Figure:
        x, axis = style.period_axis(self._case.periods, self._case.timestamps)
        chart = style.figure(title, y=y, xaxis=axis, showlegend=True)
        for at, (name, values) in enumerate(lines.items()):
            line = style.line_style(at) | {"shape": "hvh"}
            chart.add_scatter(x=x, y=values, name=style.label(name), line=line)
        return chart


def _by_size(power: PowerOutcome) -> list[str]:
    return sorted(power.owners, key=lambda owner: -(power.owners[owner].capacity_share or 0))


def _index(value: float | None, decimals: int = 3) -> str:
    return ABSENT if value is None else f"{value:,.{decimals}f}"


def facts(power: PowerOutcome) -> dict[str, Cell]:
    summary = power.summary
    return {
        "price markup": percent(summary.price_markup),
        "Lerner index": _index(summary.lerner_index),
        "HHI of capacity": _index(summary.hhi_capacity, 0),
        "HHI of output": _index(summary.hhi_output, 0),
    }


def day_table(power: PowerOutcome) -> Table:
    summary = power.summary
    figures = [
        ("price", summary.price, summary.truthful_price),
        ("load payment", summary.load_payment, summary.truthful_load_payment),
        ("true cost", summary.true_cost, summary.truthful_true_cost),
    ]
    rows = [(name, offered, truthful, offered - truthful) for name, offered, truthful in figures]
    return Table(["", "as offered", "truthful", "extra"], rows, "Against the truthful run")


def owners_table(power: PowerOutcome) -> Table:
    header = [
        "owner",
        "capacity",
        "output",
        "profit",
        "extra profit",
        "lowest RSI",
        "pivotal periods",
    ]
    rows: list[list[Cell]] = []
    for owner in _by_size(power):
        figures = power.owners[owner]
        rows.append(
            [
                owner,
                percent(figures.capacity_share),
                percent(figures.output_share),
                figures.profit,
                figures.extra_profit,
                _index(figures.lowest_rsi),
                figures.pivotal_periods,
            ]
        )
    return Table(header, rows, "Owners")


def market_power_section(case: Case, power: PowerOutcome, title: str) -> Section:
    plots = MarketPowerPlots(case, power)
    explained = (
        "The residual supply index (RSI) is the capacity of an owner's rivals over demand and "
        "reserve. HHI is the sum of the owners' squared shares, in per cent."
    )
    return Section(
        title, [day_table(power), plots.prices(), explained, owners_table(power), plots.rsi()]
    )


def market_power_page(case: Case, power: PowerOutcome) -> Page:
    return Page(
        case.name,
        [market_power_section(case, power, "Market power")],
        subtitle=market_power_headline(power),
        facts=facts(power),
        notes=power.notes,
    )


def market_power_headline(power: PowerOutcome) -> str:
    return f"Market power under {power.pricing} pricing"
