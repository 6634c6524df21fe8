"""Load that may move between the periods of a window."""

from typing import NamedTuple

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import Flags, Floats, ratio, tidy
from poolmarket.market.book.order_book import LOAD, OrderBook
from poolmarket.market.model.sparse import ABSENT, Index, Model, Terms, values_at


class Shifts(NamedTuple):
    """Load x period."""

    up: Index
    down: Index

    @property
    def terms(self) -> Terms:
        """What each load takes above its stated MW."""
        return [(1, self.up), (-1, self.down)]

    def mw(self, x: Floats) -> Floats:
        return tidy(values_at(x, self.up) - values_at(x, self.down))


def add_shifts(model: Model, book: OrderBook, where: Flags, cost: Floats | float) -> Shifts:
    """load.window:  sum of up - down over a window = 0

    `where` is load x 1, and `cost` is that of a MW moved down.
    """
    if not where.any():
        absent = np.full(book.load_mw.shape, ABSENT)
        return Shifts(absent, absent)
    limits = book.shifts
    axes = book.axes(LOAD)
    up = model.add_variables("load.up", axes, where & (limits.up_mw > 0), upper=limits.up_mw)
    down = model.add_variables(
        "load.down", axes, where & (limits.down_mw > 0), upper=limits.down_mw, cost=cost
    )
    shifts = Shifts(up, down)
    count = int(limits.window.max(initial=0)) + 1
    used = where & (np.arange(count) <= limits.window[:, -1:])
    rows = model.add_rows("load.window", (axes[0], numbered(count)), used, equals=0, soft=True)
    model.add_terms(np.take_along_axis(rows, limits.window, axis=1), shifts.terms)
    return shifts


def implied_shifts_mw(book: OrderBook, served_mw: Floats) -> Floats:
    """The shifts behind what loads were served. What a window does not make up counts as shed."""
    limits = book.shifts
    shifted_mw = np.clip(served_mw - book.load_mw, -limits.down_mw, limits.up_mw)
    if book.market.shortage != "price":
        return tidy(shifted_mw)
    for most_mw in (0.0, limits.up_mw):  # first in the periods that took less than stated
        unshed_mw = book.unshiftable_mw - (book.load_mw + shifted_mw - served_mw)
        room_mw = np.maximum(np.minimum(most_mw - shifted_mw, unshed_mw), 0)
        owed_mw = -limits.window_sums(shifted_mw)
        shifted_mw += room_mw * ratio(owed_mw, limits.window_sums(room_mw)).clip(0, 1)
    return tidy(shifted_mw)
