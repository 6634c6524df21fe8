"""Share out what the solver would give to whichever of two equal offers came first."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from poolmarket.market.base.quantities import Floats, Ints, ratio, tidy
from poolmarket.market.book.offers import LoadBid, RenewableOffer
from poolmarket.market.book.order_book import LOAD, RENEWABLE, OrderBook, varying
from poolmarket.market.book.schedule import Dispatch, Schedule


def share_equal_offers(book: OrderBook, schedule: Schedule) -> Schedule:
    """Curtail renewables at one node and price in proportion, period by period. Likewise loads."""
    constrained = book.extension.names() if book.extension else set()
    schedule = _without_spare_awards(book, schedule, constrained)
    constrained |= {plant.name for plant in book.renewables if plant.links_quantities}

    def shared(
        offers: Sequence[RenewableOffer | LoadBid], mw: Floats, least: Floats, most: Floats
    ) -> Floats:
        mw = mw.copy()
        free = [
            at for at, o in enumerate(offers) if o.price is not None and o.name not in constrained
        ]
        if free:
            group = _equal_offers(book, [offers[at] for at in free])
            room = most[free] - least[free]
            taken_mw, room_mw = np.zeros((2, group.size))
            np.add.at(taken_mw, group, mw[free] - least[free])
            np.add.at(room_mw, group, room)
            mw[free] = least[free] + ratio(taken_mw, room_mw)[group] * room
        return tidy(mw)

    load_range = np.minimum(book.load_mw, 0), np.maximum(book.load_mw, 0)
    farm_range = book.uncurtailable_mw, book.offered_mw
    renewable_mw = shared(book.renewables, schedule.renewable_mw, *farm_range)
    load_mw = shared(book.loads, schedule.load_mw, *load_range)
    schedule = schedule.with_mw(RENEWABLE, renewable_mw).with_mw(LOAD, load_mw)
    return _share_shifts(book, schedule, constrained)


def _without_spare_awards(book: OrderBook, schedule: Schedule, constrained: set[str]) -> Schedule:
    """Drop the free awards in a cascade that no requirement needs, in proportion."""
    products = book.products
    if not products.in_cascade.any():
        return schedule
    awards_mw = schedule.awards_mw.copy()
    movable = np.array([offer.name not in constrained for offer in book.producers], dtype=bool)
    for p in np.flatnonzero(products.in_cascade):
        over_mw = products.meets @ awards_mw.sum(axis=1) - book.requirement_mw
        free_mw = awards_mw[p] * (movable[:, None] & (book.reserve_price[p] == 0))
        spare_mw = over_mw[products.meets[:, p]].min(axis=0)
        awards_mw[p] -= free_mw * ratio(spare_mw, free_mw.sum(axis=0)).clip(0, 1)
    return schedule.with_awards(book, tidy(awards_mw))


def _equal_offers(book: OrderBook, offers: Sequence[RenewableOffer | LoadBid]) -> Ints:
    """Offer x period: a number that those with the same node, period and price share."""
    prices = varying(offers, "price")
    rank = np.unique(prices, return_inverse=True)[1].reshape(prices.shape)
    alike = rank * book.grid.size + book.grid.nodes_of(offers)[:, None]
    cells = alike * book.periods + np.arange(book.periods)
    return np.unique(cells, return_inverse=True)[1].reshape(cells.shape)


def _share_shifts(book: OrderBook, schedule: Schedule, constrained: set[str]) -> Schedule:
    """Loads at one node that may shift alike, but for their size, move in proportion to it."""
    limits = book.shifts
    size_mw = limits.down_mw.sum(axis=1)
    groups = defaultdict(list)
    for at in np.flatnonzero(size_mw).tolist():
        load = book.loads[at]
        if load.name not in constrained:
            shape = np.round(np.append(limits.up_mw[at], limits.down_mw[at]) / size_mw[at], 12)
            terms = limits.cost_per_mwh[at, 0], *limits.window[at], *shape
            groups[book.grid.node[load.bus], terms].append(at)
    if not groups:
        return schedule
    shifted_mw = schedule.shifted_mw.copy()
    for group in groups.values():
        shares = size_mw[group] / size_mw[group].sum()
        shifted_mw[group] = tidy(np.outer(shares, shifted_mw[group].sum(axis=0)))
    mw = tidy(schedule.load_mw - schedule.shifted_mw + shifted_mw)
    loads = Dispatch.without_reserve(book, mw, shifted_mw=shifted_mw)
    return replace(schedule, kinds={**schedule.kinds, LOAD: loads})
