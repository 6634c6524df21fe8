"""A whole case in a bounded number of steps, with no commitment: the data of its relaxation."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from poolmarket.agents.assets.asset import Asset
from poolmarket.cases.case import KINDS, Case
from poolmarket.cases.local_days import midnights_of
from poolmarket.cases.order_book import context_of, reserve_products
from poolmarket.cases.outages import with_outages
from poolmarket.market.base.quantities import ROUNDING, Floats, Ints, in_period, per_period, tidy
from poolmarket.market.base.record import Series
from poolmarket.market.book.offers import LoadBid, Offer, RenewableOffer, StorageOffer, ThermalOffer
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.resources import book_of, producer_capacity_mw

MOST_STEPS = 1500  # a year in steps of six hours; each midnight and window's end may add one
_MOST_COLUMNS = 200_000


class Supply(NamedTuple):
    """Output that no water limits, by step. A priced load is demand, with a supply at its price."""

    node: int
    price: Floats
    least_mw: Floats
    most_mw: Floats


class Dam(NamedTuple):
    """A hydro plant with an inflow or a budget, by step."""

    name: str
    supply: Supply
    budget_mwh: float
    inflow_mw: Floats  # infinite if only the budget limits it
    floor_mwh: Floats  # at each step's end: what its own minimum flows and final level call for
    top_mwh: float


@dataclass(frozen=True)
class CoarseCase:
    """Costs are the true ones, and the weather is the expected one. Arrays are by step."""

    network: OrderBook  # only its buses, lines and links count
    edges: Ints  # the period in which each step begins, and then the case's end
    days: Ints
    demand_mw: Floats  # node x step
    supplies: list[Supply]
    spare_mw: Floats  # their capacity, less the hard reserve that dams and stores cannot hold
    usable_mw: Floats  # the part of that which meets demand: a trough does not make up for a peak
    dams: list[Dam]
    stores: list[StorageOffer]


def coarse_case(case: Case, ends: Iterable[int], *, priced: bool) -> CoarseCase:
    """No step crosses a midnight or one of `ends`.

    Unless it is `priced`, it has no costs and one node, which keeps it small for any fleet.
    """
    periods = case.periods
    midnights = midnights_of(case)
    network = _network(case) if priced else book_of(case.market, 1, [LoadBid(name="all", mw=0)])
    columns = network.grid.size + len(case.hydro) + len(case.storage)
    if priced:
        columns += 3 * len(case.thermal)
    steps = max(min(MOST_STEPS, _MOST_COLUMNS // columns), 1)
    edges = _edges({0, *midnights, *ends, periods}, math.ceil(periods / steps))
    network = with_limits(network, lambda limit_mw: _mean(limit_mw, edges))
    context = context_of(case)
    reserve_mw = _hard_reserve_mw(case)
    by_node_mw = np.zeros((network.grid.size, edges.size - 1))
    demand_mw, least_mw, capacity_mw = np.zeros((3, periods))
    supplies: dict[tuple[int, bytes], Supply] = {}
    dams, stores = [], []
    for _, asset in _plain(case).participants():  # one at a time, to hold few series at once
        offer = asset.offer(context)
        node = network.grid.node[asset.bus] if priced else 0
        if isinstance(offer, StorageOffer):
            stores.append(offer)
            reserve_mw -= offer.reserve_total_mw
            continue
        if isinstance(offer, RenewableOffer) and _is_watered(offer):
            dams.append(_dam(offer, node, edges, network.hours))
            reserve_mw -= offer.reserve_total_mw
            continue
        if isinstance(offer, LoadBid):
            demand_mw += per_period(offer.mw, periods)
            by_node_mw[node] += _mean(offer.mw, edges)
        for price, low_mw, high_mw in _blocks(offer, case):
            least_mw += low_mw
            capacity_mw += high_mw
            means = (_mean(series, edges) for series in (price if priced else 0.0, low_mw, high_mw))
            _merge(supplies, Supply(node, *means))
    spare_mw = np.maximum(capacity_mw - np.maximum(reserve_mw, 0), least_mw)
    return CoarseCase(
        network=network,
        edges=edges,
        days=np.searchsorted(midnights, edges[:-1], side="right"),
        demand_mw=by_node_mw,
        supplies=list(supplies.values()),
        spare_mw=_mean(spare_mw, edges),
        usable_mw=_mean(np.clip(demand_mw, least_mw, spare_mw), edges),
        dams=dams,
        stores=stores,
    )


def _mean(series: Series | Floats, edges: Ints) -> Floats:
    """A series by period, as its mean in each step."""
    values = series if isinstance(series, np.ndarray) else per_period(series, int(edges[-1]))
    return np.asarray(np.add.reduceat(values, edges[:-1]) / np.diff(edges))


def _hard_reserve_mw(case: Case) -> Floats:
    loads = (
        LoadBid(name=load.name, bus=load.bus, mw=load.mw, price=load.price) for load in case.load
    )
    book = book_of(case.market, case.periods, loads, reserve_products(case), zones=case.zone)
    return book.hard_reserve_mw


def _network(case: Case) -> OrderBook:
    buses = sorted({asset.bus for _, asset in case.participants()})
    loads = [LoadBid(name=bus, bus=bus, mw=0) for bus in buses]
    return book_of(
        case.market,
        1,
        loads,
        lines=case.line,
        links=case.link,
        islands=case.islands,
        interfaces=case.interface,
        security=case.security,
    )


def with_limits(network: OrderBook, change: Callable[[tuple[float, ...]], Any]) -> OrderBook:
    """The same network, with each limit that is a series passed through `change`."""

    def changed(records: tuple[Any, ...]) -> tuple[Any, ...]:
        series = ({key: change(mw) for key, mw in each.lists()} for each in records)
        pairs = zip(records, series, strict=True)
        return tuple(each.replace(**keys) if keys else each for each, keys in pairs)

    return replace(
        network,
        lines=changed(network.lines),
        links=changed(network.links),
        interfaces=changed(network.interfaces),
    )


def _edges(fixed: set[int], longest: int) -> Ints:
    edges = [0]
    for start, end in pairwise(sorted(fixed)):
        parts = math.ceil((end - start) / longest)
        edges += [start + (end - start) * part // parts for part in range(1, parts + 1)]
    return np.array(edges)


def _plain(case: Case) -> Case:
    """With its outages, and without the two keys whose work grows fastest with the periods."""

    def plain(asset: Asset) -> Asset:
        unset = {key: None for key in ("errors", "start_cooling") if getattr(asset, key, None)}
        return asset.model_copy(update=unset)

    assets = {kind: tuple(map(plain, getattr(case, kind))) for kind in KINDS}
    return with_outages(case.model_copy(update=assets))


def _is_watered(plant: RenewableOffer) -> bool:
    return plant.inflow_mw is not None or plant.energy_budget_mwh is not None


def _blocks(offer: Offer, case: Case) -> Iterator[tuple[Series, Floats, Floats]]:
    """The price, the least MW and the most of each block that an offer supplies, by period."""
    periods = case.periods
    if isinstance(offer, LoadBid):
        if offer.price is not None:
            mw = per_period(offer.mw, periods)
            yield offer.price, np.minimum(mw, 0), np.maximum(mw, 0)
    elif isinstance(offer, RenewableOffer):
        yield offer.price, per_period(offer.min_mw, periods), per_period(offer.mw, periods)
    elif isinstance(offer, ThermalOffer):
        max_mw = per_period(offer.max_mw, periods)
        max_mw[max_mw < offer.min_mw - ROUNDING] = 0
        least_mw = np.minimum(max_mw, offer.min_mw * in_period(offer.must_run))
        for from_mw, to_mw, price in _convex_blocks(offer):
            least, most = (np.clip(mw, from_mw, to_mw) - from_mw for mw in (least_mw, max_mw))
            yield price, least, most
    else:  # a further kind counts for its capacity
        [capacity_mw] = producer_capacity_mw(book_of(case.market, periods, [offer]))
        yield 0.0, np.zeros(periods), capacity_mw


def _merge(supplies: dict[tuple[int, bytes], Supply], supply: Supply) -> None:
    """Supplies of one node and price are one."""
    key = supply.node, supply.price.tobytes()
    if alike := supplies.get(key):
        supply = supply._replace(
            least_mw=alike.least_mw + supply.least_mw, most_mw=alike.most_mw + supply.most_mw
        )
    supplies[key] = supply


def _convex_blocks(unit: ThermalOffer) -> Iterator[tuple[float, float, Series]]:
    """From, to and price of each block, on each period's convex hull of the cost with no-load."""
    ends_mw = np.unique([unit.min_mw, *(block.up_to_mw for block in unit.blocks)])
    ends_mw = np.unique(np.clip(ends_mw, unit.min_mw, max(unit.peak_mw, unit.min_mw)))
    costs = unit.hourly_cost(ends_mw[:, None])
    must_run = in_period(unit.must_run) > 0
    from_mw, cost = 0.0, np.zeros(1)
    for at, to_mw in enumerate(ends_mw.tolist()):
        wide = to_mw > from_mw + ROUNDING
        price = np.zeros(1)
        if wide:
            price = ((costs[at:] - cost) / (ends_mw[at:, None] - from_mw)).min(axis=0)
            cost = cost + price * (to_mw - from_mw)
        if at == 0:  # where it must run, its cost at the minimum is paid whatever the water does
            price, cost = np.where(must_run, 0.0, price), np.where(must_run, costs[0], cost)
        if wide:
            prices = tidy(price).tolist()
            yield from_mw, to_mw, tuple(prices) if len(prices) > 1 else prices[0]
            from_mw = to_mw


def _dam(plant: RenewableOffer, node: int, edges: Ints, hours: float) -> Dam:
    means = (_mean(series, edges) for series in (plant.price, plant.min_mw, plant.mw))
    supply = Supply(node, *means)
    budget_mwh = math.inf if plant.energy_budget_mwh is None else plant.energy_budget_mwh
    if plant.inflow_mw is None:
        return Dam(plant.name, supply, budget_mwh, _mean(math.inf, edges), _mean(0.0, edges), 0.0)
    periods = int(edges[-1])
    gain_mw = per_period(plant.inflow_mw, periods) - per_period(plant.min_mw, periods)
    # Period by period, since a step's mean would hide a dry morning before a wet evening.
    floors_mwh = [plant.end_mwh or 0.0]
    for gain_mwh in (hours * gain_mw[::-1]).tolist():
        floors_mwh.append(max(floors_mwh[-1] - gain_mwh, plant.energy_min_mwh))
    floor_mwh = np.minimum(np.array(floors_mwh[::-1])[edges[1:]], plant.energy_max_mwh)
    inflow_mw = _mean(plant.inflow_mw, edges)
    return Dam(plant.name, supply, budget_mwh, inflow_mw, floor_mwh, plant.energy_max_mwh)
