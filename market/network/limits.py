"""The network in the model: a balance for each island, and the limits found to matter.

No bus has a row. A limit is written on the participants' own columns by shift factors, and the
same factors turn the duals back into a price for each bus.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from poolmarket.market.base.axes import Axis
from poolmarket.market.base.quantities import ROUNDING, Floats, Ints
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.model.solvers.phase import current_phase
from poolmarket.market.model.sparse import ABSENT, ALL, Index, Model, Terms, values_at
from poolmarket.market.network.ratings import INTACT, Limits
from poolmarket.market.network.selection import worst_new

_BATCH = 200  # rows between looks at the clock: each is as long as the fleet is large
_NOISE = 1e-10  # of a shift factor


class _Injections(NamedTuple):
    """Terms x period: what each puts into the grid at its node is `factor` times its column."""

    node: Ints
    factor: Floats
    column: Index


class _Watched(NamedTuple):
    """Some limits, and their rows in the model."""

    limits: Limits
    rows: Index
    factors: csr_array  # limit x node


class Network:
    """energy.balance, in each island:  output + shed - priced load - shifts - exports = firm load

    Each kind of participant adds its own terms by `inject`. Limits are added as they break.
    """

    def __init__(self, model: Model, book: OrderBook, demand_mw: Floats) -> None:
        self.model = model
        self.book = book
        self.grid = grid = book.grid
        self.ratings = book.ratings
        self._demand_mw = demand_mw  # node x period
        self._injections: list[_Injections] = []
        self._watched: list[_Watched] = []
        self._flows: list[_Watched] = []  # rows that only define a flow
        self._keys = np.zeros(0, dtype=int)
        self._rounds = 0
        self._overload_cost = book.hours * self.ratings.overload_price  # by monitor
        axes = Axis(grid.island_names), book.period_axis
        self.balance = model.add_rows("energy.balance", axes, ALL, equals=grid.by_island(demand_mw))
        self.link = model.add_variables(
            "network.link",
            (Axis([each.name for each in book.links]), book.period_axis),
            ALL,
            lower=-book.link_limit_mw,
            upper=book.link_limit_mw,
        )
        for nodes, sign in zip(grid.ends(book.links), (-1, 1), strict=True):
            self.inject(nodes, [(sign, self.link)])

    def inject(self, nodes: Ints, terms: Terms) -> None:
        """Put terms, each of them member x period, into the grid at the members' nodes."""
        for coefficients, columns in terms:
            used = np.any(columns != ABSENT, axis=1)
            if not used.any():
                continue
            factor = np.broadcast_to(np.asarray(coefficients, float), columns.shape)
            new = _Injections(nodes[used], factor[used], columns[used])
            self._injections.append(new)
            rows = self.balance[self.grid.island[new.node]]
            self.model.add_terms(rows, [(new.factor, new.column)])
            for watched in self._watched + self._flows:
                self._add_terms(watched, new)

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

    def flows_mw(self, x: Floats) -> Floats:
        """Branch x period."""
        injected_mw = -self._demand_mw
        for node, factor, column in self._injections:
            np.add.at(injected_mw, node, factor * values_at(x, column))
        return np.vstack([self.grid.line_mw(injected_mw), values_at(x, self.link)])

    def earnings(self, prices: Floats, size: int) -> Floats:
        """What a unit of each column earns at these prices, which are node x period."""
        earned = np.zeros(size + 1)  # ABSENT is -1, so it lands in the spare last place
        for node, factor, column in self._injections:
            np.add.at(earned, column, factor * prices[node])
        return earned[:-1]

    def price_terms(self) -> tuple[Ints, Ints, Ints, Floats]:
        """Node, period, row and factor: a bus's price is the sum of factor * the row's dual."""
        node, period = np.indices(self._demand_mw.shape).reshape(2, -1)
        parts = [(node, period, self.balance[self.grid.island[node], period], np.ones(node.size))]
        for limits, rows, factors in self._watched + self._flows:
            entries = factors.tocoo()
            parts.append((entries.col, limits.period[entries.row], rows[entries.row], entries.data))
        node, period, row, factor = map(np.concatenate, zip(*parts, strict=True))
        return node, period, row, factor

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
            size_mw = np.minimum(np.abs(day.lower_mw), np.abs(day.upper_mw))
            self.watch(day[day.excess_mw > (nearly - 1) * size_mw])
        return True

    def watch_nearest(self, x: Floats, nearly: float) -> bool:
        """Add the few limits a period that x comes nearest to, if it nearly fills them."""
        size_mw = np.minimum(np.abs(self.limits.lower_mw), np.abs(self.limits.upper_mw))
        near = self.ratings.screen(self.flows_mw(x), (1 - nearly) * float(np.median(size_mw)))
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

    def add_flows(self, branch: Ints, period: Ints) -> Index:
        """network.flow:  a free column that equals a branch's flow, for a user's rows."""
        is_line = branch < len(self.grid.lines)
        zero = np.zeros(np.count_nonzero(is_line))
        intact = np.full(zero.size, INTACT)
        lines = Limits(branch[is_line], intact, period[is_line], zero, zero, zero, zero)
        columns = np.full(len(branch), ABSENT)
        columns[~is_line] = self.link[branch[~is_line] - len(self.grid.lines), period[~is_line]]
        if len(lines):
            labels = self._labels(lines)
            columns[is_line] = self.model.append_variables("network.flow", labels, lower=-np.inf)
            self._flows.append(self._add_rows("network.flow", lines))
            self.model.add_terms(self._flows[-1].rows, [(-1, columns[is_line])])
        return columns

    def _unwatched(self, limits: Limits) -> Limits:
        """A limit that may be passed for nothing needs no row."""
        matters = self._overload_cost[limits.monitor] > 0
        return limits[matters & ~np.isin(self.ratings.keys(limits), self._keys)]

    def _labels(self, limits: Limits) -> list[object]:
        places = np.column_stack([limits.monitor, limits.outage, limits.period + 1]).tolist()
        return [(*self.ratings.label(monitor, outage), t) for monitor, outage, t in places]

    def _add_rows(self, name: str, limits: Limits) -> _Watched:
        grid = self.grid
        pair_keys = self.ratings.keys(limits) // self.book.periods
        _, firsts, pair = np.unique(pair_keys, return_index=True, return_inverse=True)
        weights = self.ratings.weights_of(limits[firsts])
        on_lines, on_links = weights[:, : len(grid.lines)], weights[:, len(grid.lines) :]
        factors = grid.centred_factors(on_lines)
        factors[np.abs(factors) < _NOISE] = 0
        fixed_mw = on_lines @ grid.line_mw(np.zeros((grid.size, 1))) - factors @ self._demand_mw
        fixed_mw = fixed_mw[pair, limits.period]
        rows = self.model.append_rows(
            name,
            self._labels(limits),
            lower=limits.lower_mw - fixed_mw,
            upper=limits.upper_mw - fixed_mw,
        )
        watched = _Watched(limits, rows, csr_array(factors)[pair])
        for injections in self._injections:
            self._add_terms(watched, injections)
        self.model.add_terms(rows, [(on_links.toarray()[pair].T, self.link[:, limits.period])])
        return watched

    def _add_terms(self, watched: _Watched, injections: _Injections) -> None:
        period = watched.limits.period
        shares = watched.factors.toarray()[:, injections.node] * injections.factor[:, period].T
        self.model.add_terms(watched.rows[:, None], [(shares, injections.column[:, period].T)])

    def _add_overloads(self, limits: Limits, rows: Index) -> None:
        """network.over and network.under: by how much a flow is above its limits, or below."""
        cost = self._overload_cost[limits.monitor]
        soft = np.isfinite(cost)
        if soft.any():
            labels = self._labels(limits[soft])
            for name, sign in [("network.over", -1), ("network.under", 1)]:
                columns = self.model.append_variables(name, labels, cost=cost[soft])
                self.model.add_terms(rows[soft], [(sign, columns)])
