"""Changes that scale, select, remove and add, alone and as the text of a what-if."""

from pathlib import Path

import pytest
from small import case, store, unit

import poolmarket as pm
from poolmarket.cases.what_ifs import what_if_cases

BATTERY = """[[storage]]
name = "battery"
generate_max_mw = 10
pump_max_mw = 10
energy_max_mwh = 20
initial_mwh = 0
"""


def fleet(**tables):
    return case(
        [100, 120],
        unit("A", 100, 20, owner="North", technology="coal"),
        unit("B", 50, 30, owner="North", technology="gas"),
        unit("C", 40, 40, owner="South", technology="gas"),
        load=[{"name": "mill", "mw": 10}],
        **tables,
    )


def prices(changed):
    return {each.name: each.blocks[0].price for each in changed.thermal}


def what_if(changes, base=None):
    return what_if_cases(base or fleet(), [f"try: {changes}"])["try"]


@pytest.mark.parametrize(
    ("selector", "doubled"), [("*", "ABC"), ("North", "AB"), ("gas", "BC"), ("C", "C")]
)
def test_the_place_of_a_name_takes_a_selector(selector, doubled):
    key, before = f"thermal.{selector}.blocks.*.price", prices(fleet())
    scaled = {name: 2 * price if name in doubled else price for name, price in before.items()}
    assert prices(fleet().scale(key, 2)) == prices(what_if(f"{key}*=2")) == scaled
    assert prices(fleet().set(key, 7)) == before | dict.fromkeys(doubled, 7)


def test_a_name_wins_and_says_so():
    changed = fleet().set("thermal.A.name", "gas").scale("thermal.gas.blocks.1.price", 2)
    assert prices(changed) == {"gas": 40, "B": 30, "C": 40}
    assert "gas is taken as a name" in changed.source.notes[0]


def test_numbers_series_and_single_periods_are_scaled():
    grown = fleet().scale("load.*.mw", 1.1)
    assert grown.series("load.town.mw").tolist() == [110, 132]
    assert grown.series("load.mill.mw").tolist() == [11, 11]
    assert fleet().scale("load.town.mw.2", 0.5)["town"].mw == (100, 60)


def test_a_series_in_a_file_is_scaled(tmp_path):
    (tmp_path / "demand.csv").write_text("mw\n10\n30\n")
    named = {"file": str(tmp_path / "demand.csv"), "column": "mw"}
    assert fleet().set_all({"load.town.mw": named, "load.town.mw*": 2})["town"].mw == (20, 60)


def test_changes_are_made_in_order_and_each_what_if_starts_from_the_base():
    texts = ["a: load.mill.mw=4; load.mill.mw*=2; load.mill.mw*=3", "b: load.mill.mw*=2"]
    made = what_if_cases(fleet(), texts)
    assert [each.series("load.mill.mw")[1] for each in made.values()] == [24, 20]
    assert made["a"].source.changes == ("load.mill.mw=4", "load.mill.mw*=2", "load.mill.mw*=3")


def test_set_and_vary_take_a_factor(cli):
    fleet().save("mine.toml")
    # 55 and 65 MW, all from A at 20
    assert cli("run", "mine.toml", "--set", "load.*.mw*=0.5", "--json").json["offer_cost"] == 2400
    assert (
        cli("sweep", "mine.toml", "--vary", "load.*.mw*=0.25,0.5", "--jobs=1", "--out=out").status
        == 0
    )
    assert pm.load_result("out").runs["offer_cost"].tolist() == [1200, 2400]


def test_the_terminal_and_the_saved_result_say_what_was_changed(cli):
    done = cli("run", "three-unit", "--without", "gas", "--set", "load.*.mw*=0.5", "--out", "out")
    assert "Changed case: load.*.mw*=0.5; without gas" in done.out
    assert pm.load_result("out").case.source.changes == ("load.*.mw*=0.5", "without gas")


@pytest.mark.parametrize(
    ("selectors", "left"), [("gas", "A"), ("North", "C"), ("A, South", "B"), ('"coal"', "BC")]
)
def test_without_takes_selectors(selectors, left):
    assert "".join(prices(what_if(f"without {selectors}"))) == left


def test_without_refuses_a_list():
    with pytest.raises(pm.CaseError, match="each name as text"):
        fleet().without(["A", "B"])


def test_a_size_to_choose_goes_with_its_plant():
    weather = {"area_m2": 100, "efficiency": 0.2, "irradiance_w_per_m2": [500, 500]}
    sizes = [{"name": name, "max": 1000, "capital": 1} for name in ("roof", "field")]
    base = fleet(
        solar=[{"name": name} | weather for name in ("roof", "field")],
        sizing={"interest_rate": 0, "project_years": 1, "area_m2": sizes},
    )
    assert base.without("roof").to_dict()["sizing"]["area_m2"] == sizes[1:]


def test_with_adds_a_file_from_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("battery.toml").write_text(BATTERY)
    changed = what_if("with battery.toml; storage.battery.energy_max_mwh*=2; without coal")
    assert changed["battery"].energy_max_mwh == 40
    assert "A" not in changed
    assert what_if("with battery.toml") == fleet().add("battery.toml")
    with pytest.raises(pm.CaseError, match="putting `without battery` first"):
        what_if("with battery.toml", changed)
    assert what_if("without battery; with battery.toml", changed)["battery"].energy_max_mwh == 20


def test_add_takes_tables_and_frames():
    stated = fleet(storage=[store()])
    assert fleet().add(storage=[store()]) == fleet().add(storage=stated.table("storage")) == stated


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["load.*.mw*=2"], "a label, a colon"),
        ([": without A"], "label is empty"),
        (["a:"], "no change after the colon"),
        (["a: without A", "a: without B"], "'a' is used twice"),
        (["base: without A"], "label of the unchanged case"),
        (["a: remove A"], "did you mean without A"),
        (["a: without A;; without B"], "extra semicolon"),
        (["a: load.mill.mw=1, without A"], "semicolon between changes"),
        (["a: without thermal.A"], "did you mean A?"),
        (["a: without Nort"], "North"),
        (["a: thermal.gaz.max_mw*=2"], "gas"),
        (["a: storage.*.pump_max_mw*=2"], "matches nothing"),
        (["a: load.*.mw*=much"], "factor must be a number"),
        (["a: load.*.mw*=nan"], "factor must be a number"),
        (["a: thermal.A.owner*=2"], "not a number or a series"),
        (["a: A.max_mw=5"], "did you mean thermal.A.max_mw"),
        (["a: thermal.max_mw*=2"], "did you mean thermal.*.max_mw"),
        (["a: thermal.A.marginal_cost=25"], "cost.b"),
        (["a: thermal.A.marginal_cost*=2"], "cost.b"),
        (["a: thermal.A.cost=25"], "cost.b"),
        (["a: with absent.toml"], "absent.toml"),
        (["a: without load"], "no load is left"),
    ],
)
def test_a_bad_what_if_is_refused_with_its_fix(texts, words):
    with pytest.raises(pm.CaseError) as refusal:
        what_if_cases(fleet(), texts)
    assert str(refusal.value).startswith("what-if ")
    assert words in str(refusal.value)


@pytest.mark.parametrize("slip", ["marginal_cost", "cost"])
def test_a_slip_in_a_case_points_to_the_linear_cost(slip):
    with pytest.raises(pm.CaseError, match=r"cost\.b"):
        case([1], {"name": "G", "max_mw": 5, slip: 25})
