"""PyPSA's generators, as thermal units and renewable plants."""

import re
from typing import NamedTuple

import numpy as np

from poolmarket.cases.formats.entries import Entry
from poolmarket.cases.formats.parts import Keys, Parts, plain, technology_from
from poolmarket.market.base.quantities import ROUNDING, Floats

_KIND_BY_CARRIER = {
    "wind": "wind",
    r"solar|\bpv\b": "solar",
    r"\bror\b|run.of.river": "hydro",
}


class _RampPair(NamedTuple):
    """The two limits in one of PyPSA's ramp rows, by its names and by ours."""

    ramp: str
    switch: str
    ramp_key: str
    switch_key: str
    other_switch: str


_RAMP_PAIRS = (
    _RampPair(
        "ramp_limit_up",
        "ramp_limit_start_up",
        "ramp_up_mw_per_hour",
        "start_max_mw",
        "before a stop",
    ),
    _RampPair(
        "ramp_limit_down",
        "ramp_limit_shut_down",
        "ramp_down_mw_per_hour",
        "stop_max_mw",
        "at a start",
    ),
)


def add_generator(parts: Parts, unit: Entry, co2_t_per_mwh_of_fuel: float) -> None:
    p_nom = unit.number("p_nom")
    min_mw, max_mw = p_nom * unit.series("p_min_pu"), p_nom * unit.series("p_max_pu")
    if (min_mw < 0).any() or (max_mw < 0).any():
        unit.unsupported("Generator p_min_pu or p_max_pu below 0")
    min_mw, max_mw = min_mw.clip(0), max_mw.clip(0)
    if not unit.value("committable") and (min_mw > max_mw + ROUNDING).any():
        raise unit.error("p_min_pu is above p_max_pu; lower it, or make the unit committable")
    price = unit.series("marginal_cost")
    ramps = _ramps(unit, p_nom)
    keys: Keys = {"bus": unit.bus("bus"), "technology": technology_from(unit.value("carrier", ""))}
    keys["max_mw"] = plain(max_mw)

    is_free = not (unit.value("committable") or ramps)
    if is_free and (kind := _renewable_kind(unit, min_mw, max_mw, price)):
        keys["min_mw"] = plain(np.minimum(min_mw, max_mw)) or None
        if np.ptp(price) or price[0] < 0:
            unit.approximate(
                "a renewable's marginal_cost that varies or is below 0 is its offer, "
                "and is not taken from its profit"
            )
            keys["price"] = plain(price)
        else:
            keys["variable_cost"] = plain(price) or None
        if co2_t_per_mwh_of_fuel:
            unit.approximate("a generator that is read as a renewable emits no CO2")
        parts.add(kind, unit.name, keys)
        return

    if np.ptp(min_mw):
        unit.unsupported("a p_min_pu that varies, on a Generator with commitment or ramps")
    keys["min_mw"] = float(min_mw.min())
    top_mw = float(max(p_nom, max_mw.max(), min_mw.min())) or 1.0  # a block cannot be empty
    keys["blocks"] = [{"up_to_mw": top_mw, "price": plain(price)}]
    keys["co2_t_per_mwh"] = _co2_t_per_mwh(unit, co2_t_per_mwh_of_fuel)
    if unit.value("committable"):
        keys |= ramps | _commitment(unit)
        _list_other_switching(unit, keys, max_mw)
    else:
        keys |= _always_on(unit, ramps, max_mw)
    if ramps and keys["initial_hours"] and keys["initial_hours"] > 0 and unit.has("p_init"):
        keys["initial_mw"] = unit.number("p_init")
        is_out = max_mw[0] == 0 or max_mw[0] < keys["min_mw"] - ROUNDING
        if is_out and keys["initial_mw"] > keys.get("stop_max_mw", np.inf) + ROUNDING:
            unit.approximate(
                "a unit that is out in the first snapshot stops, though p_init is too high for that"
            )
    parts.add("thermal", unit.name, keys)


def _renewable_kind(unit: Entry, min_mw: Floats, max_mw: Floats, price: Floats) -> str | None:
    for pattern, kind in _KIND_BY_CARRIER.items():
        if re.search(pattern, str(unit.value("carrier", "")), re.IGNORECASE):
            return kind
    # Only a renewable has a minimum that varies.
    if np.ptp(min_mw) or (np.ptp(max_mw) and not price.any()):
        return "renewable"
    return None


def _co2_t_per_mwh(unit: Entry, of_fuel: float) -> float | None:
    if not of_fuel:
        return None
    efficiency = unit.series("efficiency", least=ROUNDING)
    if np.ptp(efficiency):
        unit.approximate("CO2 is counted at the mean of an efficiency that varies")
    return of_fuel / float(efficiency.mean())


def _ramps(unit: Entry, p_nom: float) -> Keys:
    """PyPSA's limits are for one snapshot. Of each pair, one that is missing counts as 1."""
    keys = {}
    for pair in _RAMP_PAIRS:
        if unit.has(pair.ramp) or unit.has(pair.switch):
            keys[pair.ramp_key] = p_nom * unit.number(pair.ramp, 1) / unit.reading.hours
            keys[pair.switch_key] = p_nom * unit.number(pair.switch, 1)
    return keys


def _always_on(unit: Entry, ramps: Keys, max_mw: Floats) -> Keys:
    """Our unit is off where its maximum is 0, so its ramps must hold across that stop too."""
    hours = unit.reading.hours
    keys: Keys = {"must_run": True, "initial_hours": hours}
    for pair in _RAMP_PAIRS:
        keys[pair.ramp_key] = ramps.get(pair.ramp_key)
        if pair.ramp_key in ramps and not max_mw.all():
            keys[pair.switch_key] = ramps[pair.ramp_key] * hours
    return keys


def _commitment(unit: Entry) -> Keys:
    """PyPSA counts times in snapshots, and does not weight the cost of a start or a stop."""
    hours = unit.reading.hours
    before = -unit.number("down_time_before") or unit.number("up_time_before")
    return {
        "no_load_cost": plain(unit.series("stand_by_cost")),
        "start_cost": [{"off_hours": 0, "cost": plain(unit.series("start_up_cost", least=0))}],
        "stop_cost": plain(unit.series("shut_down_cost", least=0)) or None,
        "min_up_hours": unit.number("min_up_time") * hours,
        "min_down_hours": unit.number("min_down_time") * hours,
        "initial_hours": before * hours or None,
    }


def _list_other_switching(unit: Entry, keys: Keys, max_mw: Floats) -> None:
    """Where PyPSA's rules for starting and stopping allow other schedules than ours."""
    hours, min_mw = unit.reading.hours, keys["min_mw"]
    # PyPSA's row for rising also binds across a stop, and that for falling across a start.
    for pair in _RAMP_PAIRS:
        if pair.ramp_key not in keys:
            continue
        if keys[pair.switch_key] > min_mw + keys[pair.ramp_key] * hours + ROUNDING:
            unit.unsupported(
                f"a {pair.switch} (1 if missing) above p_min_pu + {pair.ramp}, "
                f"which PyPSA makes a least output {pair.other_switch}"
            )
    if min_mw > 0 and (max_mw < min_mw - ROUNDING).any() and unit.number("min_up_time") > 1:
        unit.unsupported("min_up_time with a p_max_pu that falls below p_min_pu")
    switching_matters = (
        max(unit.number("min_up_time"), unit.number("min_down_time")) > 1
        or unit.series("start_up_cost").any()
        or unit.series("shut_down_cost").any()
        or (unit.series("stand_by_cost") < 0).any()
        or "start_max_mw" in keys
        or "stop_max_mw" in keys
    )
    if min_mw == 0 and not max_mw.all() and switching_matters:
        unit.unsupported("staying on through a maximum output of 0")
