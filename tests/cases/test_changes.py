import numpy as np
import pandas as pd
import pytest
from small import case, unit

import poolmarket as pm
from poolmarket.cases.changes import read_assignment

POOL = pm.load("ten-unit-pool")


def test_a_change_makes_a_new_case():
    assert POOL.set("thermal.G1.max_mw", 400).thermal[0].max_mw == 400
    assert pm.load("ten-unit-pool") == POOL
    with pytest.raises(ValueError, match="frozen"):
        POOL.name = "other"


def test_an_absent_table_is_created():
    assert pm.load("three-unit").set("reserve.mw", 5).reserve.mw == 5


def test_one_alternative_clears_the_other():
    assert POOL.set("reserve.mw", 5).reserve.share_of_demand is None
    assert POOL.set("wind.Wind1.forecast_mw", 5).wind[0].scenarios is None
    assert POOL.set("thermal.G1.reserve_price", 5).thermal[0].reserve_price_share is None
    gas = pm.load("three-unit").set("thermal.gas.cost.b", 30).thermal[1]
    assert (gas.blocks, gas.no_load_cost, gas.cost.b) == (None, 0, 30)


def test_changes_are_checked_together():
    changes = {"storage.PSH1.initial_mwh": 900, "storage.PSH1.energy_max_mwh": 1000}
    assert POOL.set_all(changes).storage[0].initial_mwh == 900


def test_a_strategy_can_be_set_key_by_key_and_taken_back():
    changes = {"thermal.G1.strategy.factor": 1.5, "thermal.G1.strategy.kind": "markup"}
    marked = POOL.set_all(changes)
    assert marked.thermal[0].strategy.factor == 1.5
    truthful = marked.set("thermal.G1.strategy.kind", "truthful")
    assert truthful.to_dict()["thermal"][0]["strategy"] == {"kind": "truthful"}


def test_a_quoted_name_and_a_place_in_a_list():
    dotted = case([5, 6], unit("G.1", 10, 1))
    assert dotted.set('thermal."G.1".blocks.1.price', 7).thermal[0].blocks[0].price == 7
    assert dotted.set("load.town.mw.2", 9).load[0].mw == (5, 9)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("market.gap=0", ("market.gap", 0)),
        ("market.pricing = highest-offer", ("market.pricing", "highest-offer")),
        ('thermal."a=b.c".owner=x=y', ('thermal."a=b.c".owner', "x=y")),
        ("load.New York.mw=[1, 2]", ("load.New York.mw", [1, 2])),
    ],
)
def test_a_value_is_toml_or_else_text(text, expected):
    assert read_assignment(text) == expected


@pytest.mark.parametrize("series", [np.array([1, 2]), pd.Series([1.0, 2.0]), (1, 2)])
def test_arrays_are_series(series):
    assert case(series).load[0].mw == (1, 2)


def test_the_day_keeps_its_length_when_the_last_list_goes():
    day = case([5, 6], unit("G", 10, 1))
    assert day.set("load.town.mw", 5).periods == 2
    assert day.set("load.town.mw", [1, 2, 3]).periods == 3
    assert case(5, wind=[{"name": "W", "max_mw": [1, 2]}]).without("W").periods == 2


def test_without_takes_kinds_names_and_owners():
    owned = POOL.set_all({"thermal.G9.owner": "Acme", "storage.PSH1.owner": "Acme"})
    left = {asset.name for _, asset in owned.without("wind,G1", "Acme").participants()}
    assert left == {"demand", "G2", "G3", "G4", "G5", "G6", "G7", "G8", "G10"}
    with pytest.raises(pm.CaseError, match="'solar': no kind, name or owner matches"):
        POOL.without("wind,solar")
