"""What wind and other weather-driven plants bid, against what may come."""

from typing import Any

import numpy as np

from poolmarket.agents.assets.renewable import Renewable
from poolmarket.market.base.errors import CaseError, suggest
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Choice, Figure, Section
from poolmarket.output.wording import megawatts, percent
from poolmarket.studies.day.view import DayView

_MOST_SCENARIO_LINES = 10
_MOST_CHOICES = 12
_LINES: dict[str, tuple[str, dict[str, Any]]] = {
    "offered_mw": ("bid", {"color": style.SKY, "width": 4}),
    "mw": ("scheduled", {"color": style.INK, "dash": "dot", "width": 1.5}),
}
_WATER = {"inflow_mw", "energy_budget_mwh"}  # such a plant bids its turbines, not the weather


def _plants(day: DayView) -> dict[str, Renewable]:
    """Those with scenarios first, and then the largest."""
    offered = day.quantity("offered_mw")
    assets = (day.assets[name] for name in offered)
    plants = [a for a in assets if isinstance(a, Renewable) and not _WATER & a.stated().keys()]
    plants.sort(key=lambda plant: (not plant.scenarios, -offered[plant.name].sum()))
    return {plant.name: plant for plant in plants}


def figure(day: DayView, name: str | None = None) -> Figure | None:
    """One plant, or else the sum of them all."""
    plants = _plants(day)
    if name is not None and name not in plants:
        raise CaseError(
            f"no wind or other renewable plant is {name!r}; {suggest(str(name), plants)}"
        )
    return (
        _drawn(day, list(plants.values()) if name is None else [plants[name]]) if plants else None
    )


def _drawn(day: DayView, plants: list[Renewable]) -> Figure:
    outcomes = [plant.outcomes_mw(day.case.periods) for plant in plants]
    who = plants[0].name if len(plants) == 1 else f"All {len(plants):,} plants"
    uncertain = any(len(rows) > 1 for rows in outcomes)
    title = f"{who}: bid and schedule" + " against the scenarios" * uncertain
    chart = day.figure(title, "MW", yaxis_rangemode="tozero", legend_traceorder="normal")
    if uncertain:
        ends = [sum(end(rows, axis=0) for rows in outcomes) for end in (np.min, np.max)]
        traces.add_band(chart, day.x, ends, "range of the scenarios", style.GREY)
    if uncertain and len(plants) == 1 and len(outcomes[0]) <= _MOST_SCENARIO_LINES:
        thin = {"color": style.GREY, "width": 1}
        for number, (mw, chance) in enumerate(
            zip(outcomes[0], plants[0].probabilities, strict=True), 1
        ):
            hover = f"%{{y}}<extra>scenario {number} ({percent(chance)})</extra>"
            shown = {"legendgroup": "each", "showlegend": number == 1, "hovertemplate": hover}
            traces.add_steps(chart, day.x, mw, "scenarios", thin, mode="lines", **shown)
    for key, (name, line) in _LINES.items():
        total = np.sum([day.outcome.schedule[plant.name][key] for plant in plants], axis=0)
        traces.add_steps(chart, day.x, total, name, line, marker_size=8 if key != "mw" else 4)
    return chart


def section(day: DayView) -> Section | None:
    plants = _plants(day)
    if not plants:
        return None
    bid, taken = (
        day.hours * sum(sum(day.outcome.schedule[name][key]) for name in plants)
        for key in ("offered_mw", "mw")
    )
    text = f"{megawatts(bid)} MWh is bid, and {megawatts(taken)} MWh is scheduled."
    title = "Wind" if {*map(day.kind, plants)} == {"wind"} else "Renewables"
    whole = _drawn(day, list(plants.values()))
    if len(plants) == 1:
        return Section(title, [text, whole])
    listed = list(plants.values())[: max(_MOST_CHOICES // day.runs_on_page, 1)]
    each = {f"{p.name} ({day.kind(p.name)})": [_drawn(day, [p])] for p in listed}
    label = "Plant" if len(each) == len(plants) else f"Plant ({len(each)} of {len(plants):,})"
    return Section(title, [text, Choice(label, {"all": [whole]} | each)])
