"""Outages, interfaces and soft limits, which Egret and UnitCommitment.jl describe alike."""

from collections.abc import Collection

import numpy as np

from poolmarket.cases.formats.entries import Entry
from poolmarket.cases.formats.parts import Keys, Parts
from poolmarket.market.base.errors import suggest
from poolmarket.market.base.quantities import Floats
from poolmarket.market.base.record import LARGEST

UNLIMITED_MW = 1e8  # where leaving a limit out would mean something else
HARD_BALANCE = "the soft limit on the power balance is read as hard"
_SOFT_LIMITS = (
    "flow limits may be passed at their penalty, as in that tool; "
    "--without overload_price makes them hard"
)


def known_branch(entry: Entry, key: str, name: object, branches: Collection[str]) -> str:
    if (name := str(name)) not in branches:
        raise entry.error(f"{key} names {name!r:.40}, which is no line; {suggest(name, branches)}")
    return name


def interface_limits(entry: Entry, least_key: str, most_key: str) -> dict[str, Floats]:
    """Those of `min_mw` and `max_mw` that are stated, and not so large as to stand for none."""
    limits = {}
    for ours, key, sign in [("min_mw", least_key, -1), ("max_mw", most_key, 1)]:
        value = entry.value(key, sign * np.inf)
        if type(value) not in (int, float) or not sign * value >= LARGEST:
            limits[ours] = entry.series(key)
    return limits


def security_keys(parts: Parts, outages: list[str], section: str) -> Keys:
    """The `[security]` table, once lines and interfaces are added. `section` holds the outages."""
    findings = parts.reading.findings
    lines = parts.of_kind("line")
    if any("overload_price" in part for part in (*lines, *parts.of_kind("interface"))):
        findings.approximate(_SOFT_LIMITS)
    if not outages:
        return {}
    if all(line.get("emergency_mw", UNLIMITED_MW) == UNLIMITED_MW for line in lines):
        findings.harmless(f"{section} that no emergency limit makes binding")
        return {}
    return {"outages": outages}
