"""Egret's ModelData JSON, as its unit-commitment model reads it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from poolmarket.cases.consistency.timestamps import require_spacing
from poolmarket.cases.formats.egret.keys import HARMLESS, OTHER_ELEMENTS, UNLESS_ZERO
from poolmarket.cases.formats.egret.thermal import thermal_keys
from poolmarket.cases.formats.entries import Entry, Reading
from poolmarket.cases.formats.findings import Findings
from poolmarket.cases.formats.parts import Keys, Parts, plain, storage_keys, technology_from
from poolmarket.market.base.record import LARGEST
from poolmarket.market.network.grid import BASE_MVA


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
    reading.buses = {bus.name for bus in _in_service(elements, "bus")}
    base_mva = system.number("baseMVA", BASE_MVA, least=1e-9)

    for unit in _in_service(elements, "generator"):
        _add_generator(parts, unit)
    for store in _in_service(elements, "storage"):
        parts.add("storage", store.name, _storage(store))
    for load in _in_service(elements, "load"):
        _add_load(parts, load)
    for key, kind in [("branch", "line"), ("dc_branch", "link")]:
        for branch in _in_service(elements, key):
            if not _out_all_day(branch):
                keys = _line(branch, base_mva) if kind == "line" else _link(branch)
                parts.add(kind, branch.name, keys)
    networked = any(elements.typed(key, dict, {}) for key in ("branch", "dc_branch"))
    for kind in ("area", "zone", "shunt"):
        list(_in_service(elements, kind))  # only to check their keys
    for kind in OTHER_ELEMENTS:
        for other in elements.entries(kind):
            if other.flags("in_service", True) != [False]:
                other.unsupported(kind)

    reserve = _reserve(system)
    if reserve and any(load.has("p_price") for load in elements.entries("load")):
        findings.approximate("load with a p_price is no reserve, unlike in some of Egret's models")
    findings.approximate("soft limits on the power balance and on lines are read as hard")
    for key in ("load_mismatch_cost", "transmission_flow_violation_cost"):
        system.number(key, 0)
    system.finish(HARMLESS, UNLESS_ZERO)
    elements.finish(unless_zero=elements.data)
    root.finish()
    return parts.case(name, reserve, networked, {}) | _timestamps(times, reading.hours)


def _in_service(elements: Entry, kind: str) -> Iterator[Entry]:
    """The elements in service. Keys that the caller leaves unread in one go to the findings."""
    for element in elements.entries(kind):
        service = element.flags("in_service", True)
        if not any(service):
            element.reading.findings.harmless("elements that are not in service")
            continue
        if not all(service):
            element.unsupported("changes of in_service over time")
        yield element
        element.finish(HARMLESS, UNLESS_ZERO)


def _add_generator(parts: Parts, unit: Entry) -> None:
    bus = unit.bus("bus")
    technology = technology_from(unit.value("fuel", None), unit.value("unit_type", None))
    if unit.choice("generator_type", ("thermal", "renewable", "virtual")) == "thermal":
        parts.add("thermal", unit.name, {"bus": bus, "technology": technology} | thermal_keys(unit))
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


def _out_all_day(branch: Entry) -> bool:
    outage = branch.flags("planned_outage", False)
    if all(outage):
        branch.reading.findings.harmless("branches that are out all day")
        branch.data = {}
    return all(outage)


def _branch(branch: Entry) -> Keys:
    ends = {"from_bus": branch.bus("from_bus"), "to_bus": branch.bus("to_bus")}
    limit_mw = branch.limits("rating_long_term")
    return ends | {"limit_mw": None if limit_mw is None else plain(limit_mw)}


def _link(branch: Entry) -> Keys:
    """Its rating is a bound in Egret, which no penalty softens."""
    if branch.value("violation_penalty", None) is not None:
        branch.reading.findings.harmless("violation_penalty of a dc_branch")
    keys = _branch(branch)
    if any(outage := branch.flags("planned_outage", False)):
        if keys["limit_mw"] is None:
            branch.unsupported("planned_outage for part of the day, with no rating_long_term")
        else:
            keys["limit_mw"] = plain(np.where(np.array(outage), 0.0, keys["limit_mw"]))
    return keys


def _line(branch: Entry, base_mva: float) -> Keys:
    if any(branch.flags("planned_outage", False)):
        # A limit of 0 would tie the angles at its ends together, which an outage does not.
        branch.unsupported("planned_outage for part of the day")
    ratio = branch.number("transformer_tap_ratio", 1)
    shift = branch.number("transformer_phase_shift", 0, least=-LARGEST)
    if branch.choice("branch_type", ("line", "transformer"), "line") == "line":
        ratio, shift = 1, 0
    reactance = branch.number("reactance", least=-LARGEST) * ratio * BASE_MVA / base_mva
    keys = _branch(branch) | {"reactance": reactance, "phase_shift_degrees": shift or None}
    if branch.number("violation_penalty", 1) == 0:
        keys["limit_mw"] = None
    return keys


def _reserve(system: Entry) -> Keys | None:
    mw = system.series("reserve_requirement", 0, least=0)
    if not np.any(mw):
        return None
    default = system.number("load_mismatch_cost", 1e6) / 10
    return {"mw": plain(mw), "shortage_price": system.number("reserve_shortfall_cost", default)}


def _timestamps(times: list[Any], hours: float) -> Keys:
    """`time_keys` are mere labels, unless they are times one period apart."""
    with suppress(TypeError, ValueError):
        datetime.fromisoformat(times[0])
        require_spacing(times, 60 * hours)
        return {"timestamps": times}
    return {}
