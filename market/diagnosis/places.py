"""Where in the network the closest schedule fails."""

from collections.abc import Iterator

import numpy as np

from poolmarket.market.base.errors import number, periods_text, some_of
from poolmarket.market.base.quantities import Flags, Floats, per_period
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.diagnosis.obstacles import against_less, against_more


def overloaded_lines(book: OrderBook, excess_mw: Floats) -> Iterator[str]:
    """The worst first. `excess_mw` is line x period, and negative for flow towards to_bus."""
    worst = np.abs(excess_mw).max(axis=1)
    for i in np.argsort(-worst, kind="stable")[: np.count_nonzero(worst)]:
        line = book.lines[i]
        t = np.abs(excess_mw[i]).argmax()
        source, sink = line.from_bus, line.to_bus
        if excess_mw[i, t] >= 0:
            source, sink = sink, source
        up_to = "up to " if np.count_nonzero(excess_mw[i]) > 1 else ""
        limit = per_period(line.limit_mw or 0.0, book.periods)[t]
        yield (
            f"{periods_text(excess_mw[i])}: line {line.name} would have to carry "
            f"{up_to}{number(limit + worst[i], 3)} MW "
            f"from {source} to {sink}, but its limit_mw is {number(limit)}"
        )


def unbalanced(
    book: OrderBook, schedule: Schedule, t: int, nodes: Flags, short_mw: float
) -> list[str]:
    """How far an island is from its balance, and what there holds it back."""
    grid = book.grid
    here = {bus for bus in grid.buses if nodes[grid.node[bus]]}
    place = "" if nodes.all() else f" at {some_of(sorted(here), 3)}"
    firm_here = book.firm & nodes[grid.nodes_of(book.loads)]
    demand_mw = (book.load_mw + schedule.shifted_mw)[firm_here, t].sum()
    side = "short of" if short_mw > 0 else "above"
    claim = (
        f"supply{place} is {number(abs(short_mw), 5)} MW {side} demand {number(demand_mw, 5)} MW"
    )
    limits_mw = np.broadcast_to(book.link_limit_mw, schedule.link_mw.shape)[:, t]
    reasons = [
        f"link {link.name} is at its limit_mw of {number(limit_mw)}"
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
