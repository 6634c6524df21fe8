"""Egret's thermal generators."""

from typing import Any

import numpy as np

from poolmarket.cases.formats.cost_curves import curve_keys
from poolmarket.cases.formats.entries import Entry
from poolmarket.cases.formats.parts import Keys, plain, with_commitment
from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.base.record import LARGEST

SEGMENTS = 2  # Egret's chords of a quadratic; its published optima include them


def thermal_keys(unit: Entry) -> Keys:
    keys = _costs(unit)
    min_mw = keys["min_mw"]
    hours = unit.reading.hours
    up_mw, down_mw = unit.limit("ramp_up_60min"), unit.limit("ramp_down_60min")

    def capacity(key: str, ramp_mw: float | None) -> float | None:
        """Egret scales the part above the minimum to the period. Its default is half a ramp."""
        if not unit.has(key):
            return None if ramp_mw is None else min_mw + ramp_mw / 2 * hours
        mw = unit.limit(key)
        if mw is not None and mw < min_mw - ROUNDING:
            raise unit.error(
                f"{key} ({mw:g}) is below p_min ({min_mw:g}); raise {key} or lower p_min"
            )
        return None if mw is None else min_mw + (mw - min_mw) * hours

    initial_hours = unit.number("initial_status", least=-LARGEST)
    keys |= {
        "start_cost": _start_steps(unit),
        "stop_cost": plain(unit.series("shutdown_cost", 0, least=0)) or None,
        "min_up_hours": unit.number("min_up_time", 0),
        "min_down_hours": unit.number("min_down_time", 0),
        "initial_hours": initial_hours,
        "initial_mw": unit.number("initial_p_output") if initial_hours > 0 else None,
        "ramp_up_mw_per_hour": up_mw,
        "ramp_down_mw_per_hour": down_mw,
        "start_max_mw": capacity("startup_capacity", up_mw),
        "stop_max_mw": capacity("shutdown_capacity", down_mw),
    }
    unit.value("initial_p_output", None)  # Egret too takes it as 0 for a unit that is off
    return with_commitment(unit, "fixed_commitment", unit.flags("fixed_commitment"), keys)


def _costs(unit: Entry) -> Keys:
    key = "p_fuel" if unit.has("p_fuel") else "p_cost"
    stated = unit.value(key, {"values": []})
    if isinstance(stated, list):
        raise unit.error(f"{key} must be an object with data_type and values, not a list")
    curves = [_curve(unit, key, each) for each in unit.each(key, stated)]
    terms = np.column_stack(
        np.broadcast_arrays(
            np.arange(len(curves)),
            unit.series("p_min", 0, least=0),
            unit.series("p_max", least=0),
            unit.series("fuel_cost") if key == "p_fuel" else 1.0,
            unit.series("non_fuel_no_load_cost", 0),
        )
    )
    if (terms[:, 1] > terms[:, 2] + ROUNDING).any():
        raise unit.error("p_max is below p_min; raise p_max or lower p_min")
    _, min_mw, max_mw, factor, no_load = terms.T
    if all(curve.ndim == 1 for curve in curves):
        a, b, c = factor * np.transpose(curves)
        if not (np.ptp(min_mw) or np.ptp(max_mw) or np.ptp(c)):
            cost = {"a": plain(a + no_load), "b": plain(b), "c": plain(c)}
            limits = {"min_mw": plain(min_mw), "max_mw": plain(max_mw)}
            return limits | {"cost": cost, "segments": SEGMENTS}
    return curve_keys(unit, [_points(curves[int(at)], *rest) for at, *rest in terms.tolist()])


def _curve(unit: Entry, key: str, stated: Any) -> Floats:
    """A quadratic's three coefficients, or rows of (MW, cost)."""
    curve = Entry(unit.reading, {key: stated}, unit.place).table(key)
    shape = "fuel_curve_type" if key == "p_fuel" else "cost_curve_type"
    if curve.choice(shape, ("piecewise", "polynomial"), "piecewise") == "polynomial":
        powers = curve.typed("values", dict)
        if powers.keys() - {"0", "1", "2"}:
            raise curve.error("values must have the powers 0, 1 and 2 only; remove the others")
        return curve.numbers("values", [powers.get(power, 0) for power in "012"])
    points = _pairs(curve, "values")
    points = points[np.diff(points, axis=0, prepend=np.nan).any(axis=1)]
    if (np.diff(points[:, 0]) <= ROUNDING).any():
        raise curve.error("values must rise in MW; sort the points")
    if len(points) == 1 and np.ptp([*unit.series("p_min", 0), *unit.series("p_max")]) > ROUNDING:
        raise curve.error("values has one point, which does not span p_min to p_max; add another")
    return points if len(points) else np.zeros(3)


def _pairs(entry: Entry, key: str) -> Floats:
    pairs = entry.typed(key, list)
    if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise entry.error(f"{key} must be a list of pairs, as in [[10, 200], [20, 450]]")
    return entry.numbers(key, [number for pair in pairs for number in pair]).reshape(-1, 2)


def _points(curve: Floats, min_mw: float, max_mw: float, factor: float, no_load: float) -> Floats:
    """The curve from the minimum to the maximum. Its outer slopes go on beyond its ends."""
    if curve.ndim == 1:
        mw = np.linspace(min_mw, max_mw, SEGMENTS + 1 if curve[2] else 2)
        cost = np.polyval(curve[::-1], mw)
    else:
        at, costs = curve.T
        mw = np.array([min_mw, *at[(at > min_mw) & (at < max_mw)], max_mw])
        slopes = np.diff(costs) / np.diff(at) if len(at) > 1 else np.zeros(1)
        beyond = slopes[0] * np.minimum(mw - at[0], 0) + slopes[-1] * np.maximum(mw - at[-1], 0)
        cost = np.interp(mw, at, costs) + beyond
    return np.column_stack([mw, factor * cost + no_load])


def _start_steps(unit: Entry) -> list[Keys]:
    by_fuel = unit.has("startup_fuel") and not unit.has("startup_cost")
    key = "startup_fuel" if by_fuel else "startup_cost"
    factor = unit.series("fuel_cost", least=0) if by_fuel else 1.0
    listed = isinstance(unit.value(key, 0), list)
    steps = _pairs(unit, key).tolist() if listed else [(0, unit.series(key, 0, least=0))]
    hours = unit.reading.hours
    other = unit.series("non_fuel_startup_cost", 0, least=0)
    # Egret rounds each time off to the nearest period.
    costs = {max(round(lag / hours), 1): cost for lag, cost in steps or [(0, 0)]}
    return [
        {"off_hours": n * hours, "cost": plain(factor * cost + other)} for n, cost in costs.items()
    ]
