"""The limits of the network that a schedule fills or passes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.market.base.quantities import ROUNDING, Floats, per_period, tidy
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.network.ratings import INTACT
from poolmarket.market.pricing.protocol import ShadowPrices

_FULL_WITHIN_MW = 1e-5


class Binding(NamedTuple):
    """One limit of a line, link or interface, in one state of the network and one period."""

    name: str
    outage: str | None  # the line that is lost
    period: int  # from 1
    flow_mw: float  # after that outage
    limit_mw: float  # as the case states it
    overload_mw: float = 0.0
    shadow_price: float | None = None  # for a MW and an hour, under a rule of duals

    def to_json(self) -> dict[str, Any]:
        data = self._asdict()
        if self.shadow_price is None:
            del data["shadow_price"]
        return data


def binding_limits(
    book: OrderBook, flows_mw: Floats, shadow: ShadowPrices | None
) -> tuple[Binding, ...]:
    """By period, name and outage. `flows_mw` are those of the lines and links."""
    if not book.grid.branches:
        return ()
    found = [
        *_of_lines_and_interfaces(book, flows_mw, shadow),
        *_of_links(book, flows_mw[len(book.lines) :], shadow),
    ]
    return tuple(sorted(found, key=_order))


def _order(limit: Binding) -> tuple[int, str, str]:
    return limit.period, limit.name, limit.outage or ""


def _of_lines_and_interfaces(
    book: OrderBook, flows_mw: Floats, shadow: ShadowPrices | None
) -> Iterator[Binding]:
    ratings = book.ratings
    limits = ratings.reached(flows_mw, _FULL_WITHIN_MW)
    at_upper = limits.upper_mw - limits.flow_mw <= limits.flow_mw - limits.lower_mw
    is_line = limits.monitor < len(book.lines)
    stated_mw = np.where(is_line | at_upper, limits.upper_mw, limits.lower_mw)
    over_mw = np.where(limits.excess_mw >= ROUNDING, limits.excess_mw, 0.0)
    places = np.column_stack([limits.monitor, limits.outage, limits.period, ratings.keys(limits)])
    amounts = np.column_stack([tidy(limits.flow_mw), stated_mw, tidy(over_mw)])
    for (monitor, outage, t, key), mw in zip(places.tolist(), amounts.tolist(), strict=True):
        lost = None if outage == INTACT else book.lines[outage].name
        price = round(shadow.limits.get(key, 0.0), 6) if shadow else None
        yield Binding(ratings.monitors[monitor].name, lost, t + 1, mw[0], mw[1], mw[2], price)


def _of_links(book: OrderBook, flows_mw: Floats, shadow: ShadowPrices | None) -> Iterator[Binding]:
    limit_mw = book.link_limit_towards(flows_mw)
    for at, t in np.argwhere(np.abs(flows_mw) >= limit_mw - _FULL_WITHIN_MW).tolist():
        price = round(float(shadow.links[at, t]), 6) if shadow else None
        limit = _intact(book.links[at].name, t, flows_mw[at, t], limit_mw[at, t])
        yield limit._replace(shadow_price=price)


def _intact(name: str, t: int, flow_mw: float, limit_mw: float) -> Binding:
    over_mw = round(float(abs(flow_mw) - limit_mw), 6)
    return Binding(name, None, t + 1, float(flow_mw), float(limit_mw), max(0.0, over_mw))


def from_flows(case: Case, flows: Mapping[str, Sequence[float]], before: int) -> list[Binding]:
    """For a result that was saved without them, when only lines and links had limits.

    The flows are of a day that begins after so many of the case's periods.
    """
    found = []
    for branch in (*case.line, *case.link):
        if branch.limit_mw is not None:
            mw = flows[branch.name]
            limit_mw = per_period(branch.limit_mw, case.periods)
            limit_mw = limit_mw[(before + np.arange(len(mw))) % case.periods]
            for t in np.flatnonzero(np.abs(mw) >= limit_mw - _FULL_WITHIN_MW).tolist():
                found.append(_intact(branch.name, t, mw[t], limit_mw[t]))
    return sorted(found, key=_order)


def soft_overloads(
    case: Case, binding: tuple[Binding, ...], hours: float
) -> tuple[list[Binding], float]:
    """The soft limits that are passed, and what that costs."""
    soft = overload_prices(case)
    passed = [limit for limit in binding if limit.overload_mw and limit.name in soft]
    return passed, hours * sum(soft[limit.name] * limit.overload_mw for limit in passed)


def overload_prices(case: Case) -> dict[str, float]:
    """Of each line and interface whose limits are soft."""
    default = case.security.overload_price
    stated = {line.name: line.overload_price for line in case.line}
    stated |= {interface.name: interface.overload_price for interface in case.interface}
    prices = {name: default if price is None else price for name, price in stated.items()}
    return {name: price for name, price in prices.items() if price is not None}
