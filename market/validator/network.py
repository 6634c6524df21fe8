"""Balance and flows, worked out afresh from voltage angles."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from poolmarket.market.base.errors import number, some_of
from poolmarket.market.base.quantities import Floats, Ints, per_period
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.validator.violation import TOLERANCE, Violation

KINDS = ()  # its rules are the system's, not a participant's


def violations(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    branches = (*book.lines, *book.links)
    ends = [bus for branch in branches for bus in (branch.from_bus, branch.to_bus)]
    buses = list(dict.fromkeys([*ends, *(participant.bus for participant in book.participants)]))
    networked = bool(branches or book.islands)
    node = {bus: i if networked else 0 for i, bus in enumerate(buses)}
    supply_mw, load_mw = np.zeros((2, max(node.values()) + 1, book.periods))
    for producer, mw in zip(book.producers, schedule.producer_mw, strict=True):
        supply_mw[node[producer.bus]] += mw
    for load, mw in zip(book.loads, schedule.load_mw, strict=True):
        load_mw[node[load.bus]] += mw
    for link, mw in zip(book.links, schedule.link_mw, strict=True):
        supply_mw[node[link.from_bus]] -= mw
        supply_mw[node[link.to_bus]] += mw

    island, line_mw = _power_flow(book, node, supply_mw - load_mw)
    balanced = np.ones(book.periods, dtype=bool)
    for each in range(island.max() + 1):
        names = some_of(sorted(bus for bus in buses if island[node[bus]] == each), 3)
        place = f" at {names}" if island.any() else ""
        supply = supply_mw[island == each].sum(axis=0)
        demand = load_mw[island == each].sum(axis=0)
        for t in np.flatnonzero(np.abs(supply - demand) > TOLERANCE).tolist():
            balanced[t] = False
            message = f"supply{place} is {number(supply[t])} MW, but load is {number(demand[t])} MW"
            yield Violation("balance", None, t + 1, message)

    flows = zip(branches, [*line_mw, *schedule.link_mw], schedule.flows_mw(book), strict=True)
    for position, (branch, mw, reported_mw) in enumerate(flows):
        limit = per_period(np.inf if branch.limit_mw is None else branch.limit_mw, book.periods)
        # Without a balance, what the lines carry depends on who makes up the difference.
        known = balanced | (position >= len(book.lines))
        for t in np.flatnonzero(known & (np.abs(mw) > limit + TOLERANCE)).tolist():
            message = f"carries {number(abs(mw[t]))} MW; limit_mw is {number(limit[t])}"
            yield Violation("limit_mw", branch.name, t + 1, message)
        for t in np.flatnonzero(known & (np.abs(mw - reported_mw) > 10 * TOLERANCE)).tolist():
            message = f"carries {number(mw[t])} MW, but {number(reported_mw[t])} MW is reported"
            yield Violation("flow", branch.name, t + 1, message)


def _power_flow(book: OrderBook, node: dict[str, int], net_mw: Floats) -> tuple[Ints, Floats]:
    """Each node's island, and the flows that Kirchhoff's laws give."""
    size = len(net_mw)
    if not book.lines:
        return np.arange(size), np.zeros((0, book.periods))
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import spsolve

    a, b = np.array([(node[line.from_bus], node[line.to_bus]) for line in book.lines]).T
    per_radian = np.array([100 / line.reactance for line in book.lines])
    shift = np.radians([line.phase_shift_degrees for line in book.lines])
    _, island = connected_components(
        csr_array((np.ones(len(a)), (a, b)), shape=(size, size)), directed=False
    )
    # Tying one bus of each island to earth fixes its angles, and carries nothing if it balances.
    earthed = np.unique(island, return_index=True)[1]
    values = [per_radian, per_radian, -per_radian, -per_radian, np.full(len(earthed), 1e3)]
    places = np.concatenate([a, b, a, b, earthed]), np.concatenate([a, b, b, a, earthed])
    admittance = csr_array((np.concatenate(values), places), shape=(size, size))
    pushed_mw = np.bincount(a, per_radian * shift, size) - np.bincount(b, per_radian * shift, size)
    angle = spsolve(admittance.tocsc(), net_mw + pushed_mw[:, None]).reshape(net_mw.shape)
    return island, per_radian[:, None] * (angle[a] - angle[b] - shift[:, None])
