"""Which units are on, and how hard they run."""

import numpy as np

from poolmarket.market.quantities import per_period, ratio
from poolmarket.report import style, traces
from poolmarket.report.day import Day
from poolmarket.report.page import Figure, Section
from poolmarket.report.wording import counted

_MOST_NAMED = 60
_MOST_CELLS = 200_000
_SCALE = ((0.0, "#FBD9B5"), (0.6, style.VERMILLION), (1.0, "#7A3300"))


def figure(day: Day) -> Figure | None:
    on, mw = day.quantity("on"), day.quantity("mw")
    if not on:
        return None
    names, title = list(on), "Units that are on, and their output as a share of capacity"
    most = max(_MOST_CELLS // day.case.periods, 1)
    if len(names) > min(_MOST_NAMED, most):
        switching = [name for name in names if 0 < on[name].sum() < day.case.periods]
        running = switching or [name for name in names if on[name].any()] or names
        names = sorted(running, key=lambda name: (-on[name].sum(), on[name].argmax()))[:most]
        which = "that start or stop" if switching else "with the most hours on"
        count = f"{len(names):,} of the " * (len(names) < len(running)) + f"{len(running):,}"
        title = f"Output as a share of capacity: {count} units {which}"
    shares = []
    for name in names:
        max_mw = per_period(dict(day.assets[name])["max_mw"], day.case.periods)
        shares.append(np.where(on[name] > 0, 100 * ratio(mw[name], max_mw), np.nan))
    chart = day.figure(title, "units, by hours on" * (len(names) > _MOST_NAMED))
    traces.add_grid(chart, day.x, names, shares, _SCALE, "of capacity")
    return chart


def section(day: Day) -> Section | None:
    if (chart := figure(day)) is None:
        return None
    on = np.array(list(day.quantity("on").values()))
    always, never = int(on.all(axis=1).sum()), int((~on.any(axis=1)).sum())
    text = (
        f"{counted(len(on), 'unit')}: {always:,} on throughout, {never:,} off throughout, and "
        f"{len(on) - always - never:,} on for part of the time. A blank cell is a unit that is off."
    )
    return Section("Commitment", [text, chart])
