"""How the page and the workbook grow with the number of units, over 48 periods.

python benchmarks/reports.py [UNITS ...]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import seconds

import poolmarket as pm


def settled(units: int) -> pm.Result:
    random = np.random.default_rng(1)
    thermal = [
        {"name": f"G{i}", "max_mw": 100, "cost": {"b": random.uniform(10, 80), "c": 0.02}}
        for i in range(units)
    ]
    demand_mw = units * (60 + 25 * np.sin(np.arange(48) / 4))
    return pm.run(pm.Case(name="fleet", load=[{"name": "town", "mw": demand_mw}], thermal=thermal))


def measure(units: int, folder: Path) -> None:
    result, page, book = settled(units), folder / "page.html", folder / "book.xlsx"
    times = seconds(lambda: result.report(page), 3), seconds(lambda: result.save(book), 3)
    sizes = (path.stat().st_size / 1e6 for path in (page, book))
    print(f"{units:>8,}" + "".join(f"{figure:>12.2f}" for figure in (*times, *sizes)), flush=True)


if __name__ == "__main__":
    print(f"{'units':>8}{'page, s':>12}{'xlsx, s':>12}{'page, MB':>12}{'xlsx, MB':>12}")
    with tempfile.TemporaryDirectory() as scratch:
        for count in sys.argv[1:] or (10, 100, 1000):
            measure(int(count), Path(scratch))
