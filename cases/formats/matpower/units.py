"""The rows of mpc.gen with their costs: thermal units, and buyers where Pmin is below 0."""

from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from poolmarket.cases.formats.cost_curves import (
    bids_below_zero,
    blocks_through,
    buyer_name,
    is_convex,
)
from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.quantities import Floats
from poolmarket.market.base.record import LARGEST

Row: TypeAlias = list[float]
SEGMENTS = 100  # 25 leave some published optima more than 0.01% off
BUYER_SEGMENTS = 20  # fewer, since each is a load of its own


def unit_keys(name: str, bus: str, row: Row, cost: Row) -> dict[str, Any]:
    """A thermal unit's keys, whose limits may still be below 0."""
    max_mw, min_mw = row[8:10]
    if min_mw < -LARGEST:
        raise CaseError(f"Pmin must be at least {-LARGEST:g}, not {min_mw:g}")
    if max_mw < min_mw < 0:
        raise CaseError(f"Pmax ({max_mw:g}) is below Pmin ({min_mw:g}); raise Pmax or lower Pmin")
    model, count, values = cost[0], cost[3], cost[4:]
    needed = count * (2 if model == 1 else 1)
    if model not in (1, 2) or not (count.is_integer() and 0 <= needed <= len(values)):
        raise CaseError(
            "its row of mpc.gencost must be model 1 or 2, with as many values as it says"
        )
    values = values[: int(needed)]
    costs = _points(values, max_mw) if model == 1 else _polynomial(values)
    limits = {"name": name, "bus": bus, "min_mw": min_mw, "max_mw": max_mw}
    return limits | costs | {"must_run": True, "initial_hours": 1}


def cost_at(unit: dict[str, Any], mw: float) -> float:
    """An hour's cost, on either side of 0 MW."""
    if "cost" in unit:
        return float(unit["cost"]["a"] + unit["cost"]["b"] * mw + unit["cost"]["c"] * mw * mw)
    blocks = unit["blocks"]
    cost = unit["no_load_cost"] + blocks[0]["price"] * mw
    for before, after in pairwise(blocks):
        cost += (after["price"] - before["price"]) * max(mw - before["up_to_mw"], 0)
    return float(cost)


def buying_loads(unit: dict[str, Any], supply_mw: float) -> list[dict[str, Any]]:
    """The loads that stand for a unit's range below 0 MW, MATPOWER's dispatchable load."""
    curve = _curve_from_minimum(unit, supply_mw)[None]
    if not is_convex(curve) or unit.get("cost", {}).get("c", 0) < 0:
        raise CaseError(
            "Pmin is below 0, and the slope of its cost falls; make its row of mpc.gencost convex"
        )
    bids = bids_below_zero(curve)
    name = unit["name"]
    loads = [
        {"name": buyer_name(name, n, len(bids)), "mw": mw.item(), "price": price.item()}
        for n, (mw, price) in enumerate(bids, 1)
    ]
    if unit["max_mw"] < 0:
        loads.append({"name": f"{name} firm", "mw": -unit["max_mw"]})
    return [load | {"owner": name, "bus": unit["bus"]} for load in loads]


def _curve_from_minimum(unit: dict[str, Any], supply_mw: float) -> Floats:
    """Rows of (MW, cost). A polynomial's stop at 0 MW."""
    low, high = unit["min_mw"], min(unit["max_mw"], LARGEST)
    if "cost" in unit:
        segments = 1
        if unit["cost"]["c"]:  # its few segments must not be spent on more than there is to buy
            segments = BUYER_SEGMENTS
            low = max(low, min(high, 0) - supply_mw)
        ends = np.linspace(low, min(high, 0), segments + 1).tolist()
    else:
        bends = [block["up_to_mw"] for block in unit["blocks"][:-1]]
        ends = [low, *(mw for mw in bends if low < mw < high), high]
    curve = np.array([(mw, cost_at(unit, mw)) for mw in ends])
    if not np.isfinite(curve).all():
        raise CaseError("its row of mpc.gencost must be finite numbers")
    return curve


def selling_part(unit: dict[str, Any]) -> dict[str, Any]:
    """The unit and its cost from 0 MW up."""
    unit = unit | {"min_mw": max(unit["min_mw"], 0.0)}
    if "cost" in unit or unit["blocks"][0]["up_to_mw"] >= 0:
        return unit
    blocks = [block for block in unit["blocks"] if block["up_to_mw"] >= 0] or unit["blocks"]
    return unit | {"no_load_cost": cost_at(unit, 0), "blocks": blocks}


def _polynomial(values: Row) -> dict[str, Any]:
    *higher, c, b, a = [0.0, 0.0, 0.0, *values]
    if any(higher):
        raise CaseError("its cost has a power above 2; give a quadratic or a piecewise linear cost")
    return {"cost": {"a": a, "b": b, "c": c}, "segments": SEGMENTS}


def _points(values: Row, max_mw: float) -> dict[str, Any]:
    points = list(zip(values[::2], values[1::2], strict=True))
    if len(points) < 2 or any(after[0] <= before[0] for before, after in pairwise(points)):
        raise CaseError("its cost needs two points or more, rising in MW; correct mpc.gencost")
    costs = blocks_through(points)
    last = costs["blocks"][-1]
    last["up_to_mw"] = max(last["up_to_mw"], max_mw)  # MATPOWER carries the last slope on
    return costs
