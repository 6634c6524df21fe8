"""The network as the day-ahead market sees it: whole, as zones and borders, or as one node."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from poolmarket.market.base.errors import some_of, suggest
from poolmarket.market.base.quantities import per_period, tidy
from poolmarket.market.network.borders import BorderLink
from poolmarket.market.network.grid import Grid
from poolmarket.market.network.lines import Branch, Link

if TYPE_CHECKING:
    from poolmarket.cases.case import Case


def is_redispatched(case: Case) -> bool:
    """Whether the day-ahead market leaves out lines or links."""
    return case.market.network != "nodal" and bool(case.line or case.link)


def full_network(case: Case) -> dict[str, Any]:
    """As keys of an order book."""
    return {
        "lines": tuple(sorted(case.line, key=lambda line: line.name)),
        "links": tuple(sorted(case.link, key=lambda link: link.name)),
        "islands": case.islands,
        "interfaces": tuple(sorted(case.interface, key=lambda interface: interface.name)),
        "security": case.security,
        "zone_of": None,
    }


def day_ahead_network(case: Case) -> dict[str, Any]:
    """As keys of an order book."""
    if case.market.network == "nodal":
        return full_network(case)
    return {"links": day_ahead_links(case), "zone_of": zone_by_bus(case)}


def day_ahead_links(case: Case) -> tuple[Link, ...]:
    """Those whose flows the day-ahead market chooses: the links, or the borders."""
    if case.market.network == "nodal":
        return case.link
    if case.market.network == "single":
        return ()
    return tuple(sorted(_stated_borders(case) or _derived_borders(case), key=lambda b: b.name))


def day_ahead_branches(case: Case) -> tuple[Branch, ...]:
    """Those whose flows the day-ahead market reports."""
    return (*(case.line if case.market.network == "nodal" else ()), *day_ahead_links(case))


def day_ahead_grid(case: Case) -> Grid:
    buses = (asset.bus for _, asset in case.participants())
    if case.market.network == "nodal":
        return Grid(buses, case.line, case.link, bool(case.islands))
    return Grid(buses, (), day_ahead_links(case), False, zone_by_bus(case))


def zone_by_bus(case: Case) -> dict[str, str]:
    """Of a market that is not nodal."""
    if case.market.network == "single":
        return dict.fromkeys(sorted(buses_of(case)), "system")
    return {bus: zone.name for zone in case.zone for bus in zone.buses}


def buses_of(case: Case) -> set[str]:
    ends = {bus for branch in (*case.line, *case.link) for bus in (branch.from_bus, branch.to_bus)}
    return ends | {asset.bus for _, asset in case.participants()}


def _border(case: Case, name: str, from_zone: str, to_zone: str, **limits: Any) -> BorderLink:
    bus = {zone.name: min(zone.buses) for zone in case.zone if zone.buses}
    ends = {"from_bus": bus[from_zone], "to_bus": bus[to_zone]}
    return BorderLink(name=name, from_zone=from_zone, to_zone=to_zone, **ends, **limits)


def _stated_borders(case: Case) -> list[BorderLink]:
    return [_border(case, **dict(border)) for border in case.border]


def _derived_borders(case: Case) -> list[BorderLink]:
    zone_of = zone_by_bus(case)
    crossing = defaultdict(list)
    for branch in (*case.line, *case.link):
        first, second = sorted([zone_of[branch.from_bus], zone_of[branch.to_bus]])
        if first != second:
            crossing[first, second].append(branch)
    return [
        _border(case, f"{first}-{second}", first, second, limit_mw=_share_of_limits(case, branches))
        for (first, second), branches in crossing.items()
    ]


def _share_of_limits(case: Case, branches: Sequence[Branch]) -> float | tuple[float, ...] | None:
    share = case.market.border_share
    limits = [branch.limit_mw for branch in branches if branch.limit_mw is not None]
    if len(limits) < len(branches):
        return None if share else 0.0
    total_mw = np.sum([per_period(limit, case.periods) for limit in limits], axis=0)
    limit_mw = tidy(share * total_mw).tolist()
    return tuple(limit_mw) if len(set(limit_mw)) > 1 else float(limit_mw[0])


def require_borders(case: Case) -> None:
    """Borders are checked even in a market that does not use them."""
    zones = {zone.name: zone for zone in case.zone}
    for name, count in Counter(border.name for border in case.border).items():
        if count > 1:
            raise ValueError(f"border {name!r}: the name is used twice; rename one")
    for border in case.border:
        for key in ("from_zone", "to_zone"):
            name = getattr(border, key)
            place = f"border {border.name!r}: {key} is {name!r}"
            if name not in zones:
                fix = suggest(name, zones) if zones else "add a [[zone]] with its name and buses"
                raise ValueError(f"{place}, which is no zone; {fix}")
            if not zones[name].buses and case.market.network == "zonal":
                raise ValueError(f"{place}, which has no bus; give it one, or remove the border")
    if case.market.network == "zonal":
        _require_zoned(case)


def _require_zoned(case: Case) -> None:
    if not case.zone:
        raise ValueError(
            'market.network is "zonal", but the case has no zone; add a [[zone]] with its name and '
            'buses for each, or set market.network to "single" for one price'
        )
    if outside := sorted(buses_of(case) - zone_by_bus(case).keys()):
        which = (
            f"buses {some_of(map(repr, outside))} are" if outside[1:] else f"bus {outside[0]!r} is"
        )
        raise ValueError(
            f'market.network is "zonal", but the {which} in no zone; add each bus to the buses of '
            f"a [[zone]]: {some_of(zone.name for zone in case.zone)}"
        )
    for name, count in Counter(border.name for border in day_ahead_links(case)).items():
        if count > 1:
            raise ValueError(
                f"two pairs of zones would both have the border {name!r}; rename a zone, or state "
                "each [[border]]"
            )


def zonal_notes(case: Case) -> list[str]:
    """What a market that is not nodal leaves unused or unlimited."""
    if case.market.network != "zonal":
        return []
    notes = []
    if case.border and "border_share" in case.market.stated():
        notes.append("market.border_share is not used, since the case states its borders")
    borders = day_ahead_links(case)
    if free := [border.name for border in borders if border.limit_mw is None]:
        notes.append(
            f"a line or link with no limit_mw leaves its border with no limit: {some_of(free)}"
        )
    zone_of = zone_by_bus(case)
    joined = {zone_of[bus] for border in borders for bus in (border.from_bus, border.to_bus)}
    zones = set(zone_of.values())
    if len(zones) > 1 and (alone := sorted(zones - joined)):
        notes.append(f"with no border, these zones trade with no other: {some_of(alone)}")
    return notes
