"""What becomes of `[security]` and the interfaces when lines and links are taken out."""

from collections.abc import Set
from typing import Any

from poolmarket.cases.plain import to_plain
from poolmarket.market.base.errors import some_of


def interfaces_left(
    interfaces: list[dict[str, Any]], gone: Set[str], notes: list[str]
) -> list[dict[str, Any]]:
    """An interface keeps its limits on the lines that remain, and goes with the last of them."""
    kept = []
    for interface in interfaces:
        weights = interface.get("lines")
        if not isinstance(weights, dict) or gone.isdisjoint(map(str, weights)):
            kept.append(interface)
            continue
        lost = some_of(str(name) for name in weights if str(name) in gone)
        left = {name: weight for name, weight in weights.items() if str(name) not in gone}
        if left:
            kept.append(interface | {"lines": left})
            notes.append(f"the interface {interface['name']} loses {lost}, and keeps its limits")
        else:
            notes.append(f"the interface {interface['name']} goes with {lost}")
    return kept


def with_security_left(data: dict[str, Any], gone: Set[str], notes: list[str]) -> dict[str, Any]:
    """`data` has already lost these lines and links."""
    security = to_plain(data.get("security"))
    if not gone or not isinstance(security, dict):
        return data
    if not data["line"] and not data["interface"]:
        notes.append("[security] goes with the last line")
        return {key: value for key, value in data.items() if key != "security"}
    outages = security.get("outages")
    if not data["line"]:
        security = security | {"outages": []}
    elif isinstance(outages, list | tuple):
        security = security | {"outages": [name for name in outages if str(name) not in gone]}
    if outages and not security["outages"]:
        notes.append("security.outages has lost its last line, so no outage is studied")
    return data | {"security": security}
