"""Solve Egret's own files with Egret on HiGHS, and print a line of JSON for each."""

import argparse
import inspect
import json
import logging

from egret.common import lazy_ptdf_utils
from egret.data.model_data import ModelData
from egret.model_library.unit_commitment import power_balance
from egret.models.unit_commitment import SlackType, solve_unit_commitment
from pyomo.environ import SolverFactory


def check_every_outage() -> None:
    """Egret 0.6.2 checks no contingency in a period in which it passes a soft limit."""
    source = inspect.getsource(lazy_ptdf_utils.check_violations)
    skipping = "violations_store.total_violations == 0"
    assert source.count(skipping) == 1, "this is for Egret 0.6.2"
    exec(source.replace(skipping, "True"), vars(lazy_ptdf_utils))


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("gap", type=float)
parser.add_argument("files", nargs="+")
parser.add_argument("--every-outage", action="store_true", help=check_every_outage.__doc__)
asked = parser.parse_args()
if asked.every_outage:
    check_every_outage()

logging.disable(logging.CRITICAL)
# Soft flow limits beside a hard balance, which is how we read its files.
power_balance._add_system_load_mismatch = power_balance._add_blank_load_mismatch
# Egret expects these two of a solver, and Pyomo's HiGHS has neither.
HIGHS = type(SolverFactory("appsi_highs"))
HIGHS.name = "highs"
HIGHS.reset = lambda _: None

for file in asked.files:
    solved = solve_unit_commitment(
        ModelData.read(file),
        "appsi_highs",
        solver_tee=False,
        solver_options={"mip_rel_gap": asked.gap, "threads": 1, "output_flag": False},
        slack_type=SlackType.TRANSMISSION_LIMITS,
    )
    print(json.dumps({"objective": solved.data["system"]["total_cost"]}), flush=True)
