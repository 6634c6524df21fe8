"""Energy prices, by period and by bus."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from poolmarket.market.base.errors import some_of
from poolmarket.market.base.quantities import Floats
from poolmarket.market.pricing.setters.setter import setters_text
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Cell, Figure, Part, Section
from poolmarket.output.wording import cents, natural
from poolmarket.settlement.later_charges import REAL_TIME_TRADE
from poolmarket.settlement.statement import Statement
from poolmarket.studies.day.view import DayView

PER_MWH = "price per MWh"
_MOST_LINES = 5
_OWN_COLUMNS = ("period", "start", "set by")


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
        name = f"bus {first}" if first.isdigit() or first in _OWN_COLUMNS else first
        if rest:
            name += f" and {len(rest):,} more"
        lines[name] = list(row)
    return lines if len(lines) <= _MOST_LINES else {}


def by_bus(day: DayView) -> Figure:
    title = "Energy price by bus"
    if day.case.periods > 1:
        title += ", mean of the day"
    return traces.ranking(title, PER_MWH, "buses", _bus_means(day), style.BLUE)


def duration(day: DayView) -> Figure:
    """Each line is sorted on its own, so one place on the axis is not one period."""
    lines = _lines(day)
    if not lines:
        means = _bus_means(day)
        dearest, cheapest = max(means, key=means.__getitem__), min(means, key=means.__getitem__)
        lines = {
            "mean of the buses": day.prices.mean(axis=0).tolist(),
            f"dearest bus, {dearest}": day.outcome.energy_prices[dearest],
            f"cheapest bus, {cheapest}": day.outcome.energy_prices[cheapest],
        }
    hours = traces.values(day.hours * np.arange(day.case.periods + 1))
    chart = style.figure(
        "Price duration curve",
        "hours at this price or above",
        PER_MWH,
        height=300,
        hovermode="x unified",
        xaxis_range=[0, hours[-1]],
    )
    for number, (name, row) in enumerate(lines.items()):
        falling = sorted(row, reverse=True)
        # Each step ends at its point, so the point at 3 hours has the third hour's price.
        line = style.line_style(number) | {"shape": "vh"}
        steps = [falling[0], *falling]
        traces.add_steps(chart, hours, steps, style.label(name, 40), line, mode="lines")
    return chart


def section(day: DayView) -> Section:
    low, high = cents(day.prices.min()), cents(day.prices.max())
    span = f"is {low}" if low == high else f"runs from {low} to {high}"
    text = f"The energy price {span} per MWh."
    text += _load_pays(day.outcome.statement)
    columns: dict[str, Sequence[Cell]] = dict(_lines(day)) or _extremes(day)
    if setters := day.outcome.price_setters:
        columns["set by"] = [setters_text(own) or None for own in setters]
        t = int(day.prices[0].argmax())
        if day.one_price and low != high and setters[t]:
            text += (
                f" The price first reaches its highest in period {day.period_name(t)}, "
                f"set by {setters_text(setters[t])}."
            )
    parts: list[Part] = [text, _across_buses(day), figure(day)]
    caption = "Prices by period, and who set them" if setters else "Prices by period"
    parts.append(day.table(caption, columns))
    if np.ptp(day.prices.round(2), axis=1).any():
        parts.append(duration(day))
    return Section("Prices", parts)


def _load_pays(statement: Statement) -> str:
    if statement.mean_price is None:
        return ""
    energy = cents(statement.mean_price)
    whole = cents(statement.load_bill / sum(row.mwh for row in statement.loads.values()))
    more = "" if whole == energy else f", and {whole} with all other charges"
    net = " after real time's charges and refunds" if statement.totals.get(REAL_TIME_TRADE) else ""
    return f" On average, load pays {energy} per MWh for energy{net}{more}."


def _bus_means(day: DayView) -> dict[str, float]:
    means = dict(zip(day.outcome.energy_prices, day.prices.mean(axis=1).tolist(), strict=True))
    return {bus: means[bus] for bus in sorted(means, key=natural)}


def _across_buses(day: DayView) -> str | None:
    """The dearest and the cheapest bus, or that there is no difference."""
    if len(day.prices) == 1:
        return None
    spreads = np.ptp(day.prices.round(2), axis=0)
    if not spreads.any():
        return f"All {len(day.prices):,} buses have the same price in every period."
    if day.case.periods == 1:
        return f"The price is {_ends(_bus_means(day))}."
    t = int(spreads.argmax())
    then = {bus: day.outcome.energy_prices[bus][t] for bus in _bus_means(day)}
    return (
        f"As a mean of the day, the price is {_ends(_bus_means(day))}. The buses differ in "
        f"{np.count_nonzero(spreads):,} of {day.case.periods:,} periods, and most in period "
        f"{day.period_name(t)}, when it is {_ends(then)}."
    )


def _ends(prices: Mapping[str, float]) -> str:
    high, low = cents(max(prices.values())), cents(min(prices.values()))
    if high == low:
        return f"{high} at every bus"

    def at(end: str) -> str:
        buses = [bus for bus, price in prices.items() if cents(price) == end]
        return f"{'bus' if len(buses) == 1 else 'buses'} {some_of(buses, 3)} ({end})"

    return f"highest at {at(high)} and lowest at {at(low)}"


def _extremes(day: DayView) -> dict[str, Sequence[Cell]]:
    """For too many buses to list: each period's lowest and highest price, and where they are."""
    buses = np.array(list(_bus_means(day)))
    rounded = np.array([day.outcome.energy_prices[bus] for bus in buses]).round(2)

    def where(ends: Floats) -> list[Cell]:
        found = (buses[column] for column in (rounded == ends).T)
        return ["all" if len(some) == len(buses) else some_of(some, 1) for some in found]

    return {
        "lowest": day.prices.min(axis=0).tolist(),
        "mean of the buses": day.prices.mean(axis=0).tolist(),
        "highest": day.prices.max(axis=0).tolist(),
        "cheapest bus": where(rounded.min(axis=0)),
        "dearest bus": where(rounded.max(axis=0)),
    }
