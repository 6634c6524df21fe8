"""Real time's money, on cases whose answers are plain arithmetic."""

from dataclasses import replace

import numpy as np
import pytest
from small import case, store, unit

import poolmarket as pm
from poolmarket.settlement import deviations
from poolmarket.stages.options import RunOptions
from poolmarket.stages.stage import Stage, book_for

# It sells its mean, 30 MW, and then has 60 or 20.
FARM = {
    "name": "farm",
    "max_mw": 60,
    "strategy": "expected",
    "scenarios": [{"probability": 0.25, "mw": [60]}, {"probability": 0.75, "mw": [20]}],
}
GAS = {"name": "gas", "max_mw": 100, "cost": {"b": 50}}


def windy(*units, **tables):
    units = units or (unit("coal", 75, 20), GAS)
    return case([100], *units, **{"wind": [FARM], "real_time": {}} | tables)


def balanced(result):
    outcomes = result.to_dict()["real_time"]["outcomes"]
    assert [each["residual"] for each in outcomes] == [0] * len(outcomes)
    assert not [note for note in result.notes if "balance" in note]
    assert result.violations == []
    return result


@pytest.mark.parametrize("minutes", [60, 15])
def test_money_is_the_expectation_of_what_ran_and_the_schedule_stays_day_ahead(minutes):
    result = balanced(pm.run(windy(real_time={"period_minutes": minutes})))
    assert result.schedule.loc[1].to_dict() == {"coal": 70, "gas": 0, "farm": 30, "town": 100}
    assert result.offer_cost == 1400
    # Coal falls to 40 MW at a price of 20, or gives 75 and gas 5 at a price of 50.
    assert result.real_time.outcomes["true_cost"].tolist() == [800, 1750]
    assert result.true_cost == 0.25 * 800 + 0.75 * 1750
    assert result.real_time.profit["farm"].tolist() == [600 + 30 * 20, 600 - 10 * 50]
    assert result.settlement.loc["farm", ["imbalance", "real_time"]].tolist() == [0, 150 - 375]
    assert result.settlement.loc["coal", "profit"] == 0.75 * 5 * (50 - 20)
    assert result.statistics["mwh"].to_dict() == {"coal": 66.25, "gas": 3.75, "farm": 30}
    assert result.welfare["total"] == -result.true_cost


def test_carbon_and_contracts_follow_what_ran():
    coal = {"name": "coal", "max_mw": 200, "cost": {"b": 20}, "co2_t_per_mwh": 1}
    contract = {"name": "cfd", "holder": "farm", "strike": 45}
    farm = FARM | {"actual_mw": [10, 20, 10, 0]}
    tables = {"carbon": {"price": 10}, "contract": [contract], "real_time": {"period_minutes": 15}}
    result = balanced(pm.run(windy(coal, wind=[farm], **tables)))
    assert result.ledger["carbon"] == 90 * 10
    assert result.ledger["contracts"] == 10 * (45 - 30)
    assert result.welfare["total"] == -90 * 20


def test_loads_share_a_day_ahead_bill_by_what_they_finally_take():
    mill = {"name": "mill", "mw": [50], "actual_mw": [150]}
    contract = {"name": "hedge", "holder": "coal", "strike": 30, "mw": 40}
    day = case([50], unit("coal", 300, 20), load=[mill], contract=[contract], real_time={})
    payments = balanced(pm.run(day)).payments
    assert payments["contracts"].to_dict() == {"mill": 300, "town": 100}
    assert payments["real_time"].to_dict() == {"mill": 100 * 20, "town": 0}


def test_make_whole_is_worked_out_in_each_outcome():
    """Only the calm starts the peaker. It sets the price, and so earns nothing for its start."""
    peaker = GAS | {"start_minutes": 10, "start_cost": 200, "initial_hours": -5, "min_mw": 1}
    result = balanced(pm.run(windy(unit("coal", 75, 20), peaker)))
    assert result.ledger["make_whole"] == 0.75 * 200
    assert result.real_time.profit["gas"].tolist() == [0, 0]
    assert result.statistics.loc["gas", "starts"] == 0.75
    without = pm.run(result.case.set("market.make_whole", "none"))
    assert without.real_time.profit["gas"].tolist() == [0, -200]


def test_real_time_profit_takes_back_a_day_ahead_make_whole():
    coal = {"name": "coal", "min_mw": 10, "max_mw": 75, "cost": {"a": 100, "b": 20}}
    result = balanced(pm.run(windy(coal, GAS)))
    # The calm earns it 5 x 30, which is more than its no-load cost.
    assert result.real_time.profit["coal"].tolist() == [0, 50]
    assert result.ledger["make_whole"] == 0.25 * 100


def test_a_unit_that_fails_buys_back_its_output_and_is_not_made_whole():
    outage = {"plant": "coal", "start": 1, "end": 1, "forced": True}
    result = balanced(pm.run(case([60], unit("coal", 75, 20), GAS, outage=[outage], real_time={})))
    assert result.settlement.loc["coal", ["make_whole", "profit"]].tolist() == [0, 60 * (20 - 50)]
    assert result.real_time.cover.loc["thermal"].tolist() == [60, 0, 0]


def test_a_priced_load_keeps_the_value_of_its_award():
    mill = {"name": "mill", "mw": [4], "price": 30}
    result = balanced(pm.run(windy(load=[mill])))
    assert result.real_time.schedule["mill"].tolist() == [4, 4]  # though the calm's price is 50
    assert result.welfare["total"] == 4 * 30 - (0.25 * 44 * 20 + 0.75 * (75 * 20 + 9 * 50))


def test_a_store_takes_in_a_surplus_now_and_does_not_count_on_one_later():
    """Seeing wind to spare in both hours, it could as cheaply be empty after the first."""
    farm = {"name": "farm", "max_mw": 200, "forecast_mw": [90, 90], "actual_mw": [200, 50]}
    rules = {"lookahead_hours": 1}
    day = case([100, 100], GAS, wind=[farm], storage=[store()], real_time=rules)
    result = balanced(pm.run(day))
    assert result.real_time.schedule["lake"].tolist() == [-20, 20]
    assert result.true_cost == (100 - 50 - 20) * 50


def test_a_joint_bids_store_is_moved_by_the_operator_and_settled_alone():
    """The farm is 10 MW short in the dear hour, and 10 MW long in the cheap one."""
    joint = {"owner": "both", "strategy": "joint"}
    farm = {"name": "farm", "max_mw": 60, "forecast_mw": [20, 20], "actual_mw": [10, 30]} | joint
    plants = {"wind": [farm], "storage": [store(pump_max_mw=10, cost_per_mwh=1, **joint)]}
    rules = {"lookahead_hours": 1, "foresight": "perfect"}
    result = balanced(pm.run(case([100, 80], unit("coal", 75, 20), GAS, real_time=rules, **plants)))
    assert result.schedule["lake"].tolist() == [0, 0]
    assert result.real_time.schedule["lake"].tolist() == [10, -10]
    money = result.settlement[["imbalance", "real_time", "cost"]]
    assert money.loc["lake"].tolist() == [0, 10 * (50 - 20), 20]
    assert money.loc["farm"].tolist() == [0, -10 * (50 - 20), 0]
    assert "imbalance" not in str(result.notes)


def test_energy_from_nowhere_shows_in_the_residual_although_the_outcomes_cancel():
    day, options = windy(), RunOptions()
    stage = Stage.clear(book_for(day, options), options).with_later_stages(day)

    def with_more_coal(played, mw):
        more_mw = played.schedule.thermal_mw + np.array([[mw], [0]])
        return replace(played, schedule=played.schedule.with_mw("thermal", more_mw))

    # 0.25 x 15 MW x 20 = 0.75 x 2 MW x 50
    played = tuple(map(with_more_coal, stage.later.played, [15, -2]))
    outcome = replace(stage, later=replace(stage.later, played=played)).settle(day)
    assert outcome.statement.residual == 0
    assert [each.residual for each in outcome.real_time.outcomes] == [-300, 100]
    assert "in outcome 1, real_time does not balance: it collects 300.00 less" in str(outcome.notes)


def test_a_wrong_rent_shows_in_the_residual(monkeypatch):
    monkeypatch.setattr(deviations, "rent", lambda played: 7.0)
    assert pm.run(windy()).ledger["residual"] == -7


def test_ctrl_c_in_real_time_leaves_the_day_ahead_market_and_says_so(monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("poolmarket.stages.real_time.play", interrupted)
    result = pm.run(windy())
    assert (result.status, result.real_time) == ("interrupted", None)
    assert "as if it ended with the day-ahead market" in str(result.notes)
