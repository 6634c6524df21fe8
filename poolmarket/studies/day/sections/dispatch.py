"""Output by technology against demand."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Figure, Section
from poolmarket.studies.day.sections import technologies
from poolmarket.studies.day.view import DayView

_OWN_NAMES = ("period", "start", "demand", "unserved", "pumping")


class Layer(NamedTuple):
    name: str
    mw: Floats
    colour: str
    hatched: bool


def shared_colours(days: Iterable[DayView]) -> dict[str, str]:
    """For `layers`, so that a technology looks the same in all these days. In stacking order."""
    return technologies.colours({t: kind for day in days for t, kind in day.technologies.items()})


def layers(day: DayView, colours: Mapping[str, str] | None = None) -> list[Layer]:
    """What each technology supplies and, below zero, what it takes; from the bottom up."""
    outputs = day.by_technology("mw")
    found = []
    for technology, colour in (colours or shared_colours([day])).items():
        if technology not in outputs:
            continue
        name = f"{technology} (producers)" if technology in _OWN_NAMES else technology
        rows = outputs[technology]
        found.append(Layer(name, np.maximum(rows, 0).sum(axis=0), colour, hatched=False))
        taken_mw = np.minimum(rows, 0).sum(axis=0)
        if taken_mw.any():
            taking = "charging" if day.technologies[technology] == "storage" else "below 0"
            name = "pumping" if technology == "storage" else f"{name}, {taking}"
            found.append(Layer(name, taken_mw, colour, hatched=True))
    if any(day.outcome.unserved_mw):
        found.append(Layer("unserved", np.array(day.outcome.unserved_mw), style.INK, hatched=True))
    return found


def _drawn_layers(day: DayView) -> list[Layer]:
    """The smallest are joined where there are more technologies than the eye tells apart."""
    found = layers(day)
    supplies = [layer for layer in found if not layer.hatched]
    if len(supplies) <= technologies.MOST_DRAWN:
        return found
    small = sorted(supplies, key=lambda layer: -layer.mw.sum())[technologies.MOST_DRAWN - 1 :]
    mw = np.sum([layer.mw for layer in small], axis=0)
    names = {layer.name for layer in small}
    kept = [layer for layer in supplies if layer.name not in names]
    others = Layer(f"{len(small):,} others", mw, style.GREY, hatched=False)
    return [*kept, others, *(layer for layer in found if layer.hatched)]


def _before_shifts(day: DayView) -> dict[str, Floats]:
    """Demand as stated, if any load can shift."""
    shifted = list(day.quantity("shifted_mw").values())
    return {"demand before shifts": day.demand_mw - np.sum(shifted, axis=0)} if shifted else {}


def figure(day: DayView) -> Figure:
    title = f"Output by {day.grouping} against demand"
    if day.case.periods == 1:
        bars = {layer.name: (layer.mw[0], layer.colour) for layer in _drawn_layers(day)}
        bars["demand"] = day.demand_mw[0], style.INK
        amounts, colours = zip(*bars.values(), strict=True)
        chart = traces.named_rows(title, "MW", list(bars))
        traces.add_bars(chart, list(bars), traces.values(amounts), marker_color=colours)
        return chart
    chart = day.figure(title, "MW", height=400)
    for name, mw, colour, hatched in _drawn_layers(day):
        traces.add_layer(chart, day.x, mw, style.label(name), colour, hatched)
    traces.add_steps(chart, day.x, day.demand_mw, "demand", {"color": style.INK})
    for name, mw in _before_shifts(day).items():
        traces.add_steps(chart, day.x, mw, name, {"color": style.INK, "dash": "dot"})
    return chart.update_layout(legend_traceorder="normal")


def section(day: DayView) -> Section:
    columns = {"demand": day.demand_mw.tolist()}
    columns |= {name: mw.tolist() for name, mw in _before_shifts(day).items()}
    columns |= {layer.name: layer.mw.tolist() for layer in layers(day)}
    return Section("Dispatch", [figure(day), day.table("MW by period", columns)])
