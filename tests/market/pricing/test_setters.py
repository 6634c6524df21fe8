"""Who sets the price, in cases that can be worked out by hand."""

import pytest
from small import case, energy_prices, store, unit

import poolmarket as pm

CHEAP, DEAR = unit("A", 100, 10), unit("B", 100, 50)


def setters(day, pricing="marginal"):
    result = pm.run(day, pricing=pricing)
    texts = [[each["text"] for each in own] for own in result.to_dict()["price_setters"]]
    return energy_prices(result), texts


def test_the_dearest_offer_in_use_sets_it_even_at_its_minimum():
    day = case([50, 110, 150], CHEAP, DEAR | {"min_mw": 20})
    assert setters(day, "highest-offer") == ([10, 50, 50], [["A"], ["B, at its minimum"], ["B"]])
    assert setters(day) == ([10, 10, 50], [["A"], ["A"], ["B"]])


def test_equal_highest_offers_are_all_named():
    day = case([290], unit("C", 100, 50), DEAR, CHEAP)
    assert setters(day, "highest-offer") == ([50], [["B", "C"]])


@pytest.mark.parametrize("pricing", ["highest-offer", "marginal"])
def test_the_cap_and_the_floor_name_no_unit(pricing):
    shed = case([120], CHEAP, market={"shortage": "price", "price_cap": 900})
    assert setters(shed, pricing) == ([900], [["the price cap, as load is shed"]])
    cut = case([50, 150], CHEAP, DEAR, market={"price_floor": 20, "price_cap": 40})
    assert setters(cut, pricing) == ([20, 40], [["the price floor"], ["the price cap"]])


def test_with_nothing_in_use_nobody_is_named():
    _, texts = setters(case([0], CHEAP), "highest-offer")
    assert texts == [["no offer, as none that may set it is in use"]]


@pytest.mark.parametrize("pricing", ["relaxed", "convex-hull", "average-incremental", "pay-as-bid"])
def test_other_rules_have_none(pricing):
    result = pm.run(case([50], CHEAP), pricing=pricing)
    assert result.to_dict()["price_setters"] is None
    assert result.price_setters.empty


def test_a_ramp_is_not_blamed_on_a_unit():
    # A MW more in period 1 lets A replace B in period 2: 10 - (50 - 10).
    day = case([50, 100], CHEAP | {"ramp_up_mw_per_hour": 20, "initial_hours": 1}, DEAR)
    assert setters(day) == ([-30, 50], [["ramp limits, which link it to other periods"], ["B"]])


def test_a_unit_that_must_give_up_reserve():
    # A MW more from A moves a MW of reserve to B, at 5.
    day = case([90], CHEAP, DEAR | {"reserve_price": 5}, reserve={"mw": 20})
    assert setters(day) == ([15], [["A, by the reserve that it gives up"]])


def test_storage_is_named_only_where_no_offer_explains_the_price():
    lake = store(initial_mwh=0, pump_efficiency=0.8)
    day = case([50, 110], CHEAP, DEAR, storage=[lake])
    assert setters(day) == ([10, 12.5], [["A"], ["lake, by the value of its stored energy"]])


def test_hydro_with_a_budget():
    # A is full in period 2, where water is worth what it saves of B in period 1.
    dam = {"name": "dam", "max_mw": 50, "energy_budget_mwh": 70}
    day = case([180, 130], CHEAP, DEAR | {"max_mw": [100, 0]}, hydro=[dam])
    assert setters(day) == ([50, 50], [["B"], ["dam, by the value of its water"]])


def test_a_bid_a_curtailed_plant_and_a_tie():
    mill = {"name": "mill", "mw": [0, 40, 0], "price": 30}
    farm = {"name": "W", "max_mw": [80, 0, 0], "price": 2}
    day = case([50, 80, 100], CHEAP, DEAR, load=[mill], wind=[farm])
    assert setters(day) == (
        [2, 30, 10],
        [["W"], ["mill, by its bid"], ["A, at a limit, where several prices fit"]],
    )


def test_a_full_line_has_a_setter_on_each_side():
    lines = [
        {"name": "ab", "from_bus": "a", "to_bus": "b", "reactance": 1},
        {"name": "bc", "from_bus": "b", "to_bus": "c", "reactance": 1},
        {"name": "ac", "from_bus": "a", "to_bus": "c", "reactance": 1, "limit_mw": 50},
    ]
    day = pm.Case(
        name="loop",
        load=[{"name": "town", "bus": "c", "mw": [90]}],
        thermal=[CHEAP | {"bus": "a"}, DEAR | {"bus": "b"}],
        line=lines,
    )
    result = pm.run(day, pricing="marginal")
    assert result.prices.loc[1].tolist() == [10, 50, 90]  # c is 2 MW of B less 1 of A
    assert result.price_setters[["name", "bus"]].values.tolist() == [["A", "a"], ["B", "b"]]
