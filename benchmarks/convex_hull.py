"""The time for proven convex-hull prices, against the time to clear the same day.

python benchmarks/convex_hull.py
"""

import time

from measuring import pglib_uc

import poolmarket as pm

DAYS = {
    "rts_gmlc/2020-07-06": 0.001,
    "rts_gmlc/2020-01-27": 0.005,
    "ca/2014-09-01_reserves_3": 0.001,
    "ca/Scenario400_reserves_1": 0.001,
}


def measure(name: str, gap: float) -> None:
    case = pm.load(pglib_uc() / f"{name}.json")
    began = time.perf_counter()
    cleared = pm.run(case, gap=gap)
    clearing = time.perf_counter() - began
    schedule = cleared.schedule.join(cleared.on.add_suffix(".on"))
    schedule = schedule.join(cleared.reserve_mw.add_suffix(".reserve_mw"))

    began = time.perf_counter()
    proof = pm.settle(case, schedule, pricing="convex-hull").convex_hull
    pricing = time.perf_counter() - began
    ratio = pricing / clearing
    print(f"{name:<28}{clearing:>10.1f}{pricing:>10.1f}{ratio:>8.2f}{proof['gap']:>10.0e}")


if __name__ == "__main__":
    print(f"{'seconds':<28}{'clearing':>10}{'hull':>10}{'ratio':>8}{'hull gap':>10}")
    for day in DAYS.items():
        measure(*day)
