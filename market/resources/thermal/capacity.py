"""How much a unit can carry: its range, cut by its start-up and shut-down limits."""

import numpy as np

from poolmarket.market.base.axes import Axes
from poolmarket.market.base.quantities import Flags, Floats, Ints
from poolmarket.market.model.sparse import Index, Model, Terms, earlier, later
from poolmarket.market.resources.thermal.commitment import Commitment
from poolmarket.market.resources.thermal.fleet import Fleet


def add_limit(
    model: Model,
    name: str,
    axes: Axes,
    where: Flags,
    used: Terms,
    commitment: Commitment,
    width_mw: Floats,
    start_cut_mw: Floats,
    stop_cut_mw: Floats,
    shortest_run: Ints,
) -> Index:
    """NAME:  used[t] <= width * on[t] - start_cut * start[t] - stop_cut * stop[t+1]

    The cuts are what the start-up and shut-down limits take off the width. A unit that is on for
    a single period both starts and stops, but loses only the larger cut, not their sum. So it has
    two rows: NAME takes the start's cut in full, and NAME_brief the stop's.
    """
    brief = (shortest_run == 1) & (start_cut_mw > 0) & (stop_cut_mw > 0)
    both = np.minimum(start_cut_mw, stop_cut_mw) * brief
    shared = [*used, (-width_mw, commitment.on)]
    stop = later(commitment.stop)
    second = [*shared, (start_cut_mw - both, commitment.start), (stop_cut_mw, stop)]
    model.add_rows(f"{name}_brief", axes, where & brief, second, upper=0, soft=True)
    first = [*shared, (start_cut_mw, commitment.start), (stop_cut_mw - both, stop)]
    return model.add_rows(name, axes, where, first, upper=0, soft=True)


def add_capacity(
    model: Model, fleet: Fleet, commitment: Commitment, above: Index, reserve: Index
) -> None:
    """The start-up and shut-down limits, which the ramps carry into the periods nearby.

    thermal.capacity:  `add_limit` on output plus reserve, less a cut for each recent start
    thermal.descent:   output alone <= span * on, less a cut for each coming stop or recent start
    """

    def cut(limit_mw: Floats, ramp_mw: Floats, periods: int) -> Floats:
        reach_mw = limit_mw + periods * ramp_mw if periods else limit_mw
        return np.maximum(fleet.span_mw - reach_mw, 0)

    def after_start(lag: int) -> Floats:
        return cut(fleet.start_mw, fleet.ramp_up_mw, lag)

    def before_stop(lag: int) -> Floats:
        return cut(fleet.stop_mw, fleet.ramp_down_mw, lag)

    run = fleet.shortest_run
    lags = range(run.max(initial=0))
    rows = add_limit(
        model,
        "thermal.capacity",
        fleet.axes,
        fleet.may_run,
        [(1, above), (1, reserve)],
        commitment,
        fleet.span_mw,
        after_start(0),
        before_stop(0) * fleet.stop_limited,
        run,
    )
    # A row may hold only starts and stops that minimum up time keeps from happening together.
    climbs = ((after_start(i) * (i <= run - 2), earlier(commitment.start, i)) for i in lags[1:])
    model.add_terms(rows, climbs)

    descent = np.zeros(fleet.span_mw.shape, dtype=int)  # periods before a stop that are cut
    for lag in lags:
        descent += (before_stop(lag) > 0) & (lag < run) & (later(commitment.stop, lag + 1) >= 0)
    rows = model.add_rows(
        "thermal.descent",
        fleet.axes,
        fleet.may_run & (descent > 1),
        [(1, above), (-fleet.span_mw, commitment.on)],
        upper=0,
    )
    for lag in lags:
        stop = before_stop(lag) * (lag < descent), later(commitment.stop, lag + 1)
        start = after_start(lag) * (lag < run - descent), earlier(commitment.start, lag)
        model.add_terms(rows, [stop, start])
