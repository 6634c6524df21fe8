"""Fill in what a schedule from outside leaves unsaid."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from poolmarket.market.base.quantities import Floats, ratio, tidy
from poolmarket.market.book.order_book import LOAD, OrderBook, column
from poolmarket.market.book.schedule import Dispatch, Schedule
from poolmarket.market.book.terms import Participant
from poolmarket.market.clearing.awarding import BOUGHT, complete_awards
from poolmarket.market.clearing.routing import route
from poolmarket.market.network.lines import Link
from poolmarket.market.resources import PRODUCERS
from poolmarket.market.resources.shifts import implied_shifts_mw
from poolmarket.market.validator.violation import TOLERANCE


def complete(
    book: OrderBook, given: Mapping[tuple[str, str], Floats]
) -> tuple[Schedule, list[str]]:
    """`given` maps a name and a quantity to its values, and holds every producer's MW."""

    def stated(offers: Sequence[Participant | Link], quantity: str) -> Floats:
        unknown = np.full(book.periods, np.nan)
        rows = [given.get((offer.name, quantity), unknown) for offer in offers]
        return np.array(rows).reshape(len(offers), book.periods)

    kinds = {
        resource.kind: resource.given(book, partial(stated, book.offers[resource.kind]))
        for resource in PRODUCERS
    }
    award = (
        _complete_spinning if book.products.plain and not book.products.listed else complete_awards
    )
    awards_mw, notes = award(book, kinds, partial(stated, book.producers))
    supply_mw = book.grid.by_node(book.producers, np.vstack([own.mw for own in kinds.values()]))
    served_mw, shifted_mw = stated(book.loads, "mw"), stated(book.loads, "shifted_mw")
    unsaid = np.isnan(served_mw) & np.isnan(shifted_mw)
    shifting = book.shifts.shiftable & unsaid.all(axis=1, keepdims=True)
    implied_mw = implied_shifts_mw(book, np.where(np.isnan(served_mw), book.load_mw, served_mw))
    shifted_mw = np.where(np.isnan(shifted_mw), implied_mw, shifted_mw)
    least_mw, most_mw = _load_range(book, served_mw, shifted_mw)
    link_mw = stated(book.links, "flow_mw")
    if np.isnan(link_mw).any():
        notes.append("links that the schedule does not state carry the least that it needs")
    if (least_mw < most_mw).any():
        notes.append("loads that the schedule does not state get its supply: firm, then by bid")
    if shifting.any():
        notes.append("shiftable loads that the schedule does not state move as little as it needs")
    undecided = np.isnan(link_mw).any() or (least_mw < most_mw).any()
    if shifting.any() or (book.grid.branches and undecided):
        supply_mw, link_mw, moved_mw = route(book, supply_mw, least_mw, most_mw, link_mw, shifting)
        least_mw, most_mw, shifted_mw = (mw + moved_mw for mw in (least_mw, most_mw, shifted_mw))
    served_mw = _serve_load(book, supply_mw, least_mw, most_mw)
    kinds[LOAD] = Dispatch.without_reserve(book, served_mw, shifted_mw=shifted_mw)
    return Schedule(kinds, link_mw).with_awards(book, awards_mw), notes


def _complete_spinning(
    book: OrderBook, kinds: Mapping[str, Dispatch], stated: Callable[[str], Floats]
) -> tuple[Floats, list[str]]:
    """The one product of `[reserve]`, shared in proportion among equal offers."""
    reserve_mw = stated("reserve_mw")
    unoffered = np.append(
        np.zeros(len(book.thermal), bool), column(book.plants, "reserve_total_mw") == 0
    )
    reserve_mw[unoffered] = np.nan_to_num(reserve_mw[unoffered])
    notes = [BOUGHT] if book.reserve_mw.any() and np.isnan(reserve_mw).any() else []
    room_mw = np.vstack([each.reserve_room_mw(book, kinds[each.kind]) for each in PRODUCERS])
    room_mw = np.minimum(room_mw, book.products.limit_mw[0])
    return _buy_reserve(book, room_mw, reserve_mw)[None], notes


def _buy_reserve(book: OrderBook, headroom_mw: Floats, stated_mw: Floats) -> Floats:
    prices = book.reserve_price[0]
    limit = np.where(book.may_fall_short, book.shortage_price, np.inf)
    open_to_buy = np.isnan(stated_mw) & (prices <= limit)
    held_mw = np.nan_to_num(stated_mw)
    wanted_mw = book.reserve_mw - held_mw.sum(axis=0)
    return tidy(held_mw + _fill(headroom_mw * open_to_buy, prices, wanted_mw))


def _load_range(book: OrderBook, stated_mw: Floats, shifted_mw: Floats) -> tuple[Floats, Floats]:
    """The least and the most that each load may have been served."""
    firm = book.firm[:, None]
    optional = ~firm | (book.market.shortage == "price")
    least_mw = np.where(optional, np.minimum(book.load_mw, book.shifts.down_mw), book.load_mw)
    most_mw = np.where(firm, book.load_mw, np.maximum(book.load_mw, 0))
    unknown = np.isnan(stated_mw)
    least_mw, most_mw = least_mw + shifted_mw, most_mw + shifted_mw
    return np.where(unknown, least_mw, stated_mw), np.where(unknown, most_mw, stated_mw)


def _serve_load(book: OrderBook, supply_mw: Floats, least_mw: Floats, most_mw: Floats) -> Floats:
    """Share out each node's supply: firm load first, then the highest bids."""
    order = -book.load_rank
    node = book.grid.nodes_of(book.loads)
    served_mw = least_mw.copy()
    for each in np.unique(node):
        here = node == each
        left_mw = supply_mw[each] - least_mw[here].sum(axis=0)
        served_mw[here] += _fill((most_mw - least_mw)[here], order[here], left_mw)
    # A supply that the validator accepts sheds nothing, which would move the price to the cap.
    nearly_all = book.firm[:, None] & (most_mw - served_mw <= TOLERANCE)
    return tidy(np.where(nearly_all, most_mw, served_mw))


def _fill(room_mw: Floats, rank: Floats, wanted_mw: Floats) -> Floats:
    """Hand out MW from the lowest rank up, and in proportion within a rank."""
    taken_mw = np.zeros(room_mw.shape)
    for level in np.unique(rank):
        level_mw = np.where(rank == level, room_mw, 0.0)
        group_mw = level_mw.sum(axis=0)
        taken_mw += level_mw * ratio(wanted_mw, group_mw).clip(0, 1)
        wanted_mw = wanted_mw - group_mw
    return taken_mw
