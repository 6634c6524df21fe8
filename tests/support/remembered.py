"""HiGHS, which solves a MILP only once however many tests pose it with the same options."""

import hashlib
import pickle
from copy import deepcopy
from dataclasses import replace

from poolmarket.market.model.solvers.highs import Highs

_solve = Highs.solve
_found = {}


def solve_once(highs, problem, options):
    if not problem.integer.any():
        return _solve(highs, problem, options)
    key = hashlib.sha256(pickle.dumps((problem, replace(options, progress=None)))).digest()
    solution = _found.get(key) or _solve(highs, problem, options)
    if solution.status == "optimal":
        _found[key] = solution
    return deepcopy(solution)
