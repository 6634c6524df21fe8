"""Clear one PGLib-UC file with Egret's tight model on HiGHS: egret_clearing.py FILE GAP."""

import json
import sys

from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData
from pyomo.contrib.appsi.solvers import Highs

model = create_tight_unit_commitment_model(create_ModelData(sys.argv[1]))
solver = Highs()
solver.config.mip_gap = float(sys.argv[2])
solver.highs_options = {"threads": 1}
found = solver.solve(model)
print(json.dumps({"objective": found.best_feasible_objective, "bound": found.best_objective_bound}))
