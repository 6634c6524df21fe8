"""Hold back the dearest part of a portfolio: off the market, or at a high price."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from poolmarket.agents.strategies.protocol import Context, Pooled
from poolmarket.market.base.errors import number, periods_text
from poolmarket.market.base.quantities import (
    ROUNDING,
    Floats,
    ever,
    in_period,
    per_period,
    tidy,
    whole_periods,
)
from poolmarket.market.base.record import Capacity, Number
from poolmarket.market.book.offers import Offer, ThermalOffer
from poolmarket.market.book.thermal_terms import Block

_STILL_ON_MW = 0.001  # a max_mw of 0 is an outage, which would free a unit of its duty to run


class Withholding(Pooled):
    """Holds back `mw`, or a `share` of capacity. With a `price`, that part is offered at it."""

    alternatives = ((("share",), ("mw",)),)

    share: Capacity | None = None
    """The share of capacity to hold back, over all the owner's units that state the same strategy.
    Give this or `mw`.
    """

    mw: Capacity | None = None
    """The capacity to hold back over those units, in MW."""

    price: Number | None = None
    """The price per MWh at which that capacity is offered (economic withholding); the amount must
    then be one number. Without it, the capacity is off the market (physical withholding).
    """

    @model_validator(mode="after")
    def _has_amount(self) -> Self:
        if self.share is None and self.mw is None:
            raise ValueError("the amount is missing; add share or mw")
        if (most := np.max(self.share or 0.0)) > 1:
            raise ValueError(f"share must be at most 1, not {most:g}; write 20% as 0.2")
        if self.price is not None and any(self.lists()):
            raise ValueError(
                "a block has one size all day, so with price the amount is one number; "
                "give one, or leave price out"
            )
        return self

    def offers(self, portfolio: Sequence[Any], context: Context) -> list[Offer]:
        units = [unit.offer(context) for unit in portfolio]
        capacity_mw, kept_mw = self._plan(units, context)
        made: list[Offer] = []
        for unit, capacity, kept in zip(units, capacity_mw, kept_mw, strict=True):
            if (kept == capacity).all():
                made.append(unit)
            elif self.price is None:
                made.append(unit.replace(max_mw=kept))
            else:
                made.append(_repriced(unit, kept[0], min(self.price, context.market.price_cap)))
        return made

    def notes(self, portfolio: Sequence[Any], context: Context) -> Iterator[str]:
        capacity_mw, kept_mw = self._plan([unit.offer(context) for unit in portfolio], context)
        short_mw = self._wanted_mw(capacity_mw) - (capacity_mw - kept_mw).sum(axis=0)
        who = repr(portfolio[0].company)
        if (short := short_mw > _STILL_ON_MW * len(portfolio) + ROUNDING).any():
            yield (
                f"{who} holds back up to {number(short_mw.max(), 2)} MW less than its strategy "
                f"asks, in {periods_text(short)}: its units have no more that they can give up"
            )
        if self.price is not None and self.price > context.market.price_cap:
            yield f"{who} offers what it holds back at price_cap, not at {number(self.price)}"

    def _wanted_mw(self, capacity_mw: Floats) -> Floats:
        total_mw = capacity_mw.sum(axis=0)
        mw = per_period(self.mw or 0.0, len(total_mw))
        share = per_period(self.share or 0.0, len(total_mw))
        return mw + share * total_mw

    def _plan(self, units: Sequence[ThermalOffer], context: Context) -> tuple[Floats, Floats]:
        """Each unit's capacity, and what it keeps on offer at cost: unit x period."""
        hours = context.market.period_minutes / 60
        physical = self.price is None
        capacity_mw = np.array(
            [per_period(u.max_mw if physical else u.peak_mw, context.periods) for u in units]
        )
        min_mw = np.array([[u.min_mw] for u in units])
        capacity_mw[capacity_mw < min_mw - ROUNDING] = 0
        kept_mw = capacity_mw.copy()
        for t, wanted_mw in enumerate(self._wanted_mw(capacity_mw)):
            if physical:
                limits = [_physical_limit(u, kept_mw[i, :t], hours) for i, u in enumerate(units)]
            else:
                limits = [_economic_limit(u, hours) for u in units]
            period = t if physical else None
            kept_mw[:, t] = _after_holding_back(
                wanted_mw, units, kept_mw[:, t].tolist(), limits, period
            )
        return tidy(capacity_mw), tidy(kept_mw)


class _Limit(NamedTuple):
    floor_mw: float  # the least that the unit can offer and still run
    may_stop: bool  # whether the floor can be held back too, all at once


def _may_stop_at_once(unit: ThermalOffer, hours: float) -> bool:
    if not unit.initially_on:
        return True
    before_mw = (unit.initial_mw or 0.0) + unit.initial_reserve_mw
    too_high = unit.stop_max_mw is not None and before_mw > unit.stop_max_mw + ROUNDING
    return not (too_high or whole_periods(unit.min_up_hours - (unit.initial_hours or 0), hours))


def _economic_limit(unit: ThermalOffer, hours: float) -> _Limit:
    return _Limit(unit.min_mw, not ever(unit.must_run) and _may_stop_at_once(unit, hours))


def _physical_limit(unit: ThermalOffer, earlier_mw: Floats, hours: float) -> _Limit:
    """The limit in the period after those for which `earlier_mw` is on offer."""
    if not earlier_mw.size:
        may_stop = _may_stop_at_once(unit, hours)
    else:  # the operator may have it running, and an outage would cut that run short
        slow = whole_periods(unit.min_up_hours, hours) > 1 or (
            unit.stop_max_mw is not None and unit.stop_max_mw < unit.peak_mw
        )
        may_stop = not slow or earlier_mw[-1] == 0
    must_run = unit.must_run
    if isinstance(must_run, tuple):  # a stop must leave it time to come back
        down_periods = max(whole_periods(unit.min_down_hours, hours), 1)
        must_run = must_run[earlier_mw.size : earlier_mw.size + down_periods]
    may_stop = may_stop and not ever(must_run)
    floor_mw = max(unit.min_mw, 0.0 if may_stop else _STILL_ON_MW)
    if unit.initial_mw and unit.ramp_down_mw_per_hour is not None and earlier_mw.all():
        fallen_mw = unit.ramp_down_mw_per_hour * hours * (earlier_mw.size + 1)
        floor_mw = max(floor_mw, unit.initial_mw - fallen_mw)
    return _Limit(floor_mw, may_stop)


def _after_holding_back(
    mw: float,
    units: Sequence[ThermalOffer],
    kept_mw: list[float],
    limits: Sequence[_Limit],
    period: int | None,
) -> list[float]:
    """Take the dearest slice off the top of a unit, again and again, and never more than `mw`."""
    while mw > ROUNDING:
        slices = []
        for at, (unit, top_mw, limit) in enumerate(zip(units, kept_mw, limits, strict=True)):
            begins_mw, price = _block_below(unit, top_mw, period)
            if top_mw > limit.floor_mw + ROUNDING:
                slices.append((price, at, min(mw, top_mw - max(begins_mw, limit.floor_mw))))
            elif limit.may_stop and 0 < top_mw <= mw + ROUNDING:
                slices.append((price, at, top_mw))
        if not slices:
            break
        _, at, size_mw = max(slices)
        kept_mw[at] -= size_mw
        mw -= size_mw
    return kept_mw


def _block_below(unit: ThermalOffer, mw: float, period: int | None) -> tuple[float, float]:
    """Where the block with the last of `mw` begins, and its price in a period or over the day."""
    passed = [block.up_to_mw for block in unit.blocks[:-1] if block.up_to_mw < mw - ROUNDING]
    price = unit.blocks[len(passed)].price
    if isinstance(price, tuple):
        price = sum(price) / len(price) if period is None else price[period]
    return max(passed, default=0.0), price


def _repriced(unit: ThermalOffer, from_mw: float, price: float) -> ThermalOffer:
    """The offer with nothing above `from_mw` cheaper than `price`."""
    blocks = []
    begins_mw = unit.blocks_from_mw
    for block in unit.blocks:
        if begins_mw + ROUNDING < from_mw < block.up_to_mw - ROUNDING:
            blocks.append(block.replace(up_to_mw=from_mw))
        if block.up_to_mw > from_mw + ROUNDING:
            blocks.append(Block(up_to_mw=block.up_to_mw, price=np.maximum(block.price, price)))
        else:
            blocks.append(block)
        begins_mw = block.up_to_mw
    # A cost curve's output up to the minimum is in the no-load offer, not in a block.
    raised_by = np.maximum(price - in_period(unit.blocks[0].price), 0)
    below_blocks = max(unit.blocks_from_mw - from_mw, 0) * raised_by
    return unit.replace(blocks=blocks, no_load_cost=in_period(unit.no_load_cost) + below_blocks)
