"""The limits of lines, links and interfaces: intact, and after each outage."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from poolmarket.market.base.errors import counted, number
from poolmarket.market.base.quantities import Flags, Floats, Ints
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.network.lines import Line
from poolmarket.market.network.security import Interface
from poolmarket.market.validator.power_flow import PowerFlow
from poolmarket.market.validator.violation import TOLERANCE, Violation

_NO_SHARE = 1e-9  # of a lost line's flow: less is rounding
_PAIRS = 20_000  # of a line and an outage, whose flows are held at one time


class LimitCheck:
    """A hard limit that is passed is a violation. A soft one adds to `overload_cost`.

    Flows are line or link x period. Those of lines count only in the `balanced` periods: in any
    other, they depend on who makes up the difference.
    """

    def __init__(self, book: OrderBook, line_mw: Floats, link_mw: Floats, balanced: Flags) -> None:
        self._book = book
        self._line_mw = line_mw
        self._link_mw = link_mw
        self._balanced = balanced
        self._limit_mw = self._by_period(book.lines, "limit_mw", np.inf)
        self._price = np.array([self._overload_price(line) for line in book.lines])
        self.overload_cost = 0.0
        self.cost_tolerance = 0.01

    def intact(self) -> Iterator[Violation]:
        book = self._book
        over_mw = np.where(self._balanced, np.abs(self._line_mw) - self._limit_mw, -np.inf)
        soft = np.isfinite(self._price)
        self._charge(self._price[soft], over_mw[soft])
        for at, t in np.argwhere((over_mw > TOLERANCE) & ~soft[:, None]).tolist():
            message = _carries(abs(self._line_mw[at, t]), "limit_mw", self._limit_mw[at, t])
            yield Violation("limit_mw", book.lines[at].name, t + 1, message)
        for link, mw in zip(book.links, self._link_mw, strict=True):
            for key, sign in [("limit_mw", 1), (link.back_key, -1)]:
                [limit_mw] = self._by_period([link], key, np.inf)
                for t in np.flatnonzero(sign * mw > limit_mw + TOLERANCE).tolist():
                    yield Violation(key, link.name, t + 1, _carries(abs(mw[t]), key, limit_mw[t]))

    def interfaces(self) -> Iterator[Violation]:
        book = self._book
        names = [branch.name for branch in (*book.lines, *book.links)]
        flows = dict(zip(names, [*self._line_mw, *self._link_mw], strict=True))
        for interface in book.interfaces:
            mw = np.sum([weight * flows[name] for name, weight in interface.lines.items()], axis=0)
            price = self._overload_price(interface)
            for key, sign in [("max_mw", 1), ("min_mw", -1)]:
                [limit_mw] = self._by_period([interface], key, sign * np.inf)
                over_mw = np.where(self._balanced, sign * (mw - limit_mw), -np.inf)
                if np.isfinite(price):
                    self._charge(np.array([price]), over_mw[None])
                    continue
                for t in np.flatnonzero(over_mw > TOLERANCE).tolist():
                    message = _carries(mw[t], key, limit_mw[t])
                    yield Violation("interface", interface.name, t + 1, message)

    def outages(self, power_flow: PowerFlow) -> Iterator[Violation]:
        """One violation for each line and period, which names the worst outage."""
        lines = self._book.lines
        if not self._book.security.outages:
            return
        emergency_mw = self._by_period(lines, "emergency_mw", np.nan)
        emergency_mw = np.where(np.isnan(emergency_mw), self._limit_mw, emergency_mw)
        worst_mw = np.zeros_like(emergency_mw)
        worst_outage, count = np.zeros((2, *emergency_mw.shape), dtype=int)
        for line, lost, share in self._suspects(power_flow, emergency_mw):
            mw = np.abs(self._line_mw[line] + share[:, None] * self._line_mw[lost])
            unmoved = np.abs(share[:, None]) < _NO_SHARE
            as_intact = unmoved & (emergency_mw[line] == self._limit_mw[line])
            over_mw = np.where(self._balanced & ~as_intact, mw - emergency_mw[line], -np.inf)
            soft = np.isfinite(self._price[line])
            self._charge(self._price[line[soft]], over_mw[soft])
            pair, t = np.nonzero((over_mw > TOLERANCE) & ~soft[:, None])
            np.add.at(count, (line[pair], t), 1)
            np.maximum.at(worst_mw, (line[pair], t), mw[pair, t])
            is_worst = mw[pair, t] == worst_mw[line[pair], t]
            worst_outage[line[pair[is_worst]], t[is_worst]] = lost[pair[is_worst]]
        for at, period in np.argwhere(count).tolist():
            key = "limit_mw" if lines[at].emergency_mw is None else "emergency_mw"
            message = f"after the outage of {lines[worst_outage[at, period]].name}, "
            message += _carries(worst_mw[at, period], key, emergency_mw[at, period])
            if others := int(count[at, period]) - 1:
                message += f" (passed after {counted(others, 'other outage')} too)"
            yield Violation("outage", lines[at].name, period + 1, message)

    def _suspects(
        self, power_flow: PowerFlow, emergency_mw: Floats
    ) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Line, lost line and share, where the lost line's peak could use up the least room."""
        outages = self._book.security.outages
        names = set(outages)
        listed = np.array([outages == "all" or line.name in names for line in self._book.lines])
        lost = np.flatnonzero(listed & ~np.array(power_flow.splitting()))
        room_mw = (emergency_mw - np.abs(self._line_mw)).min(axis=1)
        watched = np.flatnonzero(np.isfinite(room_mw))
        if not watched.size:
            return
        room_mw = room_mw[watched, None]
        peak_mw = np.abs(self._line_mw).max(axis=1)
        for block, shares in power_flow.shares_taken_over(watched, lost):
            reach_mw = np.abs(shares)
            reach_mw *= peak_mw[block]
            found = np.flatnonzero(reach_mw > room_mw)
            for first in range(0, len(found), _PAIRS):
                row, column = np.divmod(found[first : first + _PAIRS], len(block))
                other = watched[row] != block[column]
                row, column = row[other], column[other]
                yield watched[row], block[column], shares[row, column]

    def _charge(self, price: Floats, over_mw: Floats) -> None:
        hours = self._book.hours
        self.overload_cost += hours * float(price @ np.maximum(over_mw, 0).sum(axis=1))
        self.cost_tolerance += hours * TOLERANCE * float(price @ (over_mw > -TOLERANCE).sum(axis=1))

    def _overload_price(self, limited: Line | Interface) -> float:
        """Infinite for a hard limit."""
        for price in (limited.overload_price, self._book.security.overload_price):
            if price is not None:
                return price
        return np.inf

    def _by_period(self, records: Sequence[Any], key: str, absent: float) -> Floats:
        table = np.full((len(records), self._book.periods), absent)
        for row, record in zip(table, records, strict=True):
            if (mw := getattr(record, key)) is not None:
                row[:] = mw[: len(row)] if isinstance(mw, tuple) else mw
        return table


def _carries(mw: float, key: str, limit_mw: float) -> str:
    return f"carries {number(mw)} MW; {key} is {number(limit_mw)}"
