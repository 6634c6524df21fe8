"""What each technology, owner and producer made, and at what price."""

from collections.abc import Mapping
from typing import Any

from poolmarket.output.page.parts import Cell, Marked, Part, Section, Table
from poolmarket.output.wording import natural
from poolmarket.settlement.statistics import Production
from poolmarket.studies.day.sections.dispatch import shared_colours
from poolmarket.studies.day.view import DayView

_HEADINGS = {
    "mwh": "output, MWh",
    "share": "share of output",
    "capacity_mw": "capacity, MW",
    "capacity_factor": "capacity factor",
    "capture_price": "capture price",
    "curtailed_mwh": "curtailed, MWh",
    "starts": "starts",
    "co2_t": "CO₂, t",
}


def section(day: DayView) -> Section | None:
    statistics = day.outcome.statistics
    if not statistics.producers:
        return None
    everyone = Production.total([row.production for row in statistics.producers.values()])
    total = everyone.figures(statistics.hours)
    by_technology = statistics.table("technology")
    stacked = [(name, by_technology[name]) for name in shared_colours([day])]
    headings, rows = _columns([*stacked, ("total", total)], everyone.mwh)
    parts: list[Part] = [
        _reading(day),
        Table([day.grouping, *headings], rows, f"Output by {day.grouping}", total=True),
    ]
    owners = statistics.table("owner")
    if owners.keys() != statistics.producers.keys():
        headings, rows = _columns(_by_name(owners), everyone.mwh)
        parts.append(Table(["owner", *headings], rows, "Output by owner", folded=True))
    producers = _by_name(statistics.table("producer"))
    headings, rows = _columns(producers, everyone.mwh)
    for row, (_, cells) in zip(rows, producers, strict=True):
        row.insert(1, cells["technology"])
    header = ["producer", day.grouping, *headings]
    parts.append(Table(header, rows, "Output by producer", 2, folded=True))
    return Section("Statistics", parts)


def _reading(day: DayView) -> str:
    text = "The capture price is the mean energy price that a producer meets, weighted by output."
    if "storage" in day.outcome.statement.benefit:
        text += " Storage counts what it generates, with nothing taken off for what it takes in."
    made = day.outcome.statistics.producers
    differences = (
        made[name].production.mwh - day.hours * sum(day.outcome.schedule[name]["mw"])
        for name in day.quantity("offered_mw")
    )
    if day.outcome.real_time:
        text += " Output is what finally ran, and the capture price is at day-ahead prices."
    elif any(round(mwh, 1) for mwh in differences):
        verb = "delivered" if day.quantity("actual_mw") else "are expected to deliver"
        text += f" Renewables count what they {verb}, which differs from their schedule."
    return text


def _by_name(table: Mapping[str, dict[str, Any]]) -> list[tuple[str, dict[str, Any]]]:
    return [(name, table[name]) for name in sorted(table, key=natural)]


def _columns(
    named: list[tuple[str, dict[str, Any]]], total_mwh: float
) -> tuple[list[str], list[list[Cell]]]:
    """The headings and the rows, without any column that is all zero or empty."""
    figures = [row | {"share": row["mwh"] / total_mwh if total_mwh else None} for _, row in named]
    keys = [key for key in _HEADINGS if any(round(row[key] or 0, 3) for row in figures)]
    rows: list[list[Cell]] = [
        [name, *(_cell(key, row[key]) for key in keys)]
        for (name, _), row in zip(named, figures, strict=True)
    ]
    return [_HEADINGS[key] for key in keys], rows


def _cell(key: str, value: float | None) -> Cell:
    if value is None or key in ("capture_price", "starts"):
        return value
    if key in ("share", "capacity_factor"):
        return Marked(value, f"{value:.1%}")
    return Marked(value, f"{round(value, 1) + 0.0:,.1f}")
