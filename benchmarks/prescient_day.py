"""One RTS-GMLC day in Prescient on CBC, hourly with an hour's look-ahead: prescient_day.py RTS_Data

It prints the CPU seconds of the 24 real-time steps alone. Prescient takes no HiGHS, and was
written for `numpy<2`, `pandas<2.2` and `pyomo==6.8.2`.
"""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd
from prescient.simulator import Prescient
from prescient.simulator.oracle_manager import OracleManager

steps = []
one_step = OracleManager.call_operation_oracle


def timed_step(*arguments: object) -> object:
    began = sum(os.times()[:4])  # with CBC's own process
    found = one_step(*arguments)
    steps.append(sum(os.times()[:4]) - began)
    return found


def fill_in_actuals(source: Path) -> None:
    """Prescient needs every real-time series. One that the copy lacks repeats its forecast."""
    pointers = pd.read_csv(source / "timeseries_pointers.csv")
    pointers["Data File"] = pointers["Data File"].str.replace("HYDRO", "Hydro")
    for name in set(pointers.loc[pointers["Simulation"] == "REAL_TIME", "Data File"]):
        path = source / name
        if not path.exists():
            wanted = path.name.replace("REAL_TIME", "DAY_AHEAD").casefold()
            forecast = next(f for f in path.parent.iterdir() if f.name.casefold() == wanted)
            table = pd.read_csv(forecast)
            if "Period" in table:
                table = table.loc[table.index.repeat(12)]
                table["Period"] = table.groupby(["Year", "Month", "Day"]).cumcount() + 1
            else:  # a row for each day
                hours = table.iloc[:, 3:].to_numpy().repeat(12, axis=1)
                table = table.iloc[:, :3].join(pd.DataFrame(hours, columns=range(1, 289)))
            table.to_csv(path, index=False)
    pointers.to_csv(source / "timeseries_pointers.csv", index=False)


with tempfile.TemporaryDirectory() as folder:
    data = shutil.copytree(sys.argv[1], Path(folder, "data"), copy_function=shutil.copyfile)
    for path in (data, *data.rglob("*/")):
        path.chmod(0o700)
    fill_in_actuals(data / "SourceData")
    OracleManager.call_operation_oracle = timed_step
    Prescient().simulate(
        data_path=str(data / "SourceData"),
        input_format="rts-gmlc",
        output_directory=str(Path(folder, "out")),
        start_date="07-05-2020",
        num_days=1,
        ruc_horizon=25,
        ruc_mipgap=0.05,
        sced_frequency_minutes=60,
        sced_horizon=2,
        simulate_out_of_sample=True,
        run_sced_with_persistent_forecast_errors=True,
        deterministic_ruc_solver="cbc",
        sced_solver="cbc",
        disable_stackgraphs=True,
    )
print(json.dumps({"seconds": sum(steps), "intervals": len(steps)}))
