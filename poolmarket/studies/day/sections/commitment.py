"""Which units are on, and how hard they run."""

from collections.abc import Mapping

import numpy as np

from poolmarket.market.base.errors import counted
from poolmarket.market.base.quantities import Floats, per_period, ratio
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Figure, Section
from poolmarket.output.wording import percent
from poolmarket.studies.day.view import DayView

_MOST_CELLS = 200_000
_MOST_ROWS_WITH_STEADY_UNITS = 200
_SCALE = ((0.0, "#FBE3B0"), (0.55, style.ORANGE), (1.0, "#9A5B00"))


def figure(day: DayView) -> Figure | None:
    on = day.quantity("on")
    if not on:
        return None
    periods = day.case.periods
    shares = {}
    for name, running in on.items():
        max_mw = per_period(dict(day.assets[name])["max_mw"], periods)
        mw = np.array(day.outcome.schedule[name]["mw"])
        shares[name] = np.where(running > 0, 100 * ratio(mw, max_mw), np.nan)
    names = list(on)
    title = "Output as a share of capacity"
    if periods == 1:
        loading = {name: float(np.nansum(share)) for name, share in shares.items()}
        return traces.ranking(title, "% of capacity", "units", loading, style.ORANGE)
    most = max(_MOST_CELLS // periods, 1)
    if len(names) > min(traces.MOST_NAMED_ROWS, most):
        chosen, which = _worth_drawing(on, min(_MOST_ROWS_WITH_STEADY_UNITS, most))
        chosen.sort(key=lambda n: (-on[n].sum(), on[n].argmax(), -np.nansum(shares[n])))
        names = chosen[:most]
        count = f"{len(names):,} of the" if len(names) < len(chosen) else "the"
        title += f": {count} {counted(len(chosen), 'unit')} {which}"
    unnamed = len(names) > traces.MOST_NAMED_ROWS
    chart = day.figure(title, "units, by hours on" if unnamed else "")
    traces.add_grid(chart, day.x, names, [shares[n] for n in names], _SCALE, "of capacity")
    return chart


def _worth_drawing(on: Mapping[str, Floats], room: int) -> tuple[list[str], str]:
    """Every unit that runs if there is room, and else those that start or stop."""
    running = [name for name in on if on[name].any()]
    switching = [name for name in running if not on[name].all()]
    if switching and len(running) > room:
        return switching, "on for part of the time"
    return running, "on at any time"


def section(day: DayView) -> Section | None:
    if (chart := figure(day)) is None:
        return None
    on = day.quantity("on")
    units = counted(len(on), "thermal unit")
    always = [name for name in on if on[name].all()]
    if day.case.periods == 1:
        return Section("Commitment", [f"{units}: {len(always):,} on.", chart])
    never = sum(not running.any() for running in on.values())
    text = (
        f"{units}: {len(always):,} on throughout, {never:,} off throughout, and "
        f"{len(on) - len(always) - never:,} on for part of the time."
    )
    output = {name: sum(day.outcome.schedule[name]["mw"]) for name in on}
    if always and (total := sum(output.values())) > 0:
        share = percent(sum(output[name] for name in always) / total)
        text += f" Units on throughout make {share} of the thermal energy."
    return Section("Commitment", [f"{text} A blank cell is a unit that is off.", chart])
