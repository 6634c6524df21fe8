"""The supply curve of one period, with demand and the price marked."""

from numbers import Integral
from typing import Any

import numpy as np

from poolmarket.market.base.errors import CaseError, some_of
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Choice, Figure, Section
from poolmarket.output.wording import cents, megawatts
from poolmarket.studies.day.sections.dispatch import shared_colours
from poolmarket.studies.day.sections.offer_blocks import Block, blocks, merged, undrawn
from poolmarket.studies.day.sections.prices import PER_MWH
from poolmarket.studies.day.sections.technologies import MOST_DRAWN
from poolmarket.studies.day.view import DayView, scripted

_MOST_BARS = 200  # on a page; a figure of its own shows every block
_MOST_EDGED = 60  # white edges would hide thinner bars
_MOST_PERIODS = 300  # of all runs together; a day of 5-minute periods has 288
_HOVER = "%{hovertext}<br>%{width:,.1f} MW at %{customdata:,.2f}<extra>%{fullData.name}</extra>"
_READING = (
    "The offers are in order of price. Start and no-load costs, "
    "minimum outputs, ramps, reserve and lines also decide who runs, so the price need not be "
    "where demand meets the curve. A unit's minimum output is drawn at the price of its first "
    "block, and storage with only what it is scheduled to give."
)


def figure(day: DayView, period: int | None = None) -> Figure:
    if period is None:
        period = _dearest_first(day)[0] + 1
    if not isinstance(period, Integral) or not 1 <= period <= day.case.periods:
        raise CaseError(
            f"period must be a whole number from 1 to {day.case.periods}, not {period!r}"
        )
    if day.offers is None:
        raise CaseError(_unavailable(day))
    drawn = _drawing(day, period - 1, blocks(day, period - 1))
    if names := undrawn(day):
        drawn["layout"]["title"]["text"] += f"; without {style.label(some_of(names), None)}"
    return style.figure().update_layout(drawn["layout"]).add_traces(drawn["data"])


def section(day: DayView) -> Section:
    if day.offers is None:
        return Section("Offer stack", [f"Not shown: {_unavailable(day)}."])
    ranked = _dearest_first(day)
    most = _MOST_PERIODS // day.runs_on_page
    parts = [_READING]
    if names := undrawn(day):
        parts.append(f"Left out, since the stack cannot draw this kind of offer: {some_of(names)}.")
    if len(ranked) > most:
        parts.append(f"The menu has {most} periods, spread from the dearest to the cheapest.")
        ranked = [ranked[i] for i in np.linspace(0, len(ranked) - 1, most).round().astype(int)]
    options = {}
    for t in sorted(ranked):
        stack = blocks(day, t)
        few = stack if len(stack) <= _MOST_BARS else merged(stack, _MOST_BARS // 2)
        options[day.period_name(t)] = [_drawing(day, t, few)]
    first = day.period_name(ranked[0])
    shown = [Choice("Period", options, first)] if len(options) > 1 else options[first]
    return Section("Offer stack", [*parts, *shown])


def _unavailable(day: DayView) -> str:
    return (
        f"the offers of {some_of(scripted(day.case))} came from a strategy in a script, and a "
        "saved result holds no code; draw the offer stack from that script's own result"
    )


def _dearest_first(day: DayView) -> list[int]:
    return np.lexsort((-day.demand_mw, -day.prices.mean(axis=0).round(2))).tolist()


def _drawing(day: DayView, t: int, stack: list[Block]) -> dict[str, Any]:
    """Plain data, since plotly is slow to check a figure for every period."""
    low, high = float(day.prices[:, t].min()), float(day.prices[:, t].max())
    price = cents(low) if cents(low) == cents(high) else f"{cents(low)} to {cents(high)}"
    demand = float(day.demand_mw[t])
    taken = -sum(
        min(day.outcome.schedule[name]["mw"][t], 0) for name in day.outcome.statement.producers
    )
    right = 1.02 * max(sum(block.mw for block in stack), demand + taken, 1.0)
    floor, top, cut = _price_range(stack, low, high)

    def rule(name: str, x: list[Any], y: list[Any], dash: str) -> dict[str, Any]:
        line = {"color": style.INK, "width": 1.5, "dash": dash}
        return {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y, "line": line}

    rules = [rule("demand", [demand] * 2, [floor, top], "solid")]
    if taken:
        rules.append(rule("with pumping", [demand + taken] * 2, [floor, top], "dot"))
    if price == cents(low):
        rules.append(rule("price", [0, right], [low, low], "dash"))
    else:
        rules.append(
            rule("bus prices", [0, right, None, 0, right], [low, low, None, high, high], "dash")
        )
    title = f"Period {day.period_name(t)}: demand {megawatts(demand)} MW, price {price}"
    if cut:
        title += "; the dearest offers run off the top"
    layout = {
        "title": {"text": title},
        "height": 420,
        "barmode": "overlay",
        "legend": {"traceorder": "normal"},
        "xaxis": {"title": {"text": "MW offered, pale where not scheduled"}, "range": [0, right]},
        "yaxis": {"title": {"text": PER_MWH}, "range": [floor, top]},
    }
    return {"data": [*_bars(stack, floor, _colours(day)), *rules], "layout": layout}


def _price_range(stack: list[Block], low: float, high: float) -> tuple[float, float, bool]:
    """The axis, and whether it cuts off offers so dear that they would flatten the rest."""
    prices = [0.0, low, high, *(block.price for block in stack)]
    in_use = (block.price for block in stack if not block.spare)
    top = min(max(prices), max(3 * abs(low), 3 * abs(high), *in_use) or np.inf)
    margin = 0.05 * (top - min(prices) or 1.0)  # below zero too, so that a free offer has a bar
    return round(min(prices) - margin, 4), top + margin, max(prices) > top + margin


def _colours(day: DayView) -> dict[str, str]:
    if len(day.technologies) <= MOST_DRAWN:
        return shared_colours([day])
    return style.KIND_COLOURS


def _bars(stack: list[Block], floor: float, colours: dict[str, str]) -> list[dict[str, Any]]:
    widths = np.array([block.mw for block in stack])
    prices = np.array([block.price for block in stack])
    middles = np.cumsum(widths) - widths / 2
    groups = sorted({(block.spare, block.group) for block in stack})
    edge = {"color": "white", "width": 0.5 if len(stack) <= _MOST_EDGED else 0.0}
    bars = []
    for spare, group in groups:
        own = [i for i, block in enumerate(stack) if (block.spare, block.group) == (spare, group)]
        colour, name = colours[group], style.label(group)
        bars.append(
            {
                "type": "bar",
                "name": f"{name}, not scheduled" if spare else name,
                "legendgroup": name,
                "showlegend": not (spare and (False, group) in groups),
                "x": traces.values(middles[own]),
                "width": traces.values(widths[own]),
                "base": floor,
                "y": traces.values(prices[own] - floor),
                "customdata": traces.values(prices[own]),
                "hovertext": [style.label(stack[i].name, 60) for i in own],
                "hovertemplate": _HOVER,
                "marker": {"color": style.faded(colour) if spare else colour, "line": edge},
            }
        )
    return bars
