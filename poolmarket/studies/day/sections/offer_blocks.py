"""One period's offers in order of price, each split into what is scheduled and what is not."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from poolmarket.market.base.errors import counted
from poolmarket.market.base.quantities import ROUNDING
from poolmarket.market.book.offers import RenewableOffer, StorageOffer, ThermalOffer
from poolmarket.market.book.terms import Participant
from poolmarket.settlement.outcome import ByPeriod
from poolmarket.studies.day.view import DayView


class Block(NamedTuple):
    price: float
    spare: bool  # offered, but not scheduled
    kind: str
    name: str
    mw: float


def blocks(day: DayView, t: int) -> list[Block]:
    """`t` counts from 0."""
    found = []
    for offer in day.offers or ():
        own = day.outcome.schedule[offer.name]
        kind, left = day.kind(offer.name), max(own["mw"][t], 0.0)
        for price, mw in _steps(offer, own, t):
            taken = min(mw, left)
            left -= taken
            for spare, part in ((False, taken), (True, mw - taken)):
                if part > ROUNDING:
                    found.append(Block(price, spare, kind, offer.name, part))
    return sorted(found)


def _steps(offer: Participant, own: ByPeriod, t: int) -> Iterator[tuple[float, float]]:
    """Price and MW, in the order they fill. A unit's minimum counts with its first block."""
    if isinstance(offer, ThermalOffer):
        max_mw, start = _at(offer.max_mw, t), 0.0
        for block in offer.blocks if max_mw >= offer.min_mw - ROUNDING else ():
            end = max(min(block.up_to_mw, max_mw), start)
            yield block.price, end - start
            start = end
    elif isinstance(offer, RenewableOffer):
        yield _at(offer.price, t), own["offered_mw"][t]
    elif isinstance(offer, StorageOffer):  # what more it could give depends on the other periods
        yield offer.cost_per_mwh, max(own["mw"][t], 0.0)


def _at(series: float | tuple[float, ...], t: int) -> float:
    return series[t] if isinstance(series, tuple) else series


def merged(stack: list[Block], slices: int) -> list[Block]:
    """Cut the stack into equal slices of MW, and join like blocks in each at their mean price."""
    width, reached, numbered = sum(block.mw for block in stack) / slices, 0.0, []
    for block in stack:
        # A block as wide as a slice stands alone, so that it keeps its own price.
        numbered.append(((reached // width, block if block.mw >= width else None), block))
        reached += block.mw
    found = []
    for _, members in groupby(numbered, key=lambda pair: pair[0]):
        alike = defaultdict(list)
        for _, block in members:
            alike[block.spare, block.kind].append(block)
        for (spare, kind), group in sorted(alike.items()):
            mw = sum(block.mw for block in group)
            price = sum(block.price * block.mw for block in group) / mw
            name = group[0].name if len(group) == 1 else f"mean of {counted(len(group), 'block')}"
            found.append(Block(price, spare, kind, name, mw))
    return found
