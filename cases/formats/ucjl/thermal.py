"""UnitCommitment.jl's thermal units."""

from dataclasses import replace
from itertools import cycle, islice, pairwise

import numpy as np

from poolmarket.cases.formats.cost_curves import bids_below_zero, buyer_name, curve_keys, is_convex
from poolmarket.cases.formats.entries import Entry
from poolmarket.cases.formats.parts import Keys, Parts, plain, with_commitment
from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.base.record import LARGEST


def add_thermal(parts: Parts, unit: Entry, stated: Keys, holds_reserve: bool) -> None:
    """Add a unit with the `stated` keys, and a load for each segment of its curve below 0 MW."""
    curves = _curves(unit)
    if (np.diff(curves[..., 0]) < -ROUNDING).any():
        raise unit.error("Production cost curve (MW) must rise; sort its points")
    buys = bool(curves[..., 0].min() < 0)
    keys = _thermal_keys(unit, [_from_zero(curve) for curve in curves], holds_reserve, buys)
    parts.add("thermal", unit.name, stated | keys)
    if not buys:
        return
    unit.approximate(
        "output below 0 is bought as a load, NAME buying, at the slope of the cost curve"
    )
    for limit in _limits_on_buying(unit, curves, keys, holds_reserve):
        unit.unsupported(f"a Production cost curve (MW) below 0 with {limit}")
    allowed = np.array([status is not False for status in _status(unit)])
    bids = bids_below_zero(curves)
    for segment, (mw, price) in enumerate(bids, 1):
        buying = replace(unit, name=buyer_name(unit.name, segment, len(bids)))
        parts.add_priced("load", buying, stated["bus"], price, unit.name, mw=mw * allowed)


def _from_zero(curve: Floats) -> Floats:
    mw, cost = curve.T
    return curve if mw[0] >= 0 else np.vstack([[0, np.interp(0, mw, cost)], curve[mw > 0]])


def _limits_on_buying(unit: Entry, curves: Floats, keys: Keys, holds_reserve: bool) -> list[str]:
    """What ties a unit's buying to the rest of it. A load of ours knows nothing of these."""
    limits = []
    mw = curves[..., 0]
    if mw[:, -1].min() < 0:
        limits.append("a maximum below 0")
    if not is_convex(curves):
        limits.append("costs that fall")
    ramps_mw = [unit.limit(f"Ramp {way} limit (MW)") for way in ("up", "down")]
    if any(ramp_mw is not None and ramp_mw < np.ptp(mw) for ramp_mw in ramps_mw):
        limits.append("ramp limits")
    if holds_reserve:
        limits.append("reserve")
    starts_freely = keys["initial_hours"] > 0 or (
        -keys["initial_hours"] >= keys["min_down_hours"]
        and not any(step["cost"] for step in keys["start_cost"])
    )
    costs_nothing_on = starts_freely and np.abs(keys["no_load_cost"]).max() <= ROUNDING
    commitment_is_counted = None not in _status(unit) and mw[:, -1].min() > 0
    if not costs_nothing_on and not commitment_is_counted:
        limits.append("a cost or a delay to being on")
    return limits


def _thermal_keys(unit: Entry, curves: list[Floats], holds_reserve: bool, buys: bool) -> Keys:
    """Its costs and ramps are for one time step."""
    keys = curve_keys(unit, curves)
    hours = unit.reading.hours
    initial_hours = unit.number("Initial status (h)", least=-LARGEST)
    initial_mw = max(unit.number("Initial power (MW)", least=-LARGEST if buys else 0), 0.0)
    keys |= {
        "start_cost": _start_steps(unit),
        "stop_cost": plain(unit.series("Shutdown cost ($)", 0, least=0)) or None,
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
        if way == "down" and limit_mw is not None and limit_mw < min_mw - ROUNDING:
            _forbid_stops(unit, keys, limit_mw)
            limit_mw = None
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
    if _fall(block_prices) or _fall(start_costs):
        unit.approximate("costs that fall are cleared as stated, where that tool raises them")
    key = "Commitment status" if unit.has("Commitment status") else "Must run?"
    return with_commitment(unit, key, _status(unit), keys)


def _fall(costs: list[float | list[float]]) -> bool:
    """Whether any of these numbers or series is below the one before, in some period."""
    return any((np.subtract(after, before) < -ROUNDING).any() for before, after in pairwise(costs))


def _forbid_stops(unit: Entry, keys: Keys, shutdown_limit_mw: float) -> None:
    """No output while on is low enough for a stop, so a run lasts to the end of the horizon."""
    unit.approximate(
        "a unit whose Shutdown limit is below its minimum never stops, as in that tool"
    )
    on_hours = max(keys["initial_hours"], 0)
    if on_hours and on_hours >= keys["min_up_hours"] and keys["initial_mw"] <= shutdown_limit_mw:
        unit.unsupported("a stop in period 1 alone, from an Initial power (MW) below the minimum")
    horizon_hours = unit.reading.periods * unit.reading.hours
    keys["min_up_hours"] = max(keys["min_up_hours"], on_hours + horizon_hours)


def _curves(unit: Entry) -> Floats:
    """Period x point x (MW, hourly cost), with one period if all are alike."""
    columns = []
    for key in ("Production cost curve (MW)", "Production cost curve ($)"):
        columns.append([unit.numbers(key, unit.each(key, p)) for p in unit.typed(key, list)])
    mw, cost = columns
    if not mw or len(mw) != len(cost):
        raise unit.error(
            f"Production cost curve has {len(mw)} points in MW and {len(cost)} in $; "
            "give as many of each, and at least one"
        )
    by_period = np.transpose(np.broadcast_arrays(*mw, *cost)).reshape(-1, 2, len(mw))
    return by_period.transpose(0, 2, 1) / np.array([1, unit.reading.hours])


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
