"""Dispatch commitments in merit order. Arrays are member x source x period, above the floors."""

from typing import NamedTuple

import numpy as np

from poolmarket.heuristics.stack import Stack, fill
from poolmarket.market.base.quantities import ROUNDING, Flags, Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.formulation.producer_benefit import IN_USE_MW


class Task(NamedTuple):
    """What is to be dispatched."""

    running: Flags
    low_mw: Floats
    high_mw: Floats
    top_mw: Floats  # on output plus reserve
    reserve_max_mw: Floats
    demand_mw: Floats  # member x period, like the next two
    reserve_mw: Floats
    price: Floats  # the energy price that the genes aim at

    def of(self, members: Flags) -> "Task":
        return Task._make(part[members] for part in self)

    def during(self, when: slice) -> "Task":
        return Task._make(part[..., when] for part in self)

    def spare_mw(self, above_mw: Floats) -> Floats:
        """The reserve that each source could hold beside this output."""
        return np.minimum(np.maximum(self.top_mw - above_mw, 0), self.reserve_max_mw)

    def short_mw(self, held_mw: Floats) -> Floats:
        return np.maximum(self.reserve_mw - held_mw.sum(axis=1), 0)


class MeritDispatch(NamedTuple):
    """Each source's output above its floor, and the reserve that it holds."""

    above_mw: Floats
    reserve_mw: Floats

    def unbalanced_mw(self, task: Task) -> Floats:
        return np.abs(self.above_mw.sum(axis=1) - task.demand_mw).sum(axis=1)

    def short_mw(self, task: Task) -> Floats:
        return task.short_mw(self.reserve_mw).sum(axis=1)


class MeritOrder:
    def __init__(self, book: OrderBook, stack: Stack) -> None:
        self._stack = stack
        self._for_benefit = book.market.objective != "cost"
        self._shortage_price = book.shortage_price.item() if book.may_fall_short.item() else None
        self.reserve_price = stack.padded(book.reserve_price[0], 0)
        rank = -self.reserve_price if self._for_benefit else self.reserve_price
        self._reserve_order = (np.argsort(rank[:, 0], kind="stable"),)
        # A source with a floor above zero is already using its first block.
        at_floor = (stack.begin_mw == 0) & (stack.floor_mw[stack.source] > ROUNDING)
        self._in_use_mw = np.where(at_floor, 0, stack.begin_mw + IN_USE_MW)

    def dispatch(self, task: Task, when: slice = slice(None)) -> MeritDispatch:
        """Each period on its own: energy from the cheapest blocks, then reserve from the rest."""
        stack = self._stack
        if self._for_benefit:
            task = task._replace(low_mw=self._lifted(task, when))
        above_mw = self._output(task, self._room(task.low_mw, task.high_mw), when)
        short_mw = task.short_mw(task.spare_mw(above_mw))
        if (failed := short_mw.max(axis=1) > ROUNDING).any():
            again = task.of(failed)
            before_mw = above_mw[failed]
            after_mw = self._output(again, self._room_sparing_reserve(again, when), when)
            if self._shortage_price is not None:
                gained_mw = short_mw[failed] - again.short_mw(again.spare_mw(after_mw))
                dearer = stack.hourly_cost(after_mw, when) - stack.hourly_cost(before_mw, when)
                pays = dearer < self._shortage_price * gained_mw
                after_mw = np.where(pays[:, None], after_mw, before_mw)
            above_mw[failed] = after_mw
        reserve_mw = fill(task.spare_mw(above_mw), task.reserve_mw, self._reserve_order)
        return MeritDispatch(above_mw, reserve_mw)

    def _output(self, task: Task, room_mw: Floats, when: slice) -> Floats:
        wanted_mw = task.demand_mw - task.low_mw.sum(axis=1)
        return task.low_mw + self._stack.by_source(self._stack.cheapest(room_mw, wanted_mw, when))

    def _room(self, low_mw: Floats, high_mw: Floats) -> Floats:
        room_mw = self._stack.in_blocks(high_mw)
        return room_mw - self._stack.in_blocks(low_mw) if low_mw.any() else room_mw

    def _room_sparing_reserve(self, task: Task, when: slice) -> Floats:
        """Take no more of the reserve for energy than can be spared, or than load needs."""
        could_hold_mw = task.spare_mw(task.low_mw)
        harmless_mw = np.clip(task.top_mw - could_hold_mw, task.low_mw, task.high_mw)
        allowed_mw = np.maximum(
            could_hold_mw.sum(axis=1) - task.reserve_mw, task.demand_mw - harmless_mw.sum(axis=1)
        )
        taken_mw = self._stack.cheapest(self._room(harmless_mw, task.high_mw), allowed_mw, when)
        return self._room(task.low_mw, harmless_mw) + taken_mw

    def _lifted(self, task: Task, when: slice) -> Floats:
        """Put in use the dearest block within reach that is no dearer than the price named."""
        source = self._stack.source
        price = self._stack.price[:, when]
        in_use_mw = self._in_use_mw[:, when]
        lift_mw = np.maximum(in_use_mw - task.low_mw[:, source], 0)
        able = task.running[:, source] & (in_use_mw <= task.high_mw[:, source])
        able &= lift_mw <= (task.demand_mw - task.low_mw.sum(axis=1))[:, None]
        able &= price <= task.price[:, None]
        block = np.where(able, price, -np.inf).argmax(axis=1, keepdims=True)
        lifted = np.arange(task.low_mw.shape[1])[:, None] == source[block]
        return task.low_mw + lifted * np.take_along_axis(lift_mw * able, block, axis=1)
