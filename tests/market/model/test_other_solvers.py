"""Real solvers through Pyomo, and living in one process with them."""

import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

import highspy
import pytest
from pyomo.common import Executable
from pyomo.opt import SolverResults, TerminationCondition
from small import case, unit

import poolmarket as pm
from poolmarket.market.model.solvers import pyomo_backend

PROGRAMS = {"glpk": "glpsol", "cbc": "cbc", "scip": "scip"}
PACKAGES = {"scip": "pyscipopt", "cplex": "cplex", "gurobi": "gurobipy"}


@pytest.fixture(params=["glpk", "cbc", "scip", "scip package", "cplex package", "gurobi package"])
def solver(request, monkeypatch):
    name, _, as_package = request.param.partition(" ")
    if as_package:
        if not find_spec(PACKAGES[name]):
            pytest.skip(f"{PACKAGES[name]} is not installed")
        monkeypatch.setattr(Executable(name), "available", lambda: False)
        monkeypatch.setattr(Executable(name), "path", lambda: None)
    elif not shutil.which(PROGRAMS[name]):
        pytest.skip(f"{PROGRAMS[name]} is not installed")
    return name


def test_the_optimum_is_all_that_json_prints(cli, solver):
    found = cli("run", "three-unit", "--solver", solver, "--time-limit", 30, "--json").json
    assert (found["status"], found["offer_cost"], found["gap"]) == ("optimal", 11_600, 0)


def test_a_stop_at_the_gap_is_optimal_with_a_true_bound(solver):
    if solver == "cplex":
        pytest.skip("the case is too large for CPLEX's free edition")
    found = pm.run("ten-unit-pool", solver=solver, gap=0.05)
    assert found.status == "optimal"
    assert 0.95 * found.offer_cost - 0.01 <= found.bound <= 384_099.62 <= found.offer_cost + 0.01


@pytest.mark.parametrize(
    "day",
    [
        case([50, 5], unit("G", 100, 10, min_mw=30)),
        case([50, 0, 50], unit("A", 50, 10, min_mw=45, min_down_hours=3), unit("B", 10, 10)),
    ],
    ids=["with whole commitments", "even when relaxed"],
)
def test_an_infeasible_day_is_explained(solver, day):
    with pytest.raises(pm.InfeasibleError, match="the closest schedule found misses"):
        pm.run(day, solver=solver)


@pytest.mark.parametrize(("limit", "ending"), [("gap", "optimal"), ("memory", "other")])
def test_the_words_of_scip_s_program_are_read_even_where_it_is_not_installed(limit, ending):
    results = SolverResults()  # as Pyomo fills it in for the program
    results.solver.termination_condition = TerminationCondition.other
    results.solver.message = f"{limit} limit reached"
    results.solver.dual_bound = 95.0
    assert (pyomo_backend._ending(None, results), pyomo_backend._bound(results)) == (ending, 95)


def test_a_missing_solver_s_package_is_named(monkeypatch):
    monkeypatch.setattr(pyomo_backend, "_available", lambda interface: False)
    with pytest.raises(pm.CaseError, match="pip install gurobipy"):
        pm.run("three-unit", solver="gurobi")


CHATTY = """
import ctypes, os, subprocess
from poolmarket.cli import main
from poolmarket.market.model.solvers.highs import Highs

def solve(*arguments, real=Highs.solve):
    print("from Python")
    ctypes.CDLL(None).printf(b"from C")
    subprocess.run(["echo", "from a program"])
    return real(*arguments)

Highs.solve = solve
main()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="calls the C library by its POSIX name")
@pytest.mark.parametrize("command", ["run", "sweep --jobs 1 --vary pricing=marginal"])
def test_chatter_goes_to_standard_error(command):
    arguments = [sys.executable, "-c", CHATTY, *command.split(), "three-unit", "--json"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)
    assert all(words in done.stderr for words in ("from Python", "from C", "from a program"))


def own_solve(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    x = highs.addVariable(lb=0, ub=9)
    highs.addConstr(x >= 2)
    highs.changeColCost(0, 1)
    return highs.run() == highspy.HighsStatus.kOk


@pytest.mark.parametrize("name", ["highs", "appsi_highs"])
@pytest.mark.parametrize("before", [None, 3])
def test_a_user_s_own_highs_may_have_any_thread_count_before_and_after(name, before):
    def script():
        assert before is None or own_solve(before)
        result = pm.run("three-unit", solver=name, pricing="convex-hull", lost_opportunity=True)
        assert result.offer_cost == 11_600
        assert own_solve(37)

    with ThreadPoolExecutor(1) as fresh:  # HiGHS keeps its count for each thread
        fresh.submit(script).result()
