"""Other tools' cases at full size: Egret's five optima, and RTS-GMLC's day and year.

python benchmarks/foreign.py [egret] [rts]
"""

import csv
import logging
import os
import sys
import time
from pathlib import Path

import poolmarket as pm

DATA = Path(__file__).parent.parent / os.environ.get("POOLMARKET_DATA", "../shared/data")


def egret() -> None:
    with (DATA / "egret-uc" / "expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] == "mip_optimum"]
    for row in (row for row in rows if row["file"].startswith("test_case")):
        began = time.process_time()
        cost = pm.run(DATA / "egret-uc" / row["file"], gap=0).offer_cost
        report(f"{row['file']}: {cost:,.2f}", began)
        if abs(cost - float(row["objective"])) > 0.01:
            sys.exit(f"the published optimum is {row['objective']}")


def rts() -> None:
    began = time.process_time()
    report(f"{pm.load(DATA / 'rts-gmlc', day='2020-01-01', days=366).periods} hours read", began)
    for gap in (1e-3, 1e-4):
        began = time.process_time()
        result = pm.run(pm.load(DATA / "rts-gmlc", day="2020-07-05"), gap=gap)
        report(f"2020-07-05 to a gap of {gap}: {result.offer_cost:,.2f}", began)
        if len(result.violations):
            sys.exit(str(result.violations))


def report(what: str, began: float) -> None:
    print(f"{what}, in {time.process_time() - began:.1f} s of CPU", flush=True)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    for part in sys.argv[1:] or ["egret", "rts"]:
        {"egret": egret, "rts": rts}[part]()
