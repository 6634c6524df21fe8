"""Many days with real time. Periods last 6 hours, so a day has four."""

import os
import random

import pandas as pd
import pytest
from small import unit

import poolmarket as pm
from poolmarket.cases.writing import case_text
from poolmarket.studies.simulate.checking import horizon_violations

SEEDS = int(os.environ.get("POOLMARKET_SEEDS", 3))


def days(demand, *units, actual=None, minutes=180, market=None, **keys):
    load = {"name": "town", "mw": demand} | ({"actual_mw": actual} if actual else {})
    return pm.Case(
        name="played",
        market={"period_minutes": 360, "price_cap": 1000} | (market or {}),
        real_time={"period_minutes": minutes} | keys.pop("real_time", {}),
        load=[load],
        thermal=list(units),
        **keys,
    )


def forced(plant, start, end, **keys):
    return {"plant": plant, "start": start, "end": end, "forced": True, **keys}


def played(case, **options):
    simulation = pm.simulate(case, gap=0, **options)
    assert simulation.violations == []
    assert simulation.real_time.validate() == []
    assert simulation.days["residual"].abs().max() < 0.005
    return simulation


def short_and_long():
    """Day 1 ends 20 MW short of capacity, and day 2 begins 10 MW below the unit's minimum."""
    gas = unit("gas", 100, 50, min_mw=40, must_run=True)
    actual = [80] * 7 + [120, 30] + [80] * 7
    return days([80] * 8, gas, actual=actual, market={"price_floor": -100})


@pytest.mark.parametrize("hours", [0, 12])
def test_each_day_has_its_own_actuals_and_its_own_money(hours):
    simulation = played(short_and_long(), lookahead_hours=hours)
    real = simulation.real_time
    assert real.schedule["gas"].tolist() == [80] * 7 + [100, 40] + [80] * 7
    assert real.prices.iloc[6:10, 0].tolist() == [50, 1000, -100, 50]
    assert simulation.days["unserved_mwh"].tolist() == [60, 0]
    assert simulation.days["spilled_mwh"].tolist() == [0, 30]
    assert simulation.days["mean_price"].tolist() == [50, 50]
    assert simulation.days.loc[1, "real_time_price"] == pytest.approx((560 * 50 + 100_000) / 660)
    assert simulation.true_cost == 3 * 50 * (14 * 80 + 100 + 40)
    assert real.offer_cost == simulation.true_cost + 60 * 1000 + 30 * 100
    assert simulation.settlement.loc["gas", "real_time"] == 3 * (20 * 1000 + 40 * 100)
    assert (real.unserved_mwh, real.spilled_mwh) == (60, 30)
    assert real.cover.loc["thermal"].tolist() == [60, -120, 0]


def test_one_weather_is_drawn_and_played_whatever_the_look_ahead():
    scenarios = [{"probability": 0.5, "mw": 10}, {"probability": 0.5, "mw": 30}]
    wind = [{"name": "ridge", "max_mw": 30, "scenarios": scenarios}]
    case = days([80] * 4, unit("gas", 100, 50), wind=wind)
    without = pm.simulate(case.replace(real_time=None), days=6, seed=3).actual_mw["ridge"]
    assert set(without) == {10, 30}
    simulation = played(case, days=6, seed=3, lookahead_hours=6)
    assert simulation.actual_mw["ridge"].tolist() == without.tolist()
    assert simulation.real_time.schedule["ridge"].tolist() == without.repeat(2).tolist()
    assert simulation.true_cost == 6 * 50 * (80 - without).sum()


def test_the_next_day_ramps_from_the_output_of_real_time():
    slow = unit("slow", 100, 10, ramp_up_mw_per_hour=5, initial_hours=1, initial_mw=80)
    case = days([80] * 8, slow, unit("dear", 100, 90), actual=[80] * 7 + [20] + [80] * 8)
    simulation = played(case)
    assert simulation.schedule["slow"].tolist()[4:] == [50, 80, 80, 80]
    assert simulation.real_time.schedule["slow"].tolist()[7:12] == [20, 35, 50, 65, 80]


def test_a_quick_unit_started_before_midnight_serves_its_minimum_time_after():
    quick = unit("quick", 50, 90, min_mw=10, min_up_hours=15, start_minutes=10, start_cost=100)
    case = days([80] * 8, unit("base", 100, 10), quick, actual=[80] * 7 + [130] + [80] * 8)
    simulation = played(case)
    assert simulation.real_time.on["quick"].tolist() == [0] * 7 + [1] * 5 + [0] * 4
    assert simulation.true_cost == 100 + 3 * (10 * (11 * 80 + 100 + 4 * 70) + 90 * 70)


@pytest.mark.parametrize("must_run", [False, True])
def test_a_forced_outage_and_its_down_time_cross_midnight(must_run):
    keys = {"min_down_hours": 18, "min_up_hours": 12, "ramp_down_mw_per_hour": 5}
    base = unit("base", 100, 10, min_mw=40, initial_hours=24, must_run=must_run, **keys)
    case = days([80] * 8, base, unit("dear", 100, 90), outage=[forced("base", 4, 5)])
    simulation = played(case)
    assert simulation.on["base"].tolist() == [1, 1, 1, 1, 0, 0, 1, 1]
    assert simulation.real_time.on["base"].tolist() == [1] * 6 + [0] * 6 + [1] * 4
    assert any("goes on past midnight" in note for note in simulation.notes)


def test_a_forced_outage_by_the_clock_is_cut_at_midnight():
    stamps = pd.date_range("2025-03-01", periods=8, freq="6h").strftime("%Y-%m-%dT%H:%M").tolist()
    outage = forced("base", "2025-03-01T21:00", "2025-03-02T03:00")
    units = unit("base", 100, 10), unit("dear", 100, 90)
    simulation = played(days([80] * 8, *units, timestamps=stamps, outage=[outage]))
    assert simulation.real_time.schedule["base"].tolist() == [80] * 6 + [0] * 4 + [80] * 6


def test_a_day_that_repeats_is_out_for_whole_periods_each_time():
    stamps = [f"2025-03-01T{hour:02}:00" for hour in (0, 6, 12, 18)]
    outage = forced("base", "2025-03-01T09:00", "2025-03-01T12:00")
    units = unit("base", 100, 10), unit("dear", 100, 90)
    simulation = played(days([80] * 4, *units, timestamps=stamps, outage=[outage]), days=2)
    assert simulation.real_time.schedule["base"].tolist() == [80, 80, 0, 0, 80, 80, 80, 80] * 2


def test_finer_actuals_are_averaged_and_capped_by_outages():
    wind = {"name": "W", "max_mw": 40, "forecast_mw": 20, "actual_minutes": 90}
    wind["actual_mw"] = [10, 30, 4, 8] * 8
    outages = [forced("W", 4, 5, max_mw=3), {"plant": "W", "start": 7, "end": 7, "max_mw": 8}]
    case = days([80] * 8, unit("gas", 100, 50), wind=[wind], outage=outages)
    made = played(case, lookahead_hours=6).real_time.schedule["W"]
    assert made.tolist() == [20, 6] * 3 + [3] * 4 + [20, 6, 8, 6, 20, 6]


def test_a_forced_derating_overrides_the_ramp_only_as_it_begins():
    base = unit("base", 100, 10, ramp_down_mw_per_hour=5, initial_hours=1, initial_mw=80)
    outage = [forced("base", 4, 6, max_mw=60)]
    actual = [80] * 8 + [20] + [80] * 7
    case = days([80] * 8, base, unit("dear", 100, 90), actual=actual, outage=outage)
    case = case.replace(thermal=[case.thermal[0].replace(must_run=True), case.thermal[1]])
    assert played(case).real_time.schedule["base"].tolist()[5:10] == [80, 60, 60, 45, 60]


@pytest.mark.parametrize("hours", [0, 12])
def test_real_time_comes_down_for_a_derating_after_midnight(hours):
    base = unit("base", 100, 10, ramp_down_mw_per_hour=5, must_run=True)
    base |= {"max_mw": [100] * 4 + [50] * 4}
    case = days([70] * 8, base, unit("dear", 100, 90), actual=[100] * 8)
    simulation = played(case, lookahead_hours=hours)
    assert simulation.real_time.schedule["base"].tolist()[4:9] == [100, 95, 80, 65, 50]


def test_water_that_real_time_saves_is_there_the_next_day():
    dam = {"name": "dam", "max_mw": 50, "inflow_mw": 20, "energy_max_mwh": 5000, "initial_mwh": 900}
    actual = [20] * 3 + [0] + [50] * 4
    case = days([20] * 4 + [50] * 4, unit("gas", 100, 50), actual=actual, hydro=[dam])
    made = played(case).real_time.schedule["dam"]
    assert (3 * made.loc[:8].sum(), 3 * made.loc[9:].sum()) == pytest.approx((360, 600))


def hedging(low_mw=0):
    """The wind is 40 MW on average, and the slow unit is needed only if it fails."""
    scenarios = [{"probability": 0.5, "mw": low_mw}, {"probability": 0.5, "mw": 80 - low_mw}]
    wind = [{"name": "ridge", "max_mw": 80, "scenarios": scenarios, "strategy": "expected"}]
    units = unit("base", 60, 10), unit("slow", 50, 30, min_mw=10, no_load_cost=100)
    return days([100] * 4, *units, wind=wind, minutes=360, market={"clearing": "stochastic"})


@pytest.mark.parametrize("hours", [0, 6])
def test_stochastic_clearing_sees_every_scenario_and_one_is_played(hours):
    simulation = played(hedging(), days=4, seed=3, lookahead_hours=hours)
    calm = (simulation.actual_mw["ridge"].to_numpy()[::4] == 0).tolist()
    assert set(calm) == {False, True}
    assert simulation.on["slow"].all()
    when_calm, when_windy = 100 + 60 * 10 + 40 * 30, 100 + 10 * 10 + 10 * 30
    costs = [24 * (when_calm if day else when_windy) for day in calm]
    assert simulation.days["true_cost"].tolist() == costs
    window = simulation.days.loc[1]
    assert window["expected_cost"] == (24 + hours) * (when_calm + when_windy) / 2
    assert window["deterministic_cost"] == (24 + hours) * (600 + 40 * 1000 + 200) / 2


def test_other_scenarios_with_the_same_offer_are_another_stochastic_day(tmp_path):
    def with_actuals(case):
        return case.replace(wind=[case.wind[0].replace(actual_mw=40)])

    assert pm.simulate(with_actuals(hedging(0)), out=tmp_path).on["slow"].all()
    assert not pm.simulate(with_actuals(hedging(40)), out=tmp_path).on["slow"].any()


def test_the_check_finds_a_jump_at_midnight_that_neither_day_has():
    slow = unit("slow", 100, 10, ramp_up_mw_per_hour=5, ramp_down_mw_per_hour=5, min_mw=1)
    high, low = (played(days([mw] * 8, slow)) for mw in (80, 20))
    mixed = [next(iter(high._days)), list(low._days)[1]]
    [fault] = horizon_violations(days([80] * 4 + [20] * 4, slow), mixed)
    assert (fault.rule, fault.participant, fault.period) == ("ramp_down_mw_per_hour", "slow", 9)


def test_the_check_needs_the_spill_to_balance():
    simulation = played(short_and_long())
    without = [day._replace(net_spill_mw={}) for day in simulation._days]
    assert [fault.period for fault in horizon_violations(simulation.case, without)] == [9]


def rough(seed):
    """Three days on two buses, with ramps, minimum times, reservoirs and forced outages."""
    draw = random.Random(seed)
    units = [
        unit(
            f"G{n}",
            80,
            draw.randint(10, 90),
            bus=draw.choice("ab"),
            min_mw=draw.choice([0, 20, 30]),
            min_up_hours=draw.choice([0, 9, 18]),
            min_down_hours=draw.choice([0, 9, 18]),
            ramp_up_mw_per_hour=draw.choice([3, 8]),
            ramp_down_mw_per_hour=draw.choice([3, 8]),
            start_cost=draw.choice([0, 300]),
            **draw.choice([{}, {"start_minutes": 10}]),
            **draw.choice([{}, {"start_max_mw": 40, "stop_max_mw": 40}]),
        )
        for n in range(3)
    ]
    start, planned = draw.randint(3, 5), draw.randint(8, 10)
    outages = [
        forced("G0", start, start + draw.randint(0, 4), max_mw=draw.choice([0, 0, 45])),
        {"plant": "G1", "start": planned, "end": planned + 1, "max_mw": draw.choice([0, 45])},
    ]
    demand = [draw.randint(90, 170) for _ in range(12)]
    actual = [mw + draw.randint(-30, 30) for mw in demand for _ in range(2)]
    store = {"name": "S", "bus": "b", "energy_max_mwh": 400, "initial_mwh": 200}
    store |= {"pump_max_mw": 20, "generate_max_mw": 20, "pump_efficiency": 0.8}
    store |= {"changeover_hours": draw.choice([0, 6]), "leakage_per_hour": draw.choice([0, 0.01])}
    dam = {"name": "dam", "bus": "a", "max_mw": 30, "energy_max_mwh": 900, "initial_mwh": 400}
    scenarios = [{"probability": 0.5, "mw": 5}, {"probability": 0.5, "mw": 35}]
    return pm.Case(
        name="rough",
        market={
            "period_minutes": 360,
            "shortage": "price",
            "network": draw.choice(["nodal", "single"]),
        },
        real_time={"period_minutes": 180, "lookahead_hours": draw.choice([0, 6])},
        load=[{"name": "town", "bus": "b", "mw": demand, "actual_mw": actual}],
        line=[{"name": "ab", "from_bus": "a", "to_bus": "b", "reactance": 0.1, "limit_mw": 110}],
        reserve={"mw": 5},
        thermal=units,
        outage=outages,
        storage=[store],
        hydro=[dam | {"inflow_mw": [draw.randint(0, 20) for _ in range(12)]}],
        wind=[{"name": "W", "bus": "a", "max_mw": 40, "scenarios": scenarios}],
    )


@pytest.mark.parametrize("seed", range(SEEDS))
def test_rough_days_hold_as_one_horizon(seed):
    played(rough(seed), lookahead_hours=6 * (seed % 3))


def test_resuming_gives_the_same_figures(tmp_path):
    whole = played(rough(1), lookahead_hours=6, out=tmp_path / "whole")
    pm.simulate(rough(1), days=2, lookahead_hours=6, gap=0, out=tmp_path / "parts")
    [first] = (tmp_path / "parts/days").glob("0001-*")
    written = first.stat().st_mtime_ns
    resumed = played(rough(1), lookahead_hours=6, out=tmp_path / "parts")
    assert list((tmp_path / "parts/days").glob("0001-*")) == [first]
    assert first.stat().st_mtime_ns == written
    assert resumed.to_dict() == whole.to_dict()
    opened = pm.load_result(tmp_path / "parts")
    assert opened.to_dict() == whole.to_dict()
    assert opened.real_time.schedule.equals(whole.real_time.schedule)
    assert opened.real_time.validate() == []


def test_another_actual_is_another_day(tmp_path):
    pm.simulate(short_and_long(), out=tmp_path)
    town = short_and_long().load[0]
    case = short_and_long().replace(load=[town.replace(actual_mw=[90, 70, *town.actual_mw[2:]])])
    assert pm.simulate(case, out=tmp_path).real_time.schedule["gas"].tolist()[:2] == [90, 70]


def test_the_command_its_files_and_its_page(cli, tmp_path):
    (tmp_path / "case.toml").write_text(case_text(short_and_long()))
    done = cli("simulate", "case.toml", "--validate", "--out", "out", "--report", "page.html")
    assert done.status == 0, done.err
    assert "60 MWh shed, 30 MWh spilled" in " ".join(done.out.split())
    assert "as one horizon: none" in done.out
    state = pd.read_csv(tmp_path / "out/real_time_state.csv", index_col="interval")
    assert state.loc[9, ["period", "day", "spilled_mw"]].tolist() == [5, 2, 10]
    assert pd.read_csv(tmp_path / "out/days.csv")["spill"].tolist() == [0, -3000]
    assert "Day-ahead and real-time prices" in (tmp_path / "page.html").read_text()
    real = cli("simulate", "case.toml", "--validate", "--json").json["real_time"]
    assert (real["unserved_mwh"], real["spilled_mwh"]) == (60, 30)


def test_validate_needs_real_time(cli):
    done = cli("simulate", "ten-unit-pool", "--validate")
    assert (done.status, "add --real-time" in done.err) == (2, True)


def test_compare_plays_the_days(cli, tmp_path):
    (tmp_path / "case.toml").write_text(case_text(short_and_long()))
    flags = "--days", 2, "--pricing", "marginal,pay-as-bid", "--out", "out", "--report", "page.html"
    done = cli("compare", "case.toml", *flags)
    assert done.status == 0, done.err
    files = list((tmp_path / "out").rglob("real_time_schedule.csv"))
    assert [pd.read_csv(file)["gas"].tolist()[7:9] for file in files] == [[100, 40]] * 2
