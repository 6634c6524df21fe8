"""Each kind of violation is planted in a schedule that is otherwise sound."""

from dataclasses import replace

import pandas as pd
import pytest
from small import case, store, unit

import poolmarket as pm
from poolmarket.market.resources import thermal

SOUND = {
    "G": [50, 60, 0, 0, 40],
    "G.reserve_mw": [5, 0, 0, 0, 0],
    "rest": [30, 40, 100, 80, 60],
    "rest.reserve_mw": [0, 5, 5, 5, 5],
    "W": [10, 10, 10, 10, 0],
    "S": [10, -10, -10, 10, 0],
}
CASE = case(
    [100] * 5,
    unit("G", 80, 10, min_mw=20, initial_hours=1, initial_mw=45),
    unit("rest", 200, 30),
    wind=[{"name": "W", "max_mw": 20, "forecast_mw": [10, 10, 10, 10, 5]}],
    storage=[store("S")],
    reserve={"mw": 5},
)


def found(changes, columns=None):
    result = pm.settle(CASE.set_all(changes), pd.DataFrame(SOUND | (columns or {})))
    return [(v["rule"], v["participant"], v["period"]) for v in result.violations]


def test_limits_that_are_met_exactly_are_not_violated():
    thermal = {
        **{"min_mw": 40, "max_mw": [55, 60, 0, 0, 40], "min_up_hours": 3, "min_down_hours": 2},
        **{"ramp_up_mw_per_hour": 10, "ramp_down_mw_per_hour": 0, "reserve_max_mw": 5},
        **{"start_max_mw": 40, "stop_max_mw": 60, "must_run": True},
    }
    storage = {"pump_min_mw": 10, "generate_max_mw": 10, "energy_min_mwh": 40, "energy_max_mwh": 60}
    changes = {f"thermal.G.{key}": value for key, value in thermal.items()}
    assert found(changes | {f"storage.S.{key}": value for key, value in storage.items()}) == []


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("thermal.G.min_mw", 40.001, ("min_mw", "G", 5)),
        ("thermal.G.max_mw", [54, 80, 80, 80, 80], ("max_mw", "G", 1)),
        ("thermal.G.max_mw", [80, 0, 80, 80, 80], ("outage", "G", 2)),
        ("thermal.G.min_up_hours", 3.5, ("min_up_hours", "G", 3)),
        ("thermal.G.min_down_hours", 2.5, ("min_down_hours", "G", 5)),
        ("thermal.G.start_max_mw", 39, ("start_max_mw", "G", 5)),
        ("thermal.G.stop_max_mw", 59, ("stop_max_mw", "G", 3)),
        ("thermal.G.reserve_max_mw", 4, ("reserve_max_mw", "G", 1)),
        ("thermal.rest.ramp_up_mw_per_hour", 64, ("ramp_up_mw_per_hour", "rest", 3)),
        ("wind.W.forecast_mw", [10, 9, 10, 10, 5], ("offered_mw", "W", 2)),
        ("wind.W.min_mw", 1, ("offered_mw", "W", 5)),
        ("storage.S.energy_min_mwh", 41, ("energy_min_mwh", "S", 1)),
        ("storage.S.energy_max_mwh", 59, ("energy_max_mwh", "S", 3)),
        ("storage.S.final_mwh", 51, ("final_mwh", "S", 5)),
        ("storage.S.pump_efficiency", 0.9, ("final_mwh", "S", 5)),
        ("load.town.mw", [100, 100, 100.001, 100, 100], ("balance", None, 3)),
        ("reserve.mw", [5, 5, 6, 5, 5], ("reserve", None, 3)),
        ("reserve.mw", [5, 5, 4, 5, 5], ("reserve", None, 3)),
    ],
)
def test_a_tighter_limit_is_caught_alone(key, value, expected):
    assert found({key: value}) == [expected]


@pytest.mark.parametrize(
    ("changes", "rule", "periods"),
    [
        ({"thermal.G.must_run": True}, "must_run", [3, 4]),
        ({"thermal.G.ramp_up_mw_per_hour": 9}, "ramp_up_mw_per_hour", [1, 2]),
        ({"thermal.rest.ramp_down_mw_per_hour": 19}, "ramp_down_mw_per_hour", [4, 5]),
        (
            {"thermal.rest.min_down_hours": 2, "thermal.rest.initial_hours": -1},
            "min_down_hours",
            [1],
        ),
        ({"storage.S.pump_min_mw": 11}, "machines", [2, 3]),
        ({"storage.S.generate_max_mw": 9}, "machines", [1, 4]),
        ({"storage.S.changeover_hours": 1}, "changeover_hours", [2, 4]),
        (
            {"storage.S.changeover_hours": 1, "storage.S.initial_mode": "pumping"},
            "changeover_hours",
            [1, 2, 4],
        ),
    ],
)
def test_every_period_of_a_fault_is_listed(changes, rule, periods):
    assert [(fault, period) for fault, _, period in found(changes)] == [(rule, t) for t in periods]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"G.on": [1, 1, 0, 0, 0]}, ("off", "G", 5)),
        ({"G.reserve_mw": [5, 0, 1, 0, 0], "rest.reserve_mw": [0, 5, 4, 5, 5]}, ("off", "G", 3)),
        (
            {"G.reserve_mw": [6, 0, 0, 0, 0], "rest.reserve_mw": [-1, 5, 5, 5, 5]},
            ("reserve_mw", "rest", 1),
        ),
        ({"S.machines": [2, 1, 1, 1, 0]}, ("units", "S", 1)),
        ({"town": [100, 100, 100, 100, 90], "rest": [30, 40, 100, 80, 50]}, ("load", "town", 5)),
    ],
)
def test_a_bad_column_is_caught_alone(columns, expected):
    assert found({}, columns) == [expected]


def test_a_stop_in_period_one_is_held_to_the_initial_output():
    big = unit(
        "big", 100, 10, initial_hours=5, initial_mw=50, initial_reserve_mw=20, stop_max_mw=60
    )
    result = pm.settle(case([10], big, unit("b", 10, 1)), pd.DataFrame({"big": [0], "b": [10]}))
    assert [violation["rule"] for violation in result.violations] == ["stop_max_mw"]


def test_a_fault_in_the_formulation_ends_a_run_with_status_1(cli, monkeypatch):
    add_ramps = thermal.add_ramps

    def too_loose(model, fleet, *columns):
        add_ramps(model, replace(fleet, ramp_up_mw=100 * fleet.ramp_up_mw), *columns)

    monkeypatch.setattr(thermal, "add_ramps", too_loose)
    done = cli("run", "three-unit", "--set", "thermal.coal.ramp_up_mw_per_hour=10")
    assert done.status == 1
    assert "failed the validator" in done.err


def test_a_cost_the_formulation_forgets_is_caught(monkeypatch):
    monkeypatch.setattr(thermal, "add_start_costs", lambda *_: None)
    steps = [{"off_hours": 0, "cost": 10}, {"off_hours": 2, "cost": 90}]
    result = pm.run(case([10], unit("G", 10, 1, start_cost=steps, initial_hours=-1)))
    assert [violation["rule"] for violation in result.violations] == ["objective"]
