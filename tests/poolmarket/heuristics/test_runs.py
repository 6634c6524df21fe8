"""Heuristic runs, as a user makes them."""

from dataclasses import replace

import highspy
import pytest
from random_cases import random_case
from small import case, store, unit

import poolmarket as pm
from poolmarket.cases.writing import case_text
from poolmarket.market.model.solvers.highs import Highs

BOTH = pytest.mark.parametrize("method", ["ga", "tlbo"])
QUICK = {"population": 10, "generations": 5}
# Independently computed optima, from tests/checks/papers.
OPTIMA = {"kazarlis-10": 563_937.69, "six-unit": 305_587.73}


def stranded():
    """The dear unit must be at 10 MW on both sides of the peak, and a sweep sees one side."""
    units = [
        unit(name, 100, price, ramp_up_mw_per_hour=mw, ramp_down_mw_per_hour=mw, must_run=True)
        for name, price, mw in [("cheap", 10, 50), ("dear", 30, 30)]
    ]
    return case([60, 140, 60], *units)


@BOTH
@pytest.mark.parametrize("name", OPTIMA)
def test_a_short_search_comes_within_one_percent_with_no_solver(name, method, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", None)
    result = pm.run(name, method=method, generations=20, optimum=False, pricing="highest-offer")
    assert (result.status, result.violations, result.notes) == ("heuristic", [], [])
    assert (result.bound, result.gap, result.heuristic["proof"]) == (None, None, "skipped")
    assert OPTIMA[name] - 0.01 <= result.objective <= 1.01 * OPTIMA[name]
    curve = result.heuristic["convergence"]["objective"]
    assert curve == sorted(curve, reverse=True)
    assert (len(curve), curve[-1]) == (21, pytest.approx(result.objective, abs=1e-4))
    assert result.heuristic["evaluations"] == 60 + 20 * (60 if method == "ga" else 120)


@BOTH
@pytest.mark.parametrize(("objective", "better"), [("cost", -1), ("producer-benefit", 1)])
def test_the_pools_objective_is_the_settled_one(method, objective, better):
    options = {"objective": objective, "generations": 20, "optimum": False}
    result = pm.run("ten-unit-pool", method=method, **options)
    curve = result.heuristic["convergence"]["objective"]
    assert not result.violations
    assert curve == sorted(curve, key=lambda value: better * value)
    assert curve[-1] == pytest.approx(result.objective, abs=1e-4)


@pytest.mark.parametrize(("method", "objective"), [("ga", "cost"), ("tlbo", "producer-benefit")])
def test_no_feasible_run_beats_the_optimum(method, objective):
    distances = []
    for seed in range(20):
        day = pm.Case(**random_case(seed, objective))
        try:
            result = pm.run(day, method=method, **QUICK)
        except pm.InfeasibleError:
            continue
        assert bool(result.violations) != result.heuristic["convergence"]["feasible"][-1], seed
        if not result.violations:
            distances.append(result.heuristic["distance"])
    assert len(distances) > 10
    assert min(distances) == pytest.approx(0, abs=1e-6)


def test_a_seed_repeats_its_run():
    def curve(seed):
        options = {"method": "ga", "seed": seed, "optimum": False, **QUICK}
        return pm.run("ten-unit-pool", **options).heuristic["convergence"]

    assert curve(1) == curve(1) != curve(2)


def test_the_distance_is_from_the_optimum_that_arithmetic_gives():
    # Merit order takes 100 MW of A and holds B's dear reserve; 90 MW of A would cost 1,140.
    day = case([110], unit("A", 100, 10), unit("B", 100, 12, reserve_price=8), reserve={"mw": 10})
    result = pm.run(day, method="ga", **QUICK)
    assert (result.objective, result.bound, result.heuristic["optimum"]) == (1200, 1140, 1140)
    assert result.heuristic["distance"] == pytest.approx(60 / 1140)
    assert result.gap == pytest.approx(60 / 1200)
    curve, optimum = result.plot.convergence().data
    assert (set(curve.y), set(optimum.y)) == ({1200}, {1140})


def test_a_plant_that_scheduled_itself_is_left_alone():
    class Fixed:
        def offers(self, portfolio, context):
            return [plant.offer(context).replace(fixed_mw=[10, -10]) for plant in portfolio]

    day = case([50, 50], unit("A", 100, 10), storage=[store(strategy=Fixed())])
    result = pm.run(day, method="tlbo", **QUICK)
    assert (result.schedule["lake"].tolist(), result.violations) == ([10, -10], [])


def test_violations_are_listed_and_are_no_failure(cli, tmp_path):
    (tmp_path / "day.toml").write_text(case_text(stranded()))
    done = cli("run", "day.toml", "--method", "ga", "--generations", 3, "--report", "day.html")
    assert done.status == 0
    assert "found no feasible schedule" in done.err
    assert "not feasible; the optimum is 3,800.00" in done.out
    assert "but load is" in done.out
    result = pm.run(stranded(), method="ga", **QUICK)
    assert (result.bound, result.gap, result.heuristic["distance"]) == (None, None, None)


@pytest.mark.parametrize("demand", [[500, 50], [10, 100]])
def test_an_impossible_day_is_explained(demand):
    day = case(demand, unit("A", 100, 10, ramp_up_mw_per_hour=10, min_down_hours=2))
    with pytest.raises(pm.InfeasibleError, match="period"):
        pm.run(day, method="ga", **QUICK)


def test_the_time_limit_ends_the_search():
    result = pm.run("three-unit", method="ga", generations=10**6, time_limit=0.05, optimum=False)
    assert (result.status, result.heuristic["ending"]) == ("heuristic", "time-limit")
    assert "time ran out after" in result.notes[0]


def test_ctrl_c_keeps_the_best_so_far():
    seen = []

    def interrupt(at):
        seen.append(at.objective)
        if len(seen) == 4:
            raise KeyboardInterrupt

    result = pm.run("six-unit", method="tlbo", progress=interrupt)
    assert (result.status, result.heuristic["proof"]) == ("interrupted", "skipped")
    assert result.heuristic["convergence"]["objective"] == pytest.approx(seen)
    assert result.objective == pytest.approx(seen[-1])


def test_a_bound_alone_gives_a_gap_but_no_distance():
    class CutShort:
        def solve(self, problem, options):
            return replace(Highs().solve(problem, options), status="time-limit", bound=400.0)

    result = pm.run(case([50], unit("A", 100, 10)), method="ga", solver=CutShort(), **QUICK)
    assert (result.status, result.bound, result.gap) == ("heuristic", 400, 0.2)
    assert (result.heuristic["optimum"], result.heuristic["distance"]) == (None, None)
    assert "before the optimum was proven" in result.notes[0]
    assert result.plot.convergence().data[-1].name == "proven bound"


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("three-bus", {"method": "ga"}, "cannot honour lines"),
        ("three-unit", {"method": "tlb"}, "did you mean tlbo"),
        ("three-unit", {"method": "ga", "alternatives": 2}, "alternatives need the optimum"),
        ("three-unit", {"method": "ga", "extend": lambda model: None}, "rows of extend"),
        ("three-unit", {"method": "ga", "population": 1}, "population"),
        ("three-unit", {"method": "ga", "generations": 2.5}, "generations"),
        ("three-unit", {"method": "ga", "seed": -1}, "seed"),
        ("three-unit", {"generations": 5}, "for a heuristic"),
    ],
)
def test_what_cannot_be_done_is_refused(name, options, words):
    with pytest.raises(pm.CaseError, match=words):
        pm.run(name, **options)


def test_a_run_is_shown_saved_and_compared(cli, tmp_path):
    options = ["--method", "tlbo", "--seed", 3, "--population", 8, "--generations", 4]
    done = cli("run", "three-unit", *options, "--out", "saved", "--report", "day.html")
    assert "TLBO, seed 3: 4 generations of 8, 72 evaluations" in done.out
    assert "Best schedule by generation" in (tmp_path / "day.html").read_text("utf-8")
    runs = cli("compare", "three-unit", *options, "--json").json["runs"]
    assert pm.load_result("saved").to_dict() == runs["base"]
    assert "from the optimum" in cli("compare", "three-unit", *options).out
