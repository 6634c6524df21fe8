"""UnitCommitment.jl's JSON, versions 0.2 to 0.5. Its prices are per MW for one time step."""

from typing import Any

from poolmarket.cases.formats.entries import Entry, Reading
from poolmarket.cases.formats.findings import Findings
from poolmarket.cases.formats.limits import HARD_BALANCE
from poolmarket.cases.formats.parts import Keys, Parts, plain, storage_keys
from poolmarket.cases.formats.ucjl.keys import HARMLESS, UNLESS_ZERO, checked_entries
from poolmarket.cases.formats.ucjl.network import add_network
from poolmarket.cases.formats.ucjl.reserves import products_held, read_products, reserve_keys
from poolmarket.cases.formats.ucjl.thermal import add_thermal
from poolmarket.market.base.record import LARGEST
from poolmarket.market.book.settings import MOST_PERIODS

_VERSIONS = ("0.2", "0.3", "0.4", "0.5")


def recognises(data: dict[str, Any]) -> bool:
    return "Parameters" in data or "Generators" in data


def convert(data: dict[str, Any], name: str, findings: Findings) -> Keys:
    reading = Reading(findings)
    root = Entry(reading, data)
    parts = Parts(reading)
    parameters = root.table("Parameters")
    _read_horizon(parameters)
    reading.buses = root.table("Buses").data.keys()
    products = read_products(root, parameters)

    for bus in checked_entries(root, "Buses"):
        if (mw := bus.series("Load (MW)")).any():
            parts.add("load", f"load-{bus.name}", {"bus": bus.name, "mw": plain(mw)})
    for unit in checked_entries(root, "Generators"):
        # Version 0.2 had no Version, and there a unit held reserve unless it said otherwise.
        _add_generator(parts, unit, products, holds=not parameters.has("Version"))
    for store in checked_entries(root, "Storage units"):
        parts.add("storage", store.name, _storage(store))
    for load in checked_entries(root, "Price-sensitive loads"):
        price = load.series("Revenue ($/MW)")
        mw = load.series("Demand (MW)", least=0)
        parts.add_priced("load", load, load.bus("Bus"), price / reading.hours, mw=mw)
    for bid in checked_entries(root, "Virtual transactions"):
        _add_virtual(parts, bid)
    security = add_network(parts, root, parameters)

    findings.approximate(HARD_BALANCE)
    if reading.hours != 1:
        findings.approximate("costs and ramps are read as per time step, and are given per hour")
    parameters.series("Power balance penalty ($/MW)", 0)
    parameters.finish(HARMLESS)
    root.finish(HARMLESS, UNLESS_ZERO)
    return parts.case(name, reserve_keys(products), bool(parts.of_kind("line")), security)


def _read_horizon(parameters: Entry) -> None:
    version = str(parameters.value("Version", _VERSIONS[0]))
    if ".".join(version.split(".")[:2]) not in _VERSIONS:
        parameters.unsupported(f"the format's Version {version!r:.20}")
    step = parameters.number("Time step (min)", 60, least=1)
    spellings = {"Time horizon (h)": 60, "Time horizon (min)": 1, "Time (h)": 60}
    stated = [key for key in spellings if parameters.has(key)]
    key, *others = stated or ["Time horizon (h)"]
    if others:
        raise parameters.error(f"{key} and {others[0]} do not go together; remove one")
    periods = parameters.number(key) * spellings[key] / step
    if abs(periods - round(periods)) > 1e-6 or not 1 <= round(periods) <= MOST_PERIODS:
        raise parameters.error(
            f"{key} gives {periods:g} time steps; make it a whole number from 1 to {MOST_PERIODS:,}"
        )
    parameters.reading.periods = round(periods)
    parameters.reading.hours = step / 60


def _add_generator(parts: Parts, unit: Entry, products: Keys, holds: bool) -> None:
    bus = unit.bus("Bus")
    if unit.choice("Type", ("thermal", "profiled"), "thermal") == "profiled":
        least, most = unit.series("Minimum power (MW)", 0), unit.series("Maximum power (MW)")
        if (most < 0).any():
            unit.unsupported("a Maximum power (MW) below 0")
        price = unit.series("Cost ($/MW)") / unit.reading.hours
        parts.add_profiled(unit, bus, price, least, most)
        return
    held = products_held(unit, products, holds)
    keys: Keys = {"bus": bus}
    if barred := [name for name in products if name not in held]:
        keys["reserve_max_mw"] = dict.fromkeys(barred, 0) if held else 0
    add_thermal(parts, unit, keys, bool(held))


def _add_virtual(parts: Parts, bid: Entry) -> None:
    kind = bid.choice("Type", ("inc", "dec", "utc"))
    if kind == "utc":
        bid.unsupported("Virtual transactions of Type UTC")
        bid.data = {}
        return
    mw = bid.series("Maximum quantity (MW)", least=0)
    price = bid.series("Offer price ($/MW)" if kind == "inc" else "Bid price ($/MW)")
    if kind == "inc":
        parts.add_priced("renewable", bid, bid.bus("Bus"), price / bid.reading.hours, max_mw=mw)
    else:
        parts.add_priced("load", bid, bid.bus("Bus"), price / bid.reading.hours, mw=mw)


def _storage(store: Entry) -> Keys:
    least, most = store.number("Minimum level (MWh)", 0), store.number("Maximum level (MWh)")
    keys: Keys = {
        "bus": store.bus("Bus"),
        "energy_min_mwh": least,
        "energy_max_mwh": most,
        "initial_mwh": store.number("Initial level (MWh)", 0),
    }
    if (loss := store.number("Loss factor", 0)) >= 1:
        raise store.error(f"Loss factor must be below 1, not {loss:g}")
    keys["leakage_per_hour"] = 1 - (1 - loss) ** (1 / store.reading.hours) or None
    for ours, mode in [("pump", "charge"), ("generate", "discharge")]:
        keys[f"{ours}_min_mw"] = store.number(f"Minimum {mode} rate (MW)", 0)
        keys[f"{ours}_max_mw"] = store.number(f"Maximum {mode} rate (MW)")
        keys[f"{ours}_efficiency"] = store.number(f"{mode.title()} efficiency", 1)
    charge, discharge = (
        store.number(f"{mode} cost ($/MW)", least=-LARGEST) / store.reading.hours
        for mode in ("Charge", "Discharge")
    )
    rating_mva = store.limit("Apparent power limit (MVA)")
    if rating_mva is not None and rating_mva < max(keys["pump_max_mw"], keys["generate_max_mw"]):
        store.unsupported("an Apparent power limit (MVA) below the rate of charge or discharge")
    both = "Allow simultaneous charging and discharging"
    can_waste = keys["pump_efficiency"] * keys["generate_efficiency"] < 1 or charge + discharge < 0
    has_minimum = keys["pump_min_mw"] or keys["generate_min_mw"]
    if any(store.flags(both, True)) and (can_waste or has_minimum):
        store.unsupported(both)
    final_min_mwh = max(store.number("Last period minimum level (MWh)", 0), least)
    final_max_mwh = min(store.number("Last period maximum level (MWh)", most), most)
    return storage_keys(store, keys, (charge, discharge), (final_min_mwh, final_max_mwh))
