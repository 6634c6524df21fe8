"""Other units of money and power scale the answer, and 1e9 serves as "no limit".

POOLMARKET_SCALED_SEEDS sets how many random cases are tried.
"""

import os

import numpy as np
import pytest
from random_plants import random_plants_case
from rescaled import rescaled
from small import case, energy_prices, store, unit
from small_sizing import mixed

import poolmarket as pm
from poolmarket.cases.plain import to_plain
from poolmarket.market.book.settings import PRICING_RULES
from poolmarket.market.model.solvers.scaling import cost_unit

SEEDS = range(int(os.environ.get("POOLMARKET_SCALED_SEEDS", 2)))
UNITS = [(1e-3, 1), (1e6, 1), (1, 1e-3), (1, 1e3)]
NO_LIMIT = 1e9
ANY_POWER = {"generate_max_mw": NO_LIMIT, "pump_max_mw": NO_LIMIT}
PAID_TO_RUN = [{"name": "ridge", "max_mw": 100, "price": -20}]


def compare(data, units, rules):
    for rule in rules:
        plain = pm.run(pm.Case(**data), pricing=rule, gap=0)
        for money, power in units:
            other = pm.run(pm.Case(**rescaled(data, money, power)), pricing=rule, gap=0)
            assert not other.violations
            assert other.objective / money / power == pytest.approx(plain.objective, abs=2e-3)
            if rule == "average-incremental" and power < 1:
                continue  # its epsilon is 0.001 MW at any size
            # Of two equally cheap schedules, each may have prices of its own.
            same = np.allclose(other.schedule / power, plain.schedule, atol=1e-4)
            if same or rule in ("relaxed", "convex-hull"):
                slack = 0.05 if rule == "average-incremental" and power > 1 else 2e-3
                assert np.allclose(other.prices / money, plain.prices, atol=slack, equal_nan=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_other_units_scale_the_cost_and_the_prices(seed):
    data = rescaled(random_plants_case(seed))
    try:
        pm.run(pm.Case(**data))
    except pm.InfeasibleError:
        for money, power in UNITS:
            with pytest.raises(pm.InfeasibleError):
                pm.run(pm.Case(**rescaled(data, money, power)))
    else:
        compare(data, UNITS, PRICING_RULES[seed % 2 :: 2])


def test_only_unusual_costs_are_scaled():
    ordinary = np.array([0, -20, 12.5, 30, 45, 900, 60_000, *[1e6] * 100])
    assert cost_unit(ordinary) == cost_unit(np.zeros(3)) == 1
    assert cost_unit(ordinary * 2**20) == 2**19  # 20 becomes 40
    assert cost_unit(np.array([2.0**-10, 2.0**-12])) == 2**-15


@pytest.mark.parametrize("rule", PRICING_RULES)
@pytest.mark.parametrize(
    "keys",
    [
        ANY_POWER,
        {"units": 10**9},
        ANY_POWER | {"reserve_max_mw": NO_LIMIT, "pump_min_mw": 1, "generate_min_mw": 1},
        ANY_POWER | {"energy_max_mwh": NO_LIMIT, "lower_initial_mwh": 10},
    ],
)
def test_a_store_without_a_power_limit_is_held_by_its_reservoir(rule, keys):
    lake = store(**{"energy_max_mwh": 10, "initial_mwh": 0, "pump_efficiency": 0.5} | keys)
    result = pm.run(case([50, 50], wind=PAID_TO_RUN, storage=[lake]), pricing=rule)
    assert result.schedule["lake"].tolist() == pytest.approx([-20, 10], abs=1e-4)
    assert result.offer_cost == -20 * (70 + 40)
    if rule != "pay-as-bid":
        assert energy_prices(result) == pytest.approx([-20, -20])


def test_a_store_without_any_limit_is_held_by_the_market():
    lake = store(**ANY_POWER, energy_max_mwh=NO_LIMIT, initial_mwh=0, pump_efficiency=0.5)
    result = pm.run(case([50, 50], wind=PAID_TO_RUN, storage=[lake]))
    assert result.offer_cost == -20 * (100 + 25)
    assert not result.notes
    both = pm.run(case([50, 50], wind=PAID_TO_RUN, storage=[lake, lake | {"name": "tarn"}]))
    assert any("give a realistic one" in note and "tarn" in note for note in both.notes)


@pytest.mark.parametrize(
    ("rule", "prices"),
    [
        ("marginal", [15, 30]),
        ("relaxed", [15, 30]),
        ("convex-hull", [15, 30]),
        ("highest-offer", [10, 30]),
        ("average-incremental", [15, 30 + 600 / 25]),
        ("pay-as-bid", None),
    ],
)
def test_a_backstop_beside_a_store_without_limits_pays_for_its_start(rule, prices):
    limits = ["ramp_up_mw_per_hour", "ramp_down_mw_per_hour", "start_max_mw", "stop_max_mw"]
    backstop = unit("backstop", NO_LIMIT, 30, start_cost=600, no_load_cost=0, min_mw=10)
    backstop |= dict.fromkeys([*limits, "reserve_max_mw"], NO_LIMIT)
    lake = store(**ANY_POWER, initial_mwh=0, pump_efficiency=0.5)
    day = case([50, 90], unit("cheap", 60, 10), backstop, storage=[lake])
    result = pm.run(day, pricing=rule)
    assert result.offer_cost == 120 * 10 + 25 * 30 + 600
    if rule == "average-incremental":  # the store's epsilon leaves period 1 open
        assert energy_prices(result)[1] == pytest.approx(prices[1], abs=0.01)
    elif prices:
        assert energy_prices(result) == pytest.approx(prices, abs=1e-4)


def test_a_self_scheduled_store_without_a_power_limit_fills_and_empties():
    plan = {"kind": "self-schedule", "price_forecast": [-10, 40]}
    lake = store(**ANY_POWER, energy_max_mwh=10, initial_mwh=0, pump_efficiency=0.5, strategy=plan)
    result = pm.run(case([50, 50], unit("coal", 100, 10), storage=[lake]))
    assert result.schedule["lake"].tolist() == pytest.approx([-20, 10], abs=1e-4)


def test_sizing_holds_in_a_small_currency_and_without_a_pump_limit():
    def costs(data):
        front = pm.size(pm.Case(**data), points=2).to_dict()["points"]
        return [point["daily_cost"] for point in front]

    data = to_plain(mixed())
    data["storage"][0]["pump_max_mw"] = 100  # more than the reservoir can take
    plain = costs(data)
    data["storage"][0]["pump_max_mw"] = NO_LIMIT
    assert np.divide(costs(rescaled(data, money=1e6)), 1e6) == pytest.approx(plain, abs=0.01)


@pytest.mark.parametrize(("penalty", "step"), [(1e6, 0.001), (1e7, 0.01), (1e9, 1)])
def test_many_distinct_penalties_do_not_blur_the_merit_order(penalty, step):
    units = [unit(name, 100, 20 + rank * step) for name, rank in [("a", 2), ("b", 0), ("c", 1)]]
    tariff = [penalty * (1 + hour / 24) for hour in range(24)]
    unused = [{"name": "abroad", "max_mw": 100, "tariff": tariff}]
    result = pm.run(case([50] * 24, *units, interconnector=unused), gap=0)
    assert (result.offer_cost, energy_prices(result)) == (24 * 50 * 20, [20] * 24)


def test_a_sized_reservoir_that_begins_full_is_not_held_to_its_small_pump():
    lake = {"name": "lake", "generate_max_mw": 50, "pump_max_mw": 0.2, "capacity_mwh": 100}
    lake |= {"initial_share": 1, "final_share": 0}
    sizes = [{"name": "lake", "min": 0, "max": 100, "capital": 1}]
    sizing = {"interest_rate": 0.05, "project_years": 20, "capacity_mwh": sizes}
    day = case([50, 50], unit("gas", 100, 100), storage=[lake], sizing=sizing)
    assert pm.size(day, points=2).front["lake.capacity_mwh"].iloc[0] == pytest.approx(100)
