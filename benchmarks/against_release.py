"""Every day of a set, alone, against another release, or on more threads against one.

    python benchmarks/against_release.py SET ... [--other PYTHON | --threads N] [--gap GAP]

Each run is a whole process, in CPU seconds; with --threads, by the clock.
"""

import argparse
import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from days import GAPS, clearing, files_of, in_cpu_time, report
from measuring import Measured, measure

LIMIT_SECONDS = 120
MOVES = (1.03, 0.97, 1.02, 0.96)


def moved(file: Path, factor: float, scratch: Path) -> Path:
    day = json.loads(file.read_text())
    day["demand"] = [mw * factor for mw in day["demand"]]
    copy = scratch / f"{file.stem}-x{factor}.json"
    copy.write_text(json.dumps(day))
    return copy


def both(
    file: Path, gap: float, asked: argparse.Namespace
) -> tuple[str, Measured, Measured | None]:
    def timed(command: list[str]) -> Measured:
        return (measure if asked.threads > 1 else in_cpu_time)(command, 1.5 * LIMIT_SECONDS)

    command = clearing(file, gap, LIMIT_SECONDS)
    ours = timed([*command, "--threads", str(asked.threads)])
    if asked.other:
        return file.stem, ours, timed(clearing(file, gap, LIMIT_SECONDS, asked.other))
    return file.stem, ours, timed(command) if asked.threads > 1 else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="+", choices=GAPS, metavar="SET", help=", ".join(GAPS))
    parser.add_argument("--other", metavar="PYTHON", help="of another installed release")
    parser.add_argument("--threads", type=int, default=1, help="for ours")
    parser.add_argument("--gap", type=float, help="in place of the set's own")
    parser.add_argument("--moved", action="store_true", help="move each demand by 2%% to 4%%")
    parser.add_argument("--jobs", type=int, default=1, help="processes at a time")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(asked.jobs) as pool:
        scratch = Path(folder)
        for name in asked.sets:
            gap = GAPS[name] if asked.gap is None else asked.gap
            files = files_of(name, scratch)
            if asked.moved:
                files = [moved(f, MOVES[n % len(MOVES)], scratch) for n, f in enumerate(files)]
            runs = [pool.submit(both, file, gap, asked) for file in files]
            report(name, gap, "other" if asked.other else "one", [run.result() for run in runs])


if __name__ == "__main__":
    main()
