"""The classic ten units, repeated, as a PGLib-UC file that both tools can read."""

import json
from pathlib import Path
from typing import Any

import numpy as np

import poolmarket as pm


def write(copies: int, folder: Path) -> Path:
    case = pm.load("kazarlis-10")
    demand = copies * np.array(case.load[0].mw)
    units = [_unit(u) | {"name": f"{u.name}-{n}"} for u in case.thermal for n in range(copies)]
    instance = {
        "time_periods": case.periods,
        "demand": demand.tolist(),
        "reserves": (demand / 10).tolist(),
        "thermal_generators": {unit["name"]: unit for unit in units},
        "renewable_generators": {},
    }
    path = folder / f"kazarlis-{10 * copies}.json"
    path.write_text(json.dumps(instance))
    return path


def _unit(unit: pm.Thermal) -> dict[str, Any]:
    ends = np.linspace(unit.min_mw, unit.peak_mw, 4)
    limits = ("ramp_up", "ramp_down", "ramp_startup", "ramp_shutdown")
    return {f"{limit}_limit": unit.peak_mw for limit in limits} | {
        "must_run": 0,
        "power_output_minimum": unit.min_mw,
        "power_output_maximum": unit.peak_mw,
        "time_up_minimum": int(unit.min_up_hours),
        "time_down_minimum": int(unit.min_down_hours),
        "unit_on_t0": int(unit.initially_on),
        "power_output_t0": unit.min_mw * unit.initially_on,
        "time_up_t0": int(max(unit.initial_hours, 0)),
        "time_down_t0": int(unit.initial_off_hours),
        "startup": [
            {"lag": int(max(step.off_hours, unit.min_down_hours)), "cost": step.cost}
            for step in unit.start_cost
        ],
        "piecewise_production": [{"mw": mw, "cost": float(unit.hourly_cost(mw))} for mw in ends],
    }
