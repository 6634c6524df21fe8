"""Peak memory and time of a month and of a year, each a whole process with --out."""

import argparse
import sys
import tempfile

from measuring import measure

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--case", default="ten-unit-pool", help="one day, which repeats, or a year")
parser.add_argument("--days", type=int, nargs=2, default=[30, 365])
asked = parser.parse_args()

print("| Days | Seconds a day | Peak MB | Against the first | Resuming, seconds a day |")
print("|---|---|---|---|---|")
first = None
for days in asked.days:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "poolmarket", "simulate", asked.case, "--days", str(days)]
        command += ["--lookahead-hours", "6", "--gap", "0.01", "--out", folder, "--json"]
        fresh, resumed = measure(command, 3600), measure(command, 3600)
    if fresh.answer is None or fresh.answer != resumed.answer:
        raise SystemExit("the run timed out, or gave another answer when it was resumed")
    first = first or fresh
    print(
        f"| {days} | {fresh.seconds / days:.2f} | {fresh.megabytes:.0f} "
        f"| {fresh.megabytes / first.megabytes:.2f} | {resumed.seconds / days:.3f} |"
    )
