"""Hydro, imports, and storage's reserve and water, on cases small enough for arithmetic."""

import math

import pandas as pd
import pytest
from small import case, energy_prices, store, unit

import poolmarket as pm
from poolmarket.market.book.settings import PRICING_RULES

TWO_STEPS = unit("cheap", 50, 10), unit("dear", 100, 40)


def hydro(**keys):
    return [{"name": "H", "max_mw": 30} | keys]


def test_a_budget_goes_to_the_dearest_hours_and_takes_their_price():
    result = pm.run(case([40, 70, 60], *TWO_STEPS, hydro=hydro(energy_budget_mwh=20)))
    assert result.offer_cost == 140 * 10 + 10 * 40
    assert energy_prices(result) == [10, 40, 40]
    assert result.benefit["hydro"] == 20 * 40


@pytest.mark.parametrize(("periods", "days"), [(23, 1), (25, 1), (26, 2), (48, 2), (49, 2)])
def test_a_budget_is_for_each_day(periods, days):
    result = pm.run(case([40] * periods, *TWO_STEPS, hydro=hydro(energy_budget_mwh=20)))
    assert result.schedule["H"].sum() == pytest.approx(20 * days)


def test_a_reservoir_moves_inflow_and_spills_what_it_cannot_hold():
    lake = hydro(inflow_mw=[50, 0], energy_max_mwh=15, initial_mwh=5)
    day = pm.run(case([20, 70], *TWO_STEPS, hydro=lake)).to_dict()["schedule"]["H"]
    assert (day["mw"], day["stored_mwh"], day["spilled_mw"]) == ([20, 10], [15, 5], [20, 0])


def test_hydro_reserve_needs_water():
    lake = hydro(inflow_mw=0, energy_max_mwh=50, initial_mwh=12, reserve_max_mw=30, reserve_hours=2)
    backup = unit("G", 100, 10, reserve_price=7)
    result = pm.run(case([40], backup, hydro=lake, reserve={"mw": 10}))
    assert result.reserve_mw.loc[1].to_dict() == {"G": 4, "H": 6}
    assert result.settlement.loc["H", "reserve_revenue"] == 6 * 7


def test_a_renewable_object_is_still_taken_as_hydro():
    built = case([40], *TWO_STEPS, hydro=[pm.Renewable(name="H", max_mw=30)])
    assert pm.run(built).offer_cost == 100


@pytest.mark.parametrize("rule", PRICING_RULES)
def test_an_import_earns_the_price_less_its_tariff(rule):
    cable = {"name": "I", "max_mw": [30, 20], "tariff": [25, 30]}
    result = pm.run(case([60, 90], *TWO_STEPS, interconnector=[cable]), pricing=rule)
    assert result.schedule["I"].tolist() == [10, 20]
    assert result.costs["imports"] == 10 * 25 + 20 * 30
    assert result.benefit["interconnector"] == (0 if rule == "pay-as-bid" else 20 * (40 - 30))
    assert rule == "pay-as-bid" or energy_prices(result) == [25, 40]


def test_an_import_counts_as_reserve_only_if_it_says_so():
    cable = {"name": "I", "max_mw": 30, "tariff": 25}
    short = case([50], unit("G", 50, 10), interconnector=[cable], reserve={"mw": 10})
    assert pm.run(short).offer_cost == 40 * 10 + 10 * 25
    assert pm.run(short.set("interconnector.I.reserve_max_mw", 30)).offer_cost == 50 * 10


def test_storage_reserve_is_backed_by_stored_energy():
    lake = store(initial_mwh=20, energy_min_mwh=10, generate_efficiency=0.8, reserve_max_mw=20)
    result = pm.run(
        case([40], unit("G", 100, 10, reserve_price=7), storage=[lake], reserve={"mw": 10})
    )
    assert result.reserve_mw.loc[1].to_dict() == pytest.approx({"G": 2, "lake": 10 * 0.8})


def test_leakage_compounds_by_the_hour_whatever_the_period():
    lake = store(leakage_per_hour=0.19, pump_max_mw=200)
    result = pm.run(case([40], *TWO_STEPS, storage=[lake], market={"period_minutes": 30}))
    assert result.schedule.loc[1, "lake"] == pytest.approx(-50 * 0.1 / 0.5)


def test_the_lower_reservoir_limits_pumping():
    lake = store(lower_initial_mwh=12, lower_min_mwh=5)
    day = pm.run(case([20, 90], *TWO_STEPS, storage=[lake])).to_dict()["schedule"]["lake"]
    assert (day["mw"], day["lower_mwh"]) == ([-7, 7], [5, 12])


WATERED = {"name": "S", "head_m": 60, "volume_m3": 317_064, "initial_share": 0.5, "pump_max_mw": 10}


def test_the_niamey_reservoir_holds_its_published_energy():
    plant = pm.Storage(**WATERED, generate_max_m3_per_s=20, generate_efficiency=0.9, min_share=0.2)
    assert plant.energy_max_mwh == pytest.approx(51.84, abs=5e-4)
    assert (plant.energy_min_mwh, plant.initial_mwh) == pytest.approx((10.368, 25.92), abs=5e-4)
    assert plant.generate_max_mw == pytest.approx(0.9 * 1000 * 9.81 * 60 * 20 / 1e6)


def test_implied_levels_follow_a_change_and_survive_saving(tmp_path):
    lake = WATERED | {"generate_max_mw": 10, "pump_max_m3_per_s": 5, "pump_efficiency": 0.9}
    first = case([20, 90], *TWO_STEPS, storage=[lake]).set("storage.S.head_m", 120)
    result = pm.run(first)
    day = result.to_dict()["schedule"]["S"]
    assert day["flow_m3_per_s"] == pytest.approx([-5, 5])
    assert day["mw"][0] == pytest.approx(-9.81 * 120 * 5 / 0.9 / 1000)
    assert day["stored_m3"] == pytest.approx([158_532 + 5 * 3600, 158_532])
    result.save(tmp_path)
    assert pm.load(tmp_path / "case.toml").storage == first.storage
    assert first.set("storage.S.initial_mwh", 3).storage[0].initial_share is None


@pytest.mark.parametrize("initial_hours", [None, -1.5, 2])
def test_a_start_follows_the_cooling_curve(initial_hours):
    cooling = {"start_cost": 100, "start_cooling": {"cost": 300, "hours": 2}}
    only = unit("G", 50, 10, min_mw=10, initial_hours=initial_hours, **cooling)
    result = pm.run(case([20, 0, 0, 0, 20], only))
    first = {None: 400, -1.5: 400 - 300 * math.exp(-0.75), 2: 0}[initial_hours]
    assert result.costs["starts"] == pytest.approx(first + 400 - 300 * math.exp(-1.5))
    assert result.offer_cost == pytest.approx(result.true_cost, abs=1e-5)


class Fixed:
    def __init__(self, mw):
        self.mw = mw

    def offers(self, portfolio, context):
        return [plant.offer(context).replace(fixed_mw=self.mw) for plant in portfolio]


@pytest.mark.parametrize("rule", PRICING_RULES[:-1])
def test_a_store_that_fixes_its_own_schedule_bears_the_loss(rule):
    lake = store(strategy=Fixed([5, -5]))
    result = pm.run(case([20, 90], *TWO_STEPS, storage=[lake]), pricing=rule)
    assert result.benefit["storage"] == pytest.approx(5 * 10 - 5 * 40)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"hydro": hydro(min_mw=10, energy_budget_mwh=15)},
            "even at its min_mw, hydro H generates 20",
        ),
        (
            {"hydro": hydro(inflow_mw=1, energy_max_mwh=9, initial_mwh=0, final_mwh=5)},
            "3 MWh of water",
        ),
        ({"hydro": hydro(energy_budget_mwh=15), "load": [{"name": "x", "mw": 140}]}, "its water"),
        ({"storage": [store(leakage_per_hour=0.5, pump_max_mw=1)]}, "Lower final_mwh or leakage"),
        (
            {
                "storage": [
                    store(
                        leakage_per_hour=0.1,
                        energy_min_mwh=50,
                        initial_mode="generating",
                        changeover_hours=1,
                    )
                ]
            },
            "cannot pump so as to make up for leakage_per_hour",
        ),
        ({"storage": [store(strategy=Fixed([25, -25]))]}, "cannot follow its own fixed_mw"),
    ],
)
def test_an_impossible_plant_is_named(tables, words):
    with pytest.raises(pm.InfeasibleError, match=words):
        pm.run(case([20, 20], *TWO_STEPS, **tables))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"hydro": hydro(energy_max_mwh=5)}, "hydro 'H': energy_max_mwh is for a reservoir"),
        ({"hydro": hydro(inflow_mw=1, energy_max_mwh=5)}, "initial_mwh is missing"),
        ({"hydro": hydro(reserve_price=3)}, "add reserve_max_mw"),
        ({"wind": hydro(inflow_mw=3)}, "unknown key inflow_mw"),
        ({"interconnector": hydro()}, "tariff is missing"),
        ({"interconnector": hydro(tariff=1, min_mw=[0, 31])}, "in period 2, min_mw"),
        ({"storage": [store(initial_share=0.5)]}, "do not go together"),
        ({"storage": [store(volume_m3=5)]}, "storage 'lake': volume_m3 needs .* head_m"),
        ({"storage": [store(capacity_mwh=60)]}, "capacity_mwh .60. is below energy_max_mwh"),
        ({"storage": [store(lower_max_mwh=5)]}, "add lower_initial_mwh"),
        ({"storage": [store(lower_initial_mwh=5, final_mwh=60)]}, "lower reservoir beyond"),
        ({"storage": [store(head_m=100, pump_min_m3_per_s=30)]}, "to pump at least 29.43 MW"),
        ({"storage": [WATERED]}, "generate_max_mw is missing"),
    ],
)
def test_bad_input_names_the_key(tables, words):
    with pytest.raises(pm.CaseError, match=words):
        case([20, 20], *TWO_STEPS, **tables)


SOUND = {
    **{"G": [50, 70], "H": [10, 20], "lake": [-10, 10]},
    **{"G.reserve_mw": [0, 0], "H.reserve_mw": [5, 5], "lake.reserve_mw": [10, 10]},
}
EXACT = case(
    [50, 100],
    unit("G", 100, 10),
    hydro=hydro(
        **{"max_mw": 25, "energy_budget_mwh": 30, "reserve_max_mw": 5},
        **{"inflow_mw": 15, "energy_max_mwh": 10, "initial_mwh": 5},
    ),
    storage=[
        store(
            **{"reserve_max_mw": 10, "reserve_hours": 5},
            **{"lower_initial_mwh": 15, "lower_min_mwh": 5, "lower_max_mwh": 65},
        )
    ],
    reserve={"mw": 15},
)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"hydro.H.energy_budget_mwh": 29}, [("energy_budget_mwh", "H", 2)]),
        ({"hydro.H.final_mwh": 6}, [("final_mwh", "H", 2)]),
        ({"hydro.H.max_mw": 24}, [("reserve_headroom", "H", 2)]),
        ({"hydro.H.reserve_hours": 1.1}, [("reserve_hours", "H", 2)]),
        ({"hydro.H.reserve_max_mw": 4}, [("reserve_max_mw", "H", 1), ("reserve_max_mw", "H", 2)]),
        ({"storage.lake.generate_max_mw": 19}, [("reserve_headroom", "lake", 2)]),
        ({"storage.lake.energy_min_mwh": 1}, [("reserve_hours", "lake", 2)]),
        ({"storage.lake.lower_min_mwh": 6}, [("lower_min_mwh", "lake", 1)]),
        ({"storage.lake.lower_max_mwh": 64}, [("reserve_hours", "lake", 2)]),
        ({"storage.lake.strategy": Fixed([-10, 9])}, [("fixed_mw", "lake", 2)]),
    ],
)
def test_planted_violations_are_found(changes, expected):
    result = pm.settle(EXACT.set_all(changes), pd.DataFrame(SOUND))
    assert [(v["rule"], v["participant"], v["period"]) for v in result.violations] == expected


def test_unstated_reserve_is_bought_from_the_cheapest_plant_within_its_limits():
    given = pd.DataFrame({name: SOUND[name] for name in ("G", "H", "lake")})
    dearer = EXACT.set_all({"thermal.G.reserve_price": 3, "storage.lake.energy_min_mwh": 10})
    result = pm.settle(dearer, given)
    assert result.reserve_mw.loc[2].to_dict() == {"G": 2, "H": 5, "lake": 8}
    assert result.violations == []
