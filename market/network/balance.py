"""The power flow in the model: a balance for each island, and rows on flows.

No bus has a row. A flow is written on the participants' own columns by shift factors, and the
same factors turn the duals back into a price for each bus.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from poolmarket.market.base.axes import Axis
from poolmarket.market.base.quantities import Floats, Ints
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.model.sparse import ABSENT, ALL, Index, Model, Terms, values_at
from poolmarket.market.network.ratings import INTACT, Limits

_NOISE = 1e-10  # of a shift factor


class _Injections(NamedTuple):
    """Terms x period: what each puts into the grid at its node is `factor` times its column."""

    node: Ints
    factor: Floats
    column: Index


class FlowRows(NamedTuple):
    """Some limits, and their rows in the model."""

    limits: Limits
    rows: Index
    factors: csr_array  # limit x node


class Balance:
    """energy.balance, in each island:  output + shed - priced load - shifts - exports = firm load

    Each kind of participant adds its own terms by `inject`.
    """

    def __init__(self, model: Model, book: OrderBook, demand_mw: Floats) -> None:
        self.model = model
        self.book = book
        self.grid = grid = book.grid
        self.ratings = book.ratings
        self._demand_mw = demand_mw  # node x period
        self._injections: list[_Injections] = []
        self._flow_rows: list[FlowRows] = []
        axes = Axis(grid.island_names), book.period_axis
        self.balance = model.add_rows("energy.balance", axes, ALL, equals=grid.by_island(demand_mw))
        self.link = model.add_variables(
            "network.link",
            (Axis([each.name for each in book.links]), book.period_axis),
            ALL,
            lower=-book.link_back_mw,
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
            for flow_rows in self._flow_rows:
                self._add_terms(flow_rows, new)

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
        for limits, rows, factors in self._flow_rows:
            entries = factors.tocoo()
            parts.append((entries.col, limits.period[entries.row], rows[entries.row], entries.data))
        node, period, row, factor = map(np.concatenate, zip(*parts, strict=True))
        return node, period, row, factor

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
            rows = self._add_rows("network.flow", lines).rows
            self.model.add_terms(rows, [(-1, columns[is_line])])
        return columns

    def _labels(self, limits: Limits) -> list[object]:
        places = np.column_stack([limits.monitor, limits.outage, limits.period + 1]).tolist()
        return [(*self.ratings.label(monitor, outage), t) for monitor, outage, t in places]

    def _add_rows(self, name: str, limits: Limits) -> FlowRows:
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
        flow_rows = FlowRows(limits, rows, csr_array(factors)[pair])
        for injections in self._injections:
            self._add_terms(flow_rows, injections)
        self.model.add_terms(rows, [(on_links.toarray()[pair].T, self.link[:, limits.period])])
        self._flow_rows.append(flow_rows)
        return flow_rows

    def _add_terms(self, flow_rows: FlowRows, injections: _Injections) -> None:
        period = flow_rows.limits.period
        shares = flow_rows.factors.toarray()[:, injections.node] * injections.factor[:, period].T
        self.model.add_terms(flow_rows.rows[:, None], [(shares, injections.column[:, period].T)])
