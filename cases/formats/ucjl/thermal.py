"""UnitCommitment.jl's thermal units."""

from itertools import cycle, islice

import numpy as np

from poolmarket.cases.formats.cost_curves import curve_keys
from poolmarket.cases.formats.entries import Entry
from poolmarket.cases.formats.parts import Keys, with_commitment
from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.base.record import LARGEST


def thermal_keys(unit: Entry, holds_reserve: bool) -> Keys:
    """Its costs and ramps are for one time step."""
    keys = curve_keys(unit, _curves(unit))
    hours = unit.reading.hours
    initial_hours = unit.number("Initial status (h)", least=-LARGEST)
    initial_mw = unit.number("Initial power (MW)")
    keys |= {
        "start_cost": _start_steps(unit),
        "min_up_hours": unit.number("Minimum uptime (h)", 1),
        "min_down_hours": unit.number("Minimum downtime (h)", 1),
        "initial_hours": initial_hours,
        "initial_mw": initial_mw if initial_hours > 0 or initial_mw > 1e-3 else None,
    }
    min_mw = keys["min_mw"]
    peak_mw = np.max(keys["max_mw"])
    for way, theirs, ours in [("up", "Startup", "start"), ("down", "Shutdown", "stop")]:
        ramp_mw = unit.limit(f"Ramp {way} limit (MW)")
        limit_mw = unit.limit(f"{theirs} limit (MW)")
        if way == "up" and limit_mw is not None and limit_mw < min_mw:
            unit.approximate("a Startup limit below the minimum is raised to it, as in that tool")
            limit_mw = min_mw
        if ramp_mw is not None:
            keys[f"ramp_{way}_mw_per_hour"] = ramp_mw / hours
            most_mw = peak_mw if limit_mw is None else min(limit_mw, peak_mw)
            if min_mw + ramp_mw < most_mw:
                limit_mw = min_mw + ramp_mw
                if way == "up" and initial_hours < 0:
                    unit.approximate("the ramp limits a start in period 1 too, unlike in that tool")
        keys[f"{ours}_max_mw"] = limit_mw
    if holds_reserve and keys["stop_max_mw"] is not None and keys["stop_max_mw"] < peak_mw:
        unit.approximate(
            "reserve counts against the limit before a stop but not against the ramp down, "
            "on which that tool's formulations differ"
        )
    block_prices = [block["price"] for block in keys["blocks"]]
    start_costs = [step["cost"] for step in keys["start_cost"]]
    if any((np.diff(costs) < -ROUNDING).any() for costs in (block_prices, start_costs)):
        unit.approximate("costs that fall are cleared as stated, where that tool raises them")
    key = "Commitment status" if unit.has("Commitment status") else "Must run?"
    return with_commitment(unit, key, _status(unit), keys)


def _curves(unit: Entry) -> list[Floats]:
    columns = []
    for key, least in [("Production cost curve (MW)", 0), ("Production cost curve ($)", -LARGEST)]:
        columns.append([unit.numbers(key, unit.each(key, p), least) for p in unit.typed(key, list)])
    mw, cost = columns
    if not mw or len(mw) != len(cost):
        raise unit.error(
            f"Production cost curve has {len(mw)} points in MW and {len(cost)} in $; "
            "give as many of each, and at least one"
        )
    by_period = np.transpose(np.broadcast_arrays(*mw, *cost)).reshape(-1, 2, len(mw))
    return [points.T / [1, unit.reading.hours] for points in by_period]


def _start_steps(unit: Entry) -> list[Keys]:
    delays, costs = (
        unit.numbers(key, unit.typed(key, list, [default])).tolist()
        for key, default in [("Startup delays (h)", 1), ("Startup costs ($)", 0)]
    )
    if len(delays) != len(costs):
        raise unit.error("Startup delays (h) and Startup costs ($) differ in length; pair them up")
    steps = [*zip(delays, costs, strict=True)] or [(0, 0)]
    return [{"off_hours": delay, "cost": cost} for delay, cost in steps]


def _status(unit: Entry) -> list[bool | None]:
    fixed = unit.flags("Commitment status")
    must_run = unit.flags("Must run?", False)
    periods = max(len(fixed), len(must_run))  # either may be one value for the whole day
    pairs = list(islice(zip(cycle(fixed), cycle(must_run)), periods))
    if (False, True) in pairs:
        raise unit.error("Must run? is true where Commitment status is false; change one of them")
    return [must or status for status, must in pairs]
