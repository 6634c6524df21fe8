"""poolmarket against Egret or PyPSA, on the same days, HiGHS and gap, as whole processes.

    pip install ".[benchmark]"
    python benchmarks/against_tools.py egret|pypsa [SET ...] [--jobs 2] [--python PYTHON]

Ours goes on through prices and settlement, and the other tool stops at its schedule. Egret runs
every day of rts_gmlc. Otherwise a set is stood for by one day, or by three of rts_gmlc, since the
other tool takes minutes.
"""

import argparse
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from days import GAPS, clearing, files_of, in_cpu_time, report
from measuring import Measured

LIMIT_SECONDS = 300
HERE = Path(__file__).parent


def chosen_days(tool: str, name: str, scratch: Path) -> list[Path]:
    files = files_of(name, scratch)
    if name == "rts_gmlc":
        return files if tool == "egret" else files[2::4]
    return [files[len(files) // 2]]


def as_both_state_it(file: Path, scratch: Path) -> tuple[Path, Path]:
    """The day as a PyPSA network, and as the case that we read from that network."""
    network, case = scratch / file.stem, scratch / f"{file.stem}.toml"
    writing = [sys.executable, str(HERE / "pypsa_clearing.py"), "write"]
    subprocess.run([*writing, file, network, case], check=True, capture_output=True)
    return case, network


def both(
    tool: str, python: str, file: Path, gap: float, scratch: Path
) -> tuple[str, Measured, Measured]:
    if tool == "egret":
        case, theirs = file, [str(HERE / "egret_clearing.py"), str(file)]
    else:
        case, network = as_both_state_it(file, scratch)
        theirs = [str(HERE / "pypsa_clearing.py"), "clear", str(network)]
    ours = in_cpu_time(clearing(case, gap, LIMIT_SECONDS), LIMIT_SECONDS)
    return file.stem, ours, in_cpu_time([python, *theirs, str(gap)], LIMIT_SECONDS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tool", choices=["egret", "pypsa"])
    parser.add_argument("sets", nargs="*", metavar="SET", help=", ".join(GAPS))
    parser.add_argument("--jobs", type=int, default=1, help="processes at a time")
    parser.add_argument("--python", default=sys.executable, help="the one that has the other tool")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(asked.jobs) as pool:
        scratch = Path(folder)
        runs = {}
        for name in asked.sets or GAPS:
            try:
                files = chosen_days(asked.tool, name, scratch)
            except SystemExit:  # without the data, report the sets that need none
                continue
            runs[name] = [
                pool.submit(both, asked.tool, asked.python, file, GAPS[name], scratch)
                for file in files
            ]
        for name, days in runs.items():
            report(name, GAPS[name], asked.tool, [day.result() for day in days])


if __name__ == "__main__":
    main()
