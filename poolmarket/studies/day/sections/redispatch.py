"""Who was moved after a zonal or single-price market, when, and for what pay."""

from collections import defaultdict

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.output import redispatch
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Figure, Part, Section, Table
from poolmarket.studies.day.sections.technologies import colours
from poolmarket.studies.day.view import DayView

_MOST_LISTED = 15
_PAY = {
    "cost": "Each producer is paid the change in its offered cost, and gives back what it saves.",
    "price": (
        "Each producer is paid for its change at the redispatch's own prices, or the change in its "
        "offered cost if that is more."
    ),
}
_READING = (
    "The prices, dispatch and commitment in the other sections are the day-ahead market's. Costs, "
    "profits and statistics are of what finally ran."
)


def figure(day: DayView) -> Figure | None:
    """Raised output above zero and lowered output below it, by technology."""
    by_technology: dict[str, list[Floats]] = defaultdict(list)
    for name, mw in redispatch.change_mw(day.outcome).items():
        if any(mw):
            by_technology[day.technology(name)].append(np.array(mw))
    if not by_technology:
        return None
    chart = day.figure("Output raised and lowered in redispatch", "MW")
    colour = colours(day.technologies)
    for technology, rows in by_technology.items():
        sides = [side(rows, 0).sum(axis=0) for side in (np.maximum, np.minimum)]
        for number, mw in enumerate(side for side in sides if side.any()):
            traces.add_layer(chart, day.x, mw, style.label(technology), colour[technology])
            chart.data[-1].update(legendgroup=style.label(technology), showlegend=number == 0)
    return chart


def section(day: DayView) -> Section | None:
    moves = redispatch.moves_of(day.case, [day.outcome], day.outcome.statement)
    if moves is None:
        return None
    parts: list[Part] = [moves.sentence(day.case)]
    if moves.producers:
        more = len(moves.producers) > _MOST_LISTED
        caption = f"The {_MOST_LISTED} most moved" if more else "Who was moved"
        parts += [figure(day), Table(redispatch.HEADER, moves.producers[:_MOST_LISTED], caption)]
        if more:
            parts.append(Table(redispatch.HEADER, moves.producers, "All those moved", folded=True))
        parts += [_PAY[day.case.redispatch.settlement], moves.on_reserve, _READING]
    return Section("Redispatch", parts)
