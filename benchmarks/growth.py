"""How time and memory grow with units and periods, inside the solver and outside it.

    python benchmarks/growth.py

The fleet is the classic ten units repeated, each with costs of its own so that none is identical.
"""

import json
import sys
import time

import numpy as np
from measuring import measure

import poolmarket as pm
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.live import LiveLP
from poolmarket.market.model.solvers.repeated import Repeated

SIZES = [(100, 24), (1_000, 24), (10_000, 24), (500, 24), (500, 72), (500, 168)]
GAP = 0.001


def fleet(units: int, periods: int) -> dict[str, object]:
    data, chance = pm.load("kazarlis-10").to_dict(), np.random.default_rng(1)
    data["thermal"] = [
        unit
        | {"name": f"{unit['name']}-{n}", "segments": 3}
        | {"cost": {key: value * chance.uniform(0.9, 1.1) for key, value in unit["cost"].items()}}
        for unit in data["thermal"]
        for n in range(units // 10)
    ]
    data["load"][0]["mw"] = np.resize(data["load"][0]["mw"], periods) * units / 10
    return data


def one_size(units: int, periods: int) -> None:
    inside = []

    def timed(owner: type, name: str) -> None:
        solve = getattr(owner, name)

        def wrapper(*arguments: object) -> object:
            began = time.perf_counter()
            found = solve(*arguments)
            inside.append(time.perf_counter() - began)
            return found

        setattr(owner, name, wrapper)

    timed(Highs, "solve")
    timed(LiveLP, "solve")
    timed(Repeated, "minimise")
    data, began = fleet(units, periods), time.perf_counter()
    result = pm.run(pm.Case(**data), gap=GAP)
    assert (result.status, result.violations) == ("optimal", [])
    print(json.dumps({"solver": sum(inside), "outside": time.perf_counter() - began - sum(inside)}))


def main() -> None:
    print("  units periods  solver, s outside, s     MB  outside, microseconds a unit-period")
    for units, periods in SIZES:
        run = measure([sys.executable, __file__, str(units), str(periods)], 330)
        solver, outside = run.answer.values() if run.answer else (np.nan, np.nan)
        each = 1e6 * outside / (units * periods)
        print(
            f"{units:>7}{periods:>8}{solver:>11.1f}{outside:>11.1f}{run.megabytes:>7.0f}{each:>10.0f}",
            flush=True,
        )


if __name__ == "__main__":
    one_size(*map(int, sys.argv[1:])) if sys.argv[1:] else main()
