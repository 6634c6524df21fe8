import shutil
import subprocess
import sys

import pytest
from counting import CountingSolver
from places import ROOT
from small import case, unit

import poolmarket as pm


def test_every_public_name_resolves_and_none_is_a_module():
    assert all(callable(getattr(pm, name)) for name in pm.__all__)


def test_tables_have_the_promised_shape():
    tutorial = pm.load("three-unit")
    result = pm.run(tutorial, pricing="highest-offer")
    assert tutorial.market.pricing == "marginal"
    assert result.prices.to_dict() == {"system": {1: 20, 2: 40, 3: 90}}
    assert list(result.schedule) == ["coal", "gas", "oil", "town"]
    assert result.settlement.loc["gas"].to_dict() == {
        "kind": "thermal",
        "owner": "gas",
        "energy_revenue": 40 * 40 + 80 * 90,
        "reserve_revenue": 0,
        "redispatch": 0,
        "imbalance": 0,
        "make_whole": 0,
        "contracts": 0,
        "cost": 5_500,
        "carbon_cost": 0,
        "profit": 3_300,
    }
    assert result.costs.to_dict() == {"running": 11_100, "starts": 500, "storage": 0}


def test_a_result_cannot_be_changed_through_its_tables():
    result = pm.run("three-unit")
    prices = result.prices
    prices.loc[1, "system"] = 0
    result.to_dict()["prices"]["energy"]["system"][0] = 0
    assert result.prices.loc[1, "system"] == 20


def test_a_case_built_in_code():
    built = pm.Case(
        name="code",
        market=pm.Market(period_minutes=30),
        load=[pm.Load(name="town", mw=[10, 30])],
        thermal=[pm.Thermal(name="G", max_mw=50, cost={"b": 20})],
        solar=[pm.Renewable(name="sun", max_mw=10, forecast_mw=[0, 10])],
    )
    assert pm.run(built).benefit.to_dict() == {"thermal": 0, "solar": 100, "total": 100}
    assert pm.Case(**built.to_dict()) == built
    table = pm.compare({"base": built, "dark": built.without("solar")}).benefit
    assert table.loc["solar"].to_dict() == {"base": 100, "dark": 0}


def test_several_rules_share_one_clearing():
    solver = CountingSolver()
    base = pm.load("three-unit")
    runs = pm.compare(
        {"base": base, "no gas": base.without("gas")},
        pricing="marginal,highest-offer",
        solver=solver,
    ).runs
    assert list(runs) == ["marginal", "highest-offer", "marginal, no gas", "highest-offer, no gas"]
    assert solver.clearings == 2


def test_notes_reach_a_script_that_only_reads_tables(caplog):
    pm.run(case([20], unit("G", 10, 1), market={"shortage": "price"}))
    assert caplog.messages == ["10 MWh of load is shed, in period 1"]


def test_buses_without_lines_share_one_price_and_that_is_said():
    result = pm.run(case([5], unit("G", 10, 7, bus="north")))
    assert result.prices.loc[1].to_dict() == {"north": 7, "system": 7}
    assert "one node" in result.notes[0]


@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": 0},
        {"threads": 0},
        {"gap": -1},
        {"solver": None},
        {"extend": "x"},
        {"alternatives": -1},
        {"pricing": "x"},
    ],
)
def test_a_bad_option_is_a_case_error(options):
    with pytest.raises(pm.CaseError):
        pm.run("three-unit", **options)


def test_a_unit_left_with_no_energy_cost_is_said():
    result = pm.run(pm.load("three-unit").set("thermal.gas.cost.a", 100))
    assert result.notes == ["energy costs nothing, with neither blocks nor cost.b: gas"]


def test_a_clone_without_symbolic_links_imports_from_its_root(tmp_path):
    no_caches = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "poolmarket", tmp_path / "poolmarket", symlinks=True, ignore=no_caches)
    for name in ("agents", "cases", "market"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=no_caches)
        (tmp_path / "poolmarket" / name).unlink()
        (tmp_path / "poolmarket" / name).write_text(f"../{name}")  # as git writes a link there
    code = "import poolmarket as pm; pm.load('three-unit'); print(pm.cases.__file__)"
    found = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert found.strip() == str(tmp_path.resolve() / "cases" / "__init__.py")
