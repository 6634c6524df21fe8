"""Members and their scores, and the first generation of them."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator

from poolmarket.heuristics.plants import Plants
from poolmarket.market.base.quantities import ROUNDING, Flags, Floats, Ints
from poolmarket.market.book.order_book import OrderBook, column


class Population(NamedTuple):
    genes: Floats  # member x row x period
    value: Floats  # the offer cost, or minus the producers' benefit
    penalty: Floats  # 0 if feasible
    fitness: Floats

    def of(self, members: Ints) -> "Population":
        return Population._make(part[members] for part in self)

    @staticmethod
    def joined(*groups: "Population") -> "Population":
        return Population._make(np.concatenate(parts) for parts in zip(*groups, strict=True))


Evaluate: TypeAlias = Callable[[Floats], Population]


def first_genes(book: OrderBook, plants: Plants, size: int, rng: Generator) -> Floats:
    """The members that a search begins with. They follow the load, each with its own noise."""
    stores = len(plants.stores)
    rows = stores + len(plants.watered) + 1
    load = _ranks(plants.net_load_mw) / max(book.periods - 1, 1)
    noise = rng.uniform(0, 0.5, (size, 1, 1)) * rng.normal(size=(size, rows, book.periods))
    genes = load + noise
    genes[:, :stores] = 0.5 + rng.random((size, stores, 1)) * (genes[:, :stores] - 0.5)
    genes[:, stores:-1] = 0.5 + np.abs(noise[:, stores:-1]) / 2
    if book.market.objective != "cost":
        genes[:, -1] += rng.random((size, 1))
    genes = np.clip(genes, 0, 1)
    on = _committed(book, plants.thermal_need_mw(plants.room(genes)), rng)
    return np.concatenate([on, genes], axis=1)


def _committed(book: OrderBook, needed_mw: Floats, rng: Generator) -> Flags:
    """Each member starts units in its own rough order of their cost at full load."""
    size = len(needed_mw)
    peak_mw = column(book.thermal, "peak_mw")[:, 0]
    full_cost = [unit.hourly_cost(mw) for unit, mw in zip(book.thermal, peak_mw, strict=True)]
    rank = _ranks(np.array(full_cost) / np.maximum(peak_mw, ROUNDING))
    spread = rng.uniform(0, 0.7, (size, 1)) ** 2 * rank.size
    order = np.argsort(rank + spread * rng.normal(size=(size, rank.size)), axis=1)
    before_mw = np.empty(order.shape)
    np.put_along_axis(before_mw, order, np.cumsum(peak_mw[order], axis=1) - peak_mw[order], axis=1)
    return before_mw[..., None] < needed_mw[:, None]


def _ranks(values: Floats) -> Floats:
    return np.argsort(np.argsort(values, kind="stable")).astype(float)
