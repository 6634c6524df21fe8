"""Each reserve product: its requirement, and who may hold how much of it."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from poolmarket.market.base.errors import number, some_of
from poolmarket.market.base.quantities import Floats, per_period
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.reserve_products import ReserveProduct, as_product
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.book.terms import Participant
from poolmarket.market.validator.violation import TOLERANCE, Violation


def products_of(book: OrderBook) -> list[ReserveProduct]:
    return [as_product(name, reserve) for name, reserve in book.reserves.items()]


def summed_mw(products: Sequence[ReserveProduct], awards_mw: Floats, direction: str) -> Floats:
    """The awards of one direction together. The first axis of `awards_mw` is the product."""
    among = np.array([product.direction == direction for product in products])
    return np.asarray(awards_mw[among].sum(axis=0))


def violations(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    products = products_of(book)
    yield from _requirements(book, products, schedule.awards_mw.sum(axis=1))
    for i in np.flatnonzero(schedule.awards_mw.any(axis=(0, 2))).tolist():
        offer, awards_mw = book.producers[i], schedule.awards_mw[:, i]
        yield from _awards(book, products, offer, awards_mw)
        yield from _totals(products, offer, awards_mw)


def _requirements(
    book: OrderBook, products: Sequence[ReserveProduct], awarded_mw: Floats
) -> Iterator[Violation]:
    for p, product in enumerate(products):
        helpers = [q for q, other in enumerate(products) if product.name in other.counts_towards]
        held_mw = awarded_mw[[p, *helpers]].sum(axis=0)
        needed_mw = _requirement_mw(book, product)
        wrong = np.zeros(book.periods, dtype=bool)
        if not helpers and not product.counts_towards:
            wrong |= held_mw > needed_mw + TOLERANCE
        if product.shortage_price is None and not product.demand_curve:
            wrong |= held_mw < needed_mw - TOLERANCE
        what = book.reserve_text(p)
        if helpers:
            what += f", with {some_of([products[q].name for q in helpers])},"
        for t in np.flatnonzero(wrong).tolist():
            message = (
                f"{what} is {number(held_mw[t])} MW, "
                f"but the requirement is {number(needed_mw[t])} MW"
            )
            yield Violation("reserve", None, t + 1, message)


def _requirement_mw(book: OrderBook, product: ReserveProduct) -> Floats:
    if product.demand_curve:
        return per_period(product.demand_curve[-1].up_to_mw, book.periods)
    if product.mw is not None:
        return per_period(product.mw, book.periods)
    loads = [load for load in book.loads if load.price is None and _in_zones(book, product, load)]
    return (product.share_of_demand or 0.0) * np.maximum(book.table(loads, "mw").sum(axis=0), 0)


def _in_zones(book: OrderBook, product: ReserveProduct, participant: Participant) -> bool:
    if product.zones is None:
        return True
    return any(zone.name in product.zones and participant.bus in zone.buses for zone in book.zones)


def _awards(
    book: OrderBook, products: Sequence[ReserveProduct], offer: Any, awards_mw: Floats
) -> Iterator[Violation]:
    """The rules on one producer's award of each product."""
    for p, (product, held_mw) in enumerate(zip(products, awards_mw, strict=True)):
        faults = [("reserve_mw", held_mw < -TOLERANCE, "below 0")]
        if not _in_zones(book, product, offer):
            faults.append(("zones", held_mw > TOLERANCE, "but is outside that product's zones"))
        if product.name in book.providers and offer.name not in book.providers[product.name]:
            faults.append(("providers", held_mw > TOLERANCE, "but is not among its providers"))
        if isinstance(offer.reserve_max_mw, dict):
            most_mw = offer.reserve_limit_mw(product.name)
            fault = f"but reserve_max_mw allows {number(most_mw)}"
            faults.append(("reserve_max_mw", held_mw > most_mw + TOLERANCE, fault))
        for rule, broken, fault in faults:
            for t in np.flatnonzero(broken).tolist():
                message = f"holds {number(held_mw[t])} MW of {book.reserve_text(p)}, {fault}"
                yield Violation(rule, offer.name, t + 1, message)


def _totals(
    products: Sequence[ReserveProduct], offer: Any, awards_mw: Floats
) -> Iterator[Violation]:
    """One number for reserve_max_mw limits the sum in each direction."""
    most_mw = offer.reserve_max_mw
    if most_mw is None or isinstance(most_mw, dict):
        return
    for direction, what in [("up", "reserve"), ("down", "downward reserve")]:
        held_mw = summed_mw(products, awards_mw, direction)
        for t in np.flatnonzero(held_mw > most_mw + TOLERANCE).tolist():
            message = (
                f"holds {number(held_mw[t])} MW of {what}, "
                f"but reserve_max_mw allows {number(most_mw)}"
            )
            yield Violation("reserve_max_mw", offer.name, t + 1, message)
