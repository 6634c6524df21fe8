import math

import pytest
from small import case, store, unit

import poolmarket as pm


@pytest.fixture(scope="module")
def power():
    """Big asks 30 and 60. Truthful prices are 20 and 30; with the markup, 20 and 60."""
    marked = {"owner": "Big", "strategy": {"kind": "markup", "factor": 2}}
    units = [unit("B1", 60, 15, **marked), unit("B2", 40, 30, **marked), unit("Small", 80, 20)]
    wind = [{"name": "farm", "owner": "Big", "max_mw": 50, "forecast_mw": 20}]
    return pm.market_power(case([90, 180], *units, wind=wind))


def test_markups_and_extra_money_by_hand(power):
    paid, truthful = 90 * 20 + 180 * 60, 90 * 20 + 180 * 30
    assert power.periods["price_markup"].tolist() == [0, 1]
    assert power.periods["lerner_index"].tolist() == [0, 0.5]
    assert power.summary["price"] == pytest.approx(paid / 270)
    assert power.summary["price_markup"] == pytest.approx((paid - truthful) / truthful)
    assert power.summary["lerner_index"] == pytest.approx((paid - truthful) / paid)
    assert power.summary["extra_load_payment"] == paid - truthful
    assert power.summary["extra_true_cost"] == 60 * (20 - 15)
    assert power.owners["extra_profit"].to_dict() == {"Big": 100 * 30 - 300, "Small": 80 * 30}


def test_hhi_and_rsi_by_hand(power):
    assert power.summary["hhi_capacity"] == 60**2 + 40**2
    big = 100 * (20 + 100) / 270
    assert power.summary["hhi_output"] == pytest.approx(big**2 + (100 - big) ** 2)
    assert power.rsi["Big"].tolist() == pytest.approx([80 / 90, 80 / 180])
    assert power.rsi["Small"].tolist() == pytest.approx([120 / 90, 120 / 180])
    assert power.pivotal == {"Big": [1, 2], "Small": [2]}


def test_rsi_counts_true_capacity_storage_reserve_and_the_priced_load_served():
    hidden = unit("A", 100, 10, strategy={"kind": "withholding", "mw": 30})
    bids = [{"name": "mill", "mw": 20, "price": 99}, {"name": "shy", "mw": 50, "price": 1}]
    day = case([70], hidden, unit("B", 80, 20), storage=[store()], load=bids, reserve={"mw": 10})
    found = pm.market_power(day)
    assert found.rsi.loc[1].to_dict() == {"A": 1, "B": 1.2, "lake": 1.8}
    assert found.pivotal["A"] == []


def test_a_truthful_price_of_zero_has_no_markup():
    found = pm.market_power(case([10], wind=[{"name": "farm", "max_mw": 50}]))
    assert math.isnan(found.summary["price_markup"])
    assert "truthful already" in found.notes[0]


@pytest.mark.parametrize("limits", [{}, {"min_mw": 50, "start_cost": 10}, {"min_mw": 90}])
def test_equal_owners_share_a_tie_equally(limits):
    units = [{"name": n, "max_mw": 90, "cost": {"b": 20}} | limits for n in "ABC"]
    shares = pm.market_power(case([90], *units)).owners["output_share"]
    assert shares.tolist() == pytest.approx([1 / 3] * 3)


@pytest.mark.parametrize("names", ["AB", "BA"])
def test_unequal_owners_each_go_first_half_the_time_whatever_their_names(names):
    day = case([60], unit(names[0], 100, 20), unit(names[1], 30, 20))
    assert pm.market_power(day).owners.loc[names[0], "output_share"] == (60 + 30) / 2 / 60


def test_a_tie_in_reserve_is_shared():
    units = [unit(name, 100, price, reserve_price=4) for name, price in [("A", 10), ("B", 20)]]
    day = case([30], *units, unit("C", 50, 5, reserve_max_mw=0), reserve={"mw": 10})
    assert pm.market_power(day).owners["profit"].to_dict() == {"A": 20, "B": 20, "C": 0}
