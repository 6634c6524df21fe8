"""What a sweep pays for each run: CPU seconds of `pm.run` in a warm process.

python benchmarks/small_day.py [PYTHON] [--moved]

PYTHON is the interpreter of another installed release, which is then timed on the same days.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys

# Each has a case, its objective, and how many runs the median is taken of.
DAYS = [
    ("ten-unit-pool", "cost", 5),
    ("kazarlis-10", "cost", 5),
    ("six-unit", "cost", 3),
    ("ten-unit-pool", "producer-benefit", 1),
]
MOVED = [0.99, 0.98, 0.97, 0.96, 0.95]

# It uses only what every release exports.
TIMER = """
import json, statistics, sys, time
import poolmarket as pm

name, objective, repeats, factors = json.loads(sys.argv[1])
pm.run("three-unit")
for factor in factors:
    case = pm.load(name).set("market.objective", objective)
    case = case.set("load.demand.mw", [mw * factor for mw in case.load[0].mw])
    seconds = []
    for _ in range(repeats):
        began = time.process_time()
        result = pm.run(case)
        seconds.append(time.process_time() - began)
    print(json.dumps([statistics.median(seconds), result.objective]))
"""


def timed(
    python: list[str], day: tuple[str, str, int], factors: list[float]
) -> tuple[float, list[float]]:
    """The geometric mean of the seconds, and the objective, at each multiple of demand."""
    printed = subprocess.run(
        [*python, "-c", TIMER, json.dumps([*day, factors])],
        env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout
    seconds, objectives = zip(*map(json.loads, printed.splitlines()), strict=True)
    return statistics.geometric_mean(seconds), list(objectives)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("python", nargs="?", help="the Python of another installed release")
    parser.add_argument(
        "--moved",
        action="store_true",
        help="the geometric mean over demands 1%% to 5%% lower, as one day's time is partly luck",
    )
    args = parser.parse_args()
    factors = MOVED if args.moved else [1.0]
    against = f"{'the other':>11}{'times faster':>14}" if args.python else ""
    print(f"{'CPU seconds':<34}{'pm.run':>8}{against}")
    for name, objective, repeats in DAYS:
        day = name, objective, 1 if args.moved else repeats
        seconds, ours = timed([sys.executable, "-P"], day, factors)
        line = f"{f'{name}, {objective}':<34}{seconds:>8.2f}"
        if args.python:
            other_seconds, theirs = timed([args.python, "-I"], day, factors)  # not our PYTHONPATH
            if not all(math.isclose(a, b, abs_tol=0.01) for a, b in zip(ours, theirs, strict=True)):
                raise SystemExit(f"{name}, {objective}: objectives {ours} differ from {theirs}")
            line += f"{other_seconds:>11.2f}{other_seconds / seconds:>14.1f}"
        print(line, flush=True)


if __name__ == "__main__":
    main()
