"""An RTS-GMLC day with its network, in 288 five-minute intervals with an hour's look-ahead.

POOLMARKET_DATA=folder python benchmarks/real_time.py [DAY ...]
POOLMARKET_DATA=folder python benchmarks/real_time.py --prescient PYTHON_WITH_PRESCIENT

Each day is cleared once, to 1%, and then played, priced and validated. The last column is for the
first three hours alone: how many times longer they take if no window hands anything to the next.

--prescient times both tools on 24 hourly steps of 5 July 2020, with an hour's look-ahead.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from unittest.mock import patch

import poolmarket as pm
from poolmarket.market.real_time.warm_start import WarmStart
from poolmarket.settlement.played import Played
from poolmarket.stages.options import RunOptions
from poolmarket.stages.real_time import play
from poolmarket.stages.stage import Stage, book_for

DAYS = ("2020-01-27", "2020-04-03", "2020-07-06", "2020-10-27")


def planned(case: pm.Case) -> Stage:
    plan = Stage.clear(book_for(case.set("market.gap", 0.01), RunOptions()), RunOptions())
    return plan.under_rule_of(case)  # so that each window is proven to the default gap


def timed(case: pm.Case, plan: Stage) -> tuple[float, float, Played]:
    """Seconds by the clock and of CPU, and the outcome."""
    began, cpu_began = time.perf_counter(), time.process_time()
    [played] = play(case, plan, RunOptions())
    assert not played.violations
    return time.perf_counter() - began, time.process_time() - cpu_began, played


def measure(folder: Path, day: str) -> None:
    rules = {"period_minutes": 5, "lookahead_hours": 1}
    case = pm.load(folder, day=day, full=True).set("real_time", rules)
    seconds, cpu_seconds, played = timed(case, planned(case))
    night = case.set("market.periods", 3)
    plan = planned(night)
    _, warm_seconds, _ = timed(night, plan)
    with patch.object(WarmStart, "learn"):
        _, afresh_seconds, _ = timed(night, plan)
    intervals = played.book.periods
    called = int((played.schedule.on & ~played.planned.on).any(axis=1).sum())
    print(
        f"{day:<12}{seconds / intervals:>12.3f}{cpu_seconds / intervals:>8.3f}{called:>14}"
        f"{afresh_seconds / warm_seconds:>8.1f}",
        flush=True,
    )


def beside_prescient(folder: Path, python: str) -> None:
    rules = {"period_minutes": 60, "lookahead_hours": 1}
    case = pm.load(folder, day="2020-07-05", full=True).set("real_time", rules)
    _, seconds, played = timed(case, planned(case))
    ours = seconds / played.book.periods
    command = [python, Path(__file__).with_name("prescient_day.py"), folder / "RTS_Data"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = json.loads(printed.splitlines()[-1])
    theirs = found["seconds"] / found["intervals"]
    print(f"CPU s a step: ours {ours:.3f}, Prescient {theirs:.3f} ({theirs / ours:.0f} times)")


if __name__ == "__main__":
    source = Path(os.environ.get("POOLMARKET_DATA", "../shared/data")) / "rts-gmlc"
    if not source.is_dir():
        print("skipped: set POOLMARKET_DATA to the folder that holds rts-gmlc")
        raise SystemExit(0)
    if sys.argv[1:2] == ["--prescient"]:
        beside_prescient(source, sys.argv[2])
        raise SystemExit(0)
    print(f"{'day':<12}{'s/interval':>12}{'CPU':>8}{'units called':>14}{'afresh':>8}")
    for each in sys.argv[1:] or DAYS:
        measure(source, each)
