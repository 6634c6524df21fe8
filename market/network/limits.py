"""The network's limits in the model: only those found to matter, each with its overloads."""

from collections.abc import Callable

import numpy as np

from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.model.solvers.phase import current_phase
from poolmarket.market.model.sparse import ABSENT, Index, Model
from poolmarket.market.network.balance import Balance, FlowRows
from poolmarket.market.network.ratings import INTACT, Limits
from poolmarket.market.network.selection import worst_new

_BATCH = 200  # rows between looks at the clock: each is as long as the fleet is large


class Network(Balance):
    """The balances, with limits that are added as they break."""

    def __init__(self, model: Model, book: OrderBook, demand_mw: Floats) -> None:
        super().__init__(model, book, demand_mw)
        self._watched: list[FlowRows] = []
        self._keys = np.zeros(0, dtype=int)
        self._rounds = 0
        self._overload_cost = book.hours * self.ratings.overload_price  # by monitor
        self._cost_row: Index = np.array([ABSENT])

    @property
    def has_limits(self) -> bool:
        return bool(self.ratings.limited.any())

    @property
    def limits(self) -> Limits:
        """Those in the model so far."""
        return Limits.joined([watched.limits for watched in self._watched])

    @property
    def rows(self) -> Index:
        """The row of each of `limits`."""
        return np.concatenate([np.zeros(0, int), *(watched.rows for watched in self._watched)])

    @property
    def size(self) -> int:
        return len(self._keys)

    def worth(self, duals: Floats, prices: Floats) -> tuple[dict[int, float], Floats]:
        """The shadow prices of the limits, by their keys, and of the links: link x period."""
        limits, on_limits = self.limits, duals[self.rows]
        leaves, arrives = self.grid.ends(self.grid.links)
        on_links = prices[arrives] - prices[leaves]
        if len(limits):  # a link in an interface shares the price difference with it
            weights = self.ratings.weights[limits.monitor][:, len(self.grid.lines) :].toarray()
            np.add.at(on_links.T, limits.period, weights * on_limits[:, None])
        keys = self.ratings.keys(limits).tolist()
        return dict(zip(keys, np.abs(on_limits).tolist(), strict=True)), np.abs(on_links)

    def reprice(self, *, hard: float = np.inf, soft: float = 1.0) -> None:
        """Let hard limits be passed at this cost for a MW, and scale the costs of the soft ones.

        The scale holds only for limits that are not yet in the model.
        """
        is_hard = np.isinf(self._overload_cost)
        self._overload_cost[~is_hard] *= soft
        self._overload_cost[is_hard] = hard
        for limits, rows, _ in self._watched:
            was_hard = is_hard[limits.monitor]
            self._add_overloads(limits[was_hard], rows[was_hard])

    def count_overloads_in(self, cost_row: Index) -> None:
        """A row on the whole cost gains the overloads of the limits that are added from now on."""
        self._cost_row = cost_row

    def watch_overloads(self, x: Floats, nearly: float = 1.0) -> bool:
        """Add the worst limits that x breaks, and say whether there were any.

        With each come its other periods, where the flow is above this share of the limit.
        """
        if not self.has_limits:
            return False
        flows_mw = self.flows_mw(x)
        passed = self.ratings.screen(flows_mw, -ROUNDING / 10, current_phase().check_in)
        chosen = worst_new(map(self._unwatched, passed), self._rounds)
        if not self.watch(chosen):
            return False
        self._rounds += 1
        if nearly < 1:
            day = self.ratings.through_the_day(chosen, flows_mw)
            self.watch(day[day.excess_mw > (nearly - 1) * day.size_mw])
        return True

    def watch_nearest(self, x: Floats, nearly: float) -> bool:
        """Add the few limits a period that x comes nearest to, if it nearly fills them."""
        typical_mw = float(np.median(self.limits.size_mw))
        near = self.ratings.screen(self.flows_mw(x), (1 - nearly) * typical_mw)
        return self.watch(worst_new(map(self._unwatched, near), 0))

    def is_broken_by(self, x: Floats) -> bool:
        """Whether x passes a limit that the model lacks."""
        passed = self.ratings.screen(self.flows_mw(x), -ROUNDING)
        return any(len(self._unwatched(part)) for part in passed)

    def watch_full(self, flows_mw: Floats) -> bool:
        """A limit that is exactly reached changes no schedule, but widens the choice of prices."""
        return self.has_limits and self.watch(self.ratings.reached(flows_mw, ROUNDING))

    def watch_all(self) -> None:
        """For a model that is handed over whole."""
        if self.has_limits:
            idle_mw = np.zeros((len(self.grid.branches), self.book.periods))
            self.watch(self.ratings.reached(idle_mw, np.inf))

    def within_limits(self, solve: Callable[[], Floats | None]) -> Floats | None:
        """Solve, and add the limits that the answer breaks, until it breaks none."""
        while (x := solve()) is not None and self.watch_overloads(x):
            pass
        return x

    def watch(self, limits: Limits) -> bool:
        """network.line, network.outage and network.interface:

        lower <= sum of shift factor * injection + phase-shift flow - overload <= upper

        Adds the rows that are not there yet, and says whether there were any.
        """
        new = self._unwatched(limits)
        new = new[np.argsort(self.ratings.keys(new))]
        families = {
            "network.line": (new.monitor < len(self.grid.lines)) & (new.outage == INTACT),
            "network.outage": new.outage != INTACT,
            "network.interface": new.monitor >= len(self.grid.lines),
        }
        for name, members in families.items():
            own = new[members]
            for first in range(0, len(own), _BATCH):
                current_phase().check_in()
                batch = own[first : first + _BATCH]
                self._watched.append(self._add_rows(name, batch))
                self._add_overloads(batch, self._watched[-1].rows)
                self._keys = np.union1d(self._keys, self.ratings.keys(batch))
        return bool(len(new))

    def _unwatched(self, limits: Limits) -> Limits:
        """A limit that may be passed for nothing needs no row."""
        matters = self._overload_cost[limits.monitor] > 0
        return limits[matters & ~np.isin(self.ratings.keys(limits), self._keys)]

    def _add_overloads(self, limits: Limits, rows: Index) -> None:
        """network.over and network.under: by how much a flow is above its limits, or below."""
        cost = self._overload_cost[limits.monitor]
        soft = np.isfinite(cost)
        if soft.any():
            labels = self._labels(limits[soft])
            for name, sign in [("network.over", -1), ("network.under", 1)]:
                columns = self.model.append_variables(name, labels, cost=cost[soft])
                self.model.add_terms(rows[soft], [(sign, columns)])
                self.model.add_terms(self._cost_row, [(cost[soft], columns)])
