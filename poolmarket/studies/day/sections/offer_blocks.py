"""One period's offers in order of price, each split into what is scheduled and what is not."""

from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

from poolmarket.market.base.errors import counted
from poolmarket.market.base.quantities import ROUNDING
from poolmarket.market.book.offers import RenewableOffer, StorageOffer, ThermalOffer
from poolmarket.market.book.terms import Participant
from poolmarket.settlement.outcome import ByPeriod
from poolmarket.studies.day.sections.technologies import MOST_DRAWN
from poolmarket.studies.day.view import DayView


class Block(NamedTuple):
    price: float
    spare: bool  # offered, but not scheduled
    group: str  # its technology, or its kind
    name: str
    mw: float


def blocks(day: DayView, t: int) -> list[Block]:
    """`t` counts from 0. The offers that `undrawn` names are left out."""
    group_of = day.technology if len(day.technologies) <= MOST_DRAWN else day.kind
    found = []
    for offer in day.offers or ():
        own = day.outcome.schedule[offer.name]
        group = group_of(offer.name)
        left_mw = max(own["mw"][t], 0.0)
        for price, mw in _steps(offer, own, t) or ():
            taken_mw = min(mw, left_mw)
            left_mw -= taken_mw
            for spare, part_mw in ((False, taken_mw), (True, mw - taken_mw)):
                if part_mw > ROUNDING:
                    found.append(Block(price, spare, group, offer.name, part_mw))
    return sorted(found)


def undrawn(day: DayView) -> list[str]:
    """The producers whose kind of offer has no steps here."""
    schedule = day.outcome.schedule
    offers = day.offers or ()
    return [offer.name for offer in offers if _steps(offer, schedule[offer.name], 0) is None]


def _steps(offer: Participant, own: ByPeriod, t: int) -> list[tuple[float, float]] | None:
    """Price and MW, in the order they fill; None for an unknown kind of offer."""
    if isinstance(offer, ThermalOffer):
        return _thermal_steps(offer, t)
    if isinstance(offer, RenewableOffer):
        return [(_at(offer.price, t), own["offered_mw"][t])]
    if isinstance(offer, StorageOffer):  # what more it could give depends on the other periods
        return [(offer.generate_cost, max(own["mw"][t], 0.0))]
    return None


def _thermal_steps(offer: ThermalOffer, t: int) -> list[tuple[float, float]]:
    """A unit's minimum counts with its first block."""
    max_mw = _at(offer.max_mw, t)
    if max_mw < offer.min_mw - ROUNDING:  # an outage
        return []
    steps = []
    start_mw = 0.0
    for block in offer.blocks:
        end_mw = max(min(block.up_to_mw, max_mw), start_mw)
        steps.append((_at(block.price, t), end_mw - start_mw))
        start_mw = end_mw
    return steps


def _at(series: float | tuple[float, ...], t: int) -> float:
    return series[t] if isinstance(series, tuple) else series


def merged(stack: list[Block], slices: int) -> list[Block]:
    """Cut the stack into equal slices of MW, and join like blocks in each at their mean price."""
    width_mw = sum(block.mw for block in stack) / slices
    reached_mw = 0.0
    sliced = []
    for block in stack:
        # A block as wide as a slice stands alone, so that it keeps its own price.
        alone = block if block.mw >= width_mw else None
        sliced.append(((reached_mw // width_mw, alone), block))
        reached_mw += block.mw
    found = []
    for _, members in groupby(sliced, key=lambda pair: pair[0]):
        alike = defaultdict(list)
        for _, block in members:
            alike[block.spare, block.group].append(block)
        for (spare, group), own in sorted(alike.items()):
            mw = sum(block.mw for block in own)
            price = sum(block.price * block.mw for block in own) / mw
            name = own[0].name if len(own) == 1 else f"mean of {counted(len(own), 'block')}"
            found.append(Block(price, spare, group, name, mw))
    return found
