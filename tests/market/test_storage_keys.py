"""A store's shorthand keys, its two running costs, and a final level that is only a floor."""

import pytest

import poolmarket as pm

BATTERY = {"name": "B", "power_mw": 20, "energy_max_mwh": 40, "initial_mwh": 0}


def day(tariff=(10, 50), minutes=60, **keys):
    return pm.Case(
        name="day",
        market={"gap": 0, "pricing": "marginal", "period_minutes": minutes},
        load=[{"name": "town", "mw": [50] * len(tariff)}],
        interconnector=[{"name": "grid", "max_mw": 200, "tariff": list(tariff)}],
        storage=[BATTERY | keys],
    )


def test_the_round_trip_is_shared_between_the_two_ways():
    result = pm.run(day(round_trip_efficiency=0.81))
    assert result.offer_cost == pytest.approx(70 * 10 + (50 - 16.2) * 50)


def test_setting_one_way_keeps_the_other():
    case = day(round_trip_efficiency=0.81)
    changed = case.set_all({"storage.B.pump_max_mw": 5, "storage.B.pump_efficiency": 0.5})
    for store in changed["B"], case["B"].replace(pump_max_mw=5, pump_efficiency=0.5):
        assert (store.pump_max_mw, store.generate_max_mw) == (5, 20)
        assert (store.pump_efficiency, store.generate_efficiency) == (0.5, 0.9)
    assert changed.set("storage.B.power_mw", 7)["B"].pump_max_mw == 7


@pytest.mark.parametrize(
    "keys",
    [
        {"pump_max_mw": 5},
        {"round_trip_efficiency": 0.8, "generate_efficiency": 0.9},
        {"final_min_mwh": 1, "final_mwh": 1},
        {"final_min_mwh": 1, "final_share": 0.5},
    ],
)
def test_one_thing_said_twice_is_refused(keys):
    with pytest.raises(pm.CaseError, match="do not go together"):
        day(**keys)


@pytest.mark.parametrize(
    "strategy", [{"kind": "truthful"}, {"kind": "self-schedule", "price_forecast": [10, 50]}]
)
@pytest.mark.parametrize(("pump_cost", "saved"), [(7, 20 * (40 - 7 - 2)), (39, 0)])
def test_each_way_has_its_own_cost(strategy, pump_cost, saved):
    result = pm.run(day(cost_per_mwh=2, pump_cost_per_mwh=pump_cost, strategy=strategy))
    assert (result.offer_cost, result.true_cost) == pytest.approx((3000 - saved,) * 2)


@pytest.mark.parametrize(("tariff", "cost"), [((10, 50), 3000 + 200 - 750), ((-1, -2), -210)])
def test_a_store_may_end_above_its_floor(tariff, cost):
    result = pm.run(day(tariff, final_min_mwh=5))
    assert result.offer_cost == pytest.approx(cost)
    assert not result.violations


def test_a_floor_out_of_reach_is_named():
    with pytest.raises(pm.InfeasibleError, match="final_min_mwh"):
        pm.run(day(power_mw=1, final_min_mwh=5))


@pytest.mark.parametrize("water", ["line", "plan"])
def test_the_last_day_of_a_simulation_may_end_above_the_floor(water):
    case = day((10, 10, -1, -1), minutes=720, final_min_mwh=0)
    days = pm.simulate(case, days=2, water=water)
    assert days.offer_cost == pytest.approx(12 * 50 * 18 - 40)
