"""Thermal units, their fuels and storage, from the rows of RTS-GMLC's gen.csv."""

from collections import defaultdict
from itertools import count, takewhile
from typing import Any

from poolmarket.cases.formats.findings import Findings
from poolmarket.cases.formats.rts_gmlc.files import Row
from poolmarket.cases.formats.rts_gmlc.reserves import is_eligible
from poolmarket.market.base.errors import CaseError

_TONNES_PER_LB = 0.45359237e-3
_NEVER_HOURS = 9999
_FUEL_PRICE = "Fuel Price $/MMBTU"


def fuels(units: list[Row], findings: Findings) -> tuple[list[dict[str, Any]], dict[str, str]]:
    """The fuels, by the MMBtu, and the name of each unit's.

    A fuel of ours has one price and one CO2 rate, where gen.csv states them for each unit.
    """
    grades: dict[str, dict[tuple[float, float], list[Row]]] = defaultdict(dict)
    for row in units:
        grade = row.number(_FUEL_PRICE), row.number("Emissions CO2 Lbs/MMBTU")
        grades[row.text("Fuel")].setdefault(grade, []).append(row)
    found = []
    fuel_of: dict[str, str] = {}
    for fuel, burners in grades.items():
        names = _grade_names(fuel, list(burners.values()))
        if len(names) > 1:
            findings.approximate(
                "a fuel whose price or CO2 differs between units is several fuels", *names
            )
        for name, ((price, co2_lb), rows) in zip(names, burners.items(), strict=True):
            found.append({"name": name, "price": price, "co2_t": co2_lb * _TONNES_PER_LB})
            fuel_of |= {row.text("GEN UID"): name for row in rows}
    return found, fuel_of


def _grade_names(fuel: str, burners: list[list[Row]]) -> list[str]:
    """Grades are named after the type of unit that burns each, or else after its first unit."""
    if len(burners) == 1:
        return [fuel]
    types = [{row.text("Unit Type") for row in rows} for rows in burners]
    if sum(map(len, types)) == len(set().union(*types)) == len(burners):
        return [f"{fuel} {unit_type}" for (unit_type,) in types]
    return [f"{fuel} {rows[0].text('GEN UID')}" for rows in burners]


def thermal_keys(row: Row, fuel: str | None) -> dict[str, Any]:
    """With a `fuel` the unit states what it burns, and otherwise what that costs."""
    min_mw, max_mw = row.number("PMin MW"), row.number("PMax MW")
    min_up = row.number("Min Up Time Hr")
    ramp_mw = round(60 * row.number("Ramp Rate MW/Min"), 9)
    costs = _fuel_keys(row, max_mw, fuel) if fuel else _costs(row, max_mw)
    if stop_cost := row.number("Non Fuel Shutdown Cost $", 0):
        costs["stop_cost"] = stop_cost
    return {
        "min_mw": min_mw,
        "max_mw": max_mw,
        **costs,
        "min_up_hours": min_up,
        "min_down_hours": row.number("Min Down Time Hr"),
        "initial_hours": max(min_up, 1),
        "ramp_up_mw_per_hour": ramp_mw,
        "ramp_down_mw_per_hour": ramp_mw,
        "start_max_mw": max(min_mw, ramp_mw),
        "stop_max_mw": max(min_mw, ramp_mw),
    }


def spinning_limit_mw(row: Row, spinning: list[Row]) -> float:
    """What the unit can ramp within the response time of the products that it may hold."""
    seconds = [each.number("Timeframe (sec)") for each in spinning if is_eligible(row, each)]
    return round(row.number("Ramp Rate MW/Min") * min(seconds, default=0) / 60, 9)


def start_minutes(row: Row) -> float | None:
    hours = row.number("Start Time Cold Hr", _NEVER_HOURS)
    return 60 * hours if hours < _NEVER_HOURS else None


def _costs(row: Row, max_mw: float) -> dict[str, Any]:
    fuel_price = row.number(_FUEL_PRICE)
    variable_cost = row.number("VOM", 0)
    other_start_cost = row.number("Non Fuel Start Cost $", 0)
    first_mw, average, rates = _heat_rates(row, max_mw)

    def price(rate: float) -> float:
        return rate * fuel_price + variable_cost

    return {
        "no_load_cost": (price(average) - price(rates[0][1])) * first_mw,
        "blocks": [{"up_to_mw": mw, "price": price(rate)} for mw, rate in rates],
        "start_cost": [
            {"off_hours": off_hours, "cost": heat * fuel_price + other_start_cost}
            for off_hours, heat in _start_heats(row)
        ],
    }


def _fuel_keys(row: Row, max_mw: float, fuel: str) -> dict[str, Any]:
    first_mw, average, rates = _heat_rates(row, max_mw)
    if average < rates[0][1]:  # no-load fuel cannot be below 0, so the average is a block
        rates.insert(0, (first_mw, average))
    return {
        "fuel": fuel,
        "heat_rate": [{"up_to_mw": mw, "rate": rate} for mw, rate in rates],
        "no_load_fuel": (average - rates[0][1]) * first_mw,
        "start_fuel": [{"off_hours": hours, "fuel": heat} for hours, heat in _start_heats(row)],
        "variable_cost": row.number("VOM", 0),
        "start_cost": row.number("Non Fuel Start Cost $", 0),
    }


def _heat_rates(row: Row, max_mw: float) -> tuple[float, float, list[tuple[float, float]]]:
    """The first point's MW and average rate, then each block's end and rate, in MMBtu a MWh."""
    first_mw = row.number("Output_pct_0") * max_mw
    average = row.number("HR_avg_0") / 1000  # from Btu/kWh
    rates = [
        (row.number(f"Output_pct_{n}") * max_mw, row.number(f"HR_incr_{n}") / 1000)
        for n in takewhile(lambda n: row.has(f"Output_pct_{n}"), count(1))
    ] or [(first_mw, average)]
    return first_mw, average, rates


def _start_heats(row: Row) -> list[tuple[float, float]]:
    """Hours off and MMBtu. Where the minimum down time outlasts several, the coldest applies."""
    heats = {}
    for state in ("Hot", "Warm", "Cold"):
        if row.has(hours := f"Start Time {state} Hr"):
            off_hours = max(row.number(hours), row.number("Min Down Time Hr"))
            heats[off_hours] = row.number(f"Start Heat {state} MBTU")  # which means million Btu
    return sorted(heats.items()) or [(0, row.number("Start Heat Cold MBTU"))]


def storage_keys(row: Row, reservoirs: list[Row]) -> dict[str, Any]:
    name = row.text("GEN UID")
    for head in reservoirs:
        if head.text("GEN UID") == name and head.text("position") == "head":
            return {
                "generate_max_mw": row.number("PMax MW"),
                "pump_max_mw": row.number("Pump Load MW"),
                "energy_max_mwh": 1000 * head.number("Max Volume GWh"),
                "initial_mwh": 1000 * head.number("Initial Volume GWh"),
                "pump_efficiency": row.number("Storage Roundtrip Efficiency") / 100,
            }
    raise CaseError(f"storage.csv has no row for {name} with the position head; add one")
