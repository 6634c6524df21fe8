"""Islands, links, and those line limits that have been found to matter."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from poolmarket.market.base.axes import Axis, numbered
from poolmarket.market.base.quantities import ROUNDING, Flags, Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.model.solvers.phase import current_phase
from poolmarket.market.model.sparse import ABSENT, ALL, Index, Model, everywhere, values_at

_BATCH = 200  # lines between looks at the clock: each row is as long as the network is large


@dataclass
class Network:
    """Line limits are added lazily. `watched` is line x period: those in the model so far."""

    book: OrderBook
    model: Model
    injection: Index  # into the lines, by node
    link: Index
    watched: Flags

    def spare_mw(self, x: Floats, share: float = 1.0) -> Floats:
        """How far each line is from this share of its limit."""
        flow_mw = self.book.grid.line_mw(values_at(x, self.injection))
        return share * self.book.line_limit_mw - np.abs(flow_mw)

    def watch(self, wanted: Flags) -> bool:
        """network.line:  -limit <= sum of shift factor * injection + phase-shift flow <= limit

        Adds the rows that are not there yet, and says whether there were any.
        """
        new = wanted & ~self.watched & np.isfinite(self.book.line_limit_mw)
        lines = np.flatnonzero(new.any(axis=1))
        for first in range(0, len(lines), _BATCH):
            current_phase().check_in()
            batch = np.zeros_like(new)
            batch[lines[first : first + _BATCH]] = True
            self._add_rows(new & batch)
        return bool(lines.size)

    def _add_rows(self, new: Flags) -> None:
        grid = self.book.grid
        limit_mw = self.book.line_limit_mw
        self.watched |= new
        idle_mw = grid.line_mw(np.zeros((grid.size, 1)))
        rows = self.model.grow_rows(
            "network.line", new, lower=-limit_mw - idle_mw, upper=limit_mw - idle_mw
        )
        lines = np.flatnonzero(new.any(axis=1))
        for line, factors in zip(lines, grid.shift_factors(lines), strict=True):
            periods = new[line]
            self.model.add_terms(
                rows[line, periods], [(factors[:, None], self.injection[:, periods])]
            )

    def watch_overloads(self, x: Floats) -> bool:
        return self.watch(self.spare_mw(x) < -ROUNDING / 10)

    def watch_full(self, x: Floats) -> bool:
        """A line that is exactly full changes no schedule, but widens the choice of prices."""
        return self.watch(self.spare_mw(x) <= ROUNDING)

    def within_limits(self, solve: Callable[[], Floats | None]) -> Floats | None:
        """Solve, and add the limits that the answer breaks, until it breaks none."""
        while (x := solve()) is not None and self.watch_overloads(x):
            pass
        return x


def add_network(model: Model, book: OrderBook, balance: Index) -> Network:
    """Take injections and link flows out of each node's balance.

    network.island:  sum of injection over an island = 0
    """
    grid = book.grid
    periods = book.periods
    wired = np.isin(np.arange(grid.size), grid.ends(book.lines))[:, None] & everywhere(periods)
    injection = model.add_variables(
        "network.injection", (book.node_axis, book.period_axis), wired, lower=-np.inf
    )
    limit_mw = book.link_limit_mw
    link = model.add_variables(
        "network.link",
        (Axis([each.name for each in book.links]), book.period_axis),
        ALL,
        lower=-limit_mw,
        upper=limit_mw,
    )
    leaves, arrives = grid.ends(book.links)
    model.add_terms(balance, [(-1, injection)])
    model.add_terms(balance[leaves], [(-1, link)])
    model.add_terms(balance[arrives], [(1, link)])

    islands = np.zeros((grid.island.max() + 1, periods), dtype=bool)
    islands[grid.island] = injection != ABSENT
    rows = model.add_rows(
        "network.island", (numbered(len(islands)), book.period_axis), islands, equals=0
    )
    model.add_terms(rows[grid.island], [(1, injection)])
    model.add_rows(
        "network.line",
        (Axis([line.name for line in book.lines]), book.period_axis),
        False,
        soft=True,
    )
    network = Network(book, model, injection, link, np.zeros((len(book.lines), periods), bool))
    if book.extension:
        network.watch(everywhere(*network.watched.shape))
    return network
