"""poolmarket and Egret on the same files, HiGHS and gap, one thread each, as whole processes.

    pip install ".[benchmark]"
    python benchmarks/against_egret.py [--jobs 2] [--alone] [SET ...]

Ours runs every case, through prices and settlement. Egret runs three of each set, and stops at its
schedule. A time-out counts as the limit.
"""

import argparse
import statistics
import sys
import tempfile
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import kazarlis
from measuring import Measured, measure, pglib_uc

# The gap, and the time limit in seconds.
SETS = {
    "kazarlis-10": (1e-4, 200),
    "kazarlis-100": (1e-4, 200),
    "rts_gmlc": (0.005, 300),
    "ca": (0.001, 300),
    "ferc": (0.001, 500),
}
OUR_SECONDS = 110  # after which ours reports the gap it has reached
EGRET = str(Path(__file__).with_name("egret_clearing.py"))
Runs = dict[Path, tuple[Future[Measured], Future[Measured] | None]]


def files_of(name: str, scratch: Path) -> list[Path]:
    if name.startswith("kazarlis"):
        return [kazarlis.write(int(name.split("-")[1]) // 10, scratch)]
    return sorted((pglib_uc() / name).glob("*.json"))


def submit(name: str, scratch: Path, pool: ThreadPoolExecutor, alone: bool) -> Runs:
    (gap, limit), files = SETS[name], files_of(name, scratch)
    shared = set() if alone else {files[0], files[len(files) // 2], files[-1]}
    runs: Runs = {}
    for file in sorted(files, key=lambda file: file not in shared):
        ours = [sys.executable, "-m", "poolmarket", "run", str(file), "--gap", str(gap), "--json"]
        ours += ["--time-limit", str(OUR_SECONDS)]
        egret = [sys.executable, EGRET, str(file), str(gap)]
        runs[file] = (
            pool.submit(measure, ours, limit),
            pool.submit(measure, egret, limit) if file in shared else None,
        )
    return runs


def show(tool: str, file: Path, run: Measured) -> None:
    found = "no answer in time"
    if run.answer:
        found = f"{run.answer['objective']:>16,.2f}{run.answer['bound']:>16,.2f}"
        if run.answer.get("status") == "time-limit":
            found += f"  time ran out at a gap of {run.answer['gap']:.2%}"
    print(f"{file.stem:<24}{tool:<7}{run.seconds:>7.1f}{run.megabytes:>7.0f} {found}", flush=True)


def confirm(ours: Measured, egret: Measured | None, gap: float) -> None:
    """A wrong answer is no speed-up: each tool's bound must lie below the other's schedule."""
    if ours.answer:
        assert ours.answer["violations"] == []
        assert ours.answer["gap"] <= gap + 1e-6 or ours.answer["status"] == "time-limit"
    if ours.answer and egret and egret.answer:
        answers = ours.answer, egret.answer
        assert max(a["bound"] for a in answers) <= min(a["objective"] for a in answers) * (1 + 1e-7)


def report(name: str, runs: Runs) -> None:
    title = f"{name}, gap {SETS[name][0]:.2%}"
    print(f"\n{title:<31}{'s':>7}{'MB':>7} {'objective':>16}{'bound':>16}")
    pairs = []
    for file, (ours, egret) in runs.items():
        show("ours", file, ours.result())
        confirm(ours.result(), egret and egret.result(), SETS[name][0])
        if egret:
            show("Egret", file, egret.result())
            pairs.append((ours.result(), egret.result()))
    seconds = [ours.result().seconds for ours, _ in runs.values()]
    typical = statistics.geometric_mean(seconds)
    print(f"ours: geometric mean {typical:.1f} s, most {max(seconds):.1f} s", flush=True)
    if not pairs:
        return
    memory = max(ours.megabytes / egret.megabytes for ours, egret in pairs)
    more = "" if all(egret.answer for _, egret in pairs) else "over "
    ratios = [egret.seconds / ours.seconds for ours, egret in pairs]
    print(
        f"faster by {more}{statistics.geometric_mean(ratios):.1f} times, least {min(ratios):.1f}; "
        f"memory at most {memory:.2f} of Egret's",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("sets", nargs="*", metavar="SET", help=", ".join(SETS))
    parser.add_argument("--jobs", type=int, default=1, help="processes at a time")
    parser.add_argument("--alone", action="store_true", help="leave Egret out")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(asked.jobs) as workers:
        every = {}
        with suppress(SystemExit):  # without the data, report the sets that need none
            for name in asked.sets or SETS:
                every[name] = submit(name, Path(folder), workers, asked.alone)
        for each in every.items():
            report(*each)
