"""A figure may be saved and shown alone, so each says what it is and what its axes measure."""

import pytest
from pages import Read, hostile_case
from places import ROOT
from small import case, unit

import poolmarket as pm

SAVED = ROOT / "tests" / "saved" / "studies-1"


def one_period_on_many_buses():
    buses = [f"b{number}" for number in range(35)]
    units = [unit(f"G{bus}", 10, 10 + i, bus=bus) for i, bus in enumerate(buses)]
    links = [{"name": f"to {b}", "from_bus": b, "to_bus": "b0", "limit_mw": 1} for b in buses[1:]]
    load = [{"name": f"at {bus}", "mw": [5], "bus": bus} for bus in buses]
    return pm.run(pm.Case(name="many", thermal=units, link=links, load=load))


STUDIES = {
    "day": lambda: pm.run(hostile_case()),
    "one period": one_period_on_many_buses,
    "heuristic": lambda: pm.run(
        case([5, 8], unit("G", 10, 7), unit("H", 10, 9)), method="ga", generations=2
    ),
    "sweep of names": lambda: pm.sweep(
        "three-unit", {"market.pricing": ["marginal", "highest-offer"]}, jobs=1
    ),
} | {folder.name: lambda folder=folder: pm.load_result(folder) for folder in SAVED.iterdir()}


def untitled_axes(figure):
    """An axis of names needs no title, nor does one that is hidden or shares another's scale."""
    layout, found = figure["layout"], set()
    for trace in figure["data"]:
        for letter in "xy":
            name = f"{letter}axis{trace.get(f'{letter}axis', letter)[1:]}"
            axis = layout.get(name, {})
            names = not all(map(is_number, axis.get("ticktext", ())))
            excused = names or axis.get("visible") is False or axis.get("showticklabels") is False
            if not excused and not axis.get("title", {}).get("text"):
                found.add(name)
    return found


def is_number(text):
    return text.replace(",", "").replace(".", "").lstrip("-").isdigit()


@pytest.mark.parametrize("study", sorted(STUDIES))
def test_every_figure_has_a_title_and_titled_axes(study, tmp_path):
    STUDIES[study]().report(tmp_path / "page.html")
    page = Read(tmp_path / "page.html")
    assert len(page.captions) == len(page.figures) > 0
    faults = {title: untitled_axes(f) for title, f in zip(page.captions, page.figures, strict=True)}
    assert {title: axes for title, axes in faults.items() if axes} == {}
