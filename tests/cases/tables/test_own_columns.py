import pandas as pd
import pytest

import poolmarket as pm

FLEET = "Unit,Pmax (kW),min_output,marginal_cost,Built\nA,90000,10,20,1999\nB,50000,5,30,2004\n"


@pytest.fixture
def load(tmp_path):
    def read(options="", fleet=FLEET, more=""):
        (tmp_path / "fleet.csv").write_text(fleet)
        (tmp_path / "case.toml").write_text(
            f'name = "own"\nload = [{{ name = "town", mw = [80] }}]\n{more}\n'
            f'thermal = {{ file = "fleet.csv"{options and ", "}{options} }}\n'
        )
        return pm.load(tmp_path / "case.toml")

    return read


def test_one_error_names_every_unknown_column_and_its_line_can_be_pasted(load):
    with pytest.raises(pm.CaseError) as error:
        load()
    fault, line = str(error.value).splitlines()
    assert "'Unit', 'Pmax (kW)', 'min_output', 'marginal_cost', 'Built'" in fault
    units = [(u.name, u.max_mw, u.min_mw, u.cost.b) for u in load(line).thermal]
    assert units == [("A", 90, 10, 20), ("B", 50, 5, 30)]


def test_a_guess_is_never_applied_and_nameless_rows_are_numbered(load):
    case = load('columns = { max_mw = "pmax", cost.c = "Built" }, ignore = "others"')
    assert [(u.name, u.min_mw, u.cost.c) for u in case.thermal] == [
        ("thermal_1", 0, 1999),
        ("thermal_2", 0, 2004),
    ]
    notes = " ".join(case.source.notes)
    assert "'min_output' (perhaps min_mw)" in notes
    assert "2 rows with no name" in notes


def test_a_mapped_column_displaces_one_named_after_the_key_and_may_feed_two_keys(load):
    ramps = 'ramp_up_mw_per_hour = "Ramp", ramp_down_mw_per_hour = "Ramp"'
    fleet = "name,max_mw,summer,Ramp (MW/min)\nA,100,90,2\n"
    case = load(f'columns = {{ max_mw = "summer", {ramps} }}', fleet)
    unit = case["A"]
    assert (unit.max_mw, unit.ramp_up_mw_per_hour, unit.ramp_down_mw_per_hour) == (90, 120, 120)
    assert any("'max_mw' is left out" in note for note in case.source.notes)


def test_a_unit_of_time_needs_no_brackets(load):
    case = load('columns = { min_up_hours = "Up minutes" }', "name,max_mw,Up minutes\nA,90,120\n")
    assert case["A"].min_up_hours == 2


def test_a_data_frame_takes_columns_too():
    units = pd.DataFrame({"Pmax": [90], "Built": [1999]})
    town = [{"name": "town", "mw": [10]}]
    with pytest.raises(pm.CaseError, match=r'"columns": { "max_mw": "Pmax" }, "ignore"'):
        pm.Case(name="c", thermal=units, load=town)
    table = {"file": units, "columns": {"max_mw": "Pmax"}, "ignore": "others"}
    assert pm.Case(name="c", thermal=table, load=town)["thermal_1"].max_mw == 90


def test_empty_cells_take_the_default_only_when_asked(load):
    fleet = "name,max_mw,min_mw\nA,90,\nB,50,5\n"
    with pytest.raises(pm.CaseError, match='set empty = "default"'):
        load(fleet=fleet)
    assert [unit.min_mw for unit in load('empty = "default"', fleet).thermal] == [0, 5]


@pytest.mark.parametrize(
    ("options", "fleet", "words"),
    [
        ('columns = { Pmax = "max_mw" }', "name,max_mw\nA,5\n", "'Pmax' is no key"),
        ('columns = { max_mw = "Pmx" }', "name,Pmax\nA,5\n", "did you mean Pmax?"),
        ('columns = { max_mw = "P" }', "name,P (%)\nA,5\n", "is in %, but max_mw is in MW"),
        ('columns = { start_cost = "Start k$" }', "max_mw,Start k$\n5,2\n", "is in k$"),
        ('columns = { variable_cost = "OM" }', "max_mw,OM ($/kW-yr)\n5,2\n", "is in $/kW-yr"),
        ("", "max_mw,Start fuel (Btu)\n5,2e8\n", "is not in MMBtu, GJ or MWh"),
        ('columns = ["Pmax"]', "name,Pmax\nA,5\n", "must give each key its header"),
        ("", "name,max_mw\nA,5\nB,7\n,12\n", "sums the rows above"),
    ],
)
def test_a_bad_mapping_is_refused(load, options, fleet, words):
    with pytest.raises(pm.CaseError) as error:
        load(options, fleet)
    assert words in str(error.value)
