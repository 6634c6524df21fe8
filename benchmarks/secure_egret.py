"""poolmarket beside Egret on Egret's own format, with soft limits, N-1 and reserves.

    pip install ".[benchmark]"
    python benchmarks/secure_egret.py [--python PYTHON_WITH_EGRET] [random] [scuc]

`random` compares optima on small seeded cases. `scuc` times both on test_scuc_masked, as whole
processes on HiGHS with one thread. Ours runs through prices and settlement.
"""

import argparse
import json
import logging
import os
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from measuring import measure

import poolmarket as pm

DATA = Path(os.environ.get("POOLMARKET_DATA", "../shared/data"))
EGRET = str(Path(__file__).with_name("egret_solving.py"))
SCUC_OPTIMUM = 733_995.139256
SEEDS = 60
PERIODS = 3
BUSES = "abcd"
LINES = ("ab", "bc", "cd", "da", "ac")
SERVICES = ("spinning_reserve", "flexible_ramp_up", "flexible_ramp_down")
Keys = dict[str, Any]


def series(rng: random.Random, least: int, most: int) -> Keys:
    return {
        "data_type": "time_series",
        "values": [rng.randint(least, most) for _ in range(PERIODS)],
    }


def random_unit(rng: random.Random, bus: str, area: str, has_services: bool) -> Keys:
    least, most, price = rng.randint(5, 20), rng.randint(60, 120), rng.randint(10, 60)
    curve = [[least, 100 + price * least], [most, 100 + price * most]]
    # With Egret's services, only ramps that cannot bind between periods mean the same.
    ramp_mw = most if has_services else rng.randint(30, 100)
    return {
        "generator_type": "thermal",
        "bus": bus,
        "area": area,
        "p_min": least,
        "p_max": most,
        "p_cost": {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": curve},
        "startup_cost": [[1, rng.randint(0, 400)]],
        "min_up_time": rng.randint(1, 2),
        "min_down_time": 1,
        "initial_status": -2,
        "initial_p_output": 0,
        "ramp_up_60min": ramp_mw,
        "ramp_down_60min": ramp_mw,
        "startup_capacity": most,
        "shutdown_capacity": most,
        "spinning_capacity": rng.randint(5, 30),
        "spinning_cost": rng.randint(0, 8),
    }


def random_network(rng: random.Random) -> Keys:
    lost = rng.sample(LINES, rng.choice([0, 1, 3, 5]))
    branches = {}
    for line in LINES:
        branch = {"from_bus": line[0], "to_bus": line[1], "branch_type": "line", "resistance": 0}
        branches[line] = branch | {"reactance": rng.uniform(0.05, 0.3)}
        branches[line]["rating_long_term"] = rng.randint(10, 50)
        if lost and rng.random() < 0.7:
            branches[line]["rating_emergency"] = rng.randint(15, 70)
        elif rng.random() < 0.5:
            branches[line]["violation_penalty"] = rng.randint(1, 40)
    cut = {"lines": rng.sample(LINES, 2), "line_orientation": rng.choices([-1, 1], k=2)}
    cut |= {"minimum_limit": -rng.randint(0, 30), "maximum_limit": rng.randint(0, 30)}
    return {
        "branch": branches,
        "contingency": {line: {"branch_contingency": line} for line in lost},
        "interface": {"cut": cut | {"violation_penalty": rng.randint(1, 60)}},
    }


def random_case(rng: random.Random) -> Keys:
    services = rng.sample(SERVICES, rng.randint(0, 3))

    def requirements(most: int) -> Keys:
        """Egret fails on an area that states one of the two flexible ramps alone."""
        wanted = [service for service in services if rng.random() < 0.7]
        return {f"{each}_requirement": series(rng, 0, most * (each in wanted)) for each in SERVICES}

    area_of = dict(zip(BUSES, "NNSS", strict=True))
    elements = random_network(rng) | {
        "bus": {bus: {"area": area, "base_kv": 230} for bus, area in area_of.items()},
        "area": {area: requirements(30) for area in "NS"},
        "load": {bus: {"bus": bus, "p_load": series(rng, 10, 45)} for bus in BUSES},
        "generator": {
            f"G{bus}": random_unit(rng, bus, area, bool(services)) for bus, area in area_of.items()
        },
    }
    system = {
        "time_keys": [str(period) for period in range(PERIODS)],
        "time_period_length_minutes": 60,
        "baseMVA": 100,
        "reference_bus": "a",
        "reference_bus_angle": 0,
        "load_mismatch_cost": rng.choice([40, 200, 1000]),
        "reserve_requirement": series(rng, 0, 40),
    }
    return {"elements": elements, "system": system | requirements(60)}


def random_cases(python: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{seed}.json") for seed in range(SEEDS)]
        for seed, file in enumerate(files):
            file.write_text(json.dumps(random_case(random.Random(seed))))
        command = [python, EGRET, "--every-outage", "0", *map(str, files)]
        lines = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()
        optima = [json.loads(line)["objective"] for line in lines if line.startswith(b"{")]
        met: Counter[str] = Counter()
        for file, optimum in zip(files, optima, strict=True):
            found = pm.run(file, gap=0).to_dict()
            if abs(found["offer_cost"] - optimum) > 0.01:
                print(f"seed {file.stem}: ours {found['offer_cost']:,.2f}, Egret {optimum:,.2f}")
                met["differ"] += 1
            binding = found.get("binding", [])
            met["overload a limit"] += any(limit["overload_mw"] for limit in binding)
            met["bind after an outage"] += any(limit["outage"] for limit in binding)
            met["fill the interface"] += any(limit["name"] == "cut" for limit in binding)
            met["have several products"] += len(found.get("reserves", ())) > 1
    print(f"of {SEEDS} cases, {met['differ']} differ; {dict(met)}", flush=True)
    if met["differ"]:
        sys.exit(1)


def scuc(python: str) -> None:
    file = str(DATA / "egret-uc" / "security" / "test_scuc_masked.json")
    for gap in ("0.001", "0"):
        ours = measure(
            [sys.executable, "-m", "poolmarket", "run", file, "--gap", gap, "--json"], 300
        )
        egret = measure([python, EGRET, gap, file], 300)
        for tool, run in [("ours", ours), ("Egret", egret)]:
            cost = run.answer["objective"] if run.answer else None
            found = f"{cost:,.2f}" if cost else "no answer in time"
            print(f"gap {gap:<6}{tool:<6}{run.seconds:>7.1f} s{run.megabytes:>6.0f} MB  {found}")
            if cost and not -0.01 <= cost - SCUC_OPTIMUM <= 0.01 + float(gap) * cost:
                sys.exit(f"the optimum is {SCUC_OPTIMUM:,.2f}")
        print(f"Egret takes {egret.seconds / ours.seconds:.1f} times as long", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", metavar="PART", help="random, scuc")
    parser.add_argument("--python", default=sys.executable, help="an interpreter that has Egret")
    asked = parser.parse_args()
    logging.disable(logging.WARNING)
    for part in asked.parts or ["random", "scuc"]:
        {"random": random_cases, "scuc": scuc}[part](asked.python)
