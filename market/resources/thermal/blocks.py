"""Output above the minimum, and the offered blocks it is made of."""

from dataclasses import dataclass

import numpy as np

from poolmarket.market.base.axes import Axes, Axis
from poolmarket.market.base.quantities import ROUNDING, Flags, Floats, Ints, stacked
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.model.sparse import ABSENT, Index, Model
from poolmarket.market.resources.thermal.capacity import add_limit
from poolmarket.market.resources.thermal.commitment import Commitment
from poolmarket.market.resources.thermal.fleet import Fleet


@dataclass(frozen=True)
class Output:
    """`above` is unit x period. The rest has a row for each block, unit after unit."""

    above: Index
    axes: Axes
    filled: Index
    unit: Ints
    begin_mw: Floats  # above the minimum
    width_mw: Floats  # by period, since a derating cuts blocks short
    price: Floats  # by period, or one column if no price varies

    @property
    def cheaper(self) -> Flags:
        """Where a block is cheaper than the one before. It has the shape of `price`."""
        lower = np.diff(self.price, axis=0, prepend=0) < -ROUNDING
        return lower & (np.diff(self.unit, prepend=-1) == 0)[:, None]

    @property
    def falls(self) -> Flags:
        """The blocks that are cheaper than the one before in some period."""
        return np.any(self.cheaper, axis=1)

    def reached(self, above_mw: Floats) -> Flags:
        """The blocks that this output above the minimum has entered."""
        return above_mw[self.unit] > self.begin_mw + ROUNDING


def add_output(
    model: Model,
    book: OrderBook,
    fleet: Fleet,
    commitment: Commitment,
    given_mw: Floats | None = None,
) -> Output:
    """thermal.output:  above[t] = sum of filled[block, t]
    thermal.block:   filled[block, t] <= its width while on, cut by start-up and shut-down limits

    A unit with one block needs neither: its block is `above` itself.
    """
    offered = [unit.blocks_above_minimum() for unit in book.thermal]
    counts = np.array([len(blocks) for blocks in offered], dtype=int)
    unit = np.repeat(np.arange(len(offered)), counts)
    listed = [block for blocks in offered for block in blocks]
    begin = np.array([mw for mw, _ in listed]).reshape(-1, 1) - fleet.min_mw[unit]
    price = stacked([price for _, price in listed])
    is_last = (np.diff(unit, append=-1) != 0)[:, None]
    end = np.where(is_last, np.inf, np.roll(begin, -1, axis=0))
    width = np.maximum(np.minimum(end, fleet.span_mw[unit]) - begin, 0)

    axes = _block_axes(fleet, unit)
    several = (counts > 1)[:, None]
    only_price = np.where(several, 0, price[is_last[:, 0]])
    above = model.add_variables(
        "thermal.above_min",
        fleet.axes,
        fleet.may_run,
        upper=fleet.span_mw,
        cost=book.hours * only_price,
    )
    cells = (fleet.may_run & several)[unit] & (width > 0)
    filled = model.add_variables(
        "thermal.filled", axes, cells, upper=width, cost=book.hours * price
    )
    rows = model.add_rows(
        "thermal.output", fleet.axes, fleet.may_run & several, [(-1, above)], equals=0
    )
    model.add_terms(rows[unit], [(1, filled)])
    stop_limited = np.broadcast_to(fleet.stop_limited, fleet.may_run.shape)[unit]
    add_limit(
        model,
        "thermal.block",
        axes,
        cells,
        [(1, filled)],
        Commitment(*(index[unit] for index in commitment)),
        width,
        width - np.clip(fleet.start_mw[unit] - begin, 0, width),
        (width - np.clip(fleet.stop_mw[unit] - begin, 0, width)) * stop_limited,
        fleet.shortest_run[unit],
    )
    output = Output(
        above, axes, np.where(several[unit], filled, above[unit]), unit, begin, width, price
    )
    _add_order(model, fleet, commitment, output, given_mw)
    return output


def _block_axes(fleet: Fleet, unit: Ints) -> Axes:
    units, periods = fleet.axes
    ranks = np.arange(len(unit)) - np.searchsorted(unit, unit) + 1
    labels = [
        (units.labels[g], rank) for g, rank in zip(unit.tolist(), ranks.tolist(), strict=True)
    ]
    return Axis(labels).owned_like(units, unit), periods


def _add_order(
    model: Model, fleet: Fleet, commitment: Commitment, output: Output, given_mw: Floats | None
) -> None:
    """Where and when the price falls, a binary says that output has passed that point.

    thermal.order_before:  filled[block] >= width * passed[the next fall]
    thermal.order_after:   filled[block] <= width * passed[the last fall]
    """
    unit = output.unit
    falls = output.cheaper
    width = output.width_mw
    if not falls.any():
        return
    cells = falls & (output.filled != ABSENT)
    if given_mw is None:
        passed = model.add_variables("thermal.passed", output.axes, cells, upper=1, integer=True)
    else:
        passed = np.where(output.reached(given_mw - fleet.min_mw), commitment.on[unit], ABSENT)

    count = len(unit)
    block = np.arange(count)[:, None]
    period = np.arange(width.shape[1])
    last_fall = np.maximum.accumulate(np.where(falls, block, -1))
    from_here = np.minimum.accumulate(np.where(falls, block, count)[::-1])[::-1]
    next_fall = np.pad(from_here[1:], ((0, 1), (0, 0)), constant_values=count)
    for name, neighbour, sign in [("before", next_fall, -1), ("after", last_fall, 1)]:
        chosen = np.clip(neighbour, 0, count - 1)
        exists = (neighbour == chosen) & (unit[chosen] == unit[:, None])
        model.add_rows(
            f"thermal.order_{name}",
            output.axes,
            exists & cells[chosen, period] & (output.filled != ABSENT),
            [(sign, output.filled), (-sign * width, passed[chosen, period])],
            upper=0,
            soft=name == "before",
        )
