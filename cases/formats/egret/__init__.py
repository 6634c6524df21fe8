"""Egret's ModelData JSON, as its unit-commitment model reads it."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

from poolmarket.cases.consistency.timestamps import require_spacing
from poolmarket.cases.formats.egret.keys import HARMLESS, OTHER_ELEMENTS, UNLESS_ZERO, in_service
from poolmarket.cases.formats.egret.network import add_network
from poolmarket.cases.formats.egret.reserves import Requirements
from poolmarket.cases.formats.egret.thermal import thermal_keys
from poolmarket.cases.formats.entries import Entry, Reading
from poolmarket.cases.formats.findings import Findings
from poolmarket.cases.formats.limits import HARD_BALANCE
from poolmarket.cases.formats.parts import Keys, Parts, plain, storage_keys, technology_from
from poolmarket.market.base.record import LARGEST


def recognises(data: dict[str, Any]) -> bool:
    return "elements" in data or "system" in data


def convert(data: dict[str, Any], name: str, findings: Findings) -> Keys:
    reading = Reading(findings)
    root = Entry(reading, data)
    parts = Parts(reading)
    system = replace(root.table("system"), name="system")
    elements = root.table("elements")
    times = system.typed("time_keys", list)
    if not times:
        raise system.error("time_keys is empty; name each period")
    reading.periods = len(times)
    reading.hours = system.number("time_period_length_minutes", 60, least=1) / 60
    buses = list(in_service(elements, "bus"))
    reading.buses = {bus.name for bus in buses}
    requirements = Requirements(elements, system)

    for unit in in_service(elements, "generator"):
        _add_generator(parts, unit, requirements)
    for store in in_service(elements, "storage"):
        parts.add("storage", store.name, _storage(store))
    for load in in_service(elements, "load"):
        _add_load(parts, load)
    security = add_network(parts, elements, system)
    requirements.add_zones(parts, buses)
    networked = any(elements.typed(key, dict, {}) for key in ("branch", "dc_branch"))
    list(in_service(elements, "shunt"))  # only to check their keys
    for kind in OTHER_ELEMENTS:
        for other in elements.entries(kind):
            if other.flags("in_service", True) != [False]:
                other.unsupported(kind)

    reserve = requirements.reserve()
    if reserve and any(load.has("p_price") for load in elements.entries("load")):
        findings.approximate("load with a p_price is no reserve, unlike in some of Egret's models")
    findings.approximate(HARD_BALANCE)
    system.finish(HARMLESS, UNLESS_ZERO)
    elements.finish(unless_zero=elements.data)
    root.finish()
    return parts.case(name, reserve, networked, security) | _timestamps(times, reading.hours)


def _add_generator(parts: Parts, unit: Entry, requirements: Requirements) -> None:
    bus = unit.bus("bus")
    technology = technology_from(unit.value("fuel", None), unit.value("unit_type", None))
    if unit.choice("generator_type", ("thermal", "renewable", "virtual")) == "thermal":
        keys = {"bus": bus, "technology": technology} | thermal_keys(unit)
        parts.add("thermal", unit.name, keys | requirements.offers(unit, keys))
        return
    least, most, price = unit.series("p_min", 0), unit.series("p_max"), unit.series("p_cost", 0)
    parts.add_profiled(unit, bus, price, least, most, technology)
    if (most < 0).any():
        unit.unsupported("a p_max below 0")


def _add_load(parts: Parts, load: Entry) -> None:
    mw = load.series("p_load")
    if load.has("p_price"):
        parts.add_priced("load", load, load.bus("bus"), load.series("p_price"), mw=mw)
    elif isinstance(load.value("bus"), dict):
        shares = load.table("bus").table("values")
        for bus in shares.data:
            if bus not in load.reading.buses:
                raise shares.error(f"{bus!r:.40} is no bus; add it or correct it")
            keys = {"owner": load.name, "bus": bus, "mw": plain(mw * shares.series(bus))}
            parts.add("load", f"{load.name} at {bus}", keys)
    else:
        parts.add("load", load.name, {"bus": load.bus("bus"), "mw": plain(mw)})


def _storage(store: Entry) -> Keys:
    size_mwh = store.number("energy_capacity")
    initial = store.number("initial_state_of_charge", 0.5)
    least = store.number("minimum_state_of_charge", 0)
    misspelt = store.number("discharge_efficienty", 1)  # the spelling that Egret reads
    keys = {
        "bus": store.bus("bus"),
        "energy_min_mwh": size_mwh * least,
        "energy_max_mwh": size_mwh,
        "initial_mwh": size_mwh * initial,
        "pump_efficiency": store.number("charge_efficiency", 1),
        "generate_efficiency": store.number("discharge_efficiency", misspelt),
    }
    if keys["generate_efficiency"] != misspelt:
        store.approximate(
            "discharge_efficiency is honoured, though Egret 0.6.2 ignores it and reads only "
            "discharge_efficienty"
        )
    for ours, mode, side in [("pump", "charge", "input"), ("generate", "discharge", "output")]:
        most_mw = store.number(f"max_{mode}_rate", 0)
        keys |= {f"{ours}_min_mw": store.number(f"min_{mode}_rate", 0), f"{ours}_max_mw": most_mw}
        store.number(f"initial_{mode}_rate", 0)  # only the ramps look at it
        for key in (f"ramp_up_{side}_60min", f"ramp_down_{side}_60min"):
            ramp_mw = store.limit(key)
            if ramp_mw is not None and ramp_mw * store.reading.hours < most_mw:
                store.unsupported(key)
    if not 0 < (retention := store.number("retention_rate_60min", 1)) <= 1:
        raise store.error(f"retention_rate_60min must be above 0 and at most 1, not {retention:g}")
    keys["leakage_per_hour"] = 1 - retention or None
    if retention < 1 and initial:
        # Egret's first period loses nothing, so ours begins with what it will lose.
        kept = retention**store.reading.hours
        if initial <= kept:
            keys["initial_mwh"] = size_mwh * initial / kept
            store.approximate("the initial level of storage includes what period 1 leaks")
        else:
            store.unsupported("a first period with no leakage from full storage")
    costs = store.number("charge_cost", 0, -LARGEST), store.number("discharge_cost", 0, -LARGEST)
    final_min_mwh = size_mwh * max(store.number("end_state_of_charge", initial), least)
    return storage_keys(store, keys, costs, (final_min_mwh, size_mwh))


def _timestamps(times: list[Any], hours: float) -> Keys:
    """`time_keys` are mere labels, unless they are times one period apart."""
    with suppress(TypeError, ValueError):
        datetime.fromisoformat(times[0])
        require_spacing(times, 60 * hours)
        return {"timestamps": times}
    return {}
