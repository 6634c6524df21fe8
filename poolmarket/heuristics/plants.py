"""What the genes of storage and hydro plants leave for the dispatch."""

from typing import NamedTuple

import numpy as np

from poolmarket.heuristics.hydro import allowances_mw, is_watered
from poolmarket.heuristics.stack import Stack
from poolmarket.heuristics.storage import Store
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.headroom import reserve_ceilings_mw
from poolmarket.market.book.order_book import OrderBook, column


class Room(NamedTuple):
    """The first three are member x source x period."""

    high_mw: Floats  # above the floor
    top_mw: Floats  # on output plus reserve
    reserve_max_mw: Floats
    storage_mw: Floats
    missed_mwh: Floats  # by which each member's storage is beyond its levels


class Plants:
    """A row of genes for each storage plant, then for each hydro plant with limited water."""

    def __init__(self, book: OrderBook, stack: Stack) -> None:
        self._book = book
        self._stack = stack
        self.stores = [Store(plant, book.hours) for plant in book.storage]
        farms = enumerate(book.renewables, len(book.thermal))
        self.watered = [(source, farm) for source, farm in farms if is_watered(farm)]
        # What is left of firm load, once the plants that need no water have given all they can.
        unwatered = [not is_watered(farm) for farm in book.renewables]
        self.net_load_mw = book.firm_mw - book.offered_mw[unwatered].sum(axis=0)
        self._reserve_max_mw = stack.padded(column(book.producers, "reserve_max_mw"), 0)
        if book.may_fall_short.item():
            dear = stack.padded(book.reserve_price[0], 0) > book.shortage_price
            self._reserve_max_mw[dear] = 0

    def room(self, genes: Floats) -> Room:
        """`genes` are these rows, and then that of the price."""
        book = self._book
        stack = self._stack
        members = len(genes)
        high_mw = np.tile(stack.span_mw, (members, 1, 1))
        top_mw = high_mw.copy()
        reserve_mw = np.zeros(high_mw.shape) + self._reserve_max_mw
        storage_mw = np.zeros((members, len(self.stores), book.periods))
        missed_mwh = np.zeros(members)
        for row, (plant, store) in enumerate(zip(book.storage, self.stores, strict=True)):
            storage_mw[:, row], missed = store.flows(genes[:, row], genes[:, -1])
            missed_mwh += missed
            source = len(book.thermal) + len(book.renewables) + row
            if reserve_mw[:, source].any():
                ceilings = (reserve_ceilings_mw(plant, mw, book.hours) for mw in storage_mw[:, row])
                top_mw[:, source] = [np.min(list(each.values()), axis=0) for each in ceilings]
        load_mw = self.net_load_mw - storage_mw.sum(axis=1)
        for row, (source, farm) in enumerate(self.watered, len(self.stores)):
            floor_mw, span_mw = stack.floor_mw[source], stack.span_mw[source]
            high_mw[:, source] = allowances_mw(
                farm, genes[:, row], load_mw, floor_mw, span_mw, book.hours, book.days
            )
            load_mw = load_mw - high_mw[:, source]
            if reserve_mw[:, source].any() and farm.inflow_mw is not None:
                backed_mw = [
                    reserve_ceilings_mw(farm, floor_mw + mw, book.hours)["reserve_hours"]
                    for mw in high_mw[:, source]
                ]
                reserve_mw[:, source] = np.minimum(reserve_mw[:, source], backed_mw)
        return Room(high_mw, top_mw, reserve_mw, storage_mw, missed_mwh)

    def thermal_need_mw(self, room: Room) -> Floats:
        """The thermal capacity that firm load and a hard reserve still need: member x period."""
        book = self._book
        others = slice(len(self._book.thermal), -1)
        given_mw = (self._stack.floor_mw + room.high_mw)[:, others].sum(axis=1)
        held_mw = np.minimum(room.top_mw - room.high_mw, room.reserve_max_mw)[:, others].sum(axis=1)
        reserve_mw = np.maximum(book.hard_reserve_mw - held_mw, 0)
        return book.firm_mw + reserve_mw - given_mw - room.storage_mw.sum(axis=1)
