"""Each limit on reserve products is planted as a fault in a schedule that just meets them all."""

import numpy as np
import pandas as pd
import pytest
from small import case, store, unit

import poolmarket as pm
from poolmarket.market.book.products import Products
from poolmarket.market.resources.thermal import reserve as thermal_reserve

# G ramps 5 MW in 5 minutes and 10 MW in 10. Q runs in period 1, and may start again in period 3.
RAMPS = {"ramp_up_mw_per_hour": 60, "ramp_down_mw_per_hour": 24}
QUICK = {"start_minutes": 10, "start_max_mw": 20, "min_down_hours": 1}
OUTPUT = {"G": [70, 50, 55], "Q": [10, 0, 0], "W": [10, 10, 10], "S": [10, 0, -10]}
AWARDS = {
    "G.reserves.fast": [5, 5, 5],
    "G.reserves.slow": [5, 5, 5],
    "Q.reserves.slow": [0, 0, 20],
    "G.reserves.down": [4, 4, 4],
    "W.reserves.down": [6, 6, 6],
    "S.reserves.down": [10, 0, 10],
}
CASE = case(
    [100, 60, 55],
    unit("G", 80, 10, min_mw=46, initial_hours=1, initial_mw=90, bus="a", **RAMPS),
    unit("Q", 20, 30, bus="b", **QUICK),
    wind=[
        {
            "name": "W",
            "max_mw": 10,
            "forecast_mw": 10,
            "min_mw": 4,
            "reserve_max_mw": {"down": 6},
            "bus": "b",
        }
    ],
    storage=[
        store("S", pump_max_mw=20, energy_max_mwh=60, changeover_hours=1, reserve_max_mw=10),
    ],
    zone=[{"name": "north", "buses": ["a"]}, {"name": "south", "buses": ["b"]}],
    reserve=[
        {"name": "fast", "mw": 5, "minutes": 5, "counts_towards": ["slow"], "zones": ["north"]},
        {"name": "slow", "mw": [10, 10, 30], "minutes": 10, "offline": True},
        {"name": "down", "direction": "down", "mw": [20, 10, 20], "minutes": 10},
    ],
)


def found(changes, columns=None):
    none = {f"{name}.reserves.{p.name}": [0, 0, 0] for name in OUTPUT for p in CASE.reserve}
    schedule = pd.DataFrame(OUTPUT | none | AWARDS | (columns or {}))
    result = pm.settle(CASE.set_all(changes), schedule)
    return [(v["rule"], v["participant"], v["period"]) for v in result.violations]


def test_limits_that_are_met_exactly_are_not_violated():
    assert found({}) == []


@pytest.mark.parametrize(
    ("key", "value", "rule", "who", "periods"),
    [
        ("thermal.G.max_mw", 79.9, "max_mw", "G", [1]),
        ("thermal.G.min_mw", 46.1, "min_mw", "G", [2]),
        ("thermal.G.initial_mw", 90.1, "ramp_down_mw_per_hour", "G", [1]),
        ("thermal.G.reserve_max_mw", 9.9, "reserve_max_mw", "G", [1, 2, 3]),
        ("thermal.G.reserve_max_mw", {"down": 3.9}, "reserve_max_mw", "G", [1, 2, 3]),
        ("reserve.fast.minutes", 4.9, "minutes", "G", [1, 2, 3]),
        ("reserve.down.minutes", 9.9, "minutes", "G", [1, 2, 3]),
        ("thermal.Q.start_minutes", 10.1, "start_minutes", "Q", [3]),
        ("thermal.Q.start_max_mw", 19.9, "start_max_mw", "Q", [3]),
        ("thermal.Q.max_mw", [20, 20, 19.9], "max_mw", "Q", [3]),
        ("thermal.Q.max_mw", [20, 20, 0], "outage", "Q", [3]),
        ("thermal.Q.min_down_hours", 1.1, "min_down_hours", "Q", [3]),
        ("reserve.slow.offline", False, "off", "Q", [3]),
        ("reserve.slow.providers", ["G"], "providers", "Q", [3]),
        ("reserve.fast.zones", ["south"], "zones", "G", [1, 2, 3]),
        ("wind.W.min_mw", [4, 4.1, 4], "min_mw", "W", [2]),
        ("wind.W.reserve_max_mw", {"fast": 6}, "reserve_max_mw", "W", [1, 2, 3]),
        ("storage.S.reserve_max_mw", 9.9, "reserve_max_mw", "S", [1, 3]),
        ("storage.S.pump_max_mw", 19.9, "reserve_footroom", "S", [3]),
        ("storage.S.energy_max_mwh", 59.9, "reserve_hours", "S", [3]),
        ("storage.S.reserve_hours", 2.1, "reserve_hours", "S", [1, 3]),
        ("reserve.slow.mw", [10, 10.1, 30], "reserve", None, [2]),
        ("reserve.fast.mw", [5, 5.1, 5], "reserve", None, [2]),
        ("reserve.down.mw", [19.9, 10.1, 20], "reserve", None, [1, 2]),
        ("reserve.fast.counts_towards", [], "reserve", None, [1, 2, 3]),
    ],
)
def test_a_tighter_limit_is_caught_alone(key, value, rule, who, periods):
    assert found({key: value}) == [(rule, who, period) for period in periods]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        # Each is within its own minutes, but not both within the longer.
        ({"G.reserves.slow": [5, 5.1, 5]}, ("minutes", "G", 2)),
        # It stopped as the period began.
        ({"Q.reserves.slow": [0, 1, 20]}, ("min_down_hours", "Q", 2)),
        # While it generates it can drop only that, and then it must change over.
        (
            {"S.reserves.down": [10, 1, 10], "W.reserves.down": [6, 5, 6]},
            ("reserve_footroom", "S", 2),
        ),
        (
            {"Q.reserves.down": [0, 0, 1], "W.reserves.down": [6, 6, 5]},
            ("off", "Q", 3),
        ),
        (
            {"Q.reserves.down": [-1, 0, 0], "S.reserves.down": [10, 0, 10]},
            ("reserve_mw", "Q", 1),
        ),
    ],
)
def test_a_bad_award_is_caught_alone(columns, expected):
    assert found({"reserve.down.shortage_price": 100}, columns) == [expected]


def test_a_generating_store_can_drop_only_its_generation():
    columns = {"S.reserves.down": [11, 0, 10], "W.reserves.down": [5, 6, 6]}
    assert found({"storage.S.reserve_max_mw": 11}, columns) == [("reserve_footroom", "S", 1)]


def test_a_cascade_may_hold_more_than_it_needs():
    assert found({"reserve.fast.mw": 1, "reserve.slow.mw": 2}) == []


def test_a_formulation_that_forgets_the_minutes_is_caught(monkeypatch):
    monkeypatch.setattr(thermal_reserve, "deadlines", lambda book: [])
    fast = [{"name": "fast", "mw": 10, "minutes": 5}]
    day = case([10], unit("G", 80, 10, **RAMPS), unit("H", 80, 20, reserve_price=9), reserve=fast)
    assert [violation["rule"] for violation in pm.run(day).violations] == ["minutes"]


def test_a_formulation_that_forgets_the_zones_is_caught(monkeypatch):
    monkeypatch.setattr(Products, "within_zones", lambda _, p, offers: np.ones(len(offers), bool))
    day = case(
        [10],
        unit("G", 80, 10, bus="a"),
        unit("H", 80, 20, bus="b", reserve_price=9),
        zone=[{"name": "south", "buses": ["b"]}],
        reserve=[{"name": "local", "mw": 10, "zones": ["south"]}],
    )
    assert [violation["rule"] for violation in pm.run(day).violations] == ["zones"]
