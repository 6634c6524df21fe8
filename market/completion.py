"""Fill in what a schedule from outside leaves unsaid."""

from collections.abc import Mapping, Sequence

import numpy as np

from poolmarket.market.book import OrderBook, column
from poolmarket.market.headroom import reserve_ceilings_mw
from poolmarket.market.limits import Participant
from poolmarket.market.lines import Link
from poolmarket.market.quantities import ROUNDING, Flags, Floats, ratio, tidy
from poolmarket.market.routing import route
from poolmarket.market.schedule import Schedule, fewest_machines
from poolmarket.market.validator.violation import TOLERANCE


def complete(
    book: OrderBook, given: Mapping[tuple[str, str], Floats]
) -> tuple[Schedule, list[str]]:
    """`given` maps a name and a quantity to its values, and holds every producer's MW."""

    def stated(offers: Sequence[Participant | Link], quantity: str) -> Floats:
        unknown = np.full(book.periods, np.nan)
        rows = [given.get((offer.name, quantity), unknown) for offer in offers]
        return np.array(rows).reshape(len(offers), book.periods)

    thermal_mw, renewable_mw = stated(book.thermal, "mw"), stated(book.renewables, "mw")
    storage_mw, machines = stated(book.storage, "mw"), stated(book.storage, "machines")
    storage_mw = np.where(np.abs(storage_mw) > ROUNDING, storage_mw, 0.0)
    on, reserve_mw = stated(book.thermal, "on"), stated(book.producers, "reserve_mw")
    unoffered = np.append(np.zeros(len(on), bool), column(book.plants, "reserve_max_mw") == 0)
    reserve_mw[unoffered] = np.nan_to_num(reserve_mw[unoffered])
    running = np.where(np.isnan(on), thermal_mw > ROUNDING, on > 0)
    supply_mw = book.grid.by_node(book.producers, np.vstack([thermal_mw, renewable_mw, storage_mw]))
    least_mw, most_mw = _load_range(book, stated(book.loads, "mw"))
    link_mw, notes = stated(book.links, "flow_mw"), []
    if book.reserve_mw.any() and np.isnan(reserve_mw).any():
        notes.append("reserve that the schedule does not state is bought from the cheapest offers")
    if np.isnan(link_mw).any():
        notes.append("links that the schedule does not state carry the least that it needs")
    if (least_mw < most_mw).any():
        notes.append("loads that the schedule does not state get its supply: firm, then by bid")
    if book.grid.branches and (np.isnan(link_mw).any() or (least_mw < most_mw).any()):
        supply_mw, link_mw = route(book, supply_mw, least_mw, most_mw, link_mw)
    load_mw = _serve_load(book, supply_mw, least_mw, most_mw)
    headroom_mw = [
        np.min(list(reserve_ceilings_mw(plant, mw, book.hours).values()), axis=0)
        for plant, mw in zip(book.plants, [*renewable_mw, *storage_mw], strict=True)
    ]
    reserve_mw = _buy_reserve(
        book, np.vstack([_headroom_mw(book, running, thermal_mw), *headroom_mw]), reserve_mw
    )
    schedule = Schedule(
        on=running,
        thermal_mw=thermal_mw,
        reserve_mw=reserve_mw[: len(on)],
        plant_reserve_mw=reserve_mw[len(on) :],
        renewable_mw=renewable_mw,
        storage_mw=storage_mw,
        machines=np.where(np.isnan(machines), fewest_machines(book, storage_mw), machines).astype(
            int
        ),
        load_mw=load_mw,
        link_mw=link_mw,
    )
    return schedule, notes


def _headroom_mw(book: OrderBook, on: Flags, mw: Floats) -> Floats:
    """The reserve each unit could hold beside its output."""
    units = book.thermal
    was_on = np.hstack([column(units, "initially_on") > 0, on[:, :-1]])
    stays_on = np.hstack([on[:, 1:], np.ones((len(units), 1), dtype=bool)])
    before_mw = np.hstack([column(units, "initial_mw"), mw[:, :-1]])
    ramped_mw = before_mw + column(units, "ramp_up_mw_per_hour") * book.hours
    top_mw = np.minimum(
        book.table(units, "max_mw"), np.where(was_on, ramped_mw, column(units, "start_max_mw"))
    )
    top_mw = np.where(stays_on, top_mw, np.minimum(top_mw, column(units, "stop_max_mw")))
    return np.where(on, np.clip(top_mw - mw, 0, column(units, "reserve_max_mw")), 0.0)


def _buy_reserve(book: OrderBook, headroom_mw: Floats, stated_mw: Floats) -> Floats:
    prices, limit = book.reserve_price, book.reserve.shortage_price
    open_to_buy = np.isnan(stated_mw) & (prices <= (np.inf if limit is None else limit))
    held_mw = np.nan_to_num(stated_mw)
    wanted_mw = book.reserve_mw - held_mw.sum(axis=0)
    return tidy(held_mw + _fill(headroom_mw * open_to_buy, prices[:, 0], wanted_mw))


def _load_range(book: OrderBook, stated_mw: Floats) -> tuple[Floats, Floats]:
    """The least and the most that each load may have been served."""
    firm = book.firm[:, None]
    optional = ~firm | (book.market.shortage == "price")
    least_mw = np.where(optional, np.minimum(book.load_mw, 0), book.load_mw)
    most_mw = np.where(firm, book.load_mw, np.maximum(book.load_mw, 0))
    unknown = np.isnan(stated_mw)
    return np.where(unknown, least_mw, stated_mw), np.where(unknown, most_mw, stated_mw)


def _serve_load(book: OrderBook, supply_mw: Floats, least_mw: Floats, most_mw: Floats) -> Floats:
    """Share out each node's supply: firm load first, then the highest bids."""
    order, node = -column(book.loads, "price")[:, 0], book.grid.nodes_of(book.loads)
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
        group_mw = room_mw[rank == level].sum(axis=0)
        taken_mw[rank == level] = room_mw[rank == level] * ratio(wanted_mw, group_mw).clip(0, 1)
        wanted_mw = wanted_mw - group_mw
    return taken_mw
