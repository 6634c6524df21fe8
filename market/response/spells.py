"""Every thermal unit's best spells on and off, by one dynamic program across all units."""

import numpy as np

from poolmarket.market.base.quantities import Flags, Floats, whole_periods
from poolmarket.market.book.order_book import varying
from poolmarket.market.formulation.day import DayModel

_BARRED = 1e13  # far above any profit, and still small enough to sum in doubles


class Spells:
    """Keeps minimum times, start and stop costs, the initial state, outages and must-run."""

    def __init__(self, day: DayModel) -> None:
        book = day.book
        self.fleet = day.fleet
        units = book.thermal
        period = np.arange(book.periods)
        coldest_hours = max(unit.start_cost[-1].off_hours for unit in units)
        longest = max(whole_periods(coldest_hours, book.hours), self.fleet.down_periods.max())
        lags = np.arange(min(longest, book.periods) + 1)[:, None]
        # Unit x periods off x period of the start; the last is one column if no cost varies.
        by_unit = (unit.start_cost_after(lags * book.hours) for unit in units)
        after_stop = np.array(np.broadcast_arrays(*by_unit))
        restart = np.where(lags < self.fleet.down_periods[:, :, None], np.inf, after_stop)
        self.restart = np.broadcast_to(restart, (len(units), len(lags), book.periods))
        self.first_start = np.array(
            [unit.start_cost_after(unit.initial_off_hours + period * book.hours) for unit in units]
        )
        self.stop = np.broadcast_to(varying(units, "stop_cost"), self.first_start.shape)
        # Beyond this many periods off, every unit's start costs the same however long it was.
        varies = (restart != restart[:, -1:]).any(axis=(0, 2))
        self.memory = int(np.flatnonzero(varies).max(initial=0)) + 1

    def best(self, profit: Floats, first_profit: Floats, last_profit: Floats) -> Flags:
        """Who is on when, given a period's profit: ordinarily, when first on, and when last on."""
        fleet = self.fleet
        units, periods = profit.shape
        every = np.arange(units)
        was_on = fleet.initially_on[:, 0]
        forced = fleet.must_run | (fleet.free & fleet.may_run)
        worth = np.where(fleet.may_run, profit, -_BARRED) + _BARRED * 1e-3 * forced
        earned = np.pad(np.cumsum(worth, axis=1), ((0, 0), (1, 0)))
        # begun[s]: best up to a start at s, less earned[s]. ended[t]: best up to a stop at t.
        begun, ended = np.full((2, units, periods + 1), -np.inf)
        stop_before, start_before = np.full((2, units, periods + 1), -1)
        run = np.where(was_on, 0.0, -np.inf)
        run_start = np.full(units, -1)
        cold = np.full(units, -np.inf)
        cold_stop = np.full(units, -1)
        for t in range(periods):
            ripe = np.maximum(t - fleet.shortest_run[:, 0], 0)
            better = (t >= fleet.shortest_run[:, 0]) & (begun[every, ripe] > run)
            run = np.where(better, begun[every, ripe], run)
            run_start = np.where(better, ripe, run_start)
            ended[:, t] = run + earned[:, t] - self.stop[:, t]
            if t:
                ended[:, t] += last_profit[:, t - 1] - profit[:, t - 1]
            start_before[:, t] = run_start

            oldest = max(t - self.memory, 0)
            if oldest:
                better = ended[:, oldest - 1] > cold
                cold = np.maximum(cold, ended[:, oldest - 1])
                cold_stop = np.where(better, oldest - 1, cold_stop)
            never_on = np.where(was_on, -np.inf, -self.first_start[:, t])
            recent = ended[:, oldest : t + 1] - self.restart[:, t - oldest :: -1, t]
            options = np.column_stack([never_on, cold - self.restart[:, -1, t], recent])
            chosen = options.argmax(axis=1)
            stop_before[:, t] = np.where(
                chosen > 1, oldest + chosen - 2, np.where(chosen, cold_stop, -1)
            )
            begun[:, t] = options[every, chosen] + first_profit[:, t] - profit[:, t] - earned[:, t]

        # The day may end in any spell, however short.
        to_end = np.column_stack([np.where(was_on, 0.0, -np.inf), begun[:, :-1]])
        start_before[:, -1] = to_end.argmax(axis=1) - 1
        ended[:, -1] = to_end.max(axis=1) + earned[:, -1]
        stop = np.where(was_on | (ended.max(axis=1) > 0), ended.argmax(axis=1), -1)
        on = np.zeros(profit.shape, dtype=bool)
        period = np.arange(periods)
        while (stop >= 0).any():
            start = np.where(stop >= 0, start_before[every, stop], -1)
            on |= (period >= start[:, None]) & (period < stop[:, None])
            stop = np.where(start >= 0, stop_before[every, start], -1)
        return on
