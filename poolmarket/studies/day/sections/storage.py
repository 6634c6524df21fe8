"""Reservoir levels."""

from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Figure, Section
from poolmarket.studies.day.view import DayView

_MOST_LINES = 6
_LIMITS = (("energy_max_mwh", "upper limit", "dash"), ("energy_min_mwh", "lower limit", "dot"))


def figure(day: DayView) -> Figure | None:
    stored = day.quantity("stored_mwh").items()
    levels = {name: mwh for name, mwh in stored if dict(day.assets[name])["energy_max_mwh"]}
    if not levels:
        return None
    title = "Stored energy at the end of each period"
    names = list(levels)
    if len(names) > _MOST_LINES:
        title += f": the {_MOST_LINES} that hold most, of {len(names):,}"
        names = sorted(names, key=lambda name: -levels[name].max())[:_MOST_LINES]
    chart = day.figure(title, "MWh", showlegend=True, yaxis_rangemode="tozero")
    for number, name in enumerate(names):
        line = style.line_style(number) | {"shape": "linear"}
        traces.add_steps(chart, day.x, levels[name], style.label(name), line)
    if len(names) == 1:
        _add_limits(chart, day, names[0])
    return chart


def _add_limits(chart: Figure, day: DayView, name: str) -> None:
    for key, limit, dash in _LIMITS:
        if mwh := getattr(day.assets[name], key):
            line = {"color": style.GREY, "dash": dash}
            traces.add_steps(chart, day.x, [mwh] * len(day.x), limit, line, mode="lines")


def section(day: DayView) -> Section | None:
    chart = figure(day)
    return None if chart is None else Section("Reservoirs", [chart])
