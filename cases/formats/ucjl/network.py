"""UnitCommitment.jl's network: `Transmission lines` up to format 0.4, and `Branches` in 0.5."""

import math
from collections.abc import Collection
from itertools import chain

import numpy as np

from poolmarket.cases.formats.entries import Entry
from poolmarket.cases.formats.limits import (
    UNLIMITED_MW,
    interface_limits,
    known_branch,
    security_keys,
)
from poolmarket.cases.formats.parts import Keys, Parts, plain
from poolmarket.cases.formats.ucjl.keys import checked_entries
from poolmarket.market.base.quantities import Floats
from poolmarket.market.base.record import LARGEST
from poolmarket.market.network.grid import BASE_MVA

_PENALTY = "Flow limit penalty ($/MW)"
_DEFAULT_PENALTY = 5000


def add_network(parts: Parts, root: Entry, parameters: Entry) -> Keys:
    """Add the lines, the interfaces and the shunts' loads, and give the keys of `[security]`."""
    base_mva = parameters.number("Base MVA", BASE_MVA, least=1e-9)
    lines, branches = (root.typed(key, dict, {}) for key in ("Transmission lines", "Branches"))
    if lines and branches:
        raise root.error("Transmission lines and Branches do not go together; keep one of them")
    outages = _outages(root, lines or branches)
    for line in checked_entries(root, "Transmission lines"):
        parts.add("line", line.name, _line(line) | _limits(line, "MW", bool(outages)))
    for branch in checked_entries(root, "Branches"):
        keys = _branch(branch, base_mva) | _limits(branch, "MVA", bool(outages))
        parts.add("line", branch.name, keys)
    for interface in checked_entries(root, "Interfaces"):
        _add_interface(parts, interface, lines or branches)
    for shunt in checked_entries(root, "Shunt devices"):
        bus = shunt.bus("Bus")
        # Its conductance draws its rating at the flat voltage of a DC flow.
        rating_mw = shunt.number("Conductance (p.u.)", 0, least=-LARGEST) * base_mva
        if (mw := rating_mw * np.array(shunt.flags("Status", True))).any():
            parts.add("load", shunt.name, {"bus": bus, "mw": plain(mw)})
    security = security_keys(parts, outages, "Contingencies")
    if security:
        root.reading.findings.approximate(
            "a line pays for each outage that overloads it, where that tool charges only its worst"
        )
    return security


def _ends(line: Entry) -> Keys:
    return {"from_bus": line.bus("Source bus"), "to_bus": line.bus("Target bus")}


def _softened(entry: Entry, limits: dict[str, Floats]) -> Keys:
    """The limits with their `overload_price`. While passing them is free, they are no limits."""
    penalty = entry.series(_PENALTY, _DEFAULT_PENALTY, least=0) / entry.reading.hours
    if not limits or not penalty.any():
        return {}
    if np.ptp(penalty[penalty > 0]):
        entry.approximate(f"a {_PENALTY} that varies is its highest value in every period")
    keys: Keys = {"overload_price": float(penalty.max())}
    for ours, mw in limits.items():
        unlimited_mw = -UNLIMITED_MW if ours == "min_mw" else UNLIMITED_MW
        keys[ours] = plain(np.where(penalty > 0, mw, unlimited_mw))
    return keys


def _limits(line: Entry, unit: str, has_outages: bool) -> Keys:
    limits = {}
    if (normal_mw := line.limits(f"Normal flow limit ({unit})")) is not None:
        limits["limit_mw"] = normal_mw
    if (emergency_mw := line.limits(f"Emergency flow limit ({unit})")) is not None:
        limits["emergency_mw"] = emergency_mw
    elif limits and has_outages:  # there it is then unlimited, and ours would be the normal limit
        limits["emergency_mw"] = np.array([UNLIMITED_MW])
    return _softened(line, limits)


def _line(line: Entry) -> Keys:
    if abs(susceptance := line.number("Susceptance (S)", least=-LARGEST)) < 1e-9:
        raise line.error("Susceptance (S) is 0, so nothing can flow; remove the line")
    if abs(susceptance) > 1e9:
        raise line.error("Susceptance (S) is beyond 1e9; lower it, or make its two buses one")
    reactance = 1 / susceptance  # flows depend on the ratios alone
    return _ends(line) | {"reactance": reactance}


def _branch(branch: Entry, base_mva: float) -> Keys:
    """That tool's DC flow has the susceptance x / (r² + x²), and neither tap nor shift."""
    r = branch.number("Resistance (p.u.)", 0, least=-LARGEST)
    if abs(x := branch.number("Reactance (p.u.)", least=-LARGEST)) < 1e-9:
        raise branch.error("Reactance (p.u.) is 0; give it a small value, or make its buses one")
    keys = _ends(branch)
    keys["reactance"] = (r * r + x * x) / x * BASE_MVA / base_mva
    for key, neutral in [("Tap ratio (p.u.)", 1), ("Phase shift (rad)", 0)]:
        if branch.number(key, neutral, least=-LARGEST) != neutral:
            branch.approximate(f"{key} is not applied, as in that tool's DC flow")
    for side in ("min", "max"):
        key = f"Angle difference {side} (rad)"
        if branch.value(key, math.inf) not in (-math.inf, math.inf):
            keys[f"angle_{side}_degrees"] = math.degrees(branch.number(key, least=-LARGEST))
            branch.approximate("angle limits are checked afterwards, and not enforced")
    return keys


def _add_interface(parts: Parts, interface: Entry, lines: Collection[str]) -> None:
    stated = interface.table("Branches", {})
    weights = {
        known_branch(interface, "Branches", line, lines): stated.number(line, least=-LARGEST)
        for line in stated.data
    }
    limits = interface_limits(interface, "Net flow lower limit (MW)", "Net flow upper limit (MW)")
    keys = _softened(interface, limits)
    if weights:
        parts.add("interface", interface.name, {"lines": weights} | keys)
    else:
        interface.unsupported("Interfaces with no Branches")


def _outages(root: Entry, lines: Collection[str]) -> list[str]:
    """The lines whose loss is a contingency, each once."""
    outages: dict[str, None] = {}
    for contingency in root.entries("Contingencies"):
        lost = {
            known_branch(contingency, key, line, lines): None
            for key in ("Affected lines", "Affected branches")
            for line in contingency.typed(key, list, [])
        }
        if len(lost) <= 1:
            outages |= lost
        elif _has_emergency_limit(root):
            contingency.unsupported("Contingencies of several lines")
        else:
            root.reading.findings.harmless("Contingencies that no emergency limit makes binding")
        contingency.finish(unless_zero=("Affected units", "Affected generators"))
    return list(outages)


def _has_emergency_limit(root: Entry) -> bool:
    lines = chain(root.entries("Transmission lines"), root.entries("Branches"))
    return any(line.has(f"Emergency flow limit ({u})") for line in lines for u in ("MW", "MVA"))
