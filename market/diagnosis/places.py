"""Where in the network the closest schedule fails."""

from collections.abc import Iterator

import numpy as np

from poolmarket.market.base.errors import number, periods_text, some_of
from poolmarket.market.base.quantities import Flags, Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.diagnosis.obstacles import against_less, against_more
from poolmarket.market.network.ratings import INTACT, Limits


def overloaded(book: OrderBook, limits: Limits, over_mw: Floats) -> Iterator[str]:
    """The worst first, each after its worst outage. `over_mw` is negative below a lower limit."""
    order = np.argsort(-np.abs(over_mw), kind="stable")[: np.count_nonzero(over_mw)]
    for first in np.sort(np.unique(limits.monitor[order], return_index=True)[1]):
        at = order[first]
        monitor, outage = limits.monitor[at], limits.outage[at]
        same = (limits.monitor == monitor) & (limits.outage == outage) & (over_mw != 0)
        periods = np.isin(np.arange(book.periods), limits.period[same])
        up_to = "up to " if np.count_nonzero(periods) > 1 else ""
        forward = over_mw[at] > 0
        limit_mw = (limits.upper_mw if forward else limits.lower_mw)[at]
        flow_mw = limit_mw + over_mw[at]
        if monitor >= len(book.lines):
            if up_to and not forward:
                up_to = "as little as "
            yield (
                f"{periods_text(periods)}: interface {book.ratings.monitors[monitor].name} would "
                f"have to carry {up_to}{number(flow_mw, 3)} MW, but its "
                f"{'max_mw' if forward else 'min_mw'} is {number(limit_mw)}"
            )
            continue
        line = book.lines[monitor]
        source, sink = (line.from_bus, line.to_bus) if forward else (line.to_bus, line.from_bus)
        after = "" if outage == INTACT else f"after the outage of {book.lines[outage].name}, "
        key = "emergency_mw" if after and line.emergency_mw is not None else "limit_mw"
        yield (
            f"{periods_text(periods)}: {after}line {line.name} would have to carry "
            f"{up_to}{number(abs(flow_mw), 3)} MW from {source} to {sink}, but its {key} is "
            f"{number(abs(limit_mw))}"
        )


def unbalanced(
    book: OrderBook, schedule: Schedule, t: int, nodes: Flags, short_mw: float
) -> list[str]:
    """How far an island is from its balance, and what there holds it back."""
    grid = book.grid
    here = {bus for bus in grid.buses if nodes[grid.node[bus]]}
    names = some_of((grid.node_names[node] for node in np.flatnonzero(nodes)), 3)
    place = "" if nodes.all() else f" {'in zone' if grid.zonal else 'at'} {names}"
    firm_here = book.firm & nodes[grid.nodes_of(book.loads)]
    demand_mw = (book.load_mw + schedule.shifted_mw)[firm_here, t].sum()
    side = "short of" if short_mw > 0 else "above"
    claim = (
        f"supply{place} is {number(abs(short_mw), 5)} MW {side} demand {number(demand_mw, 5)} MW"
    )
    limits_mw = book.link_limit_towards(schedule.link_mw)[:, t]
    reasons = [
        f"{link.noun} {link.name} is at its {link.back_key if mw < 0 else 'limit_mw'} of "
        f"{number(limit_mw)}"
        for link, mw, limit_mw in zip(book.links, schedule.link_mw[:, t], limits_mw, strict=True)
        if (link.from_bus in here) != (link.to_bus in here) and abs(mw) > limit_mw - 1e-4
    ]
    reasons += [
        f"{load.name} shifts {number(mw, 3)} MW (up_mw, down_mw, window_hours)"
        for load, mw in zip(book.loads, schedule.shifted_mw[:, t], strict=True)
        if load.shift and load.bus in here
    ]
    obstacles = against_more if short_mw > 0 else against_less
    reasons += [text for bus, text in obstacles(book, schedule, t) if bus in here]
    return [claim, some_of(reasons, 4, "; ")]
