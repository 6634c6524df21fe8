"""Repair commitments, and cost them. Arrays are member x unit x period."""

import numpy as np

from poolmarket.market.base.quantities import ROUNDING, Flags, Floats, Ints
from poolmarket.market.book.order_book import OrderBook, column
from poolmarket.market.resources.thermal.fleet import Fleet


class Commitments:
    def __init__(self, book: OrderBook, fleet: Fleet) -> None:
        self._fleet = fleet
        self._period = np.arange(book.periods)
        self._max_mw = fleet.min_mw + fleet.span_mw
        self._last_outage = np.maximum.accumulate(np.where(book.available, -1, self._period), 1)
        # A unit must first ramp down to where it may stop.
        fallen_mw = np.cumsum(np.where(self._period > 0, fleet.ramp_down_mw, 0), axis=1)
        high = fleet.initial_mw > fleet.stop_mw + fallen_mw + ROUNDING
        high &= self._last_outage < 0
        self._must_run = fleet.must_run | high
        self._kept_on = self._must_run | fleet.free

        def by_unit(rows: list[Floats]) -> Floats:
            return np.reshape(rows, (len(book.thermal), book.periods))

        def start_costs(off_hours: Floats) -> Floats:
            pairs = zip(book.thermal, off_hours, strict=True)
            return by_unit([unit.start_cost_after(off) * (off > 0) for unit, off in pairs])

        def hourly_costs(mw: Floats) -> Floats:
            return by_unit([u.hourly_cost(row) for u, row in zip(book.thermal, mw, strict=True)])

        hours = np.broadcast_to(book.hours * self._period, self._max_mw.shape)
        self._restart = start_costs(hours)  # by the periods off
        self._first_start = start_costs(hours + column(book.thermal, "initial_off_hours"))
        self._at_min = hourly_costs(np.broadcast_to(fleet.min_mw, self._max_mw.shape))
        self._at_max = hourly_costs(self._max_mw)
        self._hours = book.hours

    def covering(self, on: Flags, needed_mw: Floats, price: Floats) -> Flags:
        """Add units until there is enough capacity, the most profitable at `price` first."""
        fleet = self._fleet
        price = price[:, None]
        on = (on | self._kept_on) & fleet.may_run
        short_mw = needed_mw - (on * self._max_mw).sum(axis=1)
        member, period = np.nonzero(short_mw > ROUNDING)
        loss = np.minimum(self._at_min - price * fleet.min_mw, self._at_max - price * self._max_mw)
        order = np.argsort(loss[member, :, period], axis=1, kind="stable")
        cells = member[:, None], order, period[:, None]
        idle_mw = ((~on & fleet.may_run) * self._max_mw)[cells]
        before_mw = np.cumsum(idle_mw, axis=1) - idle_mw
        on[cells] |= (idle_mw > 0) & (before_mw < short_mw[member, period, None] - ROUNDING)
        return on

    def lasting(self, on: Flags) -> Flags:
        """Meet minimum times by running on, and through short stops, so that capacity is kept."""
        fleet = self._fleet
        on = on.copy()
        periods = self._period.size
        if max(fleet.up_periods.max(initial=1), fleet.down_periods.max(initial=1)) == 1:
            return on
        up, down = fleet.up_periods[:, 0], fleet.down_periods[:, 0]
        was_on = np.broadcast_to(fleet.initially_on[:, 0], on.shape[:2])
        started = stopped = np.full(was_on.shape, -periods)
        for t in range(periods):
            now = (on[:, :, t] | (was_on & (t - started < up))) & fleet.may_run[:, t]
            early = ~was_on & (t - stopped < down)
            now &= ~(early & (self._last_outage[:, t] >= stopped))  # no running through an outage
            started = np.where(now & ~was_on & ~early, t, started)
            stopped = np.where(was_on & ~now, t, stopped)
            on[:, :, t] = was_on = now
        last = self._last_on(on)
        following = np.minimum.accumulate(np.where(on, self._period, 3 * periods)[..., ::-1], 2)
        brief = following[..., ::-1] - last - 1 < fleet.down_periods
        return on | (brief & ((last >= 0) | fleet.initially_on))

    def periods_missed(self, on: Flags) -> Ints:
        """Where a unit must run, but its minimum down time keeps it off."""
        return (self._must_run & ~on).sum(axis=(1, 2))

    def cost(self, on: Flags) -> Floats:
        """The cost of the starts, and of running at the minimum."""
        last = self._last_on(on)
        before = np.concatenate([np.full_like(last[..., :1], -1), last[..., :-1]], axis=2)
        restart = self._restart[np.arange(on.shape[1])[:, None], self._period - before - 1]
        start = np.where(before < 0, self._first_start, restart)
        return (on * (start + self._hours * self._at_min)).sum(axis=(1, 2))

    def _last_on(self, on: Flags) -> Ints:
        return np.maximum.accumulate(np.where(on, self._period, -1), axis=2)
