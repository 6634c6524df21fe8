"""Thermal and storage units, from the rows of RTS-GMLC's gen.csv."""

from itertools import count, takewhile
from typing import Any

from poolmarket.cases.formats.findings import Findings
from poolmarket.cases.formats.rts_gmlc.files import Row
from poolmarket.market.base.errors import CaseError


def thermal_keys(row: Row, spinning: list[Row], findings: Findings) -> dict[str, Any]:
    min_mw, max_mw = row.number("PMin MW"), row.number("PMax MW")
    mw_per_minute = row.number("Ramp Rate MW/Min")
    min_up = row.number("Min Up Time Hr")
    ramp_mw = round(60 * mw_per_minute, 9)
    if row.number("Non Fuel Shutdown Cost $", 0):
        findings.unsupported("Non Fuel Shutdown Cost $", row.text("GEN UID"))
    minutes = [
        product.number("Timeframe (sec)") / 60 for product in spinning if _eligible(row, product)
    ]
    return {
        "min_mw": min_mw,
        "max_mw": max_mw,
        **_costs(row, max_mw),
        "start_cost": _start_steps(row),
        "min_up_hours": min_up,
        "min_down_hours": row.number("Min Down Time Hr"),
        "initial_hours": max(min_up, 1),
        "ramp_up_mw_per_hour": ramp_mw,
        "ramp_down_mw_per_hour": ramp_mw,
        "start_max_mw": max(min_mw, ramp_mw),
        "stop_max_mw": max(min_mw, ramp_mw),
        "reserve_max_mw": round(mw_per_minute * min(minutes, default=0), 9),
    }


def _eligible(unit: Row, product: Row) -> bool:
    column = "Eligible Device SubCategories"
    if not product.has(column):
        return True
    return unit.text("Category") in map(str.strip, product.text(column).strip("()").split(","))


def _costs(row: Row, max_mw: float) -> dict[str, Any]:
    def price(heat_rate: str) -> float:  # BTU/kWh
        fuel_cost = row.number(heat_rate) / 1000 * row.number("Fuel Price $/MMBTU")
        return fuel_cost + row.number("VOM", 0)

    first_mw = row.number("Output_pct_0") * max_mw
    average = price("HR_avg_0")
    blocks = [
        {"up_to_mw": row.number(f"Output_pct_{n}") * max_mw, "price": price(f"HR_incr_{n}")}
        for n in takewhile(lambda n: row.has(f"Output_pct_{n}"), count(1))
    ]
    if not blocks:
        blocks = [{"up_to_mw": first_mw, "price": average}]
    return {"no_load_cost": (average - blocks[0]["price"]) * first_mw, "blocks": blocks}


def _start_steps(row: Row) -> list[dict[str, float]]:
    """Where the minimum down time outlasts several states, the coldest of them applies."""
    heats = {}
    for state in ("Hot", "Warm", "Cold"):
        if row.has(hours := f"Start Time {state} Hr"):
            off_hours = max(row.number(hours), row.number("Min Down Time Hr"))
            heats[off_hours] = row.number(f"Start Heat {state} MBTU")
    fuel = row.number("Fuel Price $/MMBTU")
    other = row.number("Non Fuel Start Cost $", 0)
    steps = sorted(heats.items()) or [(0, row.number("Start Heat Cold MBTU"))]
    return [{"off_hours": off_hours, "cost": heat * fuel + other} for off_hours, heat in steps]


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
