"""Peak memory and time of a month and of a year, each a whole process with --out."""

import argparse
import sys
import tempfile
from pathlib import Path

from measuring import measure

TINY = """
name = "tiny"
market = { period_minutes = 360 }
real_time = { period_minutes = 120 }
load = [{ name = "town", mw = [60, 90, 120, 80] }]
thermal = [{ name = "gas", max_mw = 150, cost = { b = 50 }, ramp_up_mw_per_hour = 20 }]

[[wind]]
name = "ridge"
max_mw = 40
scenarios = [{ probability = 0.5, mw = 10 }, { probability = 0.5, mw = 30 }]
"""

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--case", default="ten-unit-pool", help="one day, which repeats, or a year")
parser.add_argument("--days", type=int, nargs=2, default=[30, 365])
parser.add_argument("--real-time", action="store_true", help="play a tiny case in place of --case")
asked = parser.parse_args()

print("| Days | Seconds a day | Peak MB | Against the first | Resuming, seconds a day |")
print("|---|---|---|---|---|")
first = None
for days in asked.days:
    with tempfile.TemporaryDirectory() as folder:
        case, out = asked.case, str(Path(folder, "days"))
        if asked.real_time:
            case = Path(folder, "tiny.toml")
            case.write_text(TINY)
        command = [sys.executable, "-m", "poolmarket", "simulate", str(case), "--days", str(days)]
        command += ["--lookahead-hours", "6", "--gap", "0.01", "--out", out, "--json"]
        fresh, resumed = measure(command, 3600), measure(command, 3600)
    if fresh.answer is None or fresh.answer != resumed.answer:
        raise SystemExit("the run timed out, or gave another answer when it was resumed")
    first = first or fresh
    print(
        f"| {days} | {fresh.seconds / days:.2f} | {fresh.megabytes:.0f} "
        f"| {fresh.megabytes / first.megabytes:.2f} | {resumed.seconds / days:.3f} |"
    )
