"""Reading is linear: the CPU time to load a case, at one size and at ten times that.

python benchmarks/reading.py [SHARE]    # of a year of 5-minute data and of 10,000 units
"""

import sys
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import openpyxl

import poolmarket as pm
from poolmarket.cases.tables import csv_text

YEAR, FLEET = 105_408, 10_000
Rows = list[list[Any]]


def series(count: int) -> Rows:
    starts = (datetime(2024, 1, 1) + timedelta(minutes=5 * n) for n in range(count))
    return [["time", "MW"], *([start, 1000.25 + n % 997] for n, start in enumerate(starts))]


def units(count: int) -> Rows:
    header = ["name", "min_mw", "max_mw", "cost.a", "cost.b", "cost.c", "start_cost"]
    return [header, *([f"G{n}", 20, 100.5 + n % 400, 500, 20.25, 0.002, 900] for n in range(count))]


def as_csv(rows: Rows, path: Path) -> None:
    path.write_text(csv_text(rows))


def as_german_csv(rows: Rows, path: Path) -> None:
    def spelt(cell: Any) -> str:
        if isinstance(cell, float):
            return f"{cell:,}".translate(str.maketrans(".,", ",."))
        return f"{cell:%d.%m.%Y %H:%M}" if isinstance(cell, datetime) else str(cell)

    path.write_text("".join(";".join(map(spelt, row)) + "\n" for row in rows), "utf-16")


def as_xlsx(rows: Rows, path: Path) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(path)


def cpu_seconds(rows: Rows, save: Callable[[Rows, Path], None], key: str) -> float:
    case = pm.Case(name="reading", load=[{"name": "town", "mw": [1]}])
    with tempfile.TemporaryDirectory() as folder:
        save(rows, Path(folder, "table"))
        began = time.process_time()
        case.set(key, {"file": Path(folder, "table")})
        return time.process_time() - began


if __name__ == "__main__":
    share = float(sys.argv[1]) if sys.argv[1:] else 1
    print(f"{'CPU seconds':<32}{'rows':>9}{'1x':>8}{'10x':>8}{'ratio':>8}")
    for make, size, key in ((series, YEAR, "load.town.mw"), (units, FLEET, "thermal")):
        for save in (as_csv, as_german_csv, as_xlsx):
            count = round(size * share)
            cpu_seconds(make(24), save, key)  # imports
            usual, large = (cpu_seconds(make(n), save, key) for n in (count, 10 * count))
            label = f"{make.__name__} {save.__name__.replace('_', ' ')}"
            print(
                f"{label:<32}{count:>9,}{usual:>8.2f}{large:>8.2f}{large / usual:>8.1f}", flush=True
            )
