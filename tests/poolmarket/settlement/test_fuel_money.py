"""Fuel and carbon by hand, where prices vary and periods are not hours."""

import pytest

import poolmarket as pm

UNIT = {
    "name": "G",
    "min_mw": 10,
    "max_mw": 100,
    "fuel": "gas",
    "heat_rate": [{"up_to_mw": 50, "rate": 6}, {"up_to_mw": 100, "rate": 8}],
    "no_load_fuel": 10,
    "start_fuel": [{"off_hours": 0, "fuel": 10}, {"off_hours": 10, "fuel": 100}],
    "variable_cost": 1,
    "stop_cost": 7,
    "initial_hours": -20,
}


def two_days(**keys):
    return pm.Case(
        name="two days",
        market={"period_minutes": 360},
        fuel=[{"name": "gas", "price": [2, 4, 6, 8, 4, 4, 4, 4], "co2_t": 0.05}],
        carbon={"price": [20] * 4 + [40] * 4},
        thermal=[UNIT | keys],
        load=[{"name": "town", "mw": [60, 60, 60, 0, 0, 60, 0, 60]}],
    )


def test_a_stop_across_midnight_burns_the_same_start_fuel_day_by_day():
    """With carbon, fuel costs 3, 5, 7, 6 and 6 while on. An hour at 60 MW burns 390."""
    running = 6 * 390 * (3 + 5 + 7 + 6 + 6) + 5 * 6 * 60
    starts = 100 * 3 + 100 * 6 + 10 * 6 + 2 * 7
    for result in (pm.run(two_days()), pm.simulate(two_days())):
        assert result.settlement["cost"]["G"] == running + starts
        assert result.ledger["carbon"] == (3 * 2340 + 100) * 1 + (2 * 2340 + 110) * 2


def test_a_heat_rate_that_looks_like_an_efficiency_is_noted():
    assert "if it is an efficiency" in pm.run(two_days(heat_rate=0.55)).notes[0]
    assert not pm.run(two_days(heat_rate=1.8)).notes


def test_a_misspelt_fuel_is_answered_with_the_right_one_first():
    with pytest.raises(pm.CaseError, match=r"'Gas' is not in the case; did you mean gas\?"):
        two_days(fuel="Gas")
