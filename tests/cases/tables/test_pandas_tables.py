"""A DataFrame stands wherever a file of participants, lines, blocks or scenarios may."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import poolmarket as pm

TOWN = [{"name": "town", "mw": [40, 60]}]
COAL = {"name": "coal", "max_mw": 100, "cost": {"b": 20.1}, "must_run": True}
GAS = {"name": "gas", "max_mw": 50, "cost": {"b": 45}, "must_run": False}
UNITS = pd.DataFrame(
    {
        "name": ["coal", "gas"],
        "Max (kW)": [100_000, 50_000],
        "Cost B": [20.1, 45],
        "must_run": [True, False],
    }
)


def case_of(**keys):
    return pm.Case(**{"name": "day", "load": TOWN} | keys)


@pytest.mark.parametrize(
    "frame",
    [
        UNITS,
        UNITS.set_index("name"),
        UNITS.set_index("name", drop=False),
        UNITS.set_index("name").rename_axis(None),
        UNITS.set_index("name").rename_axis("unit"),
        UNITS.set_index(["name", "must_run"]),
        UNITS.set_axis([7, 3]),
        UNITS.astype(str),
        UNITS.astype(object),
        UNITS.convert_dtypes(),
        UNITS.astype({"Cost B": "float32", "Max (kW)": "uint32", "name": "category"}),
        UNITS.assign(**{"Unnamed: 0": [0, 1]}),
        UNITS.set_axis(
            pd.MultiIndex.from_tuples(
                [("name", ""), ("max_kw", ""), ("cost", "b"), ("must_run", "")]
            ),
            axis=1,
        ),
        pd.DataFrame([COAL, GAS]),
        pd.concat([UNITS, pd.DataFrame([{"name": "Total", "Max (kW)": 150_000}])]),
        {"file": UNITS.assign(Remarks="old"), "ignore": ["Remarks"]},
    ],
)
def test_every_shape_of_one_fleet_gives_one_case(frame):
    assert case_of(thermal=frame) == case_of(thermal=[COAL, GAS])


def test_every_way_in_reads_it_and_keeps_the_note():
    base = case_of(thermal=[GAS])
    cases = [
        case_of(thermal=UNITS),
        base.set("thermal", UNITS),
        base.replace(thermal=UNITS),
        pm.load("three-unit", {"thermal": UNITS}),
    ]
    for case in cases:
        assert case.thermal == (pm.Thermal(**COAL), pm.Thermal(**GAS))
        assert "thermal: column 'Max (kW)' is converted to MW: times 0.001" in case.source.notes


@pytest.mark.parametrize("gap", [np.nan, None, pd.NA, "", " "])
def test_an_empty_cell_leaves_its_key_out_and_says_so(gap):
    case = case_of(thermal=UNITS.assign(min_mw=[10, gap], bus=[gap, 1.0]))
    assert case.thermal == (pm.Thermal(**COAL, min_mw=10), pm.Thermal(**GAS, bus="1"))
    assert case.source.notes[-1].endswith("its key is left out: min_mw, bus")
    with pytest.raises(pm.CaseError, match="thermal 'gas': max_mw is missing"):
        case_of(thermal=UNITS.assign(**{"Max (kW)": [1000, gap]}))


def test_cells_hold_lists_dicts_and_tables():
    blocks = pd.DataFrame({"up_to_mw": [30, 60], "price [ct/kWh]": [2, 3]})
    frame = pd.DataFrame(
        {
            "name": ["a", "b", "c"],
            "max_mw": [np.array([60, 50]), [10, 20], 5],
            "blocks": [blocks, None, None],
            "cost": [None, {"b": np.int64(3)}, None],
            "cost.b": [None, None, 4],
        }
    )
    a, b, c = case_of(thermal=frame).thermal
    assert (a.max_mw, b.max_mw, c.max_mw) == ((60, 50), (10, 20), 5)
    assert [(block.up_to_mw, block.price) for block in a.blocks] == [(30, 20), (60, 30)]
    assert (b.cost.b, c.cost.b) == (3, 4)


def test_lines_scenarios_and_no_rows():
    lines = pd.DataFrame({"from_bus": [1], "to_bus": [2], "reactance": [0.1]}, index=["L"])
    scenarios = pd.DataFrame({"probability (%)": [25, 75], "mw": [[4, 8], [0, 4]]})
    case = case_of(
        load=pd.DataFrame({"name": ["town"], "bus": [2], "mw": [[40, 60]]}),
        wind=[{"name": "w", "bus": 1, "max_mw": 9, "scenarios": scenarios}],
        line=lines,
        thermal=UNITS[:0],
    )
    assert case.line == (pm.Line(name="L", from_bus="1", to_bus="2", reactance=0.1),)
    assert [(s.probability, s.mw) for s in case.wind[0].scenarios] == [
        (0.25, (4, 8)),
        (0.75, (0, 4)),
    ]
    assert case.thermal == ()


@pytest.mark.parametrize(
    "frame",
    [
        UNITS.assign(max_mv=1),
        UNITS.assign(max_mw=1),
        UNITS.assign(**{"min (MWh)": 1}),
        UNITS.assign(min_mw=[1, -5]),
        UNITS.assign(min_mw=[1, "some"]),
        UNITS.assign(name="twin"),
    ],
)
def test_a_fault_is_told_as_in_a_file(frame, tmp_path):
    path = tmp_path / "units.csv"
    frame.to_csv(path, index=False)
    messages = []
    for given in (frame, {"file": str(path)}):
        with pytest.raises(pm.CaseError) as caught:
            case_of().set("thermal", given)
        messages.append(str(caught.value).replace(f"{path}: ", "").splitlines()[0])
    assert messages[0] == messages[1]


def test_rows_are_added_and_then_changed():
    base = case_of(thermal=[GAS | {"name": "oil"}])
    assert base.add(thermal=UNITS) == case_of(thermal=[GAS | {"name": "oil"}, COAL, GAS])
    changed = base.set_all({"thermal": UNITS, "thermal.gas.max_mw": 7})
    assert changed == case_of(thermal=[COAL, GAS | {"max_mw": 7}])


def test_owners_that_differ_in_spaces_are_merged():
    case = case_of(thermal=UNITS.assign(owner=["North Power", "North  Power"]))
    assert {unit.owner for unit in case.thermal} == {"North Power"}


def test_a_key_that_takes_no_table_says_what_it_takes():
    with pytest.raises(pm.CaseError, match="market takes no DataFrame; give a dict"):
        case_of(market=UNITS)
    with pytest.raises(pm.CaseError, match="thermal takes no Series; give a DataFrame"):
        case_of(thermal=UNITS.iloc[0])
    with pytest.raises(pm.CaseError, match="give these keys to the case as a dict"):
        pm.Thermal(name="a", max_mw=5, blocks=pd.DataFrame({"up_to_mw": [5], "price": [3]}))


def test_a_case_without_pandas_does_not_import_it():
    code = (
        "import sys, poolmarket as pm; pm.load('three-unit').set('load.town.mw', [1, 2, 3]);"
        "sys.exit('pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(("column", "key"), [("marginal_cost", "cost.b"), ("p_nom", "max_mw")])
def test_another_tools_column_points_to_our_key(column, key):
    units = pd.DataFrame({"name": ["coal"], column: [25]})
    with pytest.raises(pm.CaseError, match=f"unknown column '{column}'; did you mean {key}"):
        pm.Case(name="c", thermal=units, load=[{"name": "town", "mw": [10]}])
