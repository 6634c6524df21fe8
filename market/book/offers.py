"""What participants tell the operator."""

from itertools import pairwise
from typing import Self, TypeAlias

import numpy as np
from pydantic import model_validator

from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import ROUNDING, Floats, Ints, in_period, stacked
from poolmarket.market.base.record import Capacity, NonNegative, Series
from poolmarket.market.book.reservoirs import HydroTerms, StorageTerms
from poolmarket.market.book.terms import LoadTerms, Participant, RenewableTerms
from poolmarket.market.book.thermal_terms import Block, Blocks, ThermalTerms


def cost_in_blocks(
    blocks: tuple[Block, ...], from_mw: float, mw: Floats, period: Ints | int | None = None
) -> Floats:
    """The hourly cost of filling blocks in order. The outer two go on without end."""
    prices = [in_period(block.price, period) for block in blocks]
    cost: Floats = prices[0] * (mw - from_mw)
    for block, (price, following) in zip(blocks, pairwise(prices), strict=False):
        cost = cost + (following - price) * np.maximum(mw - block.up_to_mw, 0)
    return cost


class ThermalOffer(ThermalTerms):
    """An hour on costs `no_load_cost`, plus the blocks filled in order from `blocks_from_mw`."""

    blocks: Blocks
    """The offer curve, as `[{ up_to_mw, price }, ...]`, reaching at least `max_mw`. Blocks fill in
    order, even if their prices fall.
    """

    blocks_from_mw: NonNegative = 0.0
    """Where the first block begins, in MW. Output up to here is paid for in `no_load_cost`."""

    @model_validator(mode="after")
    def _blocks_cover_the_range(self) -> Self:
        self._require_order("blocks_from_mw", "min_mw")
        self._require_blocks_reach_max(self.blocks)
        return self

    def marked_up(self, factor: float) -> Self:
        """The same offer with every block price multiplied."""
        blocks = [
            Block(up_to_mw=b.up_to_mw, price=in_period(b.price) * factor) for b in self.blocks
        ]
        return self.replace(blocks=blocks)

    def hourly_cost(self, mw: Floats, period: Ints | int | None = None) -> Floats:
        """The offered cost of an hour on at each output.

        Where offers vary, `period` says when each output is, from 0. By default there is one a
        period.
        """
        energy = cost_in_blocks(self.blocks, self.blocks_from_mw, mw, period)
        return np.asarray(in_period(self.no_load_cost, period) + energy)

    def blocks_above_minimum(self) -> list[tuple[float, Series]]:
        """Where each block above the minimum begins, in MW, and its price.

        A unit with no such block keeps its last, so that it has a price to set.
        """
        found = []
        begins = self.min_mw
        for block in self.blocks:
            if block.up_to_mw > begins + ROUNDING:
                found.append((begins, block.price))
                begins = block.up_to_mw
        return found or [(self.min_mw, self.blocks[-1].price)]


def offer_curve(unit: ThermalOffer) -> tuple[Floats, Floats]:
    """Where each block above the minimum begins, and the prices: block x period, or block x 1."""
    begins_mw, prices = zip(*unit.blocks_above_minimum(), strict=True)
    return np.array(begins_mw), stacked(prices)


class RenewableOffer(RenewableTerms, HydroTerms):
    """Up to `mw` at `price`, of which `min_mw` must be taken. Imports are offered this way too."""

    mw: Capacity
    """The quantity on offer, in MW."""

    price: Series = 0.0
    """The offer price per MWh."""

    @property
    def links_quantities(self) -> bool:
        """Whether its output bears on its reserve, or on its output in other periods."""
        watered = self.inflow_mw is not None or self.energy_budget_mwh is not None
        return watered or self.reserve_total_mw > 0

    @model_validator(mode="after")
    def _covers_minimum(self) -> Self:
        short = np.max(np.subtract(self.min_mw, self.mw))
        if short > ROUNDING:
            raise ValueError(f"mw is up to {number(short)} MW below min_mw; offer at least min_mw")
        return self


class StorageOffer(StorageTerms):
    """A plant that the operator schedules at `cost_per_mwh`, unless `fixed_mw` is its schedule."""

    fixed_mw: Series | None = None
    """A schedule that the operator must take (a self-schedule): generation less pumping, in MW."""

    def at_costs(self, factor: float, extra: float) -> Self:
        """A copy for planning, with both running costs scaled and then raised."""
        costs = {"generate_cost_per_mwh": self.generate_cost, "pump_cost_per_mwh": self.pump_cost}
        return self.model_copy(update={key: factor * cost + extra for key, cost in costs.items()})


class LoadBid(LoadTerms):
    """Demand as the operator sees it."""


Offer: TypeAlias = Participant  # of any kind: one of those above, or one with a home in resources/
