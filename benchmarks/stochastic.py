"""Stochastic clearing to a gap of 0.5%, as a multiple of the ordinary clearing of the same day.

    python benchmarks/stochastic.py [ten] [rts]

Times are CPU seconds of the clearing alone: no prices, and no real time after it.
"""

import os
import sys
import time
from pathlib import Path

import poolmarket as pm
from poolmarket.market.model.solvers.protocol import Progress
from poolmarket.stages.options import RunOptions
from poolmarket.stages.stage import Stage, book_for

DATA = Path(os.environ.get("POOLMARKET_DATA", "../shared/data"))
GAP = 0.005


def with_scenarios(case: pm.Case, count: int) -> pm.Case:
    """Equally likely draws, which all the farms share as one weather, of 15% of their size."""
    farms = []
    for farm in case.wind:
        mean_mw = farm.probabilities @ farm.outcomes_mw(case.periods)
        errors = {"spread": 0.15, "count": count}
        keys = {"scenarios": None, "forecast_mw": mean_mw, "errors": errors, "strategy": "expected"}
        farms.append(farm.replace(**keys))
    return case.replace(wind=farms, market=case.market.replace(gap=GAP))


def cleared(case: pm.Case) -> tuple[Stage, float, float]:
    """With its time in all, and until the days with a perfect forecast begin."""
    perfect_began: list[float] = []

    def watch(at: Progress) -> None:
        if at.task.startswith("perfect") and not perfect_began:
            perfect_began.append(time.process_time())

    options = RunOptions(progress=watch)
    began = time.process_time()
    stage = Stage.clear(book_for(case, options), options, case=case)
    ended = time.process_time()
    return stage, ended - began, min([ended, *perfect_began]) - began


def row(name: str, case: pm.Case, count: int) -> None:
    case = with_scenarios(case, count)
    _, ordinary, _ = cleared(case)
    stage, whole, search = cleared(case.replace(market=case.market.replace(clearing="stochastic")))
    assert stage.stochastic
    costs = stage.stochastic.costs
    saved = 1 - costs.expected_cost / costs.deterministic_cost
    print(
        f"| {name} | {count} | {ordinary:.2f} | {search / ordinary:.0f} | {whole / ordinary:.0f} "
        f"| {costs.gap:.2%} | {saved:.2%} |",
        flush=True,
    )


if __name__ == "__main__":
    parts = sys.argv[1:] or ["ten", "rts"]
    print("| Case | Scenarios | Ordinary, s | Times that | With `perfect_cost` | Gap | Saved |")
    print("|---|---|---|---|---|---|---|")
    if "ten" in parts:
        row("`ten-unit-pool`", pm.load("ten-unit-pool"), 20)
    if "rts" in parts and not (DATA / "rts-gmlc").is_dir():
        print("skipped RTS-GMLC: set POOLMARKET_DATA to the folder that holds rts-gmlc")
    elif "rts" in parts:
        row("RTS-GMLC, 5 July 2020", pm.load(DATA / "rts-gmlc", day="2020-07-05"), 10)
