"""The kinds of participant. Each has one home here, and a line in RESOURCES."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from poolmarket.market.base.errors import PoolmarketError
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import LOAD, SPINNING, STORAGE, THERMAL, OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.book.settings import Market, Reserve
from poolmarket.market.book.terms import Participant
from poolmarket.market.resources.load import LoadResource
from poolmarket.market.resources.renewable import RenewableResource
from poolmarket.market.resources.resource import Resource
from poolmarket.market.resources.resource import award_key as award_key
from poolmarket.market.resources.storage import StorageResource
from poolmarket.market.resources.storage.usable import usable_power
from poolmarket.market.resources.thermal import ThermalResource

# In the order of the book, which begins with the thermal units and ends with the loads.
RESOURCES: tuple[Resource, ...] = (
    ThermalResource(),
    RenewableResource(),
    StorageResource(),
    LoadResource(),
)
PRODUCERS = tuple(resource for resource in RESOURCES if resource.kind != LOAD)
_TOO_FAR = 1e5  # times the demand: a binary within a solver's tolerance of 0 carries a tenth of it


def book_of(
    market: Market,
    periods: int,
    offers: Iterable[Participant],
    reserves: Mapping[str, Reserve] | None = None,
    **network: Any,
) -> OrderBook:
    """Sort offers into their kinds, keeping their order within each."""
    by_kind: dict[str, list[Participant]] = {resource.kind: [] for resource in RESOURCES}
    for offer in offers:
        by_kind[_resource_for(offer).kind].append(offer)
    kinds = {kind: tuple(own) for kind, own in by_kind.items()}
    return OrderBook(market, periods, kinds, reserves or {SPINNING: Reserve(mw=0)}, **network)


def _resource_for(offer: Participant) -> Resource:
    for resource in RESOURCES:
        if isinstance(offer, resource.offer_type):
            return resource
    raise PoolmarketError(
        f"{offer.name!r} makes a {type(offer).__name__}, which the operator cannot clear"
    )


def quantities(book: OrderBook, schedule: Schedule) -> dict[str, dict[str, Floats]]:
    """A schedule by participant's name, then by quantity."""
    found = {}
    for resource in RESOURCES:
        dispatch = schedule.kinds[resource.kind]
        rows = zip(
            book.offers[resource.kind],
            dispatch.mw,
            dispatch.reserve_mw,
            dispatch.awards_mw.swapaxes(0, 1),
            resource.quantities(book, dispatch),
            strict=True,
        )
        for offer, mw, reserve_mw, awards_mw, others in rows:
            found[offer.name] = {"mw": mw, **others}
            if getattr(offer, "reserve_max_mw", 0) or awards_mw.any():
                found[offer.name]["reserve_mw"] = reserve_mw
            if book.products.listed and "reserve_mw" in found[offer.name]:
                found[offer.name] |= zip(map(award_key, book.reserves), awards_mw, strict=True)
    return found


def producer_capacity_mw(book: OrderBook) -> Floats:
    """Producer x period."""
    return np.vstack([resource.capacity_mw(book) for resource in PRODUCERS])


def other_supply_mw(book: OrderBook) -> Floats:
    """The most that all but the thermal units can give in each period, with no load shed."""
    others = (resource for resource in RESOURCES if resource.kind != THERMAL)
    return np.vstack([resource.capacity_mw(book) for resource in others]).sum(axis=0)


def most_taken_mw(book: OrderBook) -> Floats:
    """The most that all loads and pumps together can take in each period."""
    return np.vstack([resource.intake_mw(book) for resource in RESOURCES]).sum(axis=0)


def useful_mw(book: OrderBook) -> Floats:
    """The most output plus reserve that a producer could be asked for in each period."""
    others = (resource for resource in RESOURCES if resource.kind != STORAGE)
    taken_mw = np.vstack([resource.intake_mw(book) for resource in others]).sum(axis=0)
    held_mw = book.products.useful_mw[book.products.upward].sum(axis=0)
    return np.asarray(taken_mw + usable_power(book, in_market=True).pump_mw.sum() + held_mw)


def without_usable_limit(book: OrderBook) -> list[str]:
    """The plants whose limit dwarfs firm demand, although nothing in the market tightens it."""
    most_mw = _TOO_FAR * max(float(np.abs(book.firm_mw).max()), 1.0)
    power = usable_power(book, in_market=True)
    stores = zip(book.storage, np.maximum(power.generate_mw, power.pump_mw).ravel(), strict=True)
    names = [plant.name for plant, mw in stores if mw > most_mw]
    if useful_mw(book).max() > most_mw:
        names += [unit.name for unit in book.thermal if unit.peak_mw > most_mw]
    return names
