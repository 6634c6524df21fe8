"""A unit comes down in time for a derating or an outage that lies beyond the window."""

import pytest
from small import case, unit

import poolmarket as pm

HALF_DAYS = {"period_minutes": 720}
DEAR = unit("dear", 500, 50)


def slow(max_mw, **keys):
    """It can fall by 12 MW a period."""
    state = {"initial_hours": 9, "initial_mw": 100}
    return unit("slow", max_mw, 10, min_mw=10, ramp_down_mw_per_hour=1, **state, **keys)


@pytest.mark.parametrize("lookahead_hours", [0, 12])
@pytest.mark.parametrize(
    ("later_mw", "keys", "expected"),
    [
        ([50, 50], {"must_run": True}, [98, 86, 74, 62, 50, 50]),
        ([50, 50], {"stop_max_mw": 10}, [98, 86, 74, 62, 50, 50]),
        ([100, 50], {"must_run": True}, [100, 98, 86, 74, 62, 50]),
        ([100, 0], {"must_run": True, "stop_max_mw": 50}, [98, 86, 74, 62, 50, 0]),
        ([0, 0], {"must_run": True}, [100, 100, 100, 100, 0, 0]),
    ],
)
def test_ramping_down_begins_days_ahead(later_mw, keys, expected, lookahead_hours):
    days = case([100] * 6, slow([100] * 4 + later_mw, **keys), DEAR, market=HALF_DAYS)
    assert pm.simulate(days, lookahead_hours=lookahead_hours).schedule["slow"].tolist() == expected


def test_a_unit_that_could_shut_down_comes_down_instead():
    days = case([100] * 4, slow([100, 100, 80, 80], min_down_hours=48), DEAR, market=HALF_DAYS)
    assert pm.simulate(days).schedule["slow"].tolist() == [100, 92, 80, 80]


def test_a_unit_that_is_needed_today_shuts_down_for_its_derating():
    days = case([600, 600, 100, 100], slow([100, 100, 50, 50]), DEAR, market=HALF_DAYS)
    assert pm.simulate(days).schedule["slow"].tolist() == [100, 100, 0, 50]


def test_a_repeating_day_prepares_for_its_own_morning():
    coal = slow([50, 100], must_run=True) | {"initial_mw": 50}
    simulation = pm.simulate(case([100] * 2, coal, DEAR, market=HALF_DAYS), days=2)
    assert simulation.schedule["slow"].tolist() == [50, 62, 50, 100]
    assert "slow to 62 MW" in simulation.notes[-1]


def test_a_unit_is_not_throttled_for_days_to_spare_a_short_stop():
    days = case([100] * 6 + [0, 0], slow([100] * 6 + [20, 20]), DEAR, market=HALF_DAYS)
    assert pm.simulate(days).true_cost == 6 * 12 * 100 * 10


def test_no_load_is_shed_to_prepare_for_a_derating():
    coal = slow([100, 100, 80, 80], min_down_hours=48)
    days = case([600, 600, 100, 100], coal, DEAR, market=HALF_DAYS | {"shortage": "price"})
    assert pm.simulate(days).schedule["slow"].tolist() == [100, 100, 0, 0]
