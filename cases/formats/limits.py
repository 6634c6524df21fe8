"""Outages, interfaces and soft limits, which Egret and UnitCommitment.jl describe alike."""

from collections.abc import Collection

import numpy as np

from poolmarket.cases.formats.entries import Entry
from poolmarket.cases.formats.parts import Keys, plain
from poolmarket.market.base.errors import suggest
from poolmarket.market.base.quantities import Floats
from poolmarket.market.base.record import LARGEST

UNLIMITED_MW = 1e8  # where leaving a limit out would mean something else
HARD_BALANCE = "the soft limit on the power balance is read as hard"
SOFT_LIMITS = (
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


def softened(entry: Entry, key: str, limits: dict[str, Floats], penalty: Floats) -> Keys:
    """The limits with their `overload_price`. While passing them is free, they are no limits."""
    if not limits or not penalty.any():
        return {}
    if np.ptp(penalty[penalty > 0]):
        entry.approximate(f"a {key} that varies is its highest value in every period")
    keys: Keys = {"overload_price": float(penalty.max())}
    for ours, mw in limits.items():
        unlimited_mw = -UNLIMITED_MW if ours == "min_mw" else UNLIMITED_MW
        keys[ours] = plain(np.where(penalty > 0, mw, unlimited_mw))
    return keys
