"""Ramps between two periods on, written only where they can bind."""

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import Floats
from poolmarket.market.model.sparse import Index, Model, Terms, earlier, later
from poolmarket.market.resources.thermal.commitment import Commitment
from poolmarket.market.resources.thermal.fleet import Fleet

RAMP_FAMILIES = (
    "thermal.ramp_up",
    "thermal.ramp_down",
    "thermal.first_ramp_up",
    "thermal.first_ramp_down",
)


def add_ramps(
    model: Model,
    fleet: Fleet,
    commitment: Commitment,
    above: Index,
    reserve: Index,
    downward: Index,
    tight: bool,
) -> None:
    """With p the output above the minimum, and the start-up and shut-down limits likewise:

    thermal.ramp_up:    p[t] + reserve[t] - p[t-1] <= up * on[t] + (start_mw - up) * start[t]
    thermal.ramp_down:  p[t-1] - p[t] + downward[t] <= down * on[t-1] + (stop_mw - down) * stop[t]

    A unit that stops next cannot use its whole ramp up, nor one that has just started its whole
    ramp down. `tight` rows take that part off. Other rows imply it for a whole commitment, but the
    relaxation would lend a stopping share's ramp to the share that stays on.
    """
    span, span_before = fleet.span_mw, np.roll(fleet.span_mw, 1, axis=1)
    linked = fleet.may_run & np.roll(fleet.may_run, 1, axis=1)
    linked[:, 0] = False
    up, down = np.minimum(fleet.ramp_up_mw, span), np.minimum(fleet.ramp_down_mw, span_before)
    start_mw, stop_mw = np.minimum(fleet.start_mw, span), np.minimum(fleet.stop_mw, span_before)
    rising = model.add_rows(
        "thermal.ramp_up",
        fleet.axes,
        linked & (up < span),
        [
            (1, above),
            (1, reserve),
            (-1, earlier(above)),
            (-up, commitment.on),
            (up - start_mw, commitment.start),
        ],
        upper=0,
        soft=True,
    )
    falling = model.add_rows(
        "thermal.ramp_down",
        fleet.axes,
        linked & (down < span_before) & np.logical_not(fleet.tripped),
        [
            (1, earlier(above)),
            (-1, above),
            (1, downward),
            (-down, earlier(commitment.on)),
            (down - stop_mw, commitment.stop),
        ],
        upper=0,
        soft=True,
    )
    first_rising = _add_first_ramps(
        model, fleet, commitment.on[:, :1], above[:, :1], reserve[:, :, :1], downward[:, :, :1]
    )
    if tight:
        _take_off_unused(model, fleet, commitment, up, down, first_rising, rising, falling)


def _take_off_unused(
    model: Model,
    fleet: Fleet,
    commitment: Commitment,
    up_mw: Floats,
    down_mw: Floats,
    first_rising: Index,
    rising: Index,
    falling: Index,
) -> None:
    # A unit that is on for a single period has already lost what its start or its stop takes.
    brief = fleet.shortest_run == 1
    up_mw = np.where(brief, np.minimum(up_mw, fleet.start_mw), up_mw)
    down_mw = np.where(brief, np.minimum(down_mw, fleet.stop_mw), down_mw)
    up_mw[:, :1] = np.nan_to_num(fleet.initial_mw + fleet.ramp_up_mw, posinf=0)
    stopping_mw = np.maximum(up_mw - fleet.stop_mw, 0) * fleet.stop_limited
    started_mw = np.maximum(down_mw - fleet.start_mw, 0)
    rising = np.hstack([first_rising, rising[:, 1:]])
    model.add_terms(rising, [(stopping_mw, later(commitment.stop))])
    model.add_terms(falling, [(started_mw, earlier(commitment.start))])


def _add_first_ramps(
    model: Model, fleet: Fleet, on: Index, above: Index, reserve: Index, downward: Index
) -> Index:
    """thermal.first_ramp_up:    p[1] + reserve[1] <= (p[0] + up) * on[1]
    thermal.first_ramp_down:  p[1] - downward[1] >= (p[0] - down) * on[1]
    """
    highest, lowest = fleet.initial_mw + fleet.ramp_up_mw, fleet.initial_mw - fleet.ramp_down_mw
    axes = fleet.axes[0], numbered(1)
    running = fleet.may_run[:, :1]
    rising = model.add_rows(
        "thermal.first_ramp_up",
        axes,
        running & (highest < fleet.span_mw[:, :1]),
        [(1, above), (1, reserve), (-highest, on)],
        upper=0,
        soft=True,
    )
    terms: Terms = [(1, above), (-1, downward), (-lowest, on)]
    tripped = np.broadcast_to(fleet.tripped, fleet.may_run.shape)[:, :1]
    model.add_rows(
        "thermal.first_ramp_down",
        axes,
        running & (lowest > 0) & ~tripped,
        terms,
        lower=0,
        soft=True,
    )
    return rising
