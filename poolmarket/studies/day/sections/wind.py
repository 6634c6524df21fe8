"""What wind and other weather-driven plants bid, against what may come."""

import numpy as np

from poolmarket.agents.assets.renewable import Renewable
from poolmarket.market.base.errors import CaseError, suggest
from poolmarket.market.base.quantities import Floats
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Choice, Figure, Section
from poolmarket.output.wording import megawatts, percent
from poolmarket.studies.day.view import DayView

_MOST_SCENARIO_LINES = 10
_MOST_CHOICES = 12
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
    if name is None:
        return _drawn(day, list(plants.values())) if plants else None
    if name not in plants:
        raise CaseError(
            f"no wind or other renewable plant is {name!r}; {suggest(str(name), plants)}"
        )
    return _drawn(day, [plants[name]])


def _drawn(day: DayView, plants: list[Renewable]) -> Figure:
    outcomes = [plant.outcomes_mw(day.case.periods) for plant in plants]
    who = plants[0].name if len(plants) == 1 else f"All {len(plants):,} plants"
    uncertain = any(len(rows) > 1 for rows in outcomes)
    title = f"{who}: bid and schedule"
    if uncertain:
        title += " against the scenarios"
    chart = day.figure(title, "MW", yaxis_rangemode="tozero", legend_traceorder="normal")
    if uncertain:
        lowest = sum(np.min(rows, axis=0) for rows in outcomes)
        highest = sum(np.max(rows, axis=0) for rows in outcomes)
        traces.add_band(chart, day.x, [lowest, highest], "range of the scenarios", style.GREY)
        if len(plants) == 1 and len(outcomes[0]) <= _MOST_SCENARIO_LINES:
            _add_scenarios(chart, day, plants[0])

    def total(key: str) -> Floats:
        return np.sum([day.outcome.schedule[plant.name][key] for plant in plants], axis=0)

    thick = {"color": style.SKY, "width": 4}
    dotted = {"color": style.INK, "dash": "dot", "width": 1.5}
    traces.add_steps(chart, day.x, total("offered_mw"), "bid", thick, marker_size=8)
    traces.add_steps(chart, day.x, total("mw"), "scheduled", dotted, marker_size=4)
    return chart


def _add_scenarios(chart: Figure, day: DayView, plant: Renewable) -> None:
    thin = {"color": style.GREY, "width": 1}
    scenarios = zip(plant.outcomes_mw(day.case.periods), plant.probabilities, strict=True)
    for number, (mw, chance) in enumerate(scenarios, 1):
        hover = f"%{{y}}<extra>scenario {number} ({percent(chance)})</extra>"
        shown = {"legendgroup": "each", "showlegend": number == 1, "hovertemplate": hover}
        traces.add_steps(chart, day.x, mw, "scenarios", thin, mode="lines", **shown)


def section(day: DayView) -> Section | None:
    plants = _plants(day)
    if not plants:
        return None

    def mwh(key: str) -> str:
        return megawatts(day.hours * sum(sum(day.outcome.schedule[name][key]) for name in plants))

    text = f"{mwh('offered_mw')} MWh is bid, and {mwh('mw')} MWh is scheduled."
    title = "Wind" if {*map(day.kind, plants)} == {"wind"} else "Renewables"
    whole = _drawn(day, list(plants.values()))
    if len(plants) == 1:
        return Section(title, [text, whole])
    listed = list(plants.values())[: max(_MOST_CHOICES // day.runs_on_page, 1)]
    each = {f"{p.name} ({day.kind(p.name)})": [_drawn(day, [p])] for p in listed}
    label = "Plant" if len(each) == len(plants) else f"Plant ({len(each)} of {len(plants):,})"
    return Section(title, [text, Choice(label, {"all": [whole]} | each)])
