"""Runs a second of a sweep with one and two jobs, against a bare loop of pm.run, in one run.

python benchmarks/sweep.py [SECONDS]

The loop gets about SECONDS (default 36) of runs, and the whole takes 3.5 times that. A sweep's
time includes starting its workers, keeping each run, and writing its tables.
"""

import sys
import tempfile

from loky import cpu_count
from measuring import seconds

import poolmarket as pm

KEY = "thermal.G1.cost.a"


def main(budget: float) -> None:
    case = pm.load("kazarlis-10")
    pm.run(case)  # what is imported on first use
    count = 2 * max(round(budget / seconds(lambda: pm.run(case), 1) / 2), 1)
    values = [1000 + i for i in range(count)]
    costs: list[list[float]] = []

    def loop() -> None:
        costs.append([pm.run(case.set(KEY, value)).offer_cost for value in values])

    def sweep(jobs: int) -> None:
        with tempfile.TemporaryDirectory() as out:
            done = pm.sweep(case, {KEY: values}, out=out, jobs=jobs, progress=False)
            costs.append([run["offer_cost"] for run in done.to_dict()["runs"]])

    order = (loop, lambda: sweep(1), lambda: sweep(2), loop)
    before, one, two, after = (seconds(work, 1) for work in order)
    bare = (before + after) / 2  # a shared machine's speed drifts by as much as the overhead
    if any(each != costs[0] for each in costs):
        raise SystemExit("the three gave different costs")
    print(f"{count} runs of {case.name}, {bare / count:.2f} s each, on {cpu_count()} cores")
    print(f"{'':<16}{'seconds':>8}{'runs/s':>8}")
    for what, took in {"loop of pm.run": bare, "sweep, 1 job": one, "sweep, 2 jobs": two}.items():
        print(f"{what:<16}{took:>8.2f}{count / took:>8.2f}")
    print(f"the loop's two timings differ by {abs(before - after) / bare:.1%}")
    print(f"overhead of 1 job: {one / bare - 1:.1%} (target: under 10%)")
    print(f"2 jobs against 1: {one / two:.2f} times (target: 1.7)")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 36)
