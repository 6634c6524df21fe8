import re
import shutil
import subprocess
from pathlib import Path

import highspy
import pytest
from random_cases import random_case, random_network_case
from small import case, store, unit

import poolmarket as pm


def read(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    return highs


def by_highs(path):
    highs = read(path)
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if solved else None


def by_program(program, arguments, pattern):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    printed = subprocess.check_output([program, *map(str, arguments)], text=True)
    return float(re.findall(pattern, printed)[-1])


def by_cbc(path):
    return by_program("cbc", [path, "solve"], r"Objective value: +(\S+)")


def by_glpk(path):
    return by_program("glpsol", ["--freemps", path], r"mip = +(\S+)")


def names(path):
    model = read(path).getLp()
    return [*model.col_names_, *model.row_names_]


def awkward():
    long = "a" * 300
    units = [unit(name, 20, 10 + n, min_mw=5) for n, name in enumerate(["G 1", "G*1", "Köln $"])]
    units += [unit(long + end, 30, 40, start_cost=50) for end in "xy"]
    return case([60, 110], *units, storage=[store("水")], reserve={"mw": 5})


@pytest.mark.parametrize("solve", [by_highs, by_cbc, by_glpk])
@pytest.mark.parametrize(
    "day", ["three-bus", "three-unit", awkward()], ids=["lines", "units", "names"]
)
def test_other_solvers_find_the_runs_optimum(tmp_path, solve, day):
    result = pm.run(day, gap=0, write_model=tmp_path / "day.mps")
    assert solve(tmp_path / "day.mps") == pytest.approx(result.offer_cost)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", ["cost", "producer-benefit", "network"])
def test_random_days_are_whole_and_every_name_is_its_own(tmp_path, seed, kind):
    data = random_network_case(seed) if kind == "network" else random_case(seed, kind)
    path, sign = tmp_path / "day.mps", -1 if kind == "producer-benefit" else 1
    try:
        found = pm.run(pm.Case(**data), gap=0, write_model=path).to_dict()
        optimum = pytest.approx(sign * found["objective"], abs=0.01)
    except pm.InfeasibleError:
        optimum = None
    assert by_highs(path) == optimum
    assert len(set(names(path))) == len(names(path))
    assert all(re.fullmatch(r"[a-z_]+\.[a-z_]+\([\w.,-]+\)", name) for name in names(path))


def test_names_say_whose_and_when(tmp_path):
    path = tmp_path / "day.mps"
    pm.run(awkward(), write_model=path)
    assert {"thermal.on(G_1,2)", "thermal.on(Koln_,1)", "storage.level(_,0)"} <= set(names(path))
    assert "energy.balance(system,2)" in names(path)


def test_a_line_that_never_binds_is_there_too(tmp_path):
    line = {"name": "wide", "from_bus": "system", "to_bus": "far", "reactance": 1, "limit_mw": 999}
    pm.run(case([5], unit("G", 9, 1, bus="far"), line=[line]), write_model=tmp_path / "day.mps")
    assert "network.line(wide,1)" in names(tmp_path / "day.mps")


def test_the_rows_of_extend_are_there_under_their_names(tmp_path):
    import pyomo.environ as pyo

    def quota(model):
        model.quota = pyo.Constraint(expr=model.mw["cheap", 1] + model.mw["town", 1] <= 14)

    day, path = case([10], unit("cheap", 20, 1), unit("dear", 20, 5)), tmp_path / "day.mps"
    assert pm.run(day, extend=quota, write_model=path).offer_cost == by_highs(path) == 4 + 6 * 5
    assert "extend.row(quota)" in names(path)


def test_it_is_written_before_solving_and_never_over_an_input(cli):
    short = cli("run", "three-unit", "--set", "load.town.mw=[9999]", "--write-model", "no/day.mps")
    assert (short.status, by_highs("no/day.mps")) == (3, None)
    cli("new", "mine")
    text = Path("mine.toml").rename("mine.mps").read_text()
    for target, said in [
        ("mine.mps", "is an input"),
        ("day.lp", "MPS"),
        ("mine.mps/a.mps", "cannot"),
    ]:
        done = cli("run", "mine.mps", "--write-model", target)
        assert done.status == 2
        assert said in done.err
    assert Path("mine.mps").read_text() == text
    assert sorted(path.name for path in Path().iterdir()) == ["mine.mps", "no"]
