from pathlib import Path

import numpy as np
import pytest
from small import case, unit

import poolmarket as pm

SPEEDS = {"cut_in_m_per_s": 4, "rated_m_per_s": 12, "cut_out_m_per_s": 25}
QUADRATIC = {"kind": "quadratic", "rated_mw": 2} | SPEEDS
SWEPT = {"kind": "swept-area", "power_coefficient": 0.59} | SPEEDS
POINTS = [{"speed_m_per_s": speed, "mw": mw} for speed, mw in [(3, 0), (7, 1), (11, 3), (20, 3)]]
TABLE = {"kind": "table", "points": POINTS}
PANELS = {"irradiance_w_per_m2": [0, 500, 1100], "area_m2": 100_000, "efficiency": 0.16}
TURBINES = {"speed_m_per_s": [2, 8, 13], "curve": QUADRATIC, "turbines": 10}


def day(kind, **keys):
    return case([100] * 3, unit("G", 200, 30), **{kind: [{"name": "P"} | keys]})


def output(speeds, **keys):
    farm = pm.Renewable(name="W", speed_m_per_s=speeds, **keys)
    return farm.outcomes_mw(len(speeds))[0].tolist(), farm.max_mw


def test_solar_is_efficiency_times_area_times_irradiance():
    result = pm.run(day("solar", **PANELS))
    assert result.to_dict()["schedule"]["P"]["mw"] == pytest.approx([0, 8, 17.6])
    assert result.notes == []


def test_the_quadratic_curve():
    mw, most = output([0, 4, 8, 12, 24.9, 25, 30], curve=QUADRATIC, turbines=10)
    assert mw == pytest.approx([0, 0, 20 * (64 - 16) / (144 - 16), 20, 20, 0, 0])
    assert most == 20


def test_the_swept_area_law():
    mw, most = output([4, 10, 12, 20, 25], curve=SWEPT, area_m2=10_000, efficiency=0.9)
    at_ten = 0.5 * 0.59 * 1.225 * 10_000 * 1000 * 0.9 / 1e6
    assert mw == pytest.approx([0, at_ten, 1.728 * at_ten, 1.728 * at_ten, 0])
    assert most == pytest.approx(1.728 * at_ten)


def test_a_table_is_interpolated_and_ends_at_its_last_row_or_the_cut_out():
    speeds = [2, 5, 10, 20, 22, 25]
    assert output(speeds, curve=TABLE, turbines=2) == ([0, 1, 5, 6, 0, 0], 6)
    assert output(speeds, curve=TABLE | {"cut_out_m_per_s": 25})[0] == [0, 0.5, 2.5, 3, 3, 0]


def test_each_scenario_goes_through_the_curve_before_any_mean():
    scenarios = [{"probability": 0.5, "speed_m_per_s": speed} for speed in (4, 12)]
    windy = day("wind", scenarios=scenarios, curve=QUADRATIC, strategy="expected")
    assert pm.run(windy).to_dict()["schedule"]["P"]["mw"] == [1, 1, 1]  # 8 m/s gives 0.75


def test_the_case_keeps_the_physical_keys(tmp_path):
    small = day("solar", **PANELS)
    large = small.set("solar.P.area_m2", 200_000).without("G").set("market.shortage", "price")
    pm.run(large).save(tmp_path)
    [plant] = pm.load(tmp_path / "case.toml").solar
    assert plant.outcomes_mw(3)[0] == pytest.approx([0, 16, 35.2])
    assert plant.max_mw == pytest.approx(35.2)
    assert plant.stated().keys() == {"name", *PANELS}


def test_output_per_square_metre_needs_no_area_yet():
    [plant] = day("solar", **PANELS | {"area_m2": 0}).solar
    assert plant.mw_per_m2(3)[0] == pytest.approx([0, 80e-6, 176e-6])
    with pytest.raises(pm.CaseError, match="no output per m²"):
        day("wind", **TURBINES).wind[0].mw_per_m2(3)


def test_a_stated_max_mw_caps_the_output_and_says_so():
    result = pm.run(day("solar", **PANELS, max_mw=10))
    assert result.to_dict()["schedule"]["P"]["mw"] == [0, 8, 10]
    assert result.notes == ["max_mw caps what the weather would give: P"]


def test_setting_one_source_of_output_clears_the_other():
    result = pm.run(day("wind", **TURBINES).set("wind.P.forecast_mw", 5))
    assert result.to_dict()["schedule"]["P"]["mw"] == [5, 5, 5]
    assert "dimensions do not change it" in result.notes[0]


def test_run_ignores_actual_mw_and_says_so():
    result = pm.run(day("wind", **TURBINES, actual_mw=0))
    assert result.settlement.loc["P", "profit"] == 27.5 * 30
    assert "actual_mw is not used" in result.notes[0]


def test_a_certain_day_leaves_no_weather_or_errors():
    [farm] = day("wind", **TURBINES, errors={"spread": 0.2}).wind
    sure = farm.certain(np.array([1.0, 2, 3]))
    assert (sure.outcomes_mw(3).tolist(), sure.probabilities.tolist()) == ([[1, 2, 3]], [1])


def test_nested_series_come_from_files(cli):
    Path("mast.csv").write_text("low,high,price\n5,9,10\n7,11,20\n")
    Path("curve.csv").write_text("speed_m_per_s,mw\n3,0\n7,1\n11,3\n")
    Path("farm.toml").write_text("""
        name = "farm"
        load = [{ name = "town", mw = 9 }]
        [[wind]]
        name = "W"
        curve = { kind = "table", points = { file = "curve.csv" } }
        strategy.kind = "risk-averse"
        strategy.price_forecast = { file = "mast.csv", column = "price" }
        scenarios = [
            { probability = 0.5, speed_m_per_s = { file = "mast.csv", column = "low" } },
            { probability = 0.5, speed_m_per_s = { file = "mast.csv", column = "high" } },
        ]
    """)
    [farm] = pm.load("farm.toml").wind
    assert farm.outcomes_mw(2).tolist() == [[0.5, 1], [2, 3]]
    assert dict(farm.lists())["strategy.price_forecast"] == (10, 20)


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        ("wind", PANELS, r"wind 'P': .* describe a solar plant; move it to \[\[solar"),
        ("solar", TURBINES, "describe a wind plant"),
        ("hydro", TURBINES, "hydro 'P': curve, turbines, speed_m_per_s describe a wind"),
        ("wind", {}, "max_mw is missing"),
        ("wind", {"speed_m_per_s": 5}, "speed_m_per_s needs a curve"),
        ("wind", {"curve": QUADRATIC}, "speed_m_per_s is missing"),
        ("wind", TURBINES | {"forecast_mw": 1}, "forecast_mw and speed_m_per_s do not go"),
        ("wind", TURBINES | {"speed_m_per_s": [1, 2]}, "speed_m_per_s has 2;"),
        ("wind", TURBINES | {"area_m2": 5}, "area_m2 is not for a quadratic"),
        ("wind", TURBINES | {"actual_mw": 21}, r"actual_mw \(21\) is above max_mw \(20\)"),
        ("wind", TURBINES | {"curve": SWEPT}, "area_m2 is missing"),
        ("wind", TURBINES | {"curve": SWEPT | {"power_coefficient": 0.6}}, "Betz"),
        ("wind", TURBINES | {"curve": QUADRATIC | {"rated_m_per_s": 4}}, "not above cut_in"),
        ("wind", TURBINES | {"curve": {"kind": "quadratic"}}, "curve: rated_mw is missing"),
        ("wind", TURBINES | {"curve": TABLE | {"rated_mw": 2}}, "rated_mw is not for a table"),
        ("wind", TURBINES | {"curve": TABLE | {"points": POINTS[::-1]}}, "must rise"),
        ("wind", TURBINES | {"curve": TABLE | {"points": POINTS[:1]}}, "one row"),
        ("wind", {"max_mw": 5, "scenarios": [{"probability": 1}]}, "mw is missing"),
        ("solar", {"irradiance_w_per_m2": 5, "area_m2": 1}, "efficiency is missing"),
        ("solar", PANELS | {"efficiency": 16}, "efficiency must be at most 1"),
    ],
)
def test_bad_physics_is_refused(kind, keys, words):
    with pytest.raises(pm.CaseError, match=words):
        day(kind, **keys)
