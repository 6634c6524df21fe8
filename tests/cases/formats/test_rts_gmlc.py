import csv
import json
import random
from collections import Counter
from datetime import date

import numpy as np
import pytest
from foreign_cases import our_keys, refusal, survives_conversion

import poolmarket as pm
from poolmarket.cases.order_book import order_book

COAL = {"Category": "Coal", "PMax MW": 200, "PMin MW": 50, "Ramp Rate MW/Min": 3}
COAL |= {"Min Up Time Hr": 2.2, "Min Down Time Hr": 4, "Fuel Price $/MMBTU": 2, "VOM": 1}
COAL |= {"Output_pct_0": 0.25, "Output_pct_1": 0.5, "Output_pct_2": 1, "Output_pct_3": "NA"}
COAL |= {"HR_avg_0": 12_000, "HR_incr_1": 8000, "HR_incr_2": 9000, "Non Fuel Start Cost $": 5}
COAL |= {"Fuel": "Coal", "Emissions CO2 Lbs/MMBTU": 200}
for state, hours, heat in [("Hot", 1, 10), ("Warm", 3, 20), ("Cold", 9, 30)]:
    COAL |= {f"Start Time {state} Hr": hours, f"Start Heat {state} MBTU": heat}
PLANT = {"PMax MW": 40, "PMin MW": 0}
BATTERY = {"PMax MW": 5, "Pump Load MW": 4, "Storage Roundtrip Efficiency": 85}
UNITS = {"STEAM": COAL, "NUCLEAR": COAL | {"Category": "Nuclear"}, "WIND": PLANT, "HYDRO": PLANT}
UNITS |= {"CSP": PLANT, "SYNC_COND": {}, "STORAGE": BATTERY}
HOURLY = {"1": 200, "WIND": 10, "HYDRO": 20, "CSP": 45, "Spin_Up_R1": 3, "Reg_Up": 2}


def pointer(name, parameter, simulation="DAY_AHEAD"):
    keys = {"Simulation": simulation, "Object": name, "Parameter": parameter}
    return keys | {"Scaling Factor": 7, "Data File": f"../SERIES/{simulation}.csv"}


def periods(steps, values):
    clock = [(day, period) for day in (28, 29) for period in range(1, steps + 1)]
    return [{"Year": 2020, "Month": 2, "Day": d, "Period": p} | values(d, p) for d, p in clock]


def tables():
    ends, spinning = {"From Bus": 1, "To Bus": 2}, {"Timeframe (sec)": 600, "Requirement (MW)": 4}
    spinning |= {"Eligible Device SubCategories": "(Gas CT,Coal)", "Direction": "Up"}
    head = {"position": "head", "Max Volume GWh": 0.02, "Initial Volume GWh": 0.01}
    return {
        "SourceData/bus": [{"Bus ID": n, "Area": 1, "MW Load": mw} for n, mw in [(1, 1), (2, 3)]],
        "SourceData/branch": [{"UID": "A", **ends, "X": 0.1, "Tr Ratio": 1.5, "Cont Rating": 150}],
        "SourceData/dc_branch": [{"UID": "DC", **ends, "MW Load": 30}],
        "SourceData/gen": [
            {"GEN UID": kind, "Unit Type": kind, "Bus ID": 1} | keys for kind, keys in UNITS.items()
        ],
        "SourceData/storage": [
            {"GEN UID": kind, "Storage": f"{kind}_HEAD"} | head for kind in ("CSP", "STORAGE")
        ],
        "SourceData/reserves": [
            {"Reserve Product": name} | spinning for name in ("Spin_Up_R1", "Spin_Up_R2", "Reg_Up")
        ],
        "SourceData/timeseries_pointers": [
            *(pointer(1, "MW Load"), pointer("CSP_HEAD", "Natural_Inflow")),
            *(pointer("WIND", "PMax MW"), pointer("WIND", "PMax MW", "REAL_TIME")),
            *(pointer("HYDRO", "PMax MW"), pointer("HYDRO", "PMin MW")),
            *(pointer("Spin_Up_R1", "Requirement"), pointer("Reg_Up", "Requirement")),
        ],
        "Series/DAY_AHEAD": periods(24, lambda day, _: HOURLY | {"1": 200 + 20 * (day - 28)}),
        "Series/REAL_TIME": periods(48, lambda _, period: {"WIND": period / 2}),
    }


def write(folder, files=None):
    for name, rows in (files or tables()).items():
        path = folder / "rts" / "RTS_Data" / f"{name}.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, dict.fromkeys(key for row in rows for key in row))
            writer.writeheader()
            writer.writerows(rows)
    return folder / "rts"


def test_a_day_comes_across_in_our_units(tmp_path):
    case = pm.load(write(tmp_path), day="2020-02-29")
    coal, nuclear = case.thermal
    assert (coal.technology, nuclear.technology) == ("Coal", "Nuclear")
    assert coal.hourly_cost(np.array([50, 100, 200])).tolist() == [1250, 2100, 4000]
    assert [(step.off_hours, step.cost) for step in coal.start_cost] == [(4, 45), (9, 65)]
    assert (coal.ramp_up_mw_per_hour, coal.reserve_max_mw, nuclear.reserve_max_mw) == (180, 30, 0)
    assert {load.bus: set(load.mw) for load in case.load} == {"1": {55}, "2": {165}}
    assert case.reserve.mw == (3 + 4,) * 24
    assert case.hydro[0].min_mw == case.hydro[0].forecast_mw == (20,) * 24
    assert case.solar[0].forecast_mw == (40,) * 24
    assert (case.wind[0].min_mw, case.wind[0].actual_mw) == (0, None)
    (store,), (line,), (link,) = case.storage, case.line, case.link
    assert (store.energy_max_mwh, store.initial_mwh, store.pump_efficiency) == (20, 10, 0.85)
    assert (line.reactance, line.limit_mw, link.limit_mw) == pytest.approx((0.15, 150, 30))
    assert case.timestamps[::23] == ("2020-02-29T00:00", "2020-02-29T23:00")
    for said in ("are summed", "(Reg_Up)", "initial state", "condensers", "are fixed", "CSP is"):
        assert any(said in note for note in case.source.notes)


def test_several_days_carry_the_real_wind_from_any_of_the_three_folders(tmp_path):
    top = write(tmp_path)
    first, *others = (
        pm.load(folder, day=date(2020, 2, 28), days=2)
        for folder in (top, top / "RTS_Data", top / "RTS_Data" / "SourceData")
    )
    assert others == [first, first]
    assert first.load[0].mw == (50,) * 24 + (55,) * 24
    assert first.wind[0].actual_mw == tuple(hour + 0.75 for hour in range(24)) * 2
    (top / "RTS_Data" / "Series" / "REAL_TIME.csv").unlink()
    assert "no REAL_TIME file" in str(pm.load(top, day="2020-02-28", days=2).source.notes)


def test_full_keeps_one_days_real_wind_at_its_own_step(tmp_path):
    [farm] = pm.load(write(tmp_path), day="2020-02-28", full=True).wind
    assert farm.actual_mw == tuple(period / 2 for period in range(1, 49))
    assert farm.actual_minutes == 30


def test_the_commands_take_a_day(tmp_path, cli):
    folder = write(tmp_path)
    assert survives_conversion(cli, folder, "--day", "2020-02-28")
    assert cli("new", "two", "--from", folder, "--day", "2020-02-28", "--days", 2).status == 0
    assert pm.load("two.toml").periods == 48
    assert "which this is not" in cli("run", "three-unit", "--day", "2020-02-28").err


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "choose one from 2020-02-28 to 2020-02-29, as in --day"),
        ({"day": "2020-03-01"}, "does not cover 2020-03-01; choose a day from 2020-02-28"),
        ({"day": "5 July"}, "must be a date such as 2020-07-05"),
        ({"day": "2020-02-28", "days": 10**15}, "at most 2 days"),
        ({"day": "2020-02-28", "days": 0}, "days must be a whole number"),
    ],
)
def test_the_days_must_be_there(tmp_path, options, said):
    assert said in refusal(write(tmp_path), **options)


@pytest.mark.parametrize(
    ("name", "change", "said"),
    [
        ("Series/DAY_AHEAD", lambda rows: rows.pop(3), "period 4 of 2020-02-28 is missing"),
        ("Series/DAY_AHEAD", lambda rows: rows.append(rows[0]), "line 50: that period is there"),
        ("Series/DAY_AHEAD", lambda rows: rows[1].update(WIND=""), "line 3: WIND must be a number"),
        ("SourceData/gen", lambda rows: rows[0].update({"Bus ID": 9}), "Bus ID 9 is not in bus"),
        ("SourceData/gen", lambda rows: rows[0].update(HR_incr_2="NA"), "HR_incr_2 is empty"),
        (
            "SourceData/timeseries_pointers",
            lambda rows: rows.append(pointer("STEAM", "Fuel Price")),
            "may change the answer: a series for Fuel Price (STEAM)",
        ),
    ],
)
def test_a_fault_is_named(tmp_path, name, change, said):
    files = tables()
    change(files[name])
    assert said in refusal(write(tmp_path, files), day="2020-02-28")


def test_damage_gives_one_line_and_never_a_traceback(tmp_path):
    rng, folder, refused = random.Random(1), write(tmp_path), 0
    for _ in range(150):
        path = rng.choice(sorted(folder.rglob("*.csv")))
        whole = path.read_text()
        rows = [line.split(",") for line in whole.splitlines()]
        row = rng.choice(rows[:9])
        row[rng.randrange(len(row))] = rng.choice(["", "x", "nan", "-1", "0", "1e308", '"', "a,b"])
        path.write_text("\n".join(map(",".join, rows[: rng.choice([0, 1, *[None] * 8])])))
        refused += refusal(folder, day="2020-02-28", days=2) is not None
        path.write_text(whole)
    assert 60 < refused < 150


def test_full_states_fuel_in_mmbtu_and_co2_in_tonnes(tmp_path, cli):
    folder = write(tmp_path)
    case = pm.load(folder, day="2020-02-29", full=True)
    (fuel,), coal = case.fuel, case.thermal[0]
    assert (fuel.name, fuel.price, fuel.co2_t) == ("Coal", 2, pytest.approx(0.0907185))
    assert [(block.up_to_mw, block.rate) for block in coal.heat_rate] == [(100, 8), (200, 9)]
    assert [(step.off_hours, step.fuel) for step in coal.start_fuel] == [(4, 20), (9, 30)]
    assert (coal.fuel, coal.no_load_fuel, coal.variable_cost) == ("Coal", (12 - 8) * 50, 1)
    assert survives_conversion(cli, folder, "--day", "2020-02-28", "--full")
    assert "[[fuel]]" in (tmp_path / "ours.toml").read_text()
    # One unit makes the 150 MW that are left: 200 + 100 * 8 + 50 * 9 MMBtu an hour.
    found = pm.run(case.without("NUCLEAR", "STORAGE")).to_dict()
    assert found["co2_t"] == pytest.approx(24 * 1450 * 200 / 2204.6226)


@pytest.mark.parametrize("command", [["run"], ["check"], ["simulate"], ["new", "ours", "--from"]])
def test_full_is_refused_where_it_means_nothing(cli, command):
    done = cli(*command, "three-unit", "--full")
    assert done.status == 2
    assert "--full (in Python, full=True) reads more of an RTS-GMLC folder" in done.err


@pytest.mark.parametrize(
    ("other", "names"),
    [
        ({"Emissions CO2 Lbs/MMBTU": 100}, ["Coal STEAM", "Coal NUCLEAR"]),
        ({"Fuel Price $/MMBTU": 3, "Unit Type": "STEAM", "GEN UID": "B"}, ["Coal STEAM", "Coal B"]),
    ],
)
def test_a_fuel_that_differs_between_units_is_several(tmp_path, other, names):
    files = tables()
    files["SourceData/gen"][1].update(other)
    case = pm.load(write(tmp_path, files), day="2020-02-28", full=True)
    assert [fuel.name for fuel in case.fuel] == [unit.fuel for unit in case.thermal] == names
    assert "is several fuels" in str(case.source.notes)


def assert_same_costs(plain, full):
    for one, other in zip(order_book(plain).thermal, order_book(full).thermal, strict=True):
        mw, off_hours = np.linspace(one.min_mw, one.peak_mw, 9), np.arange(0, 100, 0.5)
        assert other.hourly_cost(mw) == pytest.approx(one.hourly_cost(mw))
        assert other.start_cost_after(off_hours) == pytest.approx(one.start_cost_after(off_hours))
        assert other.stop_cost == one.stop_cost


@pytest.mark.parametrize("keys", [{}, {"HR_avg_0": 7000}, {"Non Fuel Shutdown Cost $": 70}])
def test_full_changes_no_cost(tmp_path, keys):
    files = tables()
    files["SourceData/gen"][0].update(keys)
    plain, full = (pm.load(write(tmp_path, files), day="2020-02-28", full=f) for f in (False, True))
    assert_same_costs(plain, full)
    assert full.thermal[0].stop_cost == keys.get("Non Fuel Shutdown Cost $", 0)


@pytest.fixture(scope="module")
def rts(data_folder):
    return data_folder("rts-gmlc")


def test_a_real_day_clears_on_its_network_near_the_published_cost(rts):
    case = pm.load(rts, day="2020-07-05")
    found = pm.run(case, gap=0.02).to_dict()
    assert (len(case.thermal), len(found["flows"]), found["violations"]) == (73, 121, [])
    assert all(max(map(abs, found["flows"][b.name])) <= b.limit_mw + 1e-6 for b in case.line)
    plexos = next(csv.DictReader((rts / "plexos_daily_cost.csv").read_text().splitlines()))
    assert found["offer_cost"] == pytest.approx(float(plexos["cost_all_lines"]), rel=0.05)


def test_costs_and_demand_are_those_that_pglib_took_from_the_same_data(rts, pglib_uc):
    theirs = json.loads((pglib_uc / "rts_gmlc" / "2020-07-06.json").read_text())
    case = pm.load(rts, day="2020-07-06")
    assert order_book(case).firm_mw == pytest.approx(theirs["demand"][:24], abs=0.02)
    assert case.reserve.mw == pytest.approx(theirs["reserves"][:24], abs=0.02)
    for unit in case.thermal:
        other = theirs["thermal_generators"][unit.name]
        mw, cost = np.array([[p["mw"], p["cost"]] for p in other["piecewise_production"]]).T
        # gen.csv now gives the nuclear unit's last 4 MW no heat rate.
        assert unit.hourly_cost(mw) == pytest.approx(cost, rel=0.02 if "NUC" in unit.name else 1e-3)
        lag, cost = np.array([[step["lag"], step["cost"]] for step in other["startup"]]).T
        assert unit.start_cost_after(lag) == pytest.approx(cost, abs=0.01)


def test_a_carbon_price_moves_a_real_day_from_coal_to_gas(rts):
    case = pm.load(rts, day="2020-07-05", full=True)
    assert {fuel.name for fuel in case.fuel} == {"Coal", "NG", "Nuclear", "Oil CT", "Oil STEAM"}
    assert_same_costs(pm.load(rts, day="2020-07-05"), case)

    def burnt(price):
        found = pm.run(case.without("reserve").set("carbon.price", price), gap=0.05).to_dict()
        mwh = Counter()
        for unit in case.thermal:
            mwh[unit.fuel] += sum(found["schedule"][unit.name]["mw"])
        return mwh["Coal"], mwh["NG"], found["co2_t"]

    (coal, gas, co2_t), (coal_after, gas_after, co2_t_after) = burnt(0), burnt(100)
    assert coal > gas and gas_after > 3 * coal_after
    assert co2_t_after < 0.7 * co2_t


@pytest.mark.parametrize("full", [False, True])
def test_no_fault_is_in_our_words(tmp_path, full):
    messages = []
    for name, at in [("gen", 0), ("gen", 2), ("gen", -1), ("branch", 0), ("storage", 1)]:
        for column, cell in tables()[f"SourceData/{name}"][at].items():
            if not isinstance(cell, str):
                files = tables()
                files[f"SourceData/{name}"][at][column] = -1
                messages.append(refusal(write(tmp_path, files), day="2020-02-28", full=full) or "")
    assert "gen.csv 'STEAM': Min Up Time Hr must be at least 0" in "".join(messages)
    assert our_keys(" ".join(messages)) == set()


def test_a_bus_that_no_branch_reaches_is_an_island(tmp_path):
    files = tables()
    files["SourceData/bus"].append({"Bus ID": 3, "Area": 1, "MW Load": 1})
    case = pm.load(write(tmp_path, files), day="2020-02-28")
    assert case.islands == ("3",)
    assert "is an island (3)" in str(case.source.notes)


def test_full_states_each_product_with_its_regions_and_providers(tmp_path):
    files = tables()
    files["SourceData/bus"][1]["Area"] = 2
    files["SourceData/timeseries_pointers"] += [
        pointer(2, "MW Load") | {"Data File": "../Series/by_day.csv"},
        pointer("Down", "Requirement") | {"Data File": "../Series/by_day.csv"},
    ]
    hours = {str(hour): hour for hour in range(1, 25)}
    files["Series/by_day"] = [{"Year": 2020, "Month": 2, "Day": 28} | hours]
    down = {"Reserve Product": "Down", "Timeframe (sec)": 300, "Direction": "Down"}
    down |= {"Eligible Regions": "(1, 2)", "Eligible Device SubCategories": "(Coal,WIND)"}
    files["SourceData/reserves"][0]["Eligible Regions"] = 1
    files["SourceData/reserves"].append(down)
    files["SourceData/branch"][0]["STE Rating"] = 170
    case = pm.load(write(tmp_path, files), day="2020-02-28", full=True)
    assert [(p.name, p.direction, p.minutes, p.zones, p.providers) for p in case.reserve] == [
        ("Spin_Up_R1", "up", 10, ("1",), ("Coal",)),
        ("Spin_Up_R2", "up", 10, None, ("Coal",)),
        ("Reg_Up", "up", 10, None, ("Coal",)),
        ("Down", "down", 5, ("1", "2"), ("Coal", "WIND")),
    ]
    assert [p.mw for p in case.reserve] == [(3,) * 24, 4, (2,) * 24, tuple(range(1, 25))]
    assert {zone.name: zone.buses for zone in case.zone} == {"1": ("1",), "2": ("2",)}
    assert (case["WIND"].reserve_max_mw, case["STEAM"].start_minutes) == (40, 9 * 60)
    assert case.line[0].emergency_mw == 170
    down["Eligible Regions"] = 3
    said = refusal(write(tmp_path, files), day="2020-02-28", full=True)
    assert "Eligible Regions names '3', which is no Area" in said


def test_a_real_day_buys_all_seven_products(rts):
    found = pm.run(pm.load(rts, day="2020-07-05", full=True), gap=0.05).to_dict()
    assert (len(found["reserves"]), found["violations"]) == (7, [])
    path = rts / "RTS_Data/timeseries_data_files/Reserves/DAY_AHEAD_regional_Reg_Down.csv"
    row = next(line for line in path.read_text().splitlines() if line.startswith("2020,7,5,"))
    required_mw = [float(cell) for cell in row.split(",")[3:]]
    assert found["reserves"]["Reg_Down"]["awarded_mw"] == pytest.approx(required_mw, abs=1e-3)
