"""What really happened, at the market's step or a finer one."""

import pandas as pd
import pytest

import poolmarket as pm
from poolmarket.output.case_workbook import write_new_workbook
from poolmarket.studies.simulate.rolling.cutting import cut_case

HALF_HOURS = {"period_minutes": 30}


def day(town=None, **tables):
    load = {"name": "town", "mw": [50, 60]} | (town or {})
    coal = {"name": "coal", "max_mw": 100, "cost": {"b": 20}}
    return pm.Case(name="day", load=[load], thermal=[coal], **tables)


def served(case):
    return pm.run(case).to_dict()["real_time"]["outcomes"][0]["schedule"]["town"]["mw"]


def test_actuals_are_held_or_averaged_to_the_interval():
    assert served(day({"actual_mw": [40, 70]}, real_time=HALF_HOURS)) == [40, 40, 70, 70]
    thirds = {"actual_mw": [30, 60, 90] * 2, "actual_minutes": 20}
    assert served(day(thirds, real_time=HALF_HOURS)) == [40, 80, 40, 80]


def test_a_dated_series_keeps_its_step_for_a_later_change_of_interval():
    times = pd.date_range("2025-03-01", periods=8, freq="15min")
    case = day({"actual_mw": pd.Series(range(10, 90, 10), times)}, real_time={})
    assert case.timestamps == ("2025-03-01T00:00", "2025-03-01T01:00")
    assert served(case) == [25, 65]
    assert served(case.set("real_time.period_minutes", 30)) == [15, 35, 55, 75]


@pytest.mark.parametrize("rules", [{}, HALF_HOURS])
def test_a_case_with_real_time_is_saved_whole(tmp_path, rules):
    town = {"actual_mw": [1, 2, 3, 4], "actual_minutes": 30}
    case = day(town, real_time=rules, timestamps=["2025-03-01T00:00", "2025-03-01T01:00"])
    case.save(tmp_path / "saved.toml")
    assert pm.load(tmp_path / "saved.toml") == case
    path, notes = write_new_workbook(str(tmp_path / "day"), str(tmp_path / "saved.toml"))
    assert (pm.load(path), notes) == (case, [])


@pytest.mark.parametrize("timestamps", [[], ["2025-03-01T00:00", "2025-03-01T01:00"]])
def test_a_finer_series_is_looked_up_whole_and_taken_back(timestamps):
    case = day({"actual_mw": [1, 2, 3, 4], "actual_minutes": 30}, timestamps=timestamps)
    found = case.series("load.town.actual_mw")
    assert case.set("load.town.actual_mw", 2 * found).load[0].actual_mw == (2, 4, 6, 8)


def test_a_stretch_of_a_case_takes_its_own_actuals():
    case = day({"actual_mw": [1, 2, 3, 4]}, real_time=HALF_HOURS)
    assert cut_case(case, 1, 2).load[0].actual_mw == (3, 4)
    assert served(case.set("market.periods", 1)) == [1, 2]


FARM = {"name": "farm", "max_mw": [30, 20], "actual_mw": [25, 25, 25, 5]}
TRIP = {"plant": "coal", "start": 1, "end": 1, "forced": True}


@pytest.mark.parametrize(
    ("town", "tables", "message"),
    [
        (
            {"actual_mw": [1, 2, 3, 4]},
            {},
            "'town': actual_mw has 4 values.*real_time.period_minutes",
        ),
        ({"actual_mw": [1] * 8}, {"real_time": HALF_HOURS}, "give 2, one a period, or 4"),
        ({"actual_mw": [1] * 5, "actual_minutes": 25}, {}, "actual_minutes .25. does not divide"),
        ({"actual_mw": 5, "price": 90}, {}, "remove price or actual_mw"),
        ({}, {"real_time": {"period_minutes": 120}}, "period_minutes .120. does not divide"),
        ({}, {"real_time": {"period_minutes": 1e-4}}, "1,200,000 intervals"),
        ({}, {"real_time": HALF_HOURS, "wind": [FARM]}, "'farm': in period 2, actual_mw .25."),
        ({}, {"outage": [TRIP]}, "add .real_time. or --real-time"),
    ],
)
def test_bad_input_is_refused_with_the_fix(town, tables, message):
    with pytest.raises(pm.CaseError, match=message):
        day(town, **tables)
