"""A PGLib-UC day in PyPSA.

    pypsa_clearing.py write FILE FOLDER CASE
    pypsa_clearing.py clear FOLDER GAP

The network keeps what PyPSA states as it stands: commitment, minimum times, ramps and a cost of
being on. Each unit has one cost slope and its coldest start cost, and there is no reserve.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pypsa

pypsa.options.general.allow_network_requests = False


def committable(unit: dict[str, Any]) -> dict[str, Any]:
    low, high = unit["piecewise_production"][0], unit["piecewise_production"][-1]
    slope = (high["cost"] - low["cost"]) / max(high["mw"] - low["mw"], 1e-9)
    size_mw = unit["power_output_maximum"]
    ramps = {"up": "up", "down": "down", "start_up": "startup", "shut_down": "shutdown"}
    return {
        f"ramp_limit_{theirs}": min(unit[f"ramp_{key}_limit"] / size_mw, 1.0)
        for theirs, key in ramps.items()
    } | {
        "committable": True,
        "p_nom": size_mw,
        "p_min_pu": unit["power_output_minimum"] / size_mw,
        "marginal_cost": slope,
        "stand_by_cost": low["cost"] - slope * low["mw"],
        "start_up_cost": unit["startup"][-1]["cost"],
        "min_up_time": unit["time_up_minimum"],
        "min_down_time": unit["time_down_minimum"],
        "up_time_before": unit["time_up_t0"],
        "down_time_before": unit["time_down_t0"],
    }


def write(file: str, folder: str, case: str) -> None:
    import poolmarket as pm  # which PyPSA's timed run must not pay for

    day = json.loads(Path(file).read_text())
    network = pypsa.Network(snapshots=range(day["time_periods"]))
    network.add("Bus", "system")
    network.add("Load", "demand", bus="system", p_set=day["demand"])
    for name, unit in day["thermal_generators"].items():
        network.add("Generator", name, bus="system", **committable(unit))
    for name, farm in day["renewable_generators"].items():
        least_mw, most_mw = (
            np.array(farm[f"power_output_{end}"]) for end in ("minimum", "maximum")
        )
        size_mw = max(most_mw.max(), 1.0)
        shares = {"p_min_pu": least_mw / size_mw, "p_max_pu": most_mw / size_mw}
        network.add("Generator", name, bus="system", p_nom=size_mw, **shares)
    network.export_to_csv_folder(folder)
    pm.load(folder).save(case)


def clear(folder: str, gap: str) -> None:
    network = pypsa.Network(folder)
    network.optimize(threads=1, mip_rel_gap=float(gap), log_to_console=False)
    bound = network.model.solver_model.getInfo().mip_dual_bound
    print(json.dumps({"objective": network.objective, "bound": bound}))


if __name__ == "__main__":
    {"write": write, "clear": clear}[sys.argv[1]](*sys.argv[2:])
