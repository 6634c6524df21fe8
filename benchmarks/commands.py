"""What a user waits for, each beside what it cannot do without, measured in one run.

python benchmarks/commands.py
"""

import signal
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from measuring import pglib_uc, seconds

import poolmarket as pm
from poolmarket.cases.order_book import order_book
from poolmarket.market.formulation.day import build_day
from poolmarket.market.model.solvers import find_solver
from poolmarket.market.model.solvers.protocol import Options

COMMAND = [sys.executable, "-m", "poolmarket"]


def process(*arguments: str) -> Callable[[], object]:
    return lambda: subprocess.run(arguments, check=True, capture_output=True)


def solver_alone(case: str, gap: float) -> Callable[[], object]:
    problem = build_day(order_book(pm.load(case))).model.problem()
    return lambda: find_solver("highs").solve(problem, Options(gap=gap))


def report(
    what: str, ours: Callable[[], object], floor: Callable[[], object], repeats: int
) -> None:
    whole, least = seconds(ours, repeats), seconds(floor, repeats)
    print(f"{what:<52}{whole:>8.2f}{least:>8.2f}{whole / least:>8.1f}", flush=True)


def seconds_to_stop(case: Path) -> float:
    """From Ctrl-C, once there is a schedule, to the end of the settled output."""
    with subprocess.Popen(
        [*COMMAND, "run", str(case), "--gap", "0"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as running:
        next(line for line in running.stderr if "best" in line)
        running.send_signal(signal.SIGINT)
        return seconds(running.communicate, 1)


def main() -> None:
    print(f"{'':<52}{'seconds':>8}{'floor':>8}{'ratio':>8}")
    bare = process(sys.executable, "-c", "import typer")
    report("--help, against importing typer", process(*COMMAND, "--help"), bare, 9)
    for case in ("ten-unit-pool", "kazarlis-10", "six-unit"):
        report(
            f"run {case}, against HiGHS alone",
            process(*COMMAND, "run", case),
            solver_alone(case, 0),
            5,
        )
    day = str(pglib_uc() / "rts_gmlc" / "2020-07-06.json")
    ours = process(*COMMAND, "run", day, "--gap", "0.001")
    report(
        "run rts_gmlc/2020-07-06 to 0.1%, against HiGHS alone", ours, solver_alone(day, 0.001), 1
    )
    for case in (Path(day), pglib_uc() / "ca" / "2014-09-01_reserves_3.json"):
        print(
            f"{'Ctrl-C on ' + case.parent.name + '/' + case.stem:<52}{seconds_to_stop(case):>8.2f}"
        )


if __name__ == "__main__":
    main()
