"""Energy prices, by period and by bus."""

from collections import defaultdict

from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Figure, Section
from poolmarket.output.wording import cents, natural
from poolmarket.studies.day.view import DayView

PER_MWH = "price per MWh"
_MOST_LINES = 5


def figure(day: DayView) -> Figure:
    if day.case.periods == 1 and not day.one_price:
        return by_bus(day)
    chart = day.figure("Energy price", PER_MWH, height=320)
    lines = _lines(day)
    if not lines:
        traces.add_band(chart, day.x, day.prices, f"range of {len(day.prices):,} buses", style.BLUE)
        lines = {"mean of the buses": day.prices.mean(axis=0).tolist()}
    elif day.one_price and (ranges := day.outcome.alternatives) and ranges.found:
        ends = [end for span in ranges.prices["energy"].values() for end in (span.min, span.max)]
        traces.add_band(chart, day.x, ends, "range of the alternatives", style.BLUE)
    for number, (name, row) in enumerate(lines.items()):
        traces.add_steps(chart, day.x, row, style.label(name), style.line_style(number))
    return chart


def _lines(day: DayView) -> dict[str, list[float]]:
    """A line for each group of buses that share their prices, unless there are too many."""
    if day.one_price:
        return {"energy price": day.prices[0].tolist()}
    prices = day.outcome.energy_prices
    groups = defaultdict(list)
    for bus in sorted(prices, key=natural):
        groups[tuple(prices[bus])].append(bus)
    lines = {}
    for row, (first, *rest) in groups.items():
        name = f"{first} and {len(rest):,} more" if rest else first
        lines[name] = list(row)
    return lines if len(lines) <= _MOST_LINES else {}


def by_bus(day: DayView) -> Figure:
    means = dict(zip(day.outcome.energy_prices, day.prices.mean(axis=1), strict=True))
    title = "Energy price by bus"
    if day.case.periods > 1:
        title += ", mean of the day"
    return traces.ranking(title, PER_MWH, "buses", means, style.BLUE)


def section(day: DayView) -> Section:
    low, high = cents(day.prices.min()), cents(day.prices.max())
    span = f"is {low}" if low == high else f"runs from {low} to {high}"
    text = f"The energy price {span} per MWh."
    if (mean := day.outcome.statement.mean_price) is not None:
        text += f" Load pays {cents(mean)} per MWh for energy on average."
    columns = _lines(day) or {
        "lowest": day.prices.min(axis=0).tolist(),
        "mean of the buses": day.prices.mean(axis=0).tolist(),
        "highest": day.prices.max(axis=0).tolist(),
    }
    return Section("Prices", [text, figure(day), day.table("Prices by period", columns)])
