import json

import numpy as np
import pytest
from foreign_cases import our_keys_in_refusals

import poolmarket as pm
from poolmarket.cases.order_book import order_book

UNIT = {
    **{"must_run": 0, "power_output_minimum": 10, "power_output_maximum": 100},
    **{"ramp_up_limit": 20, "ramp_down_limit": 90, "time_up_minimum": 1, "time_down_minimum": 1},
    **{"ramp_startup_limit": 100, "ramp_shutdown_limit": 100, "startup": [{"lag": 1, "cost": 7}]},
    **{"unit_on_t0": 0, "power_output_t0": 0, "time_up_t0": 0, "time_down_t0": 4},
    "piecewise_production": [{"mw": 10, "cost": 200}, {"mw": 100, "cost": 1100}],
}


def write(folder, demand=(30, 50), **changes):
    instance = {"time_periods": 2, "demand": demand, "reserves": [0, 0]}
    (folder / "day.txt").write_text(
        json.dumps(instance | {"thermal_generators": {"G": UNIT | changes}})
    )
    return folder / "day.txt"


def test_it_is_recognised_by_content_and_ramps_hold_across_a_start(tmp_path):
    assert pm.run(write(tmp_path)).offer_cost == 7 + 400 + 600
    with pytest.raises(pm.InfeasibleError, match="G can reach only 30 MW"):
        pm.run(write(tmp_path, demand=[31, 50]))


def test_a_field_we_do_not_know_is_not_ignored(tmp_path):
    with pytest.raises(pm.CaseError, match="thermal_generators 'G': unknown key shutdown_cost"):
        pm.load(write(tmp_path, shutdown_cost=5))


def test_a_stop_limit_that_cannot_be_stated_exactly_is_said(tmp_path, cli):
    path = write(tmp_path, demand=[20, 20], ramp_down_limit=20)
    path.write_text(path.read_text().replace("[0, 0]", "[1, 1]"))
    assert "before a stop" in cli("run", path).err


@pytest.mark.parametrize("part", range(4))
def test_every_published_instance_loads_exactly(pglib_uc, part):
    files = sorted(pglib_uc.glob("*/*.json"))
    assert len(files) == 56
    for file in files[part::4]:
        raw, case = json.loads(file.read_text()), pm.load(file)
        book = order_book(case)
        assert case.source.notes == ()
        assert (book.firm_mw.tolist(), book.reserve_mw.tolist()) == (raw["demand"], raw["reserves"])
        assert [unit.name for unit in book.thermal] == sorted(raw["thermal_generators"])
        for unit in book.thermal:
            assert_same_unit(unit, raw["thermal_generators"][unit.name])
        farms = [farm for _, farm in sorted(raw["renewable_generators"].items())]
        assert book.offered_mw.tolist() == [farm["power_output_maximum"] for farm in farms]
        assert book.uncurtailable_mw.tolist() == [farm["power_output_minimum"] for farm in farms]


def assert_same_unit(unit, raw):
    least = raw["power_output_minimum"]
    expected = {
        "min_mw": least,
        "max_mw": raw["power_output_maximum"],
        "ramp_up_mw_per_hour": raw["ramp_up_limit"],
        "ramp_down_mw_per_hour": raw["ramp_down_limit"],
        "start_max_mw": min(raw["ramp_startup_limit"], least + raw["ramp_up_limit"]),
        "stop_max_mw": min(raw["ramp_shutdown_limit"], least + raw["ramp_down_limit"]),
        "min_up_hours": raw["time_up_minimum"],
        "min_down_hours": raw["time_down_minimum"],
        "initial_hours": raw["time_up_t0"] - raw["time_down_t0"],
        "initial_mw": raw["power_output_t0"] if raw["unit_on_t0"] else None,
        "must_run": raw["must_run"],
    }
    assert {key: getattr(unit, key) for key in expected} == expected
    assert [(s.off_hours, s.cost) for s in unit.start_cost] == [
        (s["lag"], s["cost"]) for s in raw["startup"]
    ]
    mw, cost = np.array([(p["mw"], p["cost"]) for p in raw["piecewise_production"]]).T
    assert np.abs(unit.hourly_cost(mw) - cost).max() < 1e-7


def test_a_real_day_clears_within_its_gap_of_the_known_optimum(pglib_uc):
    result = pm.run(pglib_uc / "rts_gmlc" / "2020-07-06.json", gap=0.005)
    assert result.bound <= 3_729_194.93
    assert 3_729_194.91 <= result.offer_cost <= 3_729_194.92 / 0.995
    assert (result.status, result.violations, result.ledger["residual"]) == ("optimal", [], 0)


def test_no_fault_is_in_our_words(tmp_path):
    steps = [{"lag": 1, "cost": 7}, {"lag": 4, "cost": 9}]
    data = json.loads(write(tmp_path, startup=steps).read_text())
    data["renewable_generators"] = {"W": {"power_output_minimum": 1, "power_output_maximum": 5}}
    assert our_keys_in_refusals(tmp_path, data) == set()
