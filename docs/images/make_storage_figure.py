"""Remake storage_and_forecast_error.png: run this file with Python (needs chromium on PATH)."""

import runpy
import subprocess
import tempfile
from contextlib import chdir
from pathlib import Path

NAME = "storage_and_forecast_error"
here = Path(__file__).resolve().parent

with tempfile.TemporaryDirectory() as folder, chdir(folder):
    runpy.run_path(str(here.parents[1] / "examples" / f"{NAME}.py"))
    flags = ["--headless", "--no-sandbox", "--hide-scrollbars", "--virtual-time-budget=5000"]
    flags += ["--window-size=900,560", f"--screenshot={here / NAME}.png"]
    subprocess.run(["chromium", *flags, Path(f"{NAME}.html").resolve().as_uri()], check=True)
