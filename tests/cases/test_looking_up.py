"""A case's participants, tables and series in Python, and the case saved as a file."""

import pandas as pd
import pytest
from places import ROOT

import poolmarket as pm
from poolmarket.cases.kinds import LISTS

BUNDLED = sorted(path.stem for path in (ROOT / "cases").rglob("*.toml"))


def test_a_participant_by_its_name():
    case = pm.load("three-unit")
    assert case["gas"].min_mw == 40
    with pytest.raises(KeyError, match="coal"):
        case["cole"]
    with pytest.raises(pm.CaseError, match=r'case\.table\("thermal"\)'):
        case["thermal"]


@pytest.mark.parametrize("name", BUNDLED)
def test_every_table_can_be_given_back_and_the_case_saved(name, tmp_path):
    case = pm.load(name)
    assert case.set_all({kind: case.table(kind) for kind in LISTS if getattr(case, kind)}) == case
    case.save(tmp_path / "mine.toml")
    assert pm.load(tmp_path / "mine.toml") == case


def test_an_edited_table_changes_the_case():
    case = pm.load("three-unit")
    units = case.table("thermal")
    units.loc["oil", "min_mw"] = 5
    assert case.set("thermal", units) == case.set("thermal.oil.min_mw", 5)


def test_a_series_is_for_arithmetic():
    case = pm.load("three-unit")
    spare = case.series("load.town.mw") - case.series("thermal.gas.min_mw")
    assert spare.to_dict() == {1: 40, 2: 80, 3: 150}
    assert case.set("load.town.mw", spare)["town"].mw == (40, 80, 150)
    with pytest.raises(pm.CaseError, match="name one of them"):
        case.series("thermal.*.max_mw")


def test_a_dated_series_comes_back_by_its_times():
    times = pd.date_range("2025-01-13", periods=3, freq="h")
    case = pm.load("three-unit").set("load.town.mw", pd.Series([1, 2, 3], times))
    demand = case.series("load.town.mw")
    assert list(demand.index) == list(times)
    assert case.set("load.town.mw", 2 * demand[::-1])["town"].mw == (2, 4, 6)


def test_saving_lists_the_changes_and_spares_the_input(tmp_path):
    path = tmp_path / "mine.toml"
    pm.load("three-unit").without("oil").save(path)
    text = path.read_text("utf-8")
    assert "# - without oil\n" in text
    with pytest.raises(pm.CaseError, match="was read from"):
        pm.load(path).without("gas").save(path)
    assert path.read_text("utf-8") == text
