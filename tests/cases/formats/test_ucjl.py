import csv
import gzip
import json
import random

import pytest
from foreign_cases import refusal, refusals_of_damage, saved, survives_conversion

import poolmarket as pm

MW, COST = "Production cost curve (MW)", "Production cost curve ($)"
UNIT = {"Bus": "a", MW: [10, 110], COST: [200, 1200], "Initial status (h)": -4}
UNIT |= {"Initial power (MW)": 0}
BACKUP = {"Bus": "b", "Type": "Profiled", "Maximum power (MW)": 500, "Cost ($/MW)": 100}
STORE = {"Bus": "a", "Maximum level (MWh)": 20, "Initial level (MWh)": 20}
STORE |= {"Last period minimum level (MWh)": 20, "Charge cost ($/MW)": 1}
STORE |= {"Discharge cost ($/MW)": 2, "Maximum charge rate (MW)": 30}
STORE |= {"Maximum discharge rate (MW)": 30}
ONE_WAY = {"Allow simultaneous charging and discharging": False}
LINE = {"Source bus": "a", "Target bus": "b", "Susceptance (S)": 10}
SPINNING = {"Type": "Spinning", "Amount (MW)": 70, "Shortfall penalty ($/MW)": 3}
HALF_HOURS = {"Time horizon (h)": 1, "Time step (min)": 30}


def instance(demand=(30, 50), unit=None, parameters=None, **sections):
    return {
        "Parameters": {"Version": "0.4", "Time horizon (h)": 2} | (parameters or {}),
        "Buses": {"a": {"Load (MW)": 0}, "b": {"Load (MW)": list(demand)}},
        "Generators": {"G": UNIT | (unit or {}), "backup": BACKUP},
    } | sections


def lines(**named):
    return {"Transmission lines": {name: LINE | keys for name, keys in named.items()}}


@pytest.mark.parametrize(
    ("keys", "cost"),
    [
        ({}, 400 + 600),
        ({"parameters": HALF_HOURS}, 400 + 600),  # costs are for a step, however long
        ({"parameters": {"Time horizon (h)": None, "Time horizon (min)": 120}}, 1000),
        ({"unit": {"Startup delays (h)": [1, 4], "Startup costs ($)": [5, 9]}}, 1009),
        ({"unit": {"Startup limit (MW)": 25}}, (350 + 5 * 100) + 600),
        ({"unit": {"Startup limit (MW)": 5}}, (200 + 20 * 100) + 600),
        ({"demand": (0, 50), "unit": {"Ramp up limit (MW)": 15}}, 350 + 25 * 100),
        (
            {"demand": (20, 50), "unit": {"Ramp up limit (MW)": 15}, "parameters": HALF_HOURS},
            300 + (450 + 15 * 100),
        ),
        ({"demand": (50, 0), "unit": {"Ramp down limit (MW)": 15}}, 350 + 25 * 100),
        ({"unit": {MW: [10, [110, 40]], COST: [200, [1200, 500]]}}, 400 + (500 + 10 * 100)),
        ({"unit": {MW: [30], COST: [90]}}, 2 * 90 + 20 * 100),
        ({"unit": {"Must run?": True, "Startup costs ($)": [9000]}}, 10_000),
        ({"unit": {"Commitment status": [True, False]}}, 400 + 5000),
        ({"Reserves": {"r": SPINNING}}, 1000 + 2 * 70 * 3),
        ({"Reserves": {"r": SPINNING}, "unit": {"Reserve eligibility": ["r"]}}, 1000 + 10 * 3),
        ({"Reserves": {"r": SPINNING}, "parameters": HALF_HOURS}, 1000 + 2 * 70 * 3),
        (
            {
                "Reserves": {"Spinning (MW)": 70},
                "parameters": {"Version": None, "Reserve shortfall penalty ($/MW)": 3},
            },
            1000 + 10 * 3,
        ),
        (
            {"Price-sensitive loads": {"p": {"Bus": "a", "Revenue ($/MW)": 30, "Demand (MW)": 5}}},
            1000 - 2 * 5 * 20,
        ),
        ({"demand": (120, 50), "Storage units": {"S": STORE}}, 1200 + 700 + 10 * (1 + 2)),
        (
            {
                "Storage units": {"S": STORE | {"Loss factor": 0.1, "Discharge cost ($/MW)": 1}},
                "unit": {COST: [0, 0]},
                "parameters": HALF_HOURS,
            },
            (20 - 20 * 0.9**2) / 0.5,  # MW for half an hour, at 1 a MW
        ),
        (
            lines(weak={"Normal flow limit (MW)": 10}, strong={"Susceptance (S)": 30}),
            400 + (500 + 10 * 100),
        ),
    ],
)
def test_each_key_costs_what_it_does_in_that_tool(tmp_path, keys, cost):
    assert pm.run(saved(tmp_path, instance(**keys)), gap=0).offer_cost == pytest.approx(cost)


def test_a_gzipped_file_runs_and_converts(tmp_path, cli):
    data = instance(parameters=HALF_HOURS, **lines(L={"Normal flow limit (MW)": 40}))
    path = tmp_path / "day.json.gz"
    path.write_bytes(gzip.compress(json.dumps(data).encode()))
    found = cli("run", path, "--json").json
    assert found["case"] == "day"
    assert found["prices"]["energy"] == {"a": [20, 20], "b": [20, 200]}
    assert survives_conversion(cli, path)


OUTAGE = {"Contingencies": {"c": {"Affected lines": ["L"]}}}


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        (OUTAGE | lines(L={}, M={"Emergency flow limit (MW)": 5}), "Contingencies (c)"),
        ({"Reserves": {"r": SPINNING, "s": SPINNING}}, "a second spinning reserve (s)"),
        ({"Reserves": {"r": SPINNING | {"Type": "flexiramp"}}}, "flexiramp reserve (r)"),
        ({"unit": {"Maximum daily starts": 0}}, "'Maximum daily starts' (G)"),
        ({"unit": {"Must run?": [True, False]}}, "Must run? for part of the day (G)"),
        ({"unit": {COST: [200, [1200, 1300]]}}, "changes of a cost curve"),
        ({"unit": {"Shutdown cost ($)": 1}}, "Shutdown cost ($) (G)"),
        ({"parameters": {"Version": "0.9"}}, "Version '0.9'"),
        ({"Storage units": {"S": STORE | {"Charge efficiency": 0.9}}}, "Allow simultaneous"),
        ({"Storage units": {"S": STORE | {"Initial level (MWh)": 5}}}, "different costs"),
        (lines(L={"Normal flow limit (MW)": [5, 6]}), "Normal flow limit (MW) over time (L)"),
    ],
)
def test_what_may_change_the_answer_needs_permission(tmp_path, keys, named):
    path = saved(tmp_path, instance(**keys))
    assert named in refusal(path)
    assert named in pm.load(path, ignore_unsupported=True).source.notes[0]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        (OUTAGE | lines(L={}, M={}), "to no effect: Contingencies"),
        ({"Reserves": {"r": {"Type": "flexiramp", "Amount (MW)": 0}}}, "to no effect: reserves"),
        ({"unit": {"Ramp up limit (MW)": 15}}, "a start in period 1"),
        ({"unit": {MW: [10, 20, 30], COST: [0, 90, 100]}}, "costs that fall"),
        (
            {
                "Reserves": {"r": SPINNING},
                "unit": {"Reserve eligibility": ["r"], "Shutdown limit (MW)": 50},
            },
            "before a stop",
        ),
    ],
)
def test_lesser_differences_are_notes(tmp_path, keys, said):
    assert any(said in note for note in pm.load(saved(tmp_path, instance(**keys))).source.notes)


def test_a_horizon_past_the_limit_is_refused_at_once(tmp_path):
    data = instance(parameters={"Time horizon (h)": 1e11})
    assert "Time horizon (h) gives 1e+11 time steps" in refusal(saved(tmp_path, data))


def test_damage_gives_one_line_and_never_a_traceback(tmp_path):
    unit = {MW: [10, [110, 40]], "Commitment status": [False, None], "Reserve eligibility": ["r"]}
    unit |= {"Startup delays (h)": [1, 4], "Startup costs ($)": [5, 9], "Ramp up limit (MW)": 9}
    sections = {"Reserves": {"r": SPINNING}, "Storage units": {"S": STORE | ONE_WAY}}
    data = instance(unit=unit, **sections, **OUTAGE, **lines(L={"Normal flow limit (MW)": 5}))
    assert 100 < refusals_of_damage(tmp_path, data, random.Random(1), 250) < 250


@pytest.fixture(scope="module")
def fixtures(data_folder):
    return data_folder("unitcommitment-jl")


def test_the_published_prices_and_commitments(fixtures):
    rows = csv.DictReader((fixtures / "expected.csv").read_text().splitlines())
    rows = [row for row in rows if not row["method"].startswith("aelmp")]  # a rule we do not have
    results = {file: pm.run(fixtures / file).to_dict() for file in {row["file"] for row in rows}}
    assert len(rows) == 14
    for row in rows:
        found, name = results[row["file"]], row["element"]
        lmp = row["quantity"] == "lmp"
        values = found["prices"]["energy"][name] if lmp else found["schedule"][name]["on"]
        assert values[int(row["period"]) - 1] == float(row["value"])


def test_three_units_with_start_costs(fixtures):
    # W gives its 260 MW, and Y the other 105: cheaper than X, whose start costs 30,000.
    assert pm.run(fixtures / "aelmp_simple.json").offer_cost == 13_270 + 5000 + 21_050 + 5 * 241


@pytest.mark.parametrize(
    ("variant", "named"),
    [
        *[(same, "Contingencies (c1, ") for same in ("", "-profiled", "-sub-hourly")],
        ("-fixed-status", "Commitment status for part of the day (g6)"),
        ("-flex", "flexiramp reserve (r1)"),
        ("-storage", "changes of Charge efficiency over time (su3)"),
    ],
)
def test_case14_is_refused_by_name_and_runs_with_permission(fixtures, tmp_path, variant, named):
    path = fixtures / f"case14{variant}.json"
    assert named in refusal(path)
    assert pm.run(pm.load(path, ignore_unsupported=True)).to_dict()["violations"] == []
    assert refusals_of_damage(tmp_path, json.loads(path.read_text()), random.Random(2), 20) > 5
