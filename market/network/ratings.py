"""Every limit of the lines and interfaces, and which of them some flows reach."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from poolmarket.market.base.quantities import Flags, Floats, Ints, stacked
from poolmarket.market.network.grid import Grid
from poolmarket.market.network.lines import Line
from poolmarket.market.network.outages import Outages
from poolmarket.market.network.security import Interface, Security

INTACT = -1  # as an outage: no line is lost


@dataclass(frozen=True)
class Limits:
    """Some limits, each of one monitored flow, in one state of the network and one period."""

    monitor: Ints  # a line's place or, after the lines, an interface's
    outage: Ints  # the place of the line that is lost, or INTACT
    period: Ints
    factor: Floats  # the share of the lost line's flow that the monitored one takes over
    flow_mw: Floats
    lower_mw: Floats
    upper_mw: Floats

    @classmethod
    def joined(cls, parts: Sequence["Limits"]) -> "Limits":
        none = cls(*np.zeros((3, 0), dtype=int), *np.zeros((4, 0)))
        columns = zip(*(part._columns() for part in (none, *parts)), strict=True)
        return cls(*map(np.concatenate, columns))

    def _columns(self) -> list[Any]:
        return [getattr(self, each.name) for each in fields(self)]

    def __len__(self) -> int:
        return len(self.monitor)

    def __getitem__(self, chosen: Flags | Ints | slice) -> "Limits":
        return Limits(*(column[chosen] for column in self._columns()))

    @property
    def size_mw(self) -> Floats:
        """The smaller of each limit's two sides."""
        return np.minimum(np.abs(self.lower_mw), np.abs(self.upper_mw))

    @property
    def excess_mw(self) -> Floats:
        """How far each flow is beyond its limit; negative where it has room."""
        return np.maximum(self.flow_mw - self.upper_mw, self.lower_mw - self.flow_mw)


class Ratings:
    """Arrays are monitor x period. The monitors are the lines, and then the interfaces."""

    def __init__(
        self, grid: Grid, interfaces: Sequence[Interface], security: Security, periods: int
    ) -> None:
        self.grid = grid
        self.interfaces = interfaces
        self.security = security
        self.periods = periods
        self.monitors: tuple[Line | Interface, ...] = (*grid.lines, *interfaces)
        limit_mw = self._table(grid.lines, "limit_mw", np.inf)
        self.lower_mw = np.vstack([-limit_mw, self._table(interfaces, "min_mw", -np.inf)])
        self.upper_mw = np.vstack([limit_mw, self._table(interfaces, "max_mw", np.inf)])
        default = np.inf if security.overload_price is None else security.overload_price
        self.overload_price = self._table(self.monitors, "overload_price", default)[:, 0]

    def _table(self, records: Sequence[Any], key: str, absent: float) -> Floats:
        values = (getattr(record, key) for record in records)
        table = stacked([absent if value is None else value for value in values])
        return np.broadcast_to(table[:, : self.periods], (len(records), self.periods))

    @cached_property
    def limited(self) -> Flags:
        """The monitors that have a limit at some time."""
        finite = np.any(np.isfinite(self.lower_mw) | np.isfinite(self.upper_mw), axis=1)
        if self.outages is not None:
            finite[: len(self.grid.lines)] |= np.isfinite(self.outages.emergency_mw).any(axis=1)
        return finite

    @property
    def soft(self) -> Flags:
        """The monitors whose limits may be passed, at a price."""
        return self.limited & np.isfinite(self.overload_price)

    @property
    def dearest_overload(self) -> float:
        return float(self.overload_price[self.soft].max(initial=1.0))

    @cached_property
    def _listed(self) -> Flags:
        lines = self.grid.lines
        if self.security.outages == "all":
            return np.ones(len(lines), dtype=bool)
        names = set(self.security.outages)
        return np.array([line.name in names for line in lines], dtype=bool)

    @property
    def left_out(self) -> list[str]:
        """The listed outages that would split an island."""
        if not self._listed.any():
            return []
        return [line.name for line in compress(self.grid.lines, self._listed & self.grid.bridges)]

    @cached_property
    def outages(self) -> Outages | None:
        if not self._listed.any():
            return None
        lines = self.grid.lines
        limit_mw = self.upper_mw[: len(lines)]
        stated_mw = self._table(lines, "emergency_mw", np.nan)
        emergency_mw = np.where(np.isnan(stated_mw), limit_mw, stated_mw)
        lost = np.flatnonzero(self._listed & ~self.grid.bridges)
        return Outages(self.grid, lost, emergency_mw, limit_mw)

    @cached_property
    def weights(self) -> csr_array:
        """Monitor x branch: its flow in the intact network, from those of the lines and links."""
        branches = self.grid.branches
        place = {branch.name: at for at, branch in enumerate(branches)}
        sums = np.zeros((len(self.interfaces), len(branches)))
        for row, interface in zip(sums, self.interfaces, strict=True):
            row[[place[name] for name in interface.lines]] = list(interface.lines.values())
        return csr_array(vstack([eye_array(len(self.grid.lines), len(branches)), csr_array(sums)]))

    def weights_of(self, limits: Limits) -> csr_array:
        """Limit x branch: the same for these limits, each after its outage."""
        after = np.flatnonzero(limits.outage != INTACT)
        taken_over = csr_array(
            (limits.factor[after], (after, limits.outage[after])),
            shape=(len(limits), len(self.grid.branches)),
        )
        return csr_array(self.weights[limits.monitor] + taken_over)

    def screen(
        self, flows_mw: Floats, margin_mw: float, check_in: Callable[[], object] = lambda: None
    ) -> Iterator[Limits]:
        """The limits that these flows on the branches pass, or come within the margin of.

        They come in parts: those of the intact network, and then each line's after outages.
        `check_in` is called now and then, and may raise to end the work.
        """
        flow_mw = self.weights @ flows_mw
        room_mw = np.minimum(self.upper_mw - flow_mw, flow_mw - self.lower_mw)
        at = np.nonzero((room_mw <= margin_mw) & np.isfinite(room_mw))
        monitor, period = at
        yield Limits(
            monitor,
            np.full(len(period), INTACT),
            period,
            np.zeros(len(period)),
            flow_mw[at],
            self.lower_mw[at],
            self.upper_mw[at],
        )
        if self.outages is None:
            return
        for after in self.outages.near_limits(
            flows_mw[: len(self.grid.lines)], margin_mw, check_in
        ):
            limit_mw = self.outages.emergency_mw[after.line]
            room_mw = limit_mw - np.abs(after.flow_mw)
            which, period = np.nonzero((room_mw <= margin_mw) & np.isfinite(room_mw))
            yield Limits(
                np.full(len(period), after.line),
                after.outages[which],
                period,
                after.factors[which],
                after.flow_mw[which, period],
                -limit_mw[period],
                limit_mw[period],
            )

    def reached(self, flows_mw: Floats, margin_mw: float) -> Limits:
        return Limits.joined(list(self.screen(flows_mw, margin_mw)))

    def through_the_day(self, limits: Limits, flows_mw: Floats) -> Limits:
        """The same monitors after the same outages, in every period where that is a limit."""
        pairs = limits[np.unique(self.keys(limits) // self.periods, return_index=True)[1]]
        lower_mw, upper_mw = self.lower_mw[pairs.monitor], self.upper_mw[pairs.monitor]
        if self.outages is not None:
            after = pairs.outage != INTACT
            upper_mw[after] = self.outages.emergency_mw[pairs.monitor[after]]
            lower_mw[after] = -upper_mw[after]
        untouched = (pairs.outage != INTACT) & (pairs.factor == 0)
        repeated = untouched[:, None] & (upper_mw == self.upper_mw[pairs.monitor])
        pair, period = np.nonzero((np.isfinite(lower_mw) | np.isfinite(upper_mw)) & ~repeated)
        flow_mw = self.weights_of(pairs) @ flows_mw
        return Limits(
            pairs.monitor[pair],
            pairs.outage[pair],
            period,
            pairs.factor[pair],
            flow_mw[pair, period],
            lower_mw[pair, period],
            upper_mw[pair, period],
        )

    def keys(self, limits: Limits) -> Ints:
        """One number for each limit, which sorts by monitor, outage and period."""
        pair = limits.monitor * (len(self.grid.lines) + 1) + limits.outage + 1
        return pair * self.periods + limits.period

    def label(self, monitor: int, outage: int) -> tuple[str, ...]:
        lost = () if outage == INTACT else (self.grid.lines[outage].name,)
        return self.monitors[monitor].name, *lost
