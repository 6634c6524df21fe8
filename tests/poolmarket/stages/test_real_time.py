"""What real time does with plants, on days that can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import poolmarket as pm
from poolmarket.market.model.solvers import phase
from poolmarket.market.model.sparse import Model
from poolmarket.market.real_time.model import build_window
from poolmarket.market.validator.real_time import violations
from poolmarket.stages.options import RunOptions
from poolmarket.stages.real_time import play
from poolmarket.stages.real_time.side_by_side import side_by_side
from poolmarket.stages.stage import Stage, book_for

OIL = {"name": "oil", "max_mw": 200, "cost": {"b": 100}}
COAL = {"name": "coal", "max_mw": 100, "cost": {"b": 20}}
RUNNING = {"min_mw": 10, "initial_hours": 9}
PEAKER = {"name": "peaker", "min_mw": 20, "max_mw": 50, "cost": {"b": 40}, "start_minutes": 10}
LAKE = {
    "name": "lake",
    "generate_max_mw": 30,
    "pump_max_mw": 30,
    "energy_max_mwh": 200,
    "initial_mwh": 100,
}


def day(mw, actual_mw=None, rules=None, **tables):
    load = {"name": "town", "mw": mw} | ({"actual_mw": actual_mw} if actual_mw else {})
    keys = {"market": {"gap": 0, "price_cap": 1000}, "load": [load], "real_time": rules or {}}
    return pm.Case(name="day", **keys | tables)


def ran(case, **options):
    """The first outcome, from a result that passes the validator and balances."""
    result = pm.run(case, **options).to_dict()
    assert result["violations"] == []
    assert result["ledger"]["residual"] == 0
    return result["real_time"]["outcomes"][0] | {"notes": " ".join(result["notes"])}


def mw(outcome, name):
    return outcome["schedule"][name]["mw"]


def test_balancing_limits_give_way_by_the_fewest_mwh():
    """A step of 60 MW at 15 MW an interval misses by 15, 30 and 15 MW at best, if begun in time."""
    tied = {"balancing_up_mw": 0, "balancing_down_mw": 0, "ramp_up_mw_per_hour": 60}
    case = day([40, 100], rules={"period_minutes": 15}, thermal=[COAL | RUNNING | tied, OIL])
    outcome = ran(case)
    assert np.abs(np.subtract(mw(outcome, "coal"), np.repeat([40, 100], 4))).sum() == approx(60)
    assert "balancing limits give way" in outcome["notes"]


def test_balancing_limits_hold_before_load_is_served():
    outcome = ran(day([50], [80], thermal=[COAL | {"balancing_up_mw": 10}]))
    assert (mw(outcome, "coal"), outcome["unserved_mw"]) == ([60], [20])
    assert "20 MWh of load is shed" in outcome["notes"]


def test_a_unit_that_begins_too_high_drops_by_the_least():
    """Two hourly steps of 30 reach 40 MW from 100. Three half-hourly steps of 15 do not."""
    falling = {"max_mw": [100, 40], "initial_mw": 100, "ramp_down_mw_per_hour": 30}
    case = day([100, 100], rules={"period_minutes": 30}, thermal=[COAL | RUNNING | falling, OIL])
    assert mw(ran(case), "coal") == [70, 55, 40, 40]


def test_a_quick_unit_stays_on_rather_than_miss_its_commitment():
    peaker = PEAKER | {"min_down_hours": 2}
    case = day([90, 90, 130], [130, 90, 130], thermal=[COAL, peaker, OIL])
    assert mw(ran(case), "peaker") == [30, 20, 30]


def test_a_quick_unit_does_not_start_if_an_outage_would_then_delay_its_commitment():
    peaker = PEAKER | {"min_down_hours": 2, "max_mw": [50, 0, 50]}
    case = day([90, 90, 130], [130, 90, 130], thermal=[COAL, peaker, OIL])
    assert mw(ran(case), "peaker") == [0, 0, 30]


@pytest.mark.parametrize("foresight", ["persistence", "perfect"])
def test_a_forced_derating_overrides_the_ramp_only_as_it_begins(foresight):
    slow = {"initial_mw": 90, "ramp_up_mw_per_hour": 10, "ramp_down_mw_per_hour": 10}
    outage = {"plant": "coal", "start": 2, "end": 2, "max_mw": 30, "forced": True}
    rules = {"lookahead_hours": 2, "foresight": foresight}
    case = day([90] * 3, rules=rules, thermal=[COAL | RUNNING | slow, OIL], outage=[outage])
    assert mw(ran(case), "coal") == [90, 30, 40]


@pytest.mark.parametrize("start_minutes", [10, 600])
@pytest.mark.parametrize("rules", [{}, {"lookahead_hours": 3, "foresight": "perfect"}])
def test_a_run_that_an_outage_shortens_owes_no_minimum_up_time(start_minutes, rules):
    coal = COAL | {"min_mw": 40, "min_up_hours": 3, "start_minutes": start_minutes}
    outage = {"plant": "coal", "start": 2, "end": 2, "forced": True}
    case = day([80, 80, 80, 10], rules=rules, thermal=[coal, OIL], outage=[outage])
    assert mw(ran(case), "coal") == [80, 0, 80, 0]


def test_perfect_foresight_sees_no_outage_beyond_its_look_ahead():
    """Had it known that a trip would spare it the descent, coal would have stayed at 100 MW."""
    falling = {"min_mw": 20, "ramp_down_mw_per_hour": 30, "stop_max_mw": 40}
    outage = {"plant": "coal", "start": 2, "end": 2, "forced": True}
    units = [COAL | falling, OIL]
    case = day([100, 100, 10], rules={"foresight": "perfect"}, thermal=units, outage=[outage])
    assert mw(ran(case), "coal") == [70, 0, 0]
    assert mw(ran(case.set("real_time.lookahead_hours", 1)), "coal") == [100, 0, 0]


def test_an_outage_by_the_clock_holds_in_the_periods_that_it_overlaps():
    times = {"start": "2025-03-01T00:20:00", "end": "2025-03-01T00:45:00"}
    case = day(
        [50, 50],
        rules={"period_minutes": 30},
        timestamps=["2025-03-01T00:00:00", "2025-03-01T01:00:00"],
        thermal=[OIL],
        interconnector=[{"name": "tie", "min_mw": 30, "max_mw": 50, "tariff": 10}],
        outage=[{"plant": "tie", "forced": True, "max_mw": 5, **times}],
    )
    assert mw(ran(case), "tie") == [5, 5, 50, 50]


@pytest.mark.parametrize("lookahead_hours", [0, 0.5])
def test_leakage_is_spread_evenly_over_a_period(lookahead_hours):
    lake = LAKE | {"leakage_per_hour": 0.1, "final_mwh": 81, "cost_per_mwh": 50}
    rules = {"period_minutes": 30, "lookahead_hours": lookahead_hours}
    outcome = ran(day([50, 50], rules=rules, thermal=[COAL], storage=[lake]))
    assert outcome["schedule"]["lake"]["stored_mwh"] == approx([95, 90, 85.5, 81])
    assert ("cannot cover any error" in outcome["notes"]) == (lookahead_hours == 0)


def test_a_store_ends_its_look_ahead_in_a_mode_that_allows_the_plan():
    """To cover hour 1 it would have to pump in hour 2, too soon before it generates in hour 3."""
    lake = LAKE | {"final_mwh": 70, "changeover_hours": 1, "pump_efficiency": 0.8}
    rules = {"lookahead_hours": 1, "foresight": "perfect"}
    case = day([90, 50, 150], [120, 50, 150], rules, thermal=[COAL, OIL], storage=[lake])
    assert mw(ran(case), "lake") == [0, 0, 30]


def test_planned_pumping_with_no_supply_goes_short_at_twice_the_cap():
    farm = {"name": "farm", "max_mw": 50, "forecast_mw": [30], "actual_mw": [0]}
    outcome = ran(day([10], wind=[farm], storage=[LAKE | {"final_mwh": 120}]))
    assert outcome["unserved_mw"] == [30]
    assert outcome["offer_cost"] == 10 * 1000 + 20 * 2000


@pytest.mark.parametrize(
    "water",
    [{"energy_budget_mwh": 30}, {"inflow_mw": 15, "energy_max_mwh": 90, "initial_mwh": 40}],
)
def test_hydro_leaves_its_water_for_the_plan_beyond_the_look_ahead(water):
    dam = {"name": "dam", "max_mw": 50} | water
    case = day([90, 140], [150, 90], thermal=[COAL, OIL], hydro=[dam])
    assert mw(ran(case), "dam") == [0, 30]
    seeing = case.set("real_time", {"lookahead_hours": 1, "foresight": "perfect"})
    assert mw(ran(seeing), "dam") == [30, 0]


@pytest.mark.parametrize(
    ("rule", "price"), [("marginal", 20), ("highest-offer", 40), ("relaxed", 40 + 500 / 50)]
)
def test_the_three_pricing_rules(rule, price):
    """The peaker starts for 10 MW, but runs at its minimum of 20, which leaves coal room."""
    units = [COAL, PEAKER | {"start_cost": 500}]
    outcome = ran(day([90], [110], {"pricing": rule}, thermal=units))
    assert outcome["prices"]["energy"]["system"] == approx([price])


def two_buses(**tables):
    lines = [
        {"name": name, "from_bus": "a", "to_bus": "b", "reactance": 0.1, "limit_mw": [60, 70]}
        for name in ("one", "two")
    ]
    town = {"name": "town", "bus": "b", "mw": [50, 50], "actual_mw": [90, 90, 90, 90]}
    units = [COAL | {"bus": "a"}, OIL | {"bus": "b"}]
    rules = {"period_minutes": 30, "lookahead_hours": 0.5}
    return day([0], rules=rules, load=[town], thermal=units, line=lines, **tables)


@pytest.mark.parametrize(
    "limits",
    [
        {"security": {"outages": "all"}},
        {"interface": [{"name": "cut", "lines": {"one": 1, "two": 1}, "max_mw": [60, 70]}]},
    ],
)
def test_outages_of_lines_and_interfaces_hold(limits):
    outcome = ran(two_buses(**limits))
    assert mw(outcome, "coal") == approx([60, 60, 70, 70])
    assert outcome["prices"]["energy"] == {"a": [20] * 4, "b": [100] * 4}


def farms(*odds):
    return [
        {
            "name": f"farm{n}",
            "max_mw": 90,
            "scenarios": [{"probability": p, "mw": [10 * s, 5]} for s, p in enumerate(own)],
        }
        for n, own in enumerate(odds)
    ]


def test_outcomes_are_in_order_and_the_same_side_by_side():
    case = day([60, 60], thermal=[COAL], wind=farms([0.5, 0.5], [0.2, 0.8], [0.5, 0.5]))
    alone, together = (pm.run(case, threads=n).to_dict()["real_time"] for n in (1, 3))
    assert alone == together
    assert [each["probability"] for each in alone["outcomes"]] == approx([0.1, 0.4, 0.1, 0.4])
    assert [mw(each, "coal")[0] for each in alone["outcomes"]] == [60, 50, 40, 30]


def test_too_many_outcomes_are_refused_before_any_solve():
    odds = [[0.5 + n / 100, 0.5 - n / 100] for n in range(10)]
    with pytest.raises(pm.CaseError, match=r"1,024 outcomes.*same probabilities"):
        pm.run(day([1e6, 1e6], thermal=[COAL], wind=farms(*odds)))  # which has no schedule


def test_the_operator_moves_the_store_of_a_joint_bid_only():
    farm = {"name": "farm", "owner": "us", "max_mw": 50, "forecast_mw": 30, "actual_mw": [0, 30]}
    lake = LAKE | {"owner": "us", "pump_efficiency": 0.8}
    case = day([120, 60], rules={"lookahead_hours": 1}, thermal=[COAL, OIL])
    joint = {"strategy": "joint"}
    assert mw(ran(case.add(wind=[farm | joint], storage=[lake | joint])), "lake") == [20, -25]
    own = {"strategy": {"kind": "self-schedule", "price_forecast": 20}}
    assert mw(ran(case.add(wind=[farm], storage=[lake | own])), "lake") == [0, 0]


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_and_the_time_limit_stop_every_outcome(threads, monkeypatch):
    def endless(_, after_interval):
        while True:
            after_interval()

    def interrupt(progress):
        assert progress.task.startswith("real time, ")
        raise KeyboardInterrupt

    monkeypatch.setattr(phase, "LEAST_SECONDS", 0.0)
    monkeypatch.setattr(phase, "_QUIET_SECONDS", 0.0)
    options = RunOptions().for_solver(pm.Market())
    with pytest.raises(KeyboardInterrupt):
        side_by_side(endless, range(5), 1, replace(options, progress=interrupt), threads)
    with pytest.raises(pm.TimeLimitError, match="real-time dispatch"):
        side_by_side(endless, range(5), 1, replace(options, time_limit=0.01), threads)


def test_a_window_can_be_built_in_several_scopes():
    book, model = book_for(two_buses(), RunOptions()), Model()
    first, second = (build_window(book, model.scope(name)) for name in "ab")
    assert first.short.max() < second.spilled.min()


def test_without_real_time_a_shortfall_beyond_all_cover_is_noted():
    farm = {"name": "farm", "max_mw": 90, "forecast_mw": [80, 80], "actual_mw": [70, 0]}
    case = day([100, 100], thermal=[COAL | {"max_mw": 30}], wind=[farm]).set("real_time", None)
    assert "on line by up to 70 MW, in period 2," in " ".join(pm.run(case).notes)
    assert "on line" not in " ".join(pm.run(case.set("thermal.coal.max_mw", 100)).notes)


@pytest.mark.parametrize(
    ("on", "coal_mw", "rule"),
    [
        ([1, 1, 1, 1], [50, 50, 70, 70], "ramp_up_mw_per_hour"),
        ([1, 1, 1, 1], [30, 30, 30, 30], "ramp_down_mw_per_hour"),
        ([1, 1, 1, 1], [55, 60, 65, 70], "balancing_up_mw"),
        ([1, 1, 1, 0], [50, 50, 50, 0], "commitment"),
    ],
)
def test_the_validator_finds_faults_across_intervals(on, coal_mw, rule):
    limits = {"ramp_up_mw_per_hour": 10, "ramp_down_mw_per_hour": 10, "balancing_up_mw": 15}
    coal = COAL | RUNNING | limits | {"initial_mw": 50}
    case = day([50, 50], rules={"period_minutes": 30}, thermal=[coal])
    options = RunOptions()
    [played] = play(case, Stage.clear(book_for(case, options), options), options)
    planted = replace(
        played.schedule.kinds["thermal"],
        mw=np.array([coal_mw], dtype=float),
        decisions={"on": np.array([on], dtype=bool)},
    )
    schedule = replace(played.schedule, kinds={**played.schedule.kinds, "thermal": planted})
    found = violations(played.book, played.book, played.planned, schedule, np.zeros((1, 4)), 60)
    assert played.violations == ()
    assert rule in {violation.rule for violation in found}
