"""Everything that the dispatch can move, as one merit order."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from poolmarket.market.base.quantities import ROUNDING, Floats, Ints
from poolmarket.market.book.order_book import OrderBook, column
from poolmarket.market.resources.thermal.fleet import Fleet


@dataclass(frozen=True)
class Stack:
    """The sources are the producers, then priced loads (as minus their MW), and last shed load.

    Output is counted above each source's floor. Storage is here only to hold reserve.
    """

    floor_mw: Floats  # source x period
    span_mw: Floats
    source: Ints  # of each block
    begin_mw: Floats  # block x 1
    end_mw: Floats
    price: Floats  # block x period
    order: Ints  # the blocks from the cheapest up: place x period, or place x 1 if that is all
    offered_prices: Floats  # the producers' distinct prices, from the lowest up

    def padded(self, first: Floats, others: float) -> Floats:
        """Extend a column of the first few sources to them all, filling in `others`."""
        return np.vstack([first, np.full((len(self.span_mw) - len(first), 1), others)])

    def by_source(self, block_mw: Floats) -> Floats:
        return np.add.reduceat(block_mw, np.flatnonzero(self.begin_mw == 0), axis=1)

    def in_blocks(self, above_mw: Floats) -> Floats:
        """How far each block is filled."""
        filled_mw = above_mw[:, self.source]
        np.clip(filled_mw, self.begin_mw, self.end_mw, out=filled_mw)
        filled_mw -= self.begin_mw
        return filled_mw

    def cheapest(self, room_mw: Floats, wanted_mw: Floats, when: slice) -> Floats:
        """Take MW from blocks in merit order."""
        if self.order.shape[1] == 1:
            return fill(room_mw, wanted_mw, (self.order[:, 0],))
        return fill(room_mw, wanted_mw, (self.order[:, when], np.arange(room_mw.shape[2])))

    def hourly_cost(self, above_mw: Floats, when: slice = slice(None)) -> Floats:
        """The cost of output above the floors: member x period."""
        return np.einsum("mbt,bt->mt", self.in_blocks(above_mw), self.price[:, when])

    def price_named(self, gene: Floats) -> Floats:
        """A gene from 0 to 1 names one of the prices offered, from the lowest to the highest."""
        count = self.offered_prices.size
        return self.offered_prices[np.minimum(gene * count, count - 1).astype(int)]


def stack_of(book: OrderBook, fleet: Fleet) -> Stack:
    def all_day(values: Floats) -> Floats:
        return np.repeat(values.reshape(-1, 1), book.periods, axis=1)

    priced_mw = book.load_mw[~book.firm]
    stores = np.zeros((len(book.storage), book.periods))
    blocks = [np.array(u.blocks_above_minimum()).T - [[u.min_mw], [0]] for u in book.thermal]
    offered = np.vstack([*(all_day(prices) for _, prices in blocks), book.renewable_price])
    bids = all_day(np.append(column(book.loads, "price")[~book.firm], book.market.price_cap))
    price = np.vstack([offered, stores, bids])
    ranks = [
        all_day(_rank(begin_mw, prices, mw.max()))
        for (begin_mw, prices), mw in zip(blocks, fleet.span_mw, strict=True)
    ]
    order = np.argsort(np.vstack([*ranks, book.renewable_price, stores, bids]), 0, kind="stable")

    farm_mw = book.offered_mw - book.uncurtailable_mw
    floors = [all_day(fleet.min_mw), book.uncurtailable_mw, stores, -np.maximum(priced_mw, 0)]
    span_mw = np.vstack([fleet.span_mw, farm_mw, stores, np.abs(priced_mw), book.sheddable_mw])
    begins = [begin_mw for begin_mw, _ in blocks] + [np.zeros(1)] * (len(span_mw) - len(blocks))
    return Stack(
        floor_mw=np.vstack([*floors, np.zeros(book.periods)]),
        span_mw=span_mw,
        source=np.repeat(np.arange(len(begins)), [len(own) for own in begins]),
        begin_mw=np.concatenate(begins)[:, None],
        end_mw=np.concatenate([np.append(own[1:], np.inf) for own in begins])[:, None],
        price=price,
        order=order[:, :1] if (order == order[:, :1]).all() else order,
        offered_prices=np.unique(offered) if offered.size else np.zeros(1),
    )


def _rank(begin_mw: Floats, price: Floats, span_mw: float) -> Floats:
    """Blocks fill in order, so those whose prices fall queue together, at their average."""
    if (np.diff(price) >= 0).all():
        return price
    from scipy.optimize import isotonic_regression

    width_mw = np.maximum(np.diff(begin_mw, append=span_mw), ROUNDING)
    return np.maximum.accumulate(isotonic_regression(price, weights=width_mw).x)


def fill(room_mw: Floats, wanted_mw: Floats, order: tuple[Ints, ...]) -> Floats:
    """Hand out each member's MW along the second axis, in this order."""
    places: tuple[Any, ...] = (slice(None), *order)
    queued_mw = room_mw[places]
    taken_mw = np.empty_like(room_mw)
    left_mw = wanted_mw[:, None] - np.cumsum(queued_mw, axis=1)
    left_mw += queued_mw
    taken_mw[places] = np.minimum(np.maximum(left_mw, 0, out=left_mw), queued_mw, out=left_mw)
    return taken_mw
