"""UnitCommitment.jl's network: `Transmission lines` up to format 0.4, and `Branches` in 0.5."""

import math

import numpy as np

from poolmarket.cases.formats.entries import Entry
from poolmarket.cases.formats.parts import Keys, Parts, plain
from poolmarket.cases.formats.ucjl.keys import checked_entries
from poolmarket.market.base.record import LARGEST
from poolmarket.market.network.grid import BASE_MVA

_UNLIMITED_MW = 1e8  # for a period in which a line's overload costs nothing


def add_network(parts: Parts, root: Entry, parameters: Entry) -> bool:
    """Add the lines and the shunts' loads, and say whether there is any line."""
    base_mva = parameters.number("Base MVA", BASE_MVA, least=1e-9)
    lines, branches = (root.typed(key, dict, {}) for key in ("Transmission lines", "Branches"))
    if lines and branches:
        raise root.error("Transmission lines and Branches do not go together; keep one of them")
    for line in checked_entries(root, "Transmission lines"):
        parts.add("line", line.name, _line(line))
    for branch in checked_entries(root, "Branches"):
        parts.add("line", branch.name, _branch(branch, base_mva))
    for shunt in checked_entries(root, "Shunt devices"):
        bus = shunt.bus("Bus")
        # Its conductance draws its rating at the flat voltage of a DC flow.
        rating_mw = shunt.number("Conductance (p.u.)", 0, least=-LARGEST) * base_mva
        if (mw := rating_mw * np.array(shunt.flags("Status", True))).any():
            parts.add("load", shunt.name, {"bus": bus, "mw": plain(mw)})
    _list_contingencies(root)
    return bool(lines or branches)


def _ends_and_limit(line: Entry, limit_key: str) -> Keys:
    limit_mw = line.limits(limit_key)
    is_penalised = line.series("Flow limit penalty ($/MW)", 1) != 0
    keys: Keys = {"from_bus": line.bus("Source bus"), "to_bus": line.bus("Target bus")}
    if limit_mw is not None and is_penalised.any():
        keys["limit_mw"] = plain(np.where(is_penalised, limit_mw, _UNLIMITED_MW))
    return keys


def _line(line: Entry) -> Keys:
    if abs(susceptance := line.number("Susceptance (S)", least=-LARGEST)) < 1e-9:
        raise line.error("Susceptance (S) is 0, so nothing can flow; remove the line")
    if abs(susceptance) > 1e9:
        raise line.error("Susceptance (S) is beyond 1e9; lower it, or make its two buses one")
    reactance = 1 / susceptance  # flows depend on the ratios alone
    return _ends_and_limit(line, "Normal flow limit (MW)") | {"reactance": reactance}


def _branch(branch: Entry, base_mva: float) -> Keys:
    """That tool's DC flow has the susceptance x / (r² + x²), and neither tap nor shift."""
    r = branch.number("Resistance (p.u.)", 0, least=-LARGEST)
    if abs(x := branch.number("Reactance (p.u.)", least=-LARGEST)) < 1e-9:
        raise branch.error("Reactance (p.u.) is 0; give it a small value, or make its buses one")
    keys = _ends_and_limit(branch, "Normal flow limit (MVA)")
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


def _list_contingencies(root: Entry) -> None:
    lines = (*root.entries("Transmission lines"), *root.entries("Branches"))
    limited = any(line.has(f"Emergency flow limit ({u})") for line in lines for u in ("MW", "MVA"))
    for outage in root.entries("Contingencies"):
        affected = [outage.typed(f"Affected {kind}", list, []) for kind in ("lines", "branches")]
        if any(affected) and limited:
            outage.unsupported("Contingencies")
        else:
            root.reading.findings.harmless("Contingencies that no emergency limit makes binding")
        outage.finish(unless_zero=("Affected units", "Affected generators"))
