"""What a network costs: national grids on one node, with their lines, and with N-1.

    python benchmarks/networks.py [GRID ...]    # such as case2383wp; or "growth"

Each run is a whole process, to a gap of 0.1%, in CPU seconds. "growth" clears made-up meshes in
which few limits bind, at 1,000 and 10,000 buses.
"""

import json
import os
import sys
from pathlib import Path

import numpy as np
from measuring import Measured, measure

DATA = Path(__file__).parent.parent / os.environ.get("POOLMARKET_DATA", "../shared/data")
FOLDER = DATA / "unitcommitment-jl" / "networks"
GRIDS = ["case1354pegase", "case2383wp", "case3375wp", "case6468rte"]
WAYS = {
    "one node": ["--set", "security.outages=[]", "--set", "line=[]"],
    "lines": ["--set", "security.outages=[]"],
    "N-1": [],
}
LIMIT_SECONDS = 900


def national(grid: str) -> None:
    command = [sys.executable, "-P", "-m", "poolmarket", "run", str(FOLDER / f"{grid}.json.gz")]
    one_node = None
    for way, flags in WAYS.items():
        run = measure([*command, *flags, "--gap", "0.001", "--json"], LIMIT_SECONDS)
        one_node = one_node or run
        show(f"{grid}, {way}", run, one_node)


def show(name: str, run: Measured, base: Measured) -> None:
    ending = "no answer"
    if run.answer:
        assert (run.answer["status"], run.answer["violations"]) == ("optimal", [])
        ending = f"{run.answer['offer_cost']:,.0f}, {len(run.answer['binding']):,} limits bind"
    print(
        f"{name:<26}{run.cpu_seconds:>7.1f} s{run.cpu_seconds / base.cpu_seconds:>6.1f} times"
        f"{run.megabytes:>7.0f} MB  {ending}",
        flush=True,
    )


def mesh(buses: int) -> dict[str, object]:
    """Ten buses wide: a load at each, a unit at every tenth, and weak lines at one end."""
    chance = np.random.default_rng(1)
    shape = 1 + 0.3 * np.sin(np.linspace(0, 2 * np.pi, 24))
    pairs = [(a, a + 1) for a in range(buses) if (a + 1) % 10]
    pairs += [(a, a + 10) for a in range(buses - 10)]
    return {
        "name": "mesh",
        "load": [
            {"name": f"load {n}", "bus": f"b{n}", "mw": (chance.uniform(5, 15) * shape).tolist()}
            for n in range(buses)
        ],
        "thermal": [
            {"name": f"unit {n}", "bus": f"b{n}", "min_mw": 20, "max_mw": 200, "no_load_cost": 100}
            | {"blocks": [{"up_to_mw": 200, "price": 5 if n < 20 else chance.uniform(20, 60)}]}
            for n in range(0, buses, 10)
        ],
        "line": [
            {"name": f"{a}-{b}", "from_bus": f"b{a}", "to_bus": f"b{b}", "reactance": 0.1}
            | {"limit_mw": 80 if a < 20 else 2000}
            for a, b in pairs
        ],
    }


def clear_mesh(buses: int) -> None:
    import poolmarket as pm

    answer = pm.run(pm.Case(**mesh(buses)), gap=0.001).to_dict()
    print(
        json.dumps({key: answer[key] for key in ("status", "violations", "offer_cost", "binding")})
    )


def growth() -> None:
    smallest = None
    for buses in (1_000, 10_000):
        run = measure([sys.executable, __file__, str(buses)], LIMIT_SECONDS)
        smallest = smallest or run
        show(f"mesh of {buses:,} buses", run, smallest)


def main(names: list[str]) -> None:
    for name in names or [*GRIDS, "growth"]:
        if name.isdigit():
            clear_mesh(int(name))
        elif name == "growth":
            growth()
        elif FOLDER.is_dir():
            national(name)
        else:
            print(f"skipped {name}: set POOLMARKET_DATA to the folder that holds unitcommitment-jl")


if __name__ == "__main__":
    main(sys.argv[1:])
