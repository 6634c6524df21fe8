"""Share out what the solver would give to whichever of two equal offers came first."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from poolmarket.market.base.quantities import Floats, ratio, tidy
from poolmarket.market.book.offers import LoadBid, RenewableOffer
from poolmarket.market.book.order_book import LOAD, RENEWABLE, OrderBook
from poolmarket.market.book.schedule import Schedule


def share_equal_offers(book: OrderBook, schedule: Schedule) -> Schedule:
    """Curtail renewables at one node and price in proportion, and likewise loads."""
    constrained = book.extension.names() if book.extension else set()
    constrained |= {plant.name for plant in book.renewables if plant.links_quantities}

    def shared(
        offers: Sequence[RenewableOffer | LoadBid], mw: Floats, least: Floats, most: Floats
    ) -> Floats:
        mw = mw.copy()
        groups = defaultdict(list)
        for at, offer in enumerate(offers):
            if offer.price is not None and offer.name not in constrained:
                groups[book.grid.node[offer.bus], offer.price].append(at)
        for group in groups.values():
            room = most[group] - least[group]
            taken = ratio((mw[group] - least[group]).sum(axis=0), room.sum(axis=0))
            mw[group] = least[group] + taken * room
        return tidy(mw)

    load_range = np.minimum(book.load_mw, 0), np.maximum(book.load_mw, 0)
    farm_range = book.uncurtailable_mw, book.offered_mw
    renewable_mw = shared(book.renewables, schedule.renewable_mw, *farm_range)
    load_mw = shared(book.loads, schedule.load_mw, *load_range)
    return schedule.with_mw(RENEWABLE, renewable_mw).with_mw(LOAD, load_mw)
