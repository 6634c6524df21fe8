import csv
import gzip
import json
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

MW, COST = "Production cost curve (MW)", "Production cost curve ($)"
UNIT = {"Bus": "a", MW: [10, 110], COST: [200, 1200], "Initial status (h)": -4}
UNIT |= {"Initial power (MW)": 0}
BACKUP = {"Bus": "b", "Type": "Profiled", "Maximum power (MW)": 500, "Cost ($/MW)": 100}
STORE = {"Bus": "a", "Maximum level (MWh)": 20, "Initial level (MWh)": 20}
STORE |= {"Last period minimum level (MWh)": 20, "Charge cost ($/MW)": 1}
STORE |= {"Discharge cost ($/MW)": 2, "Maximum charge rate (MW)": 30}
STORE |= {"Maximum discharge rate (MW)": 30}
LEAST_AT_END = "Last period minimum level (MWh)"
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
        ({"unit": {"Must run?": [True, False], COST: [1500, 11_500]}}, 3500 + 5000),
        ({"unit": {COST: [200, [1200, 1300]]}}, 400 + (200 + 40 * 11)),
        ({"unit": {COST: [[200, 300], [1200, 1300]]}, "parameters": HALF_HOURS}, 400 + 700),
        (
            {
                "demand": (30, 0),
                "unit": {"Shutdown cost ($)": 7, "Minimum uptime (h)": 0.5},
                "parameters": HALF_HOURS,
            },
            400 + 7,
        ),
        (lines(L={"Normal flow limit (MW)": [20, 40]}), (300 + 1000) + (500 + 1000)),
        (
            lines(L={"Normal flow limit (MW)": 20, "Flow limit penalty ($/MW)": [9, 0]}),
            1000 + 10 * 9,
        ),
        ({"Storage units": {"S": STORE | {"Initial level (MWh)": 5}}}, 1000 + 15 * (10 + 1)),
        ({"Storage units": {"S": STORE | {LEAST_AT_END: 5}}}, 1000 - 15 * (10 - 2)),
        ({"Storage units": {"S": STORE | {LEAST_AT_END: 5, "Discharge cost ($/MW)": 11}}}, 1000),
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
        (
            {"Contingencies": {"c": {"Affected lines": ["L", "M"]}}}
            | lines(L={}, M={}, N={"Emergency flow limit (MW)": 5}),
            "Contingencies of several lines (c)",
        ),
        ({"Contingencies": {"c": {"Affected units": ["G"]}}}, "Affected units (c)"),
        ({"Reserves": {"r": SPINNING | {"Type": "non-spinning"}}}, "non-spinning reserve (r)"),
        ({"Reserves": {"r": SPINNING | {"Type": "flexiramp"}}}, "flexiramp reserve (r)"),
        ({"unit": {"Maximum daily starts": 0}}, "'Maximum daily starts' (G)"),
        ({"unit": {MW: [[10, 20], 110]}}, "changes of the minimum output over time (G)"),
        ({"parameters": {"Version": "0.9"}}, "Version '0.9'"),
        ({"Storage units": {"S": STORE | {"Charge efficiency": 0.9}}}, "Allow simultaneous"),
        (
            {
                "Storage units": {
                    "S": STORE | {LEAST_AT_END: 5, "Last period maximum level (MWh)": 9}
                }
            },
            "final levels that stops short of full storage (S)",
        ),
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
        ({"unit": {MW: [10, 20, 30], COST: [0, 90, [900, 100]]}}, "costs that fall"),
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


@pytest.mark.parametrize("variant", ["", "-profiled", "-sub-hourly"])
def test_case14_runs_as_it_comes(fixtures, variant):
    result = pm.run(fixtures / f"case14{variant}.json")
    assert len(result.case.security.outages) == 19
    assert result.to_dict()["violations"] == []


@pytest.mark.parametrize(
    ("variant", "named"),
    [
        ("-flex", "flexiramp reserve (r1)"),
        ("-storage", "changes of Charge efficiency over time (su3)"),
    ],
)
def test_case14_is_refused_by_name_and_runs_with_permission(fixtures, tmp_path, variant, named):
    path = fixtures / f"case14{variant}.json"
    assert named in refusal(path)
    assert pm.run(pm.load(path, ignore_unsupported=True)).to_dict()["violations"] == []
    assert refusals_of_damage(tmp_path, json.loads(path.read_text()), random.Random(2), 20) > 5


ON = {"Initial status (h)": 5, "Initial power (MW)": 10}
DEAR = {COST: [1500, 2500], "Shutdown limit (MW)": 5}  # dearer than the backup below 15 MW
BUYER = ON | {MW: [-20, -10, 0, 100], COST: [-2400, -1500, 0, 20_000]}  # bids 90 and 150
BRANCH = {"Source bus": "a", "Target bus": "b", "Reactance (p.u.)": 0.1}
WEAK = BRANCH | {"Normal flow limit (MVA)": 10}
VIRTUAL = {"Bus": "a", "Maximum quantity (MW)": 5}


@pytest.mark.parametrize(
    ("keys", "cost"),
    [
        ({"demand": (10, 10), "unit": DEAR | ON}, 2 * 1500),
        ({"demand": (10, 10), "unit": DEAR | ON, "parameters": HALF_HOURS}, 2 * 1500),
        ({"demand": (10, 10), "unit": DEAR}, 2 * 1000),  # it need not start
        ({"demand": (50, 10), "unit": DEAR}, 1900 + 1500),  # once started, it stays on
        ({"demand": (50, 10), "unit": DEAR | {"Shutdown limit (MW)": 50}}, 1900 + 1000),
        ({"unit": BUYER}, 8000 - 2 * 10 * 50),
        ({"unit": BUYER, "parameters": HALF_HOURS}, 8000 - 2 * 10 * 50),
        ({"unit": BUYER | {"Initial power (MW)": -5}}, 8000 - 2 * 10 * 50),
        ({"unit": BUYER | {"Commitment status": [True, False]}}, 8000 - 10 * 50),
        ({"unit": ON | {MW: [[-20, -5], 0], COST: [[-3000, -600], 0]}}, 8000 - 20 * 50 - 5 * 20),
        ({"unit": ON | {MW: [-10, 40], COST: [-93, 407], "Must run?": True}}, 307 + 407 + 1000),
        (
            {"Generators": {"G": UNIT, "P": BACKUP | {"Minimum power (MW)": -5}}},
            1000 - 2 * 5 * (100 - 10),
        ),
        ({"Branches": {"weak": WEAK}, "parameters": {"Base MVA": 50}}, 400 + 6000),
        # With r = x the other branch has half the susceptance, so 15 MW pass in all.
        ({"Branches": {"weak": WEAK, "b": BRANCH | {"Resistance (p.u.)": 0.1}}}, 500 + 5000),
        ({"Branches": {"weak": WEAK, "b": BRANCH | {"Tap ratio (p.u.)": 2}}}, 600 + 4000),
        (
            {
                "Shunt devices": {"s": {"Bus": "a", "Conductance (p.u.)": 0.1, "Status": [1, 0]}},
                "parameters": {"Base MVA": 50},
            },
            1000 + 5 * 10,
        ),
        (
            {
                "Virtual transactions": {
                    "inc": VIRTUAL | {"Type": "INC", "Offer price ($/MW)": 4},
                    "dec": VIRTUAL | {"Type": "DEC", "Bid price ($/MW)": 30},
                }
            },
            1000 - 2 * 5 * 6 - 2 * 5 * 20,
        ),
    ],
)
def test_units_that_never_stop_buyers_and_the_sections_of_version_5(tmp_path, keys, cost):
    assert pm.run(saved(tmp_path, instance(**keys)), gap=0).offer_cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"unit": DEAR | ON | {"Initial power (MW)": 5}}, "a stop in period 1 alone"),
        ({"unit": BUYER | {"Ramp up limit (MW)": 50}}, "below 0 with ramp limits (G)"),
        ({"unit": BUYER | {COST: [-2300, -1400, 100, 20_100]}}, "a cost or a delay to being on"),
        ({"unit": BUYER | {COST: [-2400, -1500, 0, 100]}}, "below 0 with costs that fall"),
        ({"Virtual transactions": {"u": {"Type": "UTC", "Sink bus": "a"}}}, "Type UTC (u)"),
    ],
)
def test_what_those_cannot_carry_needs_permission(tmp_path, keys, named):
    path = saved(tmp_path, instance(**keys))
    assert named in refusal(path)
    assert named in pm.load(path, ignore_unsupported=True).source.notes[0]


def test_no_fault_is_in_our_words(tmp_path):
    unit = ON | {"Startup delays (h)": [1, 4], "Startup costs ($)": [5, 9]}
    store = STORE | {"Minimum level (MWh)": 1, "Minimum charge rate (MW)": 1}
    store |= {"Charge efficiency": 1, "Discharge efficiency": 1, "Minimum discharge rate (MW)": 1}
    data = instance(unit=unit, Branches={"L": WEAK}, **{"Storage units": {"S": store}})
    data["Generators"]["backup"] = BACKUP | {"Minimum power (MW)": 1}
    assert our_keys_in_refusals(tmp_path, data) == set()


def test_a_benchmark_day_loads(fixtures):
    case = pm.load(fixtures / "networks" / "case1354pegase.json.gz")
    assert len(case.security.outages) == 1288
    assert (case.periods, len(case.thermal), len(case.line)) == (36, 260, 1991)
    assert "never stops, as in that tool (g126, g163, g198, g211)" in str(case.source.notes)


NORMAL, EMERGENCY = "Normal flow limit (MW)", "Emergency flow limit (MW)"
PENALTY = "Flow limit penalty ($/MW)"
CUT = {"Branches": {"L": 1, "G": -1}, "Net flow upper limit (MW)": 20}
BACKWARDS = BRANCH | {"Source bus": "b", "Target bus": "a"}
PAIR = {"Branches": {"L": BRANCH, "G": BACKWARDS}}  # G is also a unit's name
AT_20_MW = 2 * 300 + (10 + 30) * 100  # the backup gives the rest


@pytest.mark.parametrize(
    ("keys", "cost"),
    [
        (lines(L={NORMAL: 20, PENALTY: 7}), 1000 + (10 + 30) * 7),
        (lines(L={NORMAL: 20, PENALTY: 7}) | {"parameters": HALF_HOURS}, 1000 + (10 + 30) * 7),
        (lines(L={NORMAL: 20, PENALTY: 0}), 1000),
        (OUTAGE | lines(L={}, M={EMERGENCY: 20}), AT_20_MW),
        (OUTAGE | lines(L={}, M={EMERGENCY: 20, PENALTY: 7}), 1000 + (10 + 30) * 7),
        (lines(L={}, M={EMERGENCY: 20}), 1000),
        # M has no emergency limit, so it may take all of L's flow.
        (OUTAGE | lines(L={EMERGENCY: 1}, M={NORMAL: 25}), 1000),
        (
            {"Contingencies": {"c": {"Affected lines": ["G"]}}} | lines(G={}, M={EMERGENCY: 20}),
            AT_20_MW,
        ),
        (PAIR | {"Interfaces": {"L": CUT}}, AT_20_MW),
        (PAIR | {"Interfaces": {"cut": CUT | {PENALTY: 7}}}, 1000 + (10 + 30) * 7),
        (
            PAIR | {"Interfaces": {"i": {"Branches": {"G": 2}, "Net flow lower limit (MW)": -20}}},
            AT_20_MW,
        ),
    ],
)
def test_soft_limits_outages_and_interfaces(tmp_path, keys, cost):
    assert pm.run(saved(tmp_path, instance(**keys)), gap=0).offer_cost == pytest.approx(cost)


def test_one_option_makes_the_limits_hard(tmp_path, cli):
    path = saved(tmp_path, instance(**PAIR, Interfaces={"cut": CUT | {PENALTY: 7}}))
    assert "--without overload_price" in str(pm.load(path).source.notes)
    assert cli("run", path, "--without", "overload_price", "--json").json["offer_cost"] == AT_20_MW
    assert survives_conversion(cli, path)


FAST = SPINNING | {"Amount (MW)": 40, "Shortfall penalty ($/MW)": 5}


@pytest.mark.parametrize(
    ("fast", "eligible", "cost"),
    [
        # G has 80 MW to spare, then 60.
        (FAST, ["r", "fast"], 1000 + (30 + 50) * 3),
        (FAST, ["r"], 1000 + 2 * 40 * 5 + 10 * 3),
        (FAST | {"Parent": "r"}, ["fast"], 1000 + 10 * 3),
        (FAST | {"Parent": "r", "Amount (MW)": 0}, ["fast"], 1000 + 10 * 3),
    ],
)
def test_several_spinning_reserves(tmp_path, fast, eligible, cost):
    data = instance(unit={"Reserve eligibility": eligible}, Reserves={"r": SPINNING, "fast": fast})
    assert pm.run(saved(tmp_path, data), gap=0).offer_cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        (OUTAGE | lines(M={}), "Contingencies 'c': Affected lines names 'L', which is no line"),
        ({"Interfaces": {"i": CUT}}, "Interfaces 'i': Branches names 'L', which is no line"),
        ({"Reserves": {"r": SPINNING | {"Parent": "r"}}}, "a circle of parents"),
        ({"Reserves": {"r": SPINNING | {"Parent": "s"}}}, "Parent 's' is no reserve"),
    ],
)
def test_an_unknown_line_or_parent_is_named(tmp_path, keys, said):
    assert said in refusal(saved(tmp_path, instance(**keys)))
