"""What wind and other weather-driven plants bid, against what may come."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from poolmarket.agents.assets.renewable import Renewable
from poolmarket.market.base.errors import CaseError, counted, some_of, suggest
from poolmarket.market.base.quantities import Floats
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Cell, Choice, Figure, Part, Section, Table
from poolmarket.output.wording import megawatts, natural, percent
from poolmarket.studies.day.view import DayView

_MOST_SCENARIO_LINES = 10
_MOST_PLANT_PERIODS = 4_800  # in the menus of all runs together: 200 plants over 24 hours
_ENERGIES = ("bid, MWh", "scheduled, MWh", "not scheduled, MWh")
_WATER = {"inflow_mw", "energy_budget_mwh"}  # such a plant bids its turbines, not the weather


class _Lines:
    """Collects lines as plain data, since plotly is slow to check a figure for every plant."""

    def __init__(self) -> None:
        self.data: list[dict[str, Any]] = []

    def add_scatter(self, **keys: Any) -> None:
        self.data.append({"type": "scatter", **keys})


def _renewables(day: DayView) -> list[Renewable]:
    assets = (day.assets[name] for name in day.outcome.statement.producers)
    return [asset for asset in assets if isinstance(asset, Renewable)]


def _plants(day: DayView) -> dict[str, Renewable]:
    """Those that bid the weather: by kind, and then by name."""
    kinds = list(day.outcome.statement.benefit)
    plants = [plant for plant in _renewables(day) if not _WATER & plant.stated().keys()]
    plants.sort(key=lambda plant: (kinds.index(day.kind(plant.name)), natural(plant.name)))
    return {plant.name: plant for plant in plants}


def _groups(day: DayView, plants: dict[str, Renewable]) -> dict[str, list[Renewable]]:
    """The plants of each kind, and then of each technology that is not simply a kind."""
    kinds, technologies = defaultdict(list), defaultdict(list)
    for name, plant in plants.items():
        kinds[day.kind(name)].append(plant)
        technologies[day.technology(name)].append(plant)
    return kinds | {name: own for name, own in technologies.items() if name not in kinds}


def figure(day: DayView, name: str | None = None) -> Figure | None:
    """One plant, the sum of a kind or a technology, or else the sum of them all."""
    plants = _plants(day)
    groups = _groups(day, plants)
    if name is None:
        if not plants:
            return None
        drawn = _drawing(day, _layout(day), list(plants.values()))
    elif name in plants:
        drawn = _drawing(day, _layout(day), [plants[name]])
    elif name in groups:
        drawn = _drawing(day, _layout(day), groups[name], name)
    else:
        hint = suggest(str(name), plants | groups)
        raise CaseError(f"no wind or other renewable plant is {name!r}; {hint}")
    return style.figure().update_layout(drawn["layout"]).add_traces(drawn["data"])


def _layout(day: DayView) -> dict[str, Any]:
    empty = day.figure("", "MW", yaxis_rangemode="tozero", legend_traceorder="normal")
    return {key: value for key, value in empty.to_dict()["layout"].items() if key != "template"}


def _drawing(
    day: DayView, layout: dict[str, Any], plants: Sequence[Renewable], group: str = ""
) -> dict[str, Any]:
    outcomes = [plant.outcomes_mw(day.case.periods) for plant in plants]
    noun = f"{group} plants" if group else "plants"
    who = plants[0].name if len(plants) == 1 else f"All {len(plants):,} {noun}"
    title = f"{who}: bid and schedule"
    lines = _Lines()
    if any(len(rows) > 1 for rows in outcomes):
        title += " against the scenarios"
        lowest = sum(np.min(rows, axis=0) for rows in outcomes)
        highest = sum(np.max(rows, axis=0) for rows in outcomes)
        traces.add_band(lines, day.x, [lowest, highest], "range of the scenarios", style.GREY)
        if len(plants) == 1 and len(outcomes[0]) <= _MOST_SCENARIO_LINES:
            _add_scenarios(lines, day, plants[0])
    thick = {"color": style.SKY, "width": 4}
    dotted = {"color": style.INK, "dash": "dot", "width": 1.5}
    bid, scheduled = _total_mw(day, plants, "offered_mw"), _total_mw(day, plants, "mw")
    traces.add_steps(lines, day.x, bid, "bid", thick, marker={"size": 8})
    traces.add_steps(lines, day.x, scheduled, "scheduled", dotted, marker={"size": 4})
    return {"data": lines.data, "layout": layout | {"title": {"text": style.label(title, None)}}}


def _add_scenarios(lines: _Lines, day: DayView, plant: Renewable) -> None:
    thin = {"color": style.GREY, "width": 1}
    scenarios = zip(plant.outcomes_mw(day.case.periods), plant.probabilities, strict=True)
    for number, (mw, chance) in enumerate(scenarios, 1):
        hover = f"%{{y}}<extra>scenario {number} ({percent(chance)})</extra>"
        shown = {"legendgroup": "each", "showlegend": number == 1, "hovertemplate": hover}
        traces.add_steps(lines, day.x, mw, "scenarios", thin, mode="lines", **shown)


def _total_mw(day: DayView, plants: Sequence[Renewable], key: str) -> Floats:
    return np.sum([day.outcome.schedule[plant.name][key] for plant in plants], axis=0)


def _mwh(day: DayView, plants: Sequence[Renewable]) -> tuple[float, float, float]:
    """Bid, scheduled, and the difference."""
    bid = day.hours * float(_total_mw(day, plants, "offered_mw").sum())
    scheduled = day.hours * float(_total_mw(day, plants, "mw").sum())
    return bid, scheduled, bid - scheduled


def section(day: DayView) -> Section | None:
    plants = _plants(day)
    if not plants:
        return None
    everyone = list(plants.values())
    bid, scheduled, _ = _mwh(day, everyone)
    text = f"{megawatts(bid)} MWh is bid, and {megawatts(scheduled)} MWh is scheduled."
    if stored := [plant.name for plant in _renewables(day) if plant.name not in plants]:
        text += f" Left out, since they bid stored water and not the weather: {some_of(stored)}."
    title = "Wind" if {*map(day.kind, plants)} == {"wind"} else "Renewables"
    if len(plants) == 1:
        return Section(title, [text, _drawing(day, _layout(day), everyone)])
    return Section(
        title, [text, _by_kind(day, plants), *_menu(day, plants), _by_plant(day, plants)]
    )


def _menu(day: DayView, plants: dict[str, Renewable]) -> list[Part]:
    layout = _layout(day)
    everyone = list(plants.values())
    options = {"all": [_drawing(day, layout, everyone)]}
    drawn = [everyone]
    for group, own in _groups(day, plants).items():
        if own not in drawn and (len(own) > 1 or group in day.outcome.statement.benefit):
            drawn.append(own)
            label = f"all {group}: {counted(len(own), 'plant')}"
            options[label] = [_drawing(day, layout, own, group)]
    listed = _largest(day, plants)
    for name, plant in plants.items():
        if name in listed:
            options[f"{name} ({day.technology(name)})"] = [_drawing(day, layout, [plant])]
    parts: list[Part] = [Choice("Plant", options)]
    if len(listed) < len(plants):
        parts.append(
            f"The menu has {len(listed):,} of the {len(plants):,} plants, the largest of each "
            "kind. The totals count them all, and result.plot.wind(name) draws any one."
        )
    return parts


def _largest(day: DayView, plants: dict[str, Renewable]) -> set[str]:
    """As many as the menu has room for, from each kind in turn."""
    room = max(_MOST_PLANT_PERIODS // (max(day.case.periods, 24) * day.runs_on_page), 1)
    by_kind = defaultdict(list)
    for name in sorted(plants, key=lambda name: -sum(day.outcome.schedule[name]["offered_mw"])):
        by_kind[day.kind(name)].append(name)
    in_turn = [name for name in chain(*zip_longest(*by_kind.values())) if name is not None]
    return set(in_turn[:room])


def _by_kind(day: DayView, plants: dict[str, Renewable]) -> Table | None:
    kinds = {*map(day.kind, plants)}
    if len(kinds) == 1:
        return None
    groups = {kind: own for kind, own in _groups(day, plants).items() if kind in kinds}
    groups["total"] = list(plants.values())
    rows: list[list[Cell]] = [[kind, len(own), *_mwh(day, own)] for kind, own in groups.items()]
    return Table(["kind", "plants", *_ENERGIES], rows, "Bid and schedule by kind", total=True)


def _by_plant(day: DayView, plants: dict[str, Renewable]) -> Table:
    rows = [(name, day.technology(name), *_mwh(day, [plant])) for name, plant in plants.items()]
    header = ["plant", day.grouping, *_ENERGIES]
    return Table(header, rows, "Bid and schedule by plant", 2, folded=True)
