"""Output by kind against demand."""

from typing import NamedTuple

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Figure, Section
from poolmarket.studies.day.view import DayView

_TITLE = "Output by kind against demand"


class Layer(NamedTuple):
    name: str
    mw: Floats
    colour: str
    hatched: bool


def layers(day: DayView) -> list[Layer]:
    """What is supplied and, below zero, what producers take."""
    found = []
    for kind, rows in day.by_kind("mw").items():
        colour = style.kind_colour(kind)
        found.append(Layer(kind, np.maximum(rows, 0).sum(axis=0), colour, hatched=False))
        taken_mw = np.minimum(rows, 0).sum(axis=0)
        if taken_mw.any():
            name = "pumping" if kind == "storage" else f"{kind}, below 0"
            found.append(Layer(name, taken_mw, colour, hatched=True))
    if any(day.outcome.unserved_mw):
        found.append(Layer("unserved", np.array(day.outcome.unserved_mw), style.INK, hatched=True))
    return found


def figure(day: DayView) -> Figure:
    if day.case.periods == 1:
        bars = {layer.name: (layer.mw[0], layer.colour) for layer in layers(day)}
        bars["demand"] = day.demand_mw[0], style.INK
        amounts, colours = zip(*bars.values(), strict=True)
        chart = traces.named_rows(_TITLE, "MW", list(bars))
        traces.add_bars(chart, list(bars), traces.values(amounts), marker_color=colours)
        return chart
    chart = day.figure(_TITLE, "MW", height=400)
    for name, mw, colour, hatched in layers(day):
        traces.add_layer(chart, day.x, mw, name, colour, hatched)
    traces.add_steps(chart, day.x, day.demand_mw, "demand", {"color": style.INK})
    return chart.update_layout(legend_traceorder="normal")


def section(day: DayView) -> Section:
    columns = {"demand": day.demand_mw.tolist()}
    columns |= {layer.name: layer.mw.tolist() for layer in layers(day)}
    return Section("Dispatch", [figure(day), day.table("MW by period", columns)])
