"""Clearing `[[reserve]]` products, on days whose answer is plain arithmetic."""

import numpy as np
import pandas as pd
import pytest
from small import case, store, unit

import poolmarket as pm
from poolmarket.cases.order_book import order_book
from poolmarket.market.clearing.methods.counts import identical_groups, solve_by_counts
from poolmarket.market.clearing.methods.from_prices import solve_from_prices
from poolmarket.market.clearing.search import search
from poolmarket.market.formulation.day import build_day
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.protocol import Options

DOWN = {"name": "down", "direction": "down"}
BACKUP = {"name": "backup", "minutes": 10, "offline": True}


def awards(result, name):
    return result.to_dict()["schedule"][name]["reserves"]


def test_one_plain_product_builds_the_model_of_the_reserve_table():
    plain = pm.load("ten-unit-pool")
    listed = plain.set("reserve", [{"name": "spinning"} | plain.reserve.stated()])
    first, second = (build_day(order_book(each)).model.problem() for each in (plain, listed))
    assert (first.matrix != second.matrix).nnz == 0
    assert np.array_equal(first.cost, second.cost)


def test_a_free_award_that_no_requirement_needs_is_dropped():
    products = [{"name": "fast", "mw": 10, "counts_towards": ["slow"]}, {"name": "slow", "mw": 25}]
    result = pm.run(case([50], unit("A", 200, 10), reserve=products))
    assert awards(result, "A") == {"fast": [10], "slow": [15]}


def test_a_product_that_is_not_required_still_meets_the_one_it_counts_towards():
    products = [{"name": "fast", "mw": 0, "counts_towards": ["slow"]}, {"name": "slow", "mw": 25}]
    offer = unit("A", 200, 10, reserve_price={"fast": 1, "slow": 4})
    result = pm.run(case([50], offer, reserve=products))
    assert awards(result, "A") == {"fast": [25], "slow": [0]}
    assert result.ledger["reserve_payment"] == 25


def test_a_store_holds_down_reserve_only_after_its_changeover_and_within_its_room():
    # 70 of 100 MWh are stored, and 30 / 2 h is less than the 20 MW of its pumps.
    keys = {"initial_mwh": 70, "initial_mode": "generating", "changeover_hours": 1}
    lake = store(reserve_max_mw=50, reserve_hours=2, **keys)
    product = DOWN | {"mw": 40, "shortage_price": 1, "providers": ["storage"]}
    result = pm.run(case([50, 50], unit("A", 50, 10), storage=[lake], reserve=[product]))
    assert awards(result, "lake") == {"down": [0, 15]}


def test_a_unit_that_is_off_with_an_award_stays_off_and_loses_what_it_could_not_sell():
    # On, it could ramp 1 MW in the 10 minutes. Off, it holds 20 of its 30 MW, at its own price.
    quick = unit("quick", 30, 5, start_minutes=5, ramp_up_mw_per_hour=6, reserve_price=2)
    product = BACKUP | {"mw": 20, "providers": ["quick"]}
    result = pm.run(case([50], unit("A", 100, 10), quick, reserve=[product]), lost_opportunity=True)
    assert result.on.loc[1, "quick"] == 0
    assert (result.prices.loc[1, "system"], result.reserve_prices.loc[1, "backup"]) == (10, 2)
    assert result.settlement.loc["quick", "lost_opportunity"] == 30 * (10 - 5)


def test_a_given_schedule_buys_each_product_within_its_own_limits():
    # A's ramp gives 10 MW in 10 minutes either way, and the peaker is off.
    ramps = {"ramp_up_mw_per_hour": 60, "ramp_down_mw_per_hour": 60}
    day = case(
        [80],
        unit("A", 100, 10, reserve_price=1, **ramps),
        unit("B", 100, 20, min_mw=10, reserve_price=9),
        unit("peaker", 50, 90, min_mw=5, start_minutes=10, start_max_mw=8, reserve_price=3),
        reserve=[BACKUP | {"mw": 25}, DOWN | {"mw": 30, "minutes": 10, "shortage_price": 50}],
    )
    result = pm.settle(day, pd.DataFrame({"A": [60], "B": [20], "peaker": [0]}))
    assert awards(result, "A") == {"backup": [10], "down": [10]}
    assert awards(result, "B") == {"backup": [7], "down": [10]}
    assert awards(result, "peaker") == {"backup": [8], "down": [0]}
    assert result.offer_cost == 600 + 400 + 20 * 1 + 17 * 9 + 8 * 3 + 10 * 50


@pytest.mark.parametrize(
    ("product", "message"),
    [
        ({"mw": 30, "providers": ["B"]}, "reserve x 30 MW exceeds the 25 MW .* its providers"),
        ({"mw": 40, "minutes": 5}, "exceeds the 35 MW .* 5 minutes of ramping"),
        ({"mw": 70, "direction": "down"}, "reserve x is 10 MW short of 70 MW; . holds"),
    ],
)
def test_an_infeasible_day_names_the_product_and_its_key(product, message):
    units = unit("A", 100, 10, ramp_up_mw_per_hour=120), unit("B", 100, 30, reserve_max_mw=25)
    with pytest.raises(pm.InfeasibleError, match=message) as raised:
        pm.run(case([60], *units, reserve=[{"name": "x"} | product]))
    assert "set reserve.x.shortage_price" in str(raised.value)


def test_the_producers_benefit_refuses_a_cascade():
    products = [{"name": "fast", "mw": 1, "counts_towards": ["slow"]}, {"name": "slow", "mw": 2}]
    day = case([50], unit("A", 200, 10), reserve=products)
    with pytest.raises(pm.CaseError, match="counts_towards of reserve 'fast'"):
        pm.run(day, objective="producer-benefit", pricing="highest-offer")


def twins(seed):
    """Three kinds of unit, three of each, of which the first is in the north."""
    rng = np.random.default_rng(seed)
    units = []
    for kind in range(3):
        keys = {
            "min_mw": 20,
            "no_load_cost": int(rng.integers(50, 300)),
            "start_cost": int(rng.integers(0, 400)),
            "min_down_hours": int(rng.integers(0, 3)),
            "start_minutes": 10 * kind,
            "reserve_price": {"fast": int(rng.integers(9)), "down": int(rng.integers(9))},
            "reserve_max_mw": {"fast": 15},
        }
        price = int(rng.integers(10, 50))
        for copy in range(3):
            units.append(unit(f"{kind}{copy}", 80, price, bus="s" if copy else "n", **keys))
    products = [
        {"name": "fast", "mw": 20, "zones": ["north"], "counts_towards": ["backup"]},
        BACKUP | {"demand_curve": [{"up_to_mw": 80, "price": 90}, {"up_to_mw": 150, "price": 4}]},
        DOWN | {"mw": 25},
    ]
    demand = rng.integers(120, 450, 6).tolist()
    return case(demand, *units, reserve=products, zone=[{"name": "north", "buses": ["n"]}])


def test_units_are_identical_only_if_the_same_products_are_open_to_them():
    assert identical_groups(build_day(order_book(twins(0)))) == [[1, 2], [4, 5], [7, 8]]


@pytest.mark.parametrize("method", [solve_by_counts, solve_from_prices])
@pytest.mark.parametrize("seed", range(3))
def test_the_fast_methods_find_what_the_plain_solve_does(seed, method):
    book = order_book(twins(seed))
    plain, fast = (
        search(build_day(book), Highs(), Options(gap=0), each) for each in (lambda _: None, method)
    )
    assert fast.value == pytest.approx(plain.value)
    assert fast.bound <= plain.value + 1e-4
