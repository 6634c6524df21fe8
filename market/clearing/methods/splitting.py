"""Turn counts of identical units into each unit's own commitment."""

import numpy as np

from poolmarket.market.base.quantities import Flags, Ints
from poolmarket.market.formulation.day import DayModel


def split_counts(day: DayModel, group: list[int], running: Ints, starts: Ints) -> Flags:
    """Unit x period. Among equals, the first by name starts first and stops last."""
    unit = day.book.thermal[group[0]]
    up_periods = day.fleet.up_periods[group[0], 0]
    size = len(group)
    periods = day.book.periods
    change = np.diff(running, prepend=size if unit.initially_on else 0)
    starts = np.maximum(starts, change)  # a unit that links no periods has no start columns
    stop_times = np.repeat(np.arange(periods), starts - change)
    if not unit.initially_on:
        stop_times = np.append(np.full(size, -1), stop_times)
    start_times = np.repeat(np.arange(periods), starts)
    after = _cheapest_pairs(day, group[0], stop_times, start_times)

    on = np.zeros((size, periods), dtype=bool)
    started = dict.fromkeys(range(size), -np.inf) if unit.initially_on else {}
    stopped = [] if unit.initially_on else list(range(size))  # in the order of stop_times
    for t in range(periods):
        for _ in range(np.count_nonzero(stop_times == t)):
            # The newest that may stop: one that has just started then gives up capacity only once.
            chosen = max(started, key=lambda g: (t - started[g] >= up_periods, started[g], g))
            stopped.append(chosen)
            del started[chosen]
        for stop in after[start_times == t]:
            if stop < len(stopped):
                started[stopped[stop]] = t
        on[list(started), t] = True
    return on


def _cheapest_pairs(day: DayModel, place: int, stop_times: Ints, start_times: Ints) -> Ints:
    """For each start, the stop that it follows."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    if not start_times.size:
        return start_times
    unit = day.book.thermal[place]
    lag = start_times[:, None] - stop_times
    before_day = unit.initial_off_hours + start_times[:, None] * day.book.hours
    off_hours = np.where(stop_times < 0, before_day, lag * day.book.hours)
    cost = unit.start_cost_after(off_hours, start_times[:, None])
    allowed = (stop_times < 0) | (lag >= day.fleet.down_periods[place, 0])
    weights = np.where(allowed, np.round(1e3 * (cost - cost.min())) + 1, 0)  # 0 is no edge
    after = min_weight_full_bipartite_matching(csr_array(weights))[1]
    # Stops in one period are interchangeable, so take them in order.
    for time in np.unique(stop_times[after]):
        chosen = stop_times[after] == time
        after[chosen] = np.flatnonzero(stop_times == time)[: chosen.sum()]
    return after
