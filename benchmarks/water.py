"""What `simulate --water plan` saves on a made-up year, and its memory against a month's case."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import Measured, measure

import poolmarket as pm
from poolmarket.cases.writing import case_text


def seasons(days: int) -> pm.Case:
    """One round of the seasons in so many days: the river peaks when the load is lowest."""
    hour = np.arange(0, 24 * days)
    winter = np.cos(2 * np.pi * hour / (24 * days))
    load_mw = 100 + 30 * winter - 15 * np.cos(2 * np.pi * hour / 24)
    lake_mwh = 24 * days * 10  # a third of all the inflow
    dam = {"name": "dam", "max_mw": 80, "inflow_mw": 30 - 28 * winter}
    return pm.Case(
        name="seasons",
        load=[{"name": "town", "mw": load_mw}],
        thermal=[
            {"name": "coal", "max_mw": 60, "cost": {"b": 25}},
            {"name": "gas", "max_mw": 40, "cost": {"b": 60}},
            {"name": "oil", "max_mw": 60, "cost": {"b": 150}},
        ],
        hydro=[dam | {"energy_max_mwh": lake_mwh, "initial_mwh": lake_mwh / 2}],
    )


def measured(case: pm.Case, *arguments: str) -> tuple[float, Measured]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "seasons.toml"
        file.write_text(case_text(case))
        done = measure([sys.executable, "-m", "poolmarket", *arguments, str(file), "--json"], 3600)
    if done.answer is None:
        raise SystemExit("a run timed out")
    return done.answer["true_cost"], done


year = seasons(365)
runs = {
    "A year, `--water line`": measured(year, "simulate"),
    "A year, `--water plan`": measured(year, "simulate", "--water", "plan"),
    "A year as one horizon, by `run`": measured(year, "run"),
}
_, month = measured(seasons(30), "simulate", "--water", "plan")
line_cost, _ = runs["A year, `--water line`"]
print("| Run | Cost / the line's | Peak memory / a planned 30-day case's |")
print("|---|---|---|")
for name, (cost, done) in runs.items():
    print(f"| {name} | {cost / line_cost:.4f} | {done.megabytes / month.megabytes:.2f} |")
