"""The sets of days that tools and releases are compared on, and how a run of one is judged."""

import statistics
import sys
from pathlib import Path

import kazarlis
from measuring import Measured, measure, pglib_uc

GAPS = {"kazarlis-10": 1e-4, "kazarlis-100": 1e-4, "rts_gmlc": 0.005, "ca": 0.001, "ferc": 0.001}


def files_of(name: str, scratch: Path) -> list[Path]:
    if name.startswith("kazarlis"):
        return [kazarlis.write(int(name.split("-")[1]) // 10, scratch)]
    return sorted((pglib_uc() / name).glob("*.json"))


def clearing(file: Path, gap: float, limit: float, python: str = sys.executable) -> list[str]:
    """The command for a whole run, through prices and settlement."""
    isolated = "-P" if python == sys.executable else "-I"  # another release ignores PYTHONPATH
    flags = ["--gap", str(gap), "--time-limit", str(limit), "--json"]
    return [python, isolated, "-m", "poolmarket", "run", str(file), *flags]


def in_cpu_time(command: list[str], limit: float) -> Measured:
    """For one thread, so that other work on the machine counts less."""
    run = measure(command, limit)
    return run._replace(seconds=run.cpu_seconds)


def is_proven(run: Measured) -> bool:
    return run.answer is not None and run.answer.get("status") != "time-limit"


def show(day: str, tool: str, run: Measured) -> None:
    found = "no answer in time"
    if run.answer:
        found = f"{run.answer['objective']:>16,.2f}{run.answer['bound']:>16,.2f}"
        if not is_proven(run):
            found += f"  time ran out at a gap of {run.answer['gap']:.2%}"
    print(f"{day:<24}{tool:<7}{run.seconds:>7.1f}{run.megabytes:>7.0f} {found}", flush=True)


def confirm(ours: Measured, theirs: Measured | None, gap: float) -> None:
    """A wrong answer is no speed-up: each side's bound must lie below the other's schedule."""
    if ours.answer:
        assert ours.answer["violations"] == []
        assert ours.answer["gap"] <= gap + 1e-6 or not is_proven(ours)
    if ours.answer and theirs and theirs.answer:
        answers = ours.answer, theirs.answer
        assert max(a["bound"] for a in answers) <= min(a["objective"] for a in answers) * (1 + 1e-7)


def report(
    name: str, gap: float, other: str, runs: list[tuple[str, Measured, Measured | None]]
) -> None:
    """Each day, and then the geometric means. A time-out counts as the time it was given."""
    title = f"{name}, gap {gap:.2%}"
    print(f"\n{title:<31}{'s':>7}{'MB':>7} {'objective':>16}{'bound':>16}")
    for day, ours, theirs in runs:
        show(day, "ours", ours)
        if theirs:
            show(day, other, theirs)
        confirm(ours, theirs, gap)
    _sum_up("ours", [ours for _, ours, _ in runs])
    pairs = [(ours, theirs) for _, ours, theirs in runs if theirs]
    if pairs:
        _sum_up(other, [theirs for _, theirs in pairs])
        ratios = [theirs.seconds / ours.seconds for ours, theirs in pairs]
        over = "" if all(is_proven(theirs) for _, theirs in pairs) else "over "
        typical = statistics.geometric_mean(ratios)
        print(f"{over}{typical:.2f} times as fast, least {min(ratios):.2f}", flush=True)


def _sum_up(tool: str, runs: list[Measured]) -> None:
    seconds = [run.seconds for run in runs]
    print(
        f"{tool}: {sum(map(is_proven, runs))} of {len(runs)} proven; geometric mean "
        f"{statistics.geometric_mean(seconds):.1f} s, most {max(seconds):.1f} s; "
        f"peak {max(run.megabytes for run in runs):.0f} MB",
        flush=True,
    )
