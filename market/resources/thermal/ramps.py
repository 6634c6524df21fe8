"""Ramps between two periods on, written only where they can bind."""

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.model.sparse import Index, Model, Terms, earlier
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
) -> None:
    """With p the output above the minimum, and the start-up and shut-down limits likewise:

    thermal.ramp_up:    p[t] + reserve[t] - p[t-1] <= up * on[t] + (start_mw - up) * start[t]
    thermal.ramp_down:  p[t-1] - p[t] + downward[t] <= down * on[t-1] + (stop_mw - down) * stop[t]
    """
    span, span_before = fleet.span_mw, np.roll(fleet.span_mw, 1, axis=1)
    linked = fleet.may_run & np.roll(fleet.may_run, 1, axis=1)
    linked[:, 0] = False
    up, down = np.minimum(fleet.ramp_up_mw, span), np.minimum(fleet.ramp_down_mw, span_before)
    start_mw, stop_mw = np.minimum(fleet.start_mw, span), np.minimum(fleet.stop_mw, span_before)
    model.add_rows(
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
    model.add_rows(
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
    _add_first_ramps(
        model, fleet, commitment.on[:, :1], above[:, :1], reserve[:, :, :1], downward[:, :, :1]
    )


def _add_first_ramps(
    model: Model, fleet: Fleet, on: Index, above: Index, reserve: Index, downward: Index
) -> None:
    """thermal.first_ramp_up:    p[1] + reserve[1] <= (p[0] + up) * on[1]
    thermal.first_ramp_down:  p[1] - downward[1] >= (p[0] - down) * on[1]
    """
    highest, lowest = fleet.initial_mw + fleet.ramp_up_mw, fleet.initial_mw - fleet.ramp_down_mw
    axes = fleet.axes[0], numbered(1)
    running = fleet.may_run[:, :1]
    model.add_rows(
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
