from dataclasses import replace

import numpy as np
import pytest

import poolmarket as pm
from poolmarket.cases.order_book import order_book
from poolmarket.market.formulation.day import build_day
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.lp import solve_lp
from poolmarket.market.model.solvers.protocol import Solution


def test_an_unknown_solver_is_bad_input(cli):
    done = cli("run", "three-unit", "--solver", "guroby", "--json")
    assert (done.status, done.out) == (2, "")
    assert "did you mean gurobi?" in done.err


def test_a_time_limit_gives_the_best_schedule_and_says_its_gap():
    class OutOfTime:
        def solve(self, problem, options):
            return Solution("time-limit", Highs().solve(problem, options).x, bound=10_440)

    result = pm.run("three-unit", solver=OutOfTime())
    assert (result.status, result.bound, result.gap) == ("time-limit", 10_440, 0.1)
    assert "a gap of 10% where 0% was asked" in result.notes[0]


def test_no_schedule_in_time_is_status_4(cli):
    done = cli("run", "kazarlis-10", "--time-limit", "1e-9")
    assert done.status == 4
    assert "time ran out" in done.err


def test_threads_can_change_between_runs():
    assert [pm.run("three-unit", threads=n).offer_cost for n in (1, 2, 1)] == [11_600] * 3


@pytest.mark.parametrize(("day", "value"), [("2020-07-06", 3_722_397), ("2020-01-27", 1_226_645)])
def test_the_relaxation_is_as_tight_as_an_independent_one(pglib_uc, day, value):
    problem = build_day(order_book(pm.load(pglib_uc / "rts_gmlc" / f"{day}.json"))).model.problem()
    relaxed = solve_lp(replace(problem, integer=np.zeros_like(problem.integer)))
    assert relaxed.bound == pytest.approx(value, abs=1)
