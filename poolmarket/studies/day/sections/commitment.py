"""Which units are on, and how hard they run."""

import numpy as np

from poolmarket.market.base.errors import counted
from poolmarket.market.base.quantities import per_period, ratio
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Figure, Section
from poolmarket.studies.day.view import DayView

_MOST_CELLS = 200_000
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
        switching = [name for name in names if 0 < on[name].sum() < periods]
        chosen = switching or [name for name in names if on[name].any()]
        chosen.sort(key=lambda n: (-on[n].sum(), on[n].argmax(), -np.nansum(shares[n])))
        names = chosen[:most]
        count = f"{len(names):,} of the" if len(names) < len(chosen) else "the"
        which = "on for part of the time" if switching else "on throughout"
        title += f": {count} {counted(len(chosen), 'unit')} {which}"
    unnamed = len(names) > traces.MOST_NAMED_ROWS
    chart = day.figure(title, "units, by hours on" if unnamed else "")
    traces.add_grid(chart, day.x, names, [shares[n] for n in names], _SCALE, "of capacity")
    return chart


def section(day: DayView) -> Section | None:
    if (chart := figure(day)) is None:
        return None
    on = np.array(list(day.quantity("on").values()))
    always = int(on.all(axis=1).sum())
    never = int((~on.any(axis=1)).sum())
    if day.case.periods == 1:
        return Section("Commitment", [f"{counted(len(on), 'unit')}: {always:,} on.", chart])
    text = (
        f"{counted(len(on), 'unit')}: {always:,} on throughout, {never:,} off throughout, and "
        f"{len(on) - always - never:,} on for part of the time. A blank cell is a unit that is off."
    )
    return Section("Commitment", [text, chart])
