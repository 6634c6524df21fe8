"""Real time: its prices against the day-ahead ones, who covered each error, and who bears risk."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np

from poolmarket.market.base.errors import CaseError
from poolmarket.output import real_time
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Cell, Choice, Figure, Marked, Part, Section, Table
from poolmarket.output.wording import cents, megawatts, natural, percent
from poolmarket.settlement.real_time import RealTimeResult
from poolmarket.studies.day.sections.dispatch import shared_colours
from poolmarket.studies.day.sections.prices import PER_MWH
from poolmarket.studies.day.view import DayView

_MOST_IN_MENU = 12  # in the menus of all runs together
_MOST_OWNERS = 15


def section(day: DayView) -> Section | None:
    real = day.outcome.real_time
    if real is None:
        return None
    text = (
        f"The day is played in {real_time.summary(real)}. As offered, what finally ran costs "
        f"{cents(real.offer_cost)}, against {cents(day.outcome.offer_cost)} for the day-ahead "
        f"schedule. {megawatts(real.unserved_mwh)} MWh of load is shed, and "
        f"{megawatts(real.spilled_mwh)} MWh is spilled."
    )
    if len(real.outcomes) > 1:
        text += " These figures, and all money on this page, are expectations over the outcomes."
    text += " The prices and schedules of the other sections are the day-ahead market's."
    parts = [text, prices(day), _price_table(day, real), *_cover(day, real), *_risk(day, real)]
    return Section("Real time", parts)


def _axis(day: DayView, real: RealTimeResult) -> tuple[list[Any], dict[str, Any]]:
    """Each interval's x value, on the clock or counted from 1."""
    count = real.intervals // day.case.periods
    if count == 1:
        return style.period_axis(day.case.periods, day.case.timestamps)
    step = timedelta(minutes=real.period_minutes)
    starts = map(datetime.fromisoformat, day.case.timestamps)
    stamps = [(start + k * step).isoformat() for start in starts for k in range(count)]
    x, axis = style.period_axis(real.intervals, stamps)
    return x, axis | {"title": {"text": axis["title"]["text"].replace("period", "interval", 1)}}


def prices(day: DayView) -> Figure | None:
    real = day.outcome.real_time
    if real is None:
        return None
    x, axis = _axis(day, real)
    title = "Day-ahead and real-time prices"
    if real.outcomes[0].flows:
        title += ", mean of the buses"
    chart = day.figure(title, PER_MWH, xaxis=axis, legend_traceorder="normal")
    by_outcome = real_time.mean_prices(real)
    name = "real time"
    if len(real.outcomes) > 1:
        traces.add_band(chart, x, by_outcome, "range of the outcomes", style.ORANGE)
        name += ", expected"
    traces.add_steps(chart, x, real.expected(by_outcome), name, {"color": style.VERMILLION})
    ahead = real.by_interval(day.prices.mean(axis=0))
    traces.add_steps(chart, x, ahead, "day-ahead", {"color": style.BLUE, "dash": "dot"})
    return chart


def _price_table(day: DayView, real: RealTimeResult) -> Table:
    by_outcome = real_time.mean_prices(real).reshape(len(real.outcomes), day.case.periods, -1)
    columns = {
        "day-ahead": day.prices.mean(axis=0).tolist(),
        "real time, mean": real.expected(by_outcome).mean(axis=1).tolist(),
        "lowest": by_outcome.min(axis=(0, 2)).tolist(),
        "highest": by_outcome.max(axis=(0, 2)).tolist(),
    }
    return day.table("Day-ahead and real-time prices by period", columns)


def cover(day: DayView, outcome: int | None = None) -> Figure | None:
    """`outcome` counts from 1; by default, the dearest."""
    real = day.outcome.real_time
    if real is None:
        return None
    count = len(real.outcomes)
    if outcome is None:
        outcome = _dearest_first(real)[0] + 1
    if isinstance(outcome, bool) or outcome not in range(1, count + 1):
        raise CaseError(f"outcome must be from 1 to {count:,}, not {outcome!r}")
    place = int(outcome) - 1
    return _cover_figure(day, real, place, list(real_time.covers(day.outcome))[place])


def _dearest_first(real: RealTimeResult) -> list[int]:
    return sorted(range(len(real.outcomes)), key=lambda place: -real.outcomes[place].offer_cost)


def _cover_figure(day: DayView, real: RealTimeResult, place: int, found: real_time.Cover) -> Figure:
    x, axis = _axis(day, real)
    title = "Who covered each error"
    if len(real.outcomes) > 1:
        title += f", in outcome {place + 1}"
    chart = day.figure(
        title, "MW more than planned", xaxis=axis, legend_traceorder="normal", showlegend=True
    )
    colours = shared_colours([day]) | {real_time.SHED: style.VERMILLION}
    for who, mw in found.moves_mw.items():
        name, colour = style.label(who), colours.get(who, style.GREY)
        hatched = who in (real_time.SHED, real_time.SPILL)
        sides = [side for side in (np.maximum(mw, 0), np.minimum(mw, 0)) if side.round(4).any()]
        for side in sides:
            traces.add_layer(chart, x, side, name, colour, hatched)
            chart.data[-1].update(legendgroup=name, showlegend=side is sides[0])
    traces.add_steps(chart, x, found.error_mw, "error", {"color": style.INK, "width": 1.5})
    return chart


def _cover(day: DayView, real: RealTimeResult) -> list[Part]:
    mwh = real_time.cover_mwh(day.outcome)
    if not mwh:
        return ["Everything runs as it was planned."]
    rows: list[list[Cell]] = [[who, *own] for who, own in mwh.items()]
    rows.append(["the error", *np.sum(list(mwh.values()), axis=0).tolist()])
    header = ["who", *real_time.COVER_HEADINGS]
    parts: list[Part] = [
        "Supply is short when load is higher than planned, renewables have less than they "
        "offered, or a unit fails; it is long when the reverse holds. A renewable plant covers "
        "an error only by being curtailed more, or less.",
        Table(header, rows, "Who covered the errors, in MWh more than planned", total=True),
    ]
    found = list(real_time.covers(day.outcome))
    if len(found) == 1:
        return [*parts, _cover_figure(day, real, 0, found[0])]
    shown = _dearest_first(real)[: max(_MOST_IN_MENU // day.runs_on_page, 3)]
    labels = {
        place: f"{place + 1} ({percent(real.outcomes[place].probability)})" for place in shown
    }
    options = {labels[at]: [_cover_figure(day, real, at, found[at])] for at in sorted(shown)}
    parts.append(Choice("Outcome", options, labels[shown[0]]))
    if len(shown) < len(found):
        parts.append(
            f"The menu has the {len(shown)} dearest of the {len(found):,} outcomes; "
            "result.plot.cover(outcome) draws any one."
        )
    return parts


def _owners(day: DayView) -> dict[str, list[str]]:
    owned: dict[str, list[str]] = {}
    for name, row in day.outcome.statement.producers.items():
        owned.setdefault(row.owner, []).append(name)
    return {owner: owned[owner] for owner in sorted(owned, key=natural)}


def profit_spread(day: DayView) -> Figure | None:
    """Around each owner's expected profit, since the levels may be far larger than the spread."""
    real = day.outcome.real_time
    if real is None:
        return None
    spreads = real_time.spreads(real, _owners(day))
    widths = {name: round(own.highest - own.lowest, 2) for name, own in spreads.items()}
    at_risk = sorted(filter(widths.get, widths), key=lambda name: -widths[name])
    if not at_risk:
        return None
    names = at_risk[:_MOST_OWNERS]
    title = "Profit over the outcomes, by owner"
    if len(names) < len(at_risk):
        title += f": the {len(names)} widest of {len(at_risk):,}"
    chart = traces.named_rows(title, "difference from the expected profit", names, 24)
    worst = traces.values([spreads[name].lowest - spreads[name].expected for name in names])
    best = traces.values([spreads[name].highest - spreads[name].expected for name in names])
    traces.add_bars(chart, names, worst, name="its worst outcome", marker_color=style.LOSS)
    traces.add_bars(chart, names, best, name="its best outcome", marker_color=style.GAIN)
    return chart.update_layout(barmode="overlay", showlegend=True)


def _risk(day: DayView, real: RealTimeResult) -> list[Part]:
    if len(real.outcomes) == 1:
        return []

    def table(index: str, groups: dict[str, list[str]], **look: Any) -> Table:
        rows = [(name, *spread) for name, spread in real_time.spreads(real, groups).items()]
        caption = f"Profit over the outcomes, by {index}"
        return Table([index, *real_time.Spread._fields], rows, caption, **look)

    _, *rows = real_time.outcome_rows(real)
    outcomes = [[place, Marked(odds, percent(odds)), *figures] for place, odds, *figures in rows]
    header = ["outcome", "probability", "offer cost", "true cost", "welfare"]
    return [
        table("kind", real_time.kinds(day.outcome), total=True),
        profit_spread(day),
        table("owner", _owners(day), folded=True),
        Table([*header, "shed, MWh", "spilled, MWh"], outcomes, "The outcomes", folded=True),
    ]
