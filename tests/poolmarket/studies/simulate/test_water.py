"""Where each window leaves the reservoirs, and whose day a budget belongs to."""

import json
from datetime import UTC, datetime, timedelta, timezone

import pytest
from small import case, store, unit

import poolmarket as pm

DAYS = {"period_minutes": 1440}
HALF_DAYS = {"period_minutes": 720}
GAS = unit("gas", 100, 40)


def dam(inflow_mw, name="dam", **keys):
    sizes = {"max_mw": 50, "energy_max_mwh": 10_000, "initial_mwh": 5000}
    return {"name": name, "inflow_mw": inflow_mw} | sizes | keys


def levels(simulation, name="dam"):
    return pytest.approx(simulation.stored_mwh[name].tolist())


def test_a_level_leaves_the_line_only_on_the_days_when_it_must():
    days = case([50] * 5, GAS, market=DAYS, hydro=[dam([20, 0, 0, 0, 40], min_mw=5)])
    simulation = pm.simulate(days)
    assert levels(simulation) == [5000, 4880, 4760, 4640, 5000]
    [note] = simulation.notes
    assert note.startswith("day 2: ")
    assert note.endswith("dam to 4,880 MWh from 5,000; likewise on 2 more days")


def test_water_is_kept_for_the_minimum_flow_of_dry_last_days():
    days = case([50] * 3, GAS, market=DAYS, hydro=[dam([30, 0, 0], min_mw=5)])
    assert levels(pm.simulate(days)) == [5240, 5120, 5000]
    assert levels(pm.simulate(days, days=1)) == [5240]


@pytest.mark.parametrize("shortage", ["error", "price"])
def test_the_load_draws_on_the_lake_that_can_refill(shortage):
    lakes = [dam(0, "dry"), dam([0, 30], "wet")]
    days = case([110, 50], GAS, market=DAYS | {"shortage": shortage}, hydro=lakes)
    simulation = pm.simulate(days)
    assert levels(simulation, "wet") == [4760, 5000]
    assert simulation.days["unserved_mwh"].sum() == 0


@pytest.mark.parametrize("water", ["line", "plan"])
def test_a_long_step_does_not_hide_a_peak_that_needs_water(water, monkeypatch):
    monkeypatch.setattr("poolmarket.studies.simulate.water.coarse.MOST_STEPS", 1)
    days = case([50, 50, 110, 50], GAS, market=HALF_DAYS, hydro=[dam([30, 30, 0, 0])])
    assert pm.simulate(days, water=water).stored_mwh["dam"][2] == pytest.approx(5000 + 10 * 12)


def test_a_lake_stands_in_for_a_unit_that_holds_the_reserve():
    days = case([100, 50], GAS, market=DAYS, hydro=[dam([0, 30])], reserve={"mw": 10})
    assert levels(pm.simulate(days)) == [4760, 5000]


@pytest.mark.parametrize(
    ("demand", "expected"), [([110, 50], [60, 300]), ([50, 110], [540, 300]), ([50, 50], [300] * 2)]
)
def test_a_store_empties_for_todays_peak_and_fills_for_tomorrows(demand, expected):
    lake = store(energy_max_mwh=1000, initial_mwh=300)
    assert levels(pm.simulate(case(demand, GAS, market=DAYS, storage=[lake])), "lake") == expected


def test_a_level_gives_way_to_a_full_line():
    wire = {"name": "wire", "from_bus": "far", "to_bus": "system", "reactance": 1, "limit_mw": 40}
    days = case([50, 30], GAS | {"bus": "far"}, market=DAYS, hydro=[dam([0, 30])], line=[wire])
    for water in ("line", "plan"):
        assert levels(pm.simulate(days, water=water)) == [4760, 5000]


@pytest.mark.parametrize("strategy", ["truthful", {"kind": "self-schedule", "price_forecast": 5}])
def test_a_fixed_pump_ends_where_whole_periods_take_it(strategy):
    """It stores 240 MWh or nothing, and the line asks for 80 and 160."""
    sizes = {"pump_min_mw": 10, "pump_max_mw": 10, "generate_max_mw": 0, "energy_max_mwh": 240}
    lake = store(initial_mwh=0, final_mwh=240, strategy=strategy, **sizes)
    simulation = pm.simulate(case([50] * 3, GAS, market=DAYS, storage=[lake]))
    assert levels(simulation, "lake") == [0, 240, 240]
    assert "lake to 0 MWh from 80" in simulation.notes[0]


def test_the_cases_own_final_level_never_moves():
    days = case([50] * 2, GAS, market=DAYS, hydro=[dam(1, final_mwh=6000)])
    for water in ("line", "plan"):
        with pytest.raises(pm.InfeasibleError, match="final_mwh"):
            pm.simulate(days, water=water)


def seasons(**plants):
    """Power costs 20 on two days, and then 90 on two."""
    cable = {"name": "cable", "max_mw": 100, "tariff": [20] * 4 + [90] * 4}
    return case([50] * 8, market=HALF_DAYS, interconnector=[cable], **plants)


WITHOUT_WATER = 50 * 48 * (20 + 90)


@pytest.mark.parametrize("lookahead_hours", [0, 12])
def test_a_plan_keeps_water_for_the_dear_days(lookahead_hours):
    days = seasons(hydro=[dam([30] * 4 + [0] * 4)])
    planned = pm.simulate(days, water="plan", lookahead_hours=lookahead_hours)
    assert planned.true_cost == WITHOUT_WATER - 30 * 48 * 90


def test_a_plan_fills_a_store_and_the_line_does_not():
    days = seasons(storage=[store(energy_max_mwh=5000, initial_mwh=0, pump_efficiency=0.5)])
    assert pm.simulate(days).true_cost == WITHOUT_WATER
    assert pm.simulate(days, water="plan").true_cost == WITHOUT_WATER + 960 * 20 - 480 * 90


def test_a_plan_uses_early_what_a_budget_would_strand():
    days = seasons(hydro=[dam([30] * 4 + [0] * 4, energy_budget_mwh=500)])
    assert pm.simulate(days, water="plan").true_cost == WITHOUT_WATER - 1000 * 90 - 440 * 20


def test_a_plan_counts_the_no_load_cost_that_water_saves():
    """The peaker's energy is the cheaper, but at full load it costs 30 + 2,000 / 50."""
    peaker = unit("peaker", [0, 50], 30, no_load_cost=2000)
    days = case([50, 150], GAS, peaker, market=DAYS, hydro=[dam([50, 0])])
    assert pm.simulate(days, water="plan").true_cost == 150 * 24 * 40


def test_the_rule_is_saved_and_decides_what_is_resumed(cli, tmp_path):
    days = case([50] * 2, GAS, market=DAYS, hydro=[dam(10)])  # the same levels under both rules
    pm.simulate(days).save(tmp_path / "first")
    out = tmp_path / "out"
    for water, files in [("line", 2), ("plan", 4), ("plan", 4)]:
        done = cli("simulate", tmp_path / "first" / "case.toml", "--water", water, "--out", out)
        assert done.status == 0, done.err
        assert json.loads((out / "result.json").read_text())["settings"]["water"] == water
        assert len(list((out / "days").glob("*.gz"))) == files


def test_an_unknown_rule_is_refused_and_an_idle_plan_is_noted():
    days = case([50] * 2, GAS, market=DAYS)
    with pytest.raises(pm.CaseError, match="did you mean plan"):
        pm.simulate(days, water="plans")
    assert "no water to plan" in pm.simulate(days, water="plan").notes[0]


def clocks_changing(hours):
    """Three days, of which the second has so many hours."""
    change = 24 - hours
    start = datetime(2025, 3, 29, tzinfo=timezone(timedelta(hours=1))).astimezone(UTC)
    return [
        (start + timedelta(hours=t)).astimezone(timezone(timedelta(hours=1 + change * (t >= 26))))
        for t in range(48 + hours)
    ]


@pytest.mark.parametrize(("hours", "lookahead_hours"), [(23, 0), (23, 1), (25, 1), (25, 30)])
def test_a_budget_is_the_local_days(hours, lookahead_hours, tmp_path):
    """The hours on both sides of the second midnight are dear, and each has its own day's water."""
    tariff = [90 if t in (23 + hours, 24 + hours) else 20 for t in range(48 + hours)]
    days = case(
        [50] * len(tariff),
        timestamps=clocks_changing(hours),
        interconnector=[{"name": "cable", "max_mw": 100, "tariff": tariff}],
        hydro=[{"name": "dam", "max_mw": 50, "energy_budget_mwh": 40}],
    )
    least = 50 * sum(tariff) - 40 * (20 + 90 + 90)
    simulation = pm.simulate(days, lookahead_hours=lookahead_hours, out=tmp_path)
    assert simulation.true_cost == pm.run(days).true_cost == least
    assert pm.settle(tmp_path / "case.toml", tmp_path / "schedule.csv").violations == []
    greedy = simulation.schedule.assign(dam=0.0, cable=50.0)
    greedy.loc[[25, 24 + hours], ["dam", "cable"]] = [40, 10]  # day 2's first hour and its last
    [violation] = pm.settle(days, greedy).violations
    assert (violation["rule"], violation["period"]) == ("energy_budget_mwh", 24 + hours)


def test_each_repeat_of_a_day_has_its_own_budget():
    cable = {"name": "cable", "max_mw": 100, "tariff": [90] + [20] * 23}
    lake = {"name": "dam", "max_mw": 50, "energy_budget_mwh": 80}
    day = case([50] * 24, interconnector=[cable], hydro=[lake])
    simulation = pm.simulate(day, days=2, lookahead_hours=1)
    assert simulation.true_cost == 2 * (50 * 23 - 30) * 20
