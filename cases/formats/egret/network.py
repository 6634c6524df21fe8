"""Egret's branches, interfaces and contingencies, with its slacks on transmission limits."""

from collections.abc import Collection

import numpy as np

from poolmarket.cases.formats.egret.keys import in_service, penalty
from poolmarket.cases.formats.entries import Entry
from poolmarket.cases.formats.limits import (
    UNLIMITED_MW,
    interface_limits,
    known_branch,
    security_keys,
)
from poolmarket.cases.formats.parts import Keys, Parts, plain
from poolmarket.market.base.record import LARGEST
from poolmarket.market.network.grid import BASE_MVA

_CONTINGENCY_COST = "contingency_flow_violation_cost"


def add_network(parts: Parts, elements: Entry, system: Entry) -> Keys:
    """Add the lines, links and interfaces, and give the keys of `[security]`."""
    base_mva = system.number("baseMVA", BASE_MVA, least=1e-9)
    line_price = penalty(system, "transmission_flow_violation_cost")
    outage_price = penalty(system, _CONTINGENCY_COST)
    interface_price = penalty(system, "interface_flow_violation_cost")
    stated = elements.typed("branch", dict, {})
    outages = _outages(elements, stated)
    for branch in in_service(elements, "branch"):
        if not _out_all_day(branch):
            limits = _limits(branch, line_price, outage_price if outages else None)
            parts.add("line", branch.name, _line(branch, base_mva) | limits)
    for branch in in_service(elements, "dc_branch"):
        if not _out_all_day(branch):
            parts.add("link", branch.name, _link(branch))
    lines = {line["name"] for line in parts.of_kind("line")}
    for interface in in_service(elements, "interface"):
        weights = {line: w for line, w in _weights(interface, stated).items() if line in lines}
        keys = _interface_limits(interface, interface_price)
        if weights:
            parts.add("interface", interface.name, {"lines": weights} | keys)
        else:
            interface.unsupported("an interface with no line in service")
    return security_keys(parts, [line for line in outages if line in lines], "contingencies")


def _out_all_day(branch: Entry) -> bool:
    outage = branch.flags("planned_outage", False)
    if all(outage):
        branch.reading.findings.harmless("branches that are out all day")
        branch.data = {}
    return all(outage)


def _ends(branch: Entry) -> Keys:
    return {"from_bus": branch.bus("from_bus"), "to_bus": branch.bus("to_bus")}


def _rating(branch: Entry, key: str) -> float | list[float] | None:
    mw = branch.limits(key)
    return None if mw is None else plain(mw)


def _link(branch: Entry) -> Keys:
    """Its rating is a bound in Egret, which no penalty softens."""
    if branch.value("violation_penalty", None) is not None:
        branch.reading.findings.harmless("violation_penalty of a dc_branch")
    keys = _ends(branch) | {"limit_mw": _rating(branch, "rating_long_term")}
    if any(outage := branch.flags("planned_outage", False)):
        if keys["limit_mw"] is None:
            branch.unsupported("planned_outage for part of the day, with no rating_long_term")
        else:
            keys["limit_mw"] = plain(np.where(np.array(outage), 0.0, keys["limit_mw"]))
    return keys


def _line(branch: Entry, base_mva: float) -> Keys:
    if any(branch.flags("planned_outage", False)):
        # A limit of 0 would tie the angles at its ends together, which an outage does not.
        branch.unsupported("planned_outage for part of the day")
    ratio = branch.number("transformer_tap_ratio", 1)
    shift = branch.number("transformer_phase_shift", 0, least=-LARGEST)
    if branch.choice("branch_type", ("line", "transformer"), "line") == "line":
        ratio, shift = 1, 0
    reactance = branch.number("reactance", least=-LARGEST) * ratio * BASE_MVA / base_mva
    return _ends(branch) | {"reactance": reactance, "phase_shift_degrees": shift or None}


def _overload_price(entry: Entry, default: float) -> float | None:
    """Here alone a null differs from an absent key: it makes the limit hard."""
    if "violation_penalty" in entry.data and not entry.has("violation_penalty"):
        return None
    return entry.number("violation_penalty", default)


def _limits(branch: Entry, line_price: float, outage_price: float | None) -> Keys:
    """`outage_price` is None in a file with no contingency."""
    price = _overload_price(branch, line_price)
    limit_mw = _rating(branch, "rating_long_term")
    emergency_mw = _rating(branch, "rating_emergency")
    keys: Keys = {}
    if limit_mw is not None and price != 0:
        keys = {"limit_mw": limit_mw, "overload_price": price}
    if outage_price is None:
        return keys | {"emergency_mw": emergency_mw} if keys else {}
    if emergency_mw is None or outage_price == 0:
        return keys | {"emergency_mw": UNLIMITED_MW} if keys else {}
    if keys and price != outage_price:
        branch.unsupported(f"a penalty on a branch that differs from {_CONTINGENCY_COST}")
    return {"overload_price": outage_price} | keys | {"emergency_mw": emergency_mw}


def _weights(interface: Entry, branches: Collection[str]) -> dict[str, float]:
    lines = interface.typed("lines", list)
    signs = interface.numbers("line_orientation", interface.typed("line_orientation", list))
    if len(lines) != len(signs):
        raise interface.error("lines and line_orientation differ in length; pair them up")
    names = [known_branch(interface, "lines", line, branches) for line in lines]
    return dict(zip(names, signs.tolist(), strict=True))


def _interface_limits(interface: Entry, default_price: float) -> Keys:
    limits = interface_limits(interface, "minimum_limit", "maximum_limit")
    price = _overload_price(interface, default_price)
    if price == 0 or not limits:
        return {}
    return {key: plain(mw) for key, mw in limits.items()} | {"overload_price": price}


def _outages(elements: Entry, branches: Collection[str]) -> list[str]:
    outages: dict[str, None] = {}
    for contingency in in_service(elements, "contingency"):
        stated = contingency.value("branch_contingency", [])
        lost = [
            known_branch(contingency, "branch_contingency", line, branches)
            for line in (stated if isinstance(stated, list) else [stated])
        ]
        if contingency.value("violation_penalty", None) is not None:
            elements.reading.findings.harmless("violation_penalty of a contingency")
        if not lost:
            elements.reading.findings.harmless("contingencies with no branch")
        elif len(lost) > 1:
            contingency.unsupported("a contingency of several branches")
        elif lost[0] in outages:
            contingency.approximate("a second contingency of a branch adds no second penalty")
        else:
            outages[lost[0]] = None
    return list(outages)
