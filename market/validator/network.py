"""Balance and flows, worked out afresh from voltage angles."""

from collections.abc import Iterator

import numpy as np

from poolmarket.market.base.errors import number, some_of
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.validator.limits import LimitCheck
from poolmarket.market.validator.power_flow import PowerFlow
from poolmarket.market.validator.violation import TOLERANCE, Violation


def violations(
    book: OrderBook, schedule: Schedule, overload_cost: float | None = None
) -> Iterator[Violation]:
    branches = (*book.lines, *book.links)
    ends = [bus for branch in branches for bus in (branch.from_bus, branch.to_bus)]
    buses = list(dict.fromkeys([*ends, *(participant.bus for participant in book.participants)]))
    networked = bool(branches or book.islands)
    node = {bus: i if networked else 0 for i, bus in enumerate(buses)}
    if book.zone_of:
        zones = sorted(set(book.zone_of.values()))
        node = {bus: zones.index(zone) for bus, zone in book.zone_of.items()}
    supply_mw, load_mw = np.zeros((2, max(node.values()) + 1, book.periods))
    for producer, mw in zip(book.producers, schedule.producer_mw, strict=True):
        supply_mw[node[producer.bus]] += mw
    for load, mw in zip(book.loads, schedule.load_mw, strict=True):
        load_mw[node[load.bus]] += mw
    for link, mw in zip(book.links, schedule.link_mw, strict=True):
        supply_mw[node[link.from_bus]] -= mw
        supply_mw[node[link.to_bus]] += mw

    power_flow = PowerFlow(book.lines, node) if book.lines else None
    island = power_flow.island if power_flow else np.arange(len(supply_mw))
    line_mw = power_flow.line_mw(supply_mw - load_mw) if power_flow else np.zeros((0, book.periods))
    balanced = np.ones(book.periods, dtype=bool)
    for each in range(island.max() + 1):
        names = some_of(sorted(bus for bus in buses if island[node[bus]] == each), 3)
        place = f" at {names}" if island.any() else ""
        if place and book.zone_of:
            place = f" in zone {zones[each]}"
        supply = supply_mw[island == each].sum(axis=0)
        demand = load_mw[island == each].sum(axis=0)
        for t in np.flatnonzero(np.abs(supply - demand) > TOLERANCE).tolist():
            balanced[t] = False
            message = f"supply{place} is {number(supply[t])} MW, but load is {number(demand[t])} MW"
            yield Violation("balance", None, t + 1, message)

    mw = np.vstack([line_mw, schedule.link_mw])
    reported_mw = schedule.flows_mw(book)
    limits = LimitCheck(book, line_mw, schedule.link_mw, balanced)
    yield from limits.intact()
    yield from limits.interfaces()
    if power_flow:
        yield from limits.outages(power_flow)
    for at, t in np.argwhere(balanced & (np.abs(mw - reported_mw) > 10 * TOLERANCE)).tolist():
        message = f"carries {number(mw[at, t])} MW, but {number(reported_mw[at, t])} MW is reported"
        yield Violation("flow", branches[at].name, t + 1, message)
    if overload_cost is None or not balanced.all():
        return
    if abs(limits.overload_cost - overload_cost) > limits.cost_tolerance:
        message = (
            f"overloads cost {number(limits.overload_cost, 2)}, but {number(overload_cost, 2)} "
            "is reported"
        )
        yield Violation("overload", None, None, message)
