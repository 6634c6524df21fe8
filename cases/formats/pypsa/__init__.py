"""PyPSA networks. Each attribute means what PyPSA 1.4's optimiser makes of it."""

from typing import Any

import numpy as np

from poolmarket.cases.formats.entries import Entry, Reading
from poolmarket.cases.formats.findings import Findings
from poolmarket.cases.formats.parts import Keys, Parts, plain, technology_from
from poolmarket.cases.formats.pypsa.attributes import entries, list_left_out
from poolmarket.cases.formats.pypsa.generators import add_generator
from poolmarket.cases.formats.pypsa.opening import with_impedances
from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.quantities import ROUNDING

_BASE_MVA = 100  # of our reactances; PyPSA's are on 1 MVA


def convert(network: Any, name: str, findings: Findings) -> Keys:
    if network.has_scenarios:
        raise CaseError("has scenarios, which poolmarket cannot model; pick one with get_scenario")
    if network.has_periods:
        raise CaseError(
            "has investment periods, which poolmarket cannot model; "
            "give it the snapshots and the plant of one period"
        )
    list_left_out(network, findings)
    bus_carriers = network.components["Bus"].static["carrier"].to_dict()
    if others := [bus for bus, carrier in bus_carriers.items() if carrier not in ("AC", "DC")]:
        findings.approximate("a bus of any carrier counts as electricity", *others)
    hours = _period_hours(network, findings)
    reading = Reading(findings, len(network.snapshots), hours, bus_carriers)
    parts = Parts(reading)

    co2_t = network.components["Carrier"].static["co2_emissions"].fillna(0).to_dict()
    for unit in entries(network, "Generator", reading):
        add_generator(parts, unit, co2_t.get(unit.value("carrier", ""), 0))
    for unit in entries(network, "StorageUnit", reading):
        parts.add("storage", unit.name, _storage(unit))
        if co2_t.get(unit.value("carrier", "")):
            unit.approximate("storage emits no CO2, whatever its carrier's co2_emissions")
    for load in entries(network, "Load", reading):
        parts.add("load", load.name, {"bus": load.bus("bus"), "mw": plain(load.series("p_set"))})
    _add_branches(parts, network, bus_carriers)

    # Buses that nothing joins are islands in PyPSA, even if there is no branch at all.
    case = parts.case(name, None, networked=len(bus_carriers) > 1)
    return case | _timestamps(network.snapshots, hours, findings)


def _period_hours(network: Any, findings: Findings) -> float:
    """The weighting `generators` counts only in sums of energy, which are refused."""
    weightings = network.snapshot_weightings
    weights = weightings["objective"].to_numpy(float)
    if not (np.isfinite(weights).all() and (weights > 0).all()):
        raise CaseError("snapshot_weightings must be above 0; give each snapshot its hours")
    if weights.mean() > 24:
        raise CaseError(
            f"snapshot_weightings make a snapshot {weights.mean():g} hours long, and a period is "
            "at most 24; if they scale the costs to a year, set them to each snapshot's own hours"
        )
    if np.ptp(weights) > ROUNDING:
        findings.unsupported("snapshot_weightings that differ between snapshots")
    has_storage = network.components["StorageUnit"].static["active"].any()
    if has_storage and not np.allclose(weightings["stores"], weights, rtol=0, atol=ROUNDING):
        findings.unsupported("snapshot_weightings that differ between objective and stores")
    return float(weights.mean() if np.ptp(weights) else weights[0])


def _timestamps(snapshots: Any, hours: float, findings: Findings) -> Keys:
    if snapshots.dtype.kind != "M":
        return {}
    seconds_apart = (snapshots[1:] - snapshots[:-1]).total_seconds()
    if np.allclose(seconds_apart, 3600 * hours, rtol=0, atol=1):
        return {"timestamps": [moment.isoformat() for moment in snapshots]}
    findings.approximate(
        f"a period lasts {60 * hours:g} minutes, as snapshot_weightings say; "
        "the snapshots' times are not that far apart, and are left out"
    )
    return {}


def _storage(unit: Entry) -> Keys:
    p_nom = unit.number("p_nom")
    energy_max_mwh = p_nom * unit.number("max_hours")
    initial_mwh = unit.number("state_of_charge_initial")
    leakage = unit.number("standing_loss")
    if leakage >= 1:
        raise unit.error("standing_loss is a share of the level, and must be below 1")
    keys: Keys = {
        "bus": unit.bus("bus"),
        "technology": technology_from(unit.value("carrier", "")),
        "generate_max_mw": p_nom * unit.number("p_max_pu"),
        "pump_max_mw": 0.0 - p_nom * unit.number("p_min_pu", least=-np.inf),
        "energy_max_mwh": energy_max_mwh,
        "pump_efficiency": unit.number("efficiency_store"),
        "generate_efficiency": unit.number("efficiency_dispatch"),
        "generate_cost_per_mwh": unit.number("marginal_cost"),
        "leakage_per_hour": leakage,
    }
    if keys["pump_efficiency"] * keys["generate_efficiency"] < 1:
        unit.approximate(
            "storage never charges and discharges at once, which PyPSA allows; "
            "the cost may be higher here if its bus has a surplus or a price below 0"
        )
    if unit.value("cyclic_state_of_charge"):
        unit.unsupported("StorageUnit cyclic_state_of_charge")
        return keys | {"initial_mwh": initial_mwh}
    # PyPSA's first snapshot loses nothing of the initial level.
    before_loss_mwh = initial_mwh / (1 - leakage) ** unit.reading.hours
    if initial_mwh <= energy_max_mwh < before_loss_mwh:
        unit.unsupported("a StorageUnit that begins full and has a standing_loss")
        before_loss_mwh = energy_max_mwh
    return keys | {"initial_mwh": before_loss_mwh, "final_min_mwh": 0}


def _add_branches(parts: Parts, network: Any, bus_carriers: dict[str, str]) -> None:
    reading = parts.reading
    grid = with_impedances(network, reading.findings)
    for line in entries(network, "Line", reading, grid.components["Line"].static):
        parts.add("line", line.name, _line(line, bus_carriers))
    transformers = grid.components["Transformer"].static
    kinds = ("Generator", "StorageUnit", "Load", "Line", "Link")
    taken = {name for kind in kinds for name in network.components[kind].static.index}
    for transformer in entries(network, "Transformer", reading, transformers):
        name = transformer.name
        if name in taken:
            name = f"transformer-{name}"
            reading.findings.approximate(
                "a name that is used twice has its kind put in front", name
            )
        shift = transformer.number("phase_shift", least=-np.inf)
        keys = _line(transformer, bus_carriers) | {"phase_shift_degrees": shift or None}
        parts.add("line", name, keys)
    for link in entries(network, "Link", reading):
        max_pu = link.series("p_max_pu", least=0)
        if (abs(link.series("p_min_pu") + max_pu) > ROUNDING).any():
            link.unsupported("a one-way Link, or any whose p_min_pu is not minus its p_max_pu")
        parts.add("link", link.name, _ends(link) | {"limit_mw": _limit_mw(link, "p")})


def _line(line: Entry, bus_carriers: dict[str, str]) -> Keys:
    is_ac = [bus_carriers[line.bus(end)] == "AC" for end in ("bus0", "bus1")]
    if is_ac[0] != is_ac[1]:
        line.unsupported("a Line or Transformer between an AC bus and one of another carrier")
    # In a grid that is not AC, PyPSA divides the flow by resistance.
    attribute = "x" if is_ac[0] else "r"
    per_unit = line.value(f"{attribute}_pu_eff", 0)
    if per_unit == 0 or not np.isfinite(per_unit):
        raise line.error(
            f"its {attribute} per unit is {per_unit:g}; give it {attribute} or a type, "
            "and a line of a type its length, and a transformer its s_nom"
        )
    return _ends(line) | {"limit_mw": _limit_mw(line, "s"), "reactance": _BASE_MVA * per_unit}


def _ends(branch: Entry) -> Keys:
    return {"from_bus": branch.bus("bus0"), "to_bus": branch.bus("bus1")}


def _limit_mw(branch: Entry, power: str) -> float | list[float] | None:
    """`power` is PyPSA's letter for it: s on a line, p on a link."""
    max_pu = branch.series(f"{power}_max_pu", least=0)
    if max_pu.all() and branch.limit(f"{power}_nom") is None:
        return None
    return plain(branch.number(f"{power}_nom") * max_pu)
