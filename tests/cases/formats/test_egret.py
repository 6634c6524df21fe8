import csv
import json
import math
import random

import pytest
from foreign_cases import (
    our_keys_in_refusals,
    refusal,
    refusals_of_damage,
    saved,
    survives_conversion,
)

import poolmarket as pm


def series(*values):
    return {"data_type": "time_series", "values": list(values)}


def points(*values):
    return {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": list(values)}


def quadratic(a, b, c):
    values = {"0": a, "1": b, "2": c}
    return {"data_type": "cost_curve", "cost_curve_type": "polynomial", "values": values}


UNIT = {"generator_type": "thermal", "bus": "a", "p_min": 10, "p_max": 110, "initial_status": -4}
UNIT |= {"ramp_up_60min": 400, "ramp_down_60min": 400, "p_cost": points([10, 200], [110, 1200])}
BACKUP = {"generator_type": "renewable", "bus": "a", "p_max": 500, "p_cost": 100}
STORE = {"bus": "a", "energy_capacity": 20, "initial_state_of_charge": 1}
STORE |= {"max_charge_rate": 20, "max_discharge_rate": 20}


def instance(demand=(30, 50), unit=None, system=None, **elements):
    base = {
        "bus": {"a": {}, "b": {}},
        "generator": {"G": UNIT | (unit or {}), "backup": BACKUP},
        "load": {"town": {"bus": "a", "p_load": series(*demand)}},
    }
    merged = {kind: base.get(kind, {}) | elements.get(kind, {}) for kind in base | elements}
    return {"elements": merged, "system": {"time_keys": ["1", "2"]} | (system or {})}


FUEL = {"p_fuel": {"data_type": "fuel_curve", "values": [[10, 10], [110, 60]]}, "fuel_cost": 4}
DEAR = points([10, 1500], [110, 11_500])  # 500 an hour dearer than the backup
BENT_AT_20 = points([10, 0], [20, 10], [110, 460])


@pytest.mark.parametrize(
    ("keys", "cost"),
    [
        ({}, 400 + 600),
        # Two chords, from 10 to 60 and on to 110 MW: the first has the slope 0.1 * 70.
        ({"unit": {"p_cost": quadratic(5, 0, 0.1)}}, 2 * 15 + 7 * (20 + 40)),
        ({"unit": {"p_cost": points([40, 400], [45, 450], [46, 470])}}, 300 + 550),
        ({"unit": FUEL | {"non_fuel_no_load_cost": 3}}, 4 * (20 + 30) + 6),
        ({"unit": FUEL | {"startup_fuel": [[1, 5], [4, 9]], "non_fuel_startup_cost": 1}}, 200 + 37),
        ({"unit": {"startup_cost": [[1, 5], [4.4, 9]]}}, 1000 + 9),
        ({"unit": {"ramp_up_60min": 30}}, (350 + 5 * 100) + 600),  # starts at 10 + 30 / 2
        ({"unit": {"ramp_up_60min": 5, "startup_capacity": 110}}, 400 + (450 + 15 * 100)),
        ({"unit": {"p_max": series(110, 40)}}, 400 + (500 + 10 * 100)),
        ({"unit": {"fixed_commitment": series(0, None), "min_up_time": 3}}, 3000 + 600),
        ({"unit": {"fixed_commitment": 1, "startup_cost": 9000}}, 1000 + 9000),
        ({"unit": {"in_service": False}}, 8000),
        ({"demand": (30, 0), "unit": {"shutdown_cost": 5}}, 400 + 5),
        ({"unit": {"fixed_commitment": series(1, None), "p_cost": DEAR}}, 1500 + 2000 + 5000),
        ({"unit": {"fixed_commitment": series(None, 1), "p_cost": DEAR}}, 3000 + 1500 + 4000),
        ({"unit": FUEL | {"fuel_cost": series(4, 6)}}, 4 * 20 + 6 * 30),
        (
            {"demand": (0, 50), "unit": FUEL | {"fuel_cost": series(4, 6), "startup_fuel": 5}},
            6 * (30 + 5),
        ),
        ({"unit": {"p_cost": series(quadratic(5, 2, 0), quadratic(7, 3, 0))}}, 65 + 157),
        # The second period's chords are from 10 to 50 and on to 90 MW.
        ({"unit": {"p_cost": quadratic(0, 0, 0.1), "p_max": series(110, 90)}}, 10 + 7 * 20 + 250),
        (
            {"unit": {"p_cost": series(BENT_AT_20, points([10, 0], [40, 30], [110, 170]))}},
            (10 + 10 * 5) + (30 + 10 * 2),
        ),
        # It gains 1 a MWh by charging and would pay 50 to discharge, so it ends above its least.
        (
            {
                "storage": {
                    "S": STORE
                    | {"initial_state_of_charge": 0.5, "charge_cost": -11, "discharge_cost": 50}
                }
            },
            1000 - 10 * 1,
        ),
        (
            {"unit": {"startup_capacity": 40}, "system": {"time_period_length_minutes": 30}},
            ((350 + 5 * 100) + 600) / 2,  # starts at 10 + 30 / 2
        ),
        ({"system": {"reserve_requirement": 70, "reserve_shortfall_cost": 3}}, 1000 + 10 * 3),
        ({"system": {"reserve_requirement": 70, "load_mismatch_cost": 50}}, 1000 + 10 * 5),
        ({"load": {"bid": {"bus": "a", "p_load": 5, "p_price": series(30, 4)}}}, 1000 - 5 * 20),
        (
            {"generator": {"V": BACKUP | {"p_min": -5, "p_max": 0, "p_cost": 12}}},
            1000 - 2 * 5 * 2,
        ),
        (
            {"demand": (120, 50), "storage": {"S": STORE | {"charge_efficiency": 0.5}}},
            1200 + 800,
        ),
        (
            {
                "demand": (120, 50),
                "storage": {"S": STORE | {"charge_efficiency": 0.5, "discharge_cost": 3}},
            },
            1200 + 800 + 10 * 3,
        ),
        (
            {
                "storage": {
                    "S": STORE
                    | {"initial_state_of_charge": 0.5, "end_state_of_charge": 1}
                    | {"retention_rate_60min": 0.8, "max_discharge_rate": 0}
                }
            },
            1000 + 10 * (20 - 10 * 0.8),  # the first period loses nothing
        ),
    ],
)
def test_each_key_costs_what_it_does_in_egret(tmp_path, keys, cost):
    assert pm.run(saved(tmp_path, instance(**keys)), gap=0).offer_cost == pytest.approx(cost)


LINE = {"from_bus": "a", "to_bus": "b", "reactance": 0.1, "rating_long_term": 1e100}
TRANSFORMER = {"branch_type": "transformer", "transformer_tap_ratio": 2}
NETWORK = {
    "system": {"baseMVA": 50, "time_keys": ["2020-01-01 00:00", "2020-01-01 01:00"]},
    "branch": {
        "G": LINE,
        "T": LINE | TRANSFORMER | {"transformer_phase_shift": 1},
        "out": LINE | {"planned_outage": True},
    },
    "dc_branch": {"cable": {"from_bus": "a", "to_bus": "b", "rating_long_term": 0}},
    "load": {"spread": {"bus": {"data_type": "x", "values": {"a": 0.25, "b": 0.75}}, "p_load": 40}},
}


def test_the_network_comes_across_and_converts(tmp_path, cli):
    path = saved(tmp_path, instance(**NETWORK))
    result = pm.run(path)
    # 500 and 250 MW a radian share 30 MW, and the shift drives a loop flow against T.
    loop_mw = math.radians(1) * 500 * 250 / 750
    flows = {name: mw[0] for name, mw in result.to_dict()["flows"].items()}
    assert flows == pytest.approx({"line-G": 20 + loop_mw, "T": 10 - loop_mw, "cable": 0})
    assert result.case.timestamps == ("2020-01-01T00:00", "2020-01-01T01:00")
    assert survives_conversion(cli, path)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"unit": {"startup_curve": [5]}}, "startup_curve (G)"),
        ({"unit": {"colour": 0}}, "the unknown key 'colour' (G)"),
        ({"unit": {"p_min": series(10, 20)}}, "minimum output over time (G)"),
        ({"unit": {"p_min": 0, "p_max": series(90, 0), "shutdown_cost": 5}}, "maximum output of 0"),
        ({"unit": {"fixed_commitment": series(None, 0), "min_up_time": 2}}, "fixed_commitment"),
        ({"unit": {"p_min": 0, "p_max": series(0, 90), "startup_cost": 5}}, "maximum output of 0"),
        ({"system": {"regulation_up_requirement": series(0, 1)}}, "regulation_up_requirement"),
        ({"zone": {"Z": {"reserve_requirement": 4}}}, "reserve_requirement (Z)"),
        ({"security_constraint": {"sc": {}}}, "security_constraint (sc)"),
        (
            {
                "branch": {"L": LINE, "M": LINE},
                "contingency": {"N-2": {"branch_contingency": ["L", "M"]}},
            },
            "a contingency of several branches (N-2)",
        ),
        (
            {
                "branch": {"L": LINE | {"rating_long_term": 9, "rating_emergency": 9}, "M": LINE},
                "contingency": {"c": {"branch_contingency": "M"}},
                "system": {"contingency_flow_violation_cost": 7},
            },
            "differs from contingency_flow_violation_cost (L)",
        ),
        (
            {"system": {"spinning_reserve_requirement": 4}, "unit": {"startup_capacity": 50}},
            "spinning_reserve that is free of a unit's ramp, start-up and shutdown limits (G)",
        ),
        (
            {"system": {"flexible_ramp_up_requirement": 4, "reserve_ramping_constraints": True}},
            "reserve_ramping_constraints",
        ),
        ({"hydrogen": {"H": {}}}, "hydrogen"),
        ({"storage": {"S": STORE | {"ramp_up_input_60min": 1}}}, "ramp_up_input_60min (S)"),
        ({"branch": {"L": LINE | {"planned_outage": series(0, 1)}}}, "planned_outage"),
    ],
)
def test_what_may_change_the_answer_needs_permission(tmp_path, keys, named):
    path = saved(tmp_path, instance(**keys))
    assert named in refusal(path)
    assert named in pm.load(path, ignore_unsupported=True).source.notes[0]


def test_what_cannot_change_the_answer_is_only_listed(tmp_path):
    keys = {"unit": {"fuel": "G", "shutdown_curve": []}, "interface": {}}
    path = saved(tmp_path, instance(**keys, system={"regulation_up_requirement": series(0, 0)}))
    notes = pm.load(path).source.notes
    assert notes[-1] == "left out, to no effect: shutdown_curve, regulation_up_requirement"
    assert any("read as hard" in note for note in notes)


def test_the_commands_refuse_until_told_and_a_conversion_keeps_the_list(tmp_path, cli):
    path = saved(tmp_path, instance(unit={"startup_curve": [5]}, fuel_supply={"a\nb = 1": {}}))
    for command in (["run"], ["check"], ["compare"], ["new", "ours", "--from"]):
        done = cli(*command, path)
        assert done.status == 2
        assert "--ignore-unsupported" in done.err
    assert survives_conversion(cli, path, "--ignore-unsupported")
    assert "# - left out, which may change" in (tmp_path / "ours.toml").read_text()
    assert "startup_curve (G)" in cli("new", "again", "--from", path, "--ignore-unsupported").err


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"unit": {"p_max": math.nan}}, "generator 'G': p_max must be a number"),
        ({"unit": {"p_max": series(1, 2, 3)}}, "p_max has 3 values for 2 periods"),
        ({"unit": {"bus": "A"}}, "bus 'A' is no bus; did you mean a?"),
        ({"unit": {"initial_status": None}}, "initial_status is missing"),
        ({"unit": {"p_cost": points([20, 1], [10, 2])}}, "p_cost: values must rise in MW"),
    ],
)
def test_a_fault_is_named_in_the_files_own_words(tmp_path, keys, said):
    assert said in refusal(saved(tmp_path, instance(**keys)))


def test_damage_gives_one_line_and_never_a_traceback(tmp_path):
    unit = FUEL | {"startup_fuel": [[1, 5], [4, 9]], "fixed_commitment": series(0, None)}
    others = {"Q": UNIT | {"p_cost": series(quadratic(1, 2, 3), points([0, 0], [200, 9]))}}
    data = instance(unit=unit, generator=others, storage={"S": STORE}, **NETWORK)
    assert 100 < refusals_of_damage(tmp_path, data, random.Random(1), 250) < 250


@pytest.fixture(scope="module")
def egret(data_folder):
    return data_folder("egret-uc")


def published(folder, name):
    rows = csv.DictReader((folder / "expected.csv").read_text().splitlines())
    return next(float(row["objective"]) for row in rows if row["file"] == f"{name}.json")


LARGE = [f"test_case_{number}" for number in range(1, 6)]
EXACT = ["tiny_uc_9", *(f"tiny_uc_tc_{number}" for number in (3, 4, 9, 10, 11))]
# These overload a soft line. The optima are Egret 0.6.2's with SlackType.NONE.
WITH_HARD_LINES = {"tiny_uc_tc_4": 488012.7579322, "tiny_uc_tc_10": -1551451.2588681}
REFUSED = {
    "regulation_up_requirement": "1 6 7 10 11 tc tc_2 tc_7 tc_8 tc_disconnected",
    "fuel_supply (fs_GEN1, fs_GEN6": "2 3 4 5 8",
    "aux_fuel_capable (GEN1": "3 4 5",
    "startup_curve (GEN2_0_t, GEN5_0_t)": "11",
    "security_constraint (sc1)": "tc_5 tc_6",
    "has no load": "12",
}


@pytest.mark.parametrize("name", LARGE)
def test_the_published_optimum_lies_between_our_bound_and_our_cost(egret, name):
    # Proving them takes minutes, which benchmarks/foreign.py spends.
    found, optimum = pm.run(egret / f"{name}.json", gap=0.03).to_dict(), published(egret, name)
    assert 0.997 * optimum <= found["bound"] - 0.01 <= optimum <= found["offer_cost"] + 0.01


@pytest.mark.parametrize("name", EXACT)
def test_the_optimum_is_egrets(egret, name):
    cost = pm.run(egret / f"{name}.json", gap=0).offer_cost
    assert cost == pytest.approx(published(egret, name), abs=0.01)


@pytest.mark.parametrize(("name", "optimum"), WITH_HARD_LINES.items())
def test_without_overload_prices_it_is_egrets_with_no_slacks(egret, name, optimum):
    case = pm.load(egret / f"{name}.json").without("overload_price")
    assert pm.run(case, gap=0).offer_cost == pytest.approx(optimum, abs=0.01)


def test_the_secure_days_optimum_lies_between_our_bound_and_our_cost(egret):
    # Egret 0.6.2's, with every contingency; benchmarks/secure_egret.py proves it.
    found = pm.run(egret / "security" / "test_scuc_masked.json", gap=0.03).to_dict()
    assert 714_162 <= found["bound"] - 0.01 <= 733_995.14 <= found["offer_cost"] + 0.01


def test_every_other_instance_is_refused_by_name(egret):
    seen = {*LARGE, *EXACT, *WITH_HARD_LINES}
    for named, numbers in REFUSED.items():
        for name in (f"tiny_uc_{number}" for number in numbers.split()):
            assert named in refusal(egret / f"{name}.json")
            assert name == "tiny_uc_12" or pm.load(egret / f"{name}.json", ignore_unsupported=True)
            seen.add(name)
    assert seen == {path.stem for path in egret.glob("*.json") if "results" not in path.stem}


def test_a_solved_file_is_the_same_case(egret):
    solved, unsolved = (egret / f"tiny_uc_tc_11{end}.json" for end in ("_results", ""))
    assert pm.run(solved, gap=0).offer_cost == pytest.approx(published(egret, unsolved.stem))


@pytest.mark.parametrize("name", ["tiny_uc_4", "tiny_uc_tc_11"])
def test_damaged_instances_never_give_a_traceback(egret, tmp_path, name):
    data = json.loads((egret / f"{name}.json").read_text())
    assert refusals_of_damage(tmp_path, data, random.Random(2), 60) > 10


BRANCH = {"from_bus": "a", "to_bus": "b", "rating_long_term": 20}
LINE = BRANCH | {"reactance": 0.1}


@pytest.mark.parametrize(
    ("elements", "cost", "said"),
    [
        ({}, 1000, "all buses are one node"),
        ({"branch": {"l": LINE | {"planned_outage": True}}}, 8000, "is an island (a, b)"),
        ({"branch": {"l": LINE | {"in_service": False}}}, 8000, "is an island (a, b)"),
        ({"dc_branch": {"k": BRANCH | {"planned_outage": True}}}, 8000, "is an island (a, b)"),
        ({"branch": {"l": LINE | {"violation_penalty": 0}}}, 1000, "read as hard"),
        ({"dc_branch": {"k": BRANCH | {"violation_penalty": 0}}}, 600 + 4000, "of a dc_branch"),
        ({"dc_branch": {"k": BRANCH | {"planned_outage": series(1, 0)}}}, 300 + 6000, "as hard"),
        ({"branch": {"l": LINE | {"rating_long_term": series(20, 40)}}}, 800 + 2000, "as hard"),
    ],
)
def test_what_reaches_the_town_from_another_bus(tmp_path, elements, cost, said):
    result = pm.run(saved(tmp_path, instance(unit={"bus": "b"}, **elements)))
    assert result.offer_cost == pytest.approx(cost)
    assert said in str(result.notes)


ON = {"initial_status": 1, "initial_p_output": 50}


@pytest.mark.parametrize(
    ("unit", "status", "said"),
    [
        (ON | {"min_up_time": 2}, (0, 0), "initial state would keep it on"),
        (ON | {"min_up_time": 3}, (1, 0), "initial state would keep it on"),
        (ON | {"shutdown_capacity": 49}, (0, None), "initial state would keep it on"),
        ({"min_up_time": 2}, (1, 0), "within its minimum up time"),
        (ON | {"min_up_time": 2}, (1, 0), None),
        (ON | {"shutdown_capacity": 50}, (0, 0), None),
        ({"min_up_time": 2}, (0, 1), None),
    ],
)
def test_a_fixed_off_that_overrides_a_limit_is_said(tmp_path, unit, status, said):
    path = saved(tmp_path, instance(unit=unit | {"fixed_commitment": series(*status)}))
    notes = [note for note in pm.load(path).source.notes if "fixes off" in note]
    assert [said in note for note in notes] == ([True] if said else [])


@pytest.mark.parametrize("key", ["discharge_efficiency", "discharge_efficienty"])
def test_only_the_spelling_that_egret_ignores_gets_a_note(tmp_path, key):
    case = pm.load(saved(tmp_path, instance(storage={"S": STORE | {key: 0.8}})))
    assert case.storage[0].generate_efficiency == 0.8
    assert ("is honoured" in str(case.source.notes)) == key.endswith("cy")


def long_instance(periods, **keys):
    return instance((30,) * periods, system={"time_keys": list(range(periods))}, **keys)


def test_a_price_of_many_values_is_one_participants_series(tmp_path):
    prices = tuple(range(301))
    bid = {"bus": "a", "p_load": 5, "p_price": series(*prices)}
    offer = BACKUP | {"p_cost": series(*prices)}
    case = pm.load(saved(tmp_path, long_instance(301, load={"L": bid}, generator={"W": offer})))
    assert case["L"].price == case["W"].price == prices


def test_curves_that_bend_at_too_many_outputs_need_permission(tmp_path):
    unit = {"p_cost": quadratic(0, 0, 0.1), "p_max": series(*range(100, 301))}
    assert "more than 200 outputs" in refusal(saved(tmp_path, long_instance(201, unit=unit)))


def test_no_fault_is_in_our_words(tmp_path):
    store = STORE | {"min_charge_rate": 1, "min_discharge_rate": 1, "charge_efficiency": 1}
    store |= {"discharge_efficiency": 1, "minimum_state_of_charge": 0, "end_state_of_charge": 1}
    unit = ON | {"startup_cost": [[1, 5], [4, 9]], "startup_capacity": 20, "shutdown_capacity": 20}
    unit["shutdown_cost"] = 1
    data = instance(unit=unit, storage={"S": store}, branch={"l": LINE})
    data["system"]["time_period_length_minutes"] = 60
    assert our_keys_in_refusals(tmp_path, data) == set()


def test_a_fault_that_a_change_makes_is_in_the_changes_words(tmp_path):
    path = saved(tmp_path, instance(unit={"initial_status": 0}))
    assert "generator 'G': initial_status is 0" in refusal(path, changes={"market.gap": 0})
    assert pm.load(path, {"thermal.G.initial_hours": -1})
    path = saved(tmp_path, instance())
    assert "thermal 'G': initial_hours is 0" in refusal(
        path, changes={"thermal.G.initial_hours": 0}
    )


@pytest.mark.parametrize(
    ("labels", "technology"),
    [
        ({"fuel": "NG", "unit_type": "CT"}, "NG CT"),
        ({"fuel": "Nuclear", "unit_type": "NUCLEAR"}, "Nuclear"),
        ({"fuel": " ", "unit_type": 7}, "thermal"),
    ],
)
def test_fuel_and_unit_type_are_the_technology(tmp_path, labels, technology):
    data = instance(unit=labels, generator={"backup": BACKUP | {"fuel": "W"}})
    assert pm.load(saved(tmp_path, data)).technologies() == {"G": technology, "backup": "W"}


LOST = {"c": {"branch_contingency": "G"}}  # a line with a unit's name
FREE = LINE | {"rating_long_term": None}
CUT = {"lines": ["l", "G"], "line_orientation": [-1, -1], "maximum_limit": 20}
AT_20_MW = 2 * 300 + (10 + 30) * 100  # the backup gives the rest


@pytest.mark.parametrize(
    ("keys", "cost"),
    [
        ({"branch": {"l": LINE | {"violation_penalty": 7}}}, 1000 + 40 * 7),
        ({"branch": {"l": LINE}, "system": {"load_mismatch_cost": 14}}, 1000 + 40 * 7),
        (
            {
                "branch": {"l": LINE | {"violation_penalty": None}},
                "system": {"load_mismatch_cost": 14},
            },
            AT_20_MW,
        ),
        ({"branch": {"l": FREE | {"rating_emergency": 20}, "G": FREE}}, 1000),
        (
            {"branch": {"l": FREE | {"rating_emergency": 20}, "G": FREE}, "contingency": LOST},
            AT_20_MW,
        ),
        (
            {
                "branch": {"l": FREE | {"rating_emergency": 20}, "G": FREE},
                "contingency": LOST,
                "system": {"contingency_flow_violation_cost": 7},
            },
            1000 + 40 * 7,
        ),
        (  # with no emergency rating, l may take all of the flow
            {
                "branch": {
                    "l": LINE | {"rating_long_term": 25},
                    "G": FREE | {"rating_emergency": 1},
                },
                "contingency": LOST,
            },
            1000,
        ),
        ({"branch": {"l": FREE, "G": FREE}, "interface": {"i": CUT}}, AT_20_MW),
        (
            {"branch": {"l": FREE, "G": FREE}, "interface": {"i": CUT | {"violation_penalty": 7}}},
            1000 + 40 * 7,
        ),
    ],
)
def test_soft_limits_contingencies_and_interfaces(tmp_path, keys, cost):
    path = saved(tmp_path, instance(unit={"bus": "b"}, **keys))
    assert pm.run(path, gap=0).offer_cost == pytest.approx(cost)


SPIN = "spinning_reserve_requirement"
NORTH = {"area": {"N": {SPIN: 20}}, "bus": {"a": {"area": "N"}}}


@pytest.mark.parametrize(
    ("unit", "system", "elements", "cost"),
    [
        # G has 80 MW to spare, then 60, and ramps 66.67 MW in ten minutes. A MW short costs 2.
        ({}, {SPIN: 70}, {}, 1000 + (70 - 400 / 6 + 10) * 2),
        ({"spinning_capacity": 30, "spinning_cost": 1}, {SPIN: 40}, {}, 1000 + 2 * (30 + 10 * 2)),
        ({}, {SPIN: 40, "reserve_requirement": 30}, {}, 1000 + 10 * 1),
        ({}, {"flexible_ramp_down_requirement": 30}, {}, 1000 + 10 * 1.1),
        ({}, {"flexible_ramp_up_requirement": 30, SPIN: 40}, {}, 1000 + 10 * 1.1),
        ({"area": "N", "spinning_capacity": 30}, {SPIN: 40}, NORTH, 1000 + 2 * 10 * 2),
        ({"area": "S"}, {SPIN: 40}, NORTH, 1000 + 2 * 20 * 2),
    ],
)
def test_the_reserves_that_we_share(tmp_path, unit, system, elements, cost):
    data = instance(unit=unit, system=system | {"load_mismatch_cost": 10}, **elements)
    assert pm.run(saved(tmp_path, data), gap=0).offer_cost == pytest.approx(cost)


def test_an_area_with_a_requirement_is_a_zone(tmp_path, cli):
    path = saved(tmp_path, instance(unit={"area": "N"}, **NORTH))
    case = pm.load(path)
    assert (case.reserve[0].zones, case.zone[0].buses) == (("area N",), ("a",))
    assert survives_conversion(cli, path)
