"""Many days: what is carried, what is settled, and which weather comes."""

import os
import random
from datetime import UTC, datetime, timedelta, timezone

import pytest
from random_cases import CaseMaker, NetworkMaker
from small import case, store, unit

import poolmarket as pm
from poolmarket.market.book.settings import PRICING_RULES

SEEDS = int(os.environ.get("POOLMARKET_SEEDS", 4))
HALF_DAYS = {"period_minutes": 720}
QUARTER_DAYS = {"period_minutes": 360}
DEAR = unit("dear", 500, 50)


def stitched(simulation, folder, whole=None):
    simulation.save(folder)
    return pm.settle(whole or folder / "case.toml", folder / "schedule.csv", pricing="pay-as-bid")


def random_week(seed):
    """Three periods a day, so that minimum times and start steps reach over several midnights."""
    maker = NetworkMaker(seed) if seed % 4 == 3 else CaseMaker(seed, "cost")
    maker.periods = maker.length = 21
    maker.minutes, maker.h = 480, 8
    data, dice = maker.case(), random.Random(seed)
    # Shedding and a sink keep most weeks feasible, which they rarely are with no look-ahead.
    data["market"]["shortage"] = "price"
    for bus in sorted({plant.get("bus", "system") for plant in data["thermal"]}):
        data["load"].append({"name": f"sink-{bus}", "bus": bus, "mw": 400, "price": -30})
    if "reserve" in data:
        data["reserve"].setdefault("shortage_price", 200)
    for plant in data.get("storage", ()):
        plant |= dice.choice([{}, {"lower_initial_mwh": 160}, {"reserve_max_mw": 10}])
    lake = {"inflow_mw": [dice.choice([0, 5, 20]) for _ in range(21)], "energy_max_mwh": 300}
    data["hydro"] = [
        {"name": "dam", "bus": data["load"][0].get("bus", "system"), "max_mw": 20}
        | dice.choice([lake | {"initial_mwh": 100}, {"energy_budget_mwh": 200}])
    ]
    return pm.Case(**data)


@pytest.mark.parametrize("lookahead_hours", [0, 8, 24])
def test_a_stitched_week_is_valid_as_one_horizon_and_costs_the_same(lookahead_hours, tmp_path):
    weeks = 0
    for seed in range(lookahead_hours * 1000, lookahead_hours * 1000 + SEEDS):
        week = random_week(seed)
        try:
            simulation = pm.simulate(week, lookahead_hours=lookahead_hours)
        except pm.InfeasibleError:
            continue
        whole = stitched(simulation, tmp_path / str(seed), week)
        assert whole.violations == [], seed
        assert simulation.days["true_cost"].sum() == pytest.approx(whole.true_cost, abs=0.01), seed
        assert simulation.offer_cost == pytest.approx(whole.offer_cost, abs=0.01), seed
        assert simulation.days["residual"].abs().max() < 0.005, seed
        weeks += 1
    assert weeks >= SEEDS / 2


@pytest.mark.parametrize("rule", PRICING_RULES)
def test_one_day_alone_settles_as_run_does(rule):
    day = pm.load("ten-unit-pool", {"market.periods": 4, "market.period_minutes": 360})
    options = {"pricing": rule, "lost_opportunity": True}
    ran, simulated = pm.run(day, **options), pm.simulate(day, days=1, **options)
    same = ran.settlement.columns.drop(["imbalance", "profit"])
    assert simulated.settlement[same].equals(ran.settlement[same])
    assert simulated.prices.equals(ran.prices)
    assert simulated.payments.equals(ran.payments)


def test_time_off_adds_up_over_days_for_the_start_cost():
    steps = [{"off_hours": 0, "cost": 10}, {"off_hours": 60, "cost": 700}]
    cheap = unit("cheap", 100, 1, min_mw=50, start_cost=steps, initial_hours=5)
    for demand, cost in [([80, 0, 0, 0, 0, 0, 80, 0], 700), ([80, 0, 0, 0, 0, 80, 0, 0], 10)]:
        simulation = pm.simulate(case(demand, cheap, DEAR, market=HALF_DAYS))
        assert simulation.to_dict()["costs"]["starts"] == cost


def test_ramps_and_minimum_up_time_cross_midnight():
    slow = unit("slow", 200, 10, ramp_up_mw_per_hour=2.5, must_run=True)
    simulation = pm.simulate(case([50, 50, 200, 200], slow, DEAR, market=HALF_DAYS))
    assert simulation.schedule["slow"].tolist() == [50, 50, 80, 110]
    peaker = unit("peaker", 100, 90, min_mw=10, min_up_hours=48)
    simulation = pm.simulate(case([9, 550, 20, 20, 20, 20], peaker, DEAR, market=HALF_DAYS))
    assert simulation.on["peaker"].tolist() == [0, 1, 1, 1, 1, 0]


def test_reserve_held_at_midnight_counts_against_the_stop_limit():
    holder = unit("holder", 100, 90, min_mw=10, stop_max_mw=30)
    others = DEAR | {"reserve_max_mw": 0}
    days = case([50] * 4, holder, others, market=HALF_DAYS, reserve={"mw": [0, 25, 0, 0]})
    assert pm.simulate(days).on["holder"].tolist() == [0, 1, 1, 0]


def test_a_unit_winds_down_for_an_outage_at_midnight(tmp_path):
    cheap = unit("cheap", [100, 100, 0, 100], 10, min_mw=10, stop_max_mw=30)
    days = case([100] * 4, cheap, DEAR, market=HALF_DAYS)
    simulation = pm.simulate(days)
    assert simulation.schedule["cheap"].tolist() == [100, 30, 0, 100]
    assert stitched(simulation, tmp_path, days).violations == []


def test_changeover_crosses_midnight():
    """Day 1 ends pumping, and day 2 would generate at once."""
    lake = store(energy_max_mwh=400, initial_mwh=200, changeover_hours=6)
    days = case([150, 90, 90, 50] * 2, unit("cheap", 100, 10), DEAR, market=QUARTER_DAYS)
    simulation = pm.simulate(days.set("storage", [lake | {"pump_efficiency": 0.9}]))
    flows = simulation.schedule["lake"].tolist()
    assert flows[0] > 0 > flows[3]
    assert flows[4] == 0


def test_a_derated_day_keeps_the_blocks_of_the_whole_case():
    curve = {"name": "G", "max_mw": [90, 90, 45, 45], "cost": {"b": 10, "c": 0.1}}
    simulation = pm.simulate(case([20] * 4, curve, market=HALF_DAYS))
    assert simulation.prices["system"].tolist() == [10 + 0.1 * 30] * 4


def water_for_tomorrow():
    """A MWh pumped today saves 0.8 MWh at 50 tomorrow, and all the cheap power is used."""
    lake = store(pump_max_mw=60, generate_max_mw=60, energy_max_mwh=5000, initial_mwh=0)
    plants = unit("cheap", 100, 10), DEAR
    storage = [lake | {"pump_efficiency": 0.8}]
    return case([80, 80, 200, 200], *plants, market=HALF_DAYS, storage=storage)


def test_prices_hold_the_value_of_water_in_the_look_ahead():
    simulation = pm.simulate(water_for_tomorrow(), lookahead_hours=24, lost_opportunity=True)
    assert simulation.prices["system"].tolist() == pytest.approx([40, 40, 50, 50])
    assert simulation.stored_mwh["lake"][[2, 4]].tolist() == pytest.approx([20 * 24 * 0.8, 0])
    assert simulation.days["true_cost"][1] == 100 * 24 * 10
    assert simulation.settlement["lost_opportunity"].tolist() == [0, 0, 0]
    assert "look-ahead is shortened from day 2" in simulation.notes[0]
    assert pm.simulate(water_for_tomorrow()).prices["system"].tolist() == [10, 10, 50, 50]


def test_water_bought_for_tomorrow_is_not_made_whole():
    """It paid 40 for 480 MWh, and sold 384 MWh at 50."""
    simulation = pm.simulate(water_for_tomorrow(), lookahead_hours=24)
    assert simulation.profit["lake"].tolist() == pytest.approx([-19_200, 19_200])
    assert simulation.days["make_whole"].tolist() == [0, 0]


@pytest.mark.parametrize("rule", PRICING_RULES)
def test_the_look_ahead_is_not_settled(rule):
    peaker = unit("peaker", 100, 90, min_mw=10, start_cost=5000)
    days = case([100, 100, 550, 550], peaker, DEAR, market=HALF_DAYS)
    first = pm.simulate(days, days=1, lookahead_hours=24, pricing=rule, lost_opportunity=True)
    assert set(first.settlement.loc["peaker", "energy_revenue":]) == {0}
    assert first.true_cost == first.days["load_payment"][1] == 100 * 24 * 50
    assert first.days["residual"][1] == 0


def test_windows_end_on_the_line_from_the_initial_level_to_the_final(tmp_path):
    days = case([100] * 6, DEAR, market=HALF_DAYS, storage=[store(initial_mwh=90, final_mwh=30)])
    assert pm.simulate(days).stored_mwh["lake"][[2, 4, 6]].tolist() == pytest.approx([70, 50, 30])
    short = pm.simulate(days, days=2)
    assert "lake at 50 MWh" in short.notes[0]
    assert stitched(short, tmp_path).violations == []


def windy(*farms, days=1):
    return case([100] * 2 * days, DEAR, market=HALF_DAYS, wind=farms)


def gusty(name, low=0.5):
    scenarios = [{"probability": low, "mw": 10}, {"probability": 1 - low, "mw": 30}]
    return {"name": name, "max_mw": 30, "scenarios": scenarios, "strategy": "expected"}


def test_wind_settles_against_what_blew_and_no_surplus_when_curtailed():
    farm = {"name": "W", "max_mw": 300, "forecast_mw": [20, 20, 200, 200], "price": 4}
    simulation = pm.simulate(windy(farm | {"actual_mw": [30, 5, 250, 90]}, days=2))
    first, second = 12 * 50 * (0.5 * 10 - 1.5 * 15), 12 * 4 * -1.5 * 10
    assert simulation.days["imbalance"].tolist() == pytest.approx([first, second])
    assert simulation.notes == []


def test_draws_follow_the_probabilities_and_only_seed_day_and_farm():
    three = windy(gusty("A", 0.25), gusty("B", 0.25), gusty("C"))
    simulation = pm.simulate(three, days=24, seed=1)
    blew = simulation.actual_mw
    assert blew["A"].equals(blew["B"])
    assert 1 <= (blew["A"][::2] == 10).sum() <= 11  # 2.5 standard deviations about 6
    imbalance = 24 * 50 * (blew["C"][::2] - 20).map({10: 0.5 * 10, -10: -1.5 * 10})
    assert (simulation.profit["C"] - 24 * 50 * 20).tolist() == imbalance.tolist()
    alone = windy(gusty("C"))
    assert (
        pm.simulate(alone, days=8, seed=1, lookahead_hours=5).actual_mw["C"].equals(blew["C"][:16])
    )
    assert not pm.simulate(alone, days=8, seed=2).actual_mw["C"].equals(blew["C"][:16])
    assert len(simulation.notes) == 2


def test_a_strategy_has_its_series_cut_and_never_sees_the_real_wind():
    class Peeking:
        def offers(self, portfolio, context):
            assert portfolio[0].actual_mw is None
            return [farm.offer(context) for farm in portfolio]

    plan = {"kind": "self-schedule", "price_forecast": [1, 9, 9, 1]}
    farm = gusty("W") | {"actual_mw": 5, "strategy": Peeking()}
    days = windy(farm, days=2).set("storage", [store(strategy=plan, initial_mwh=40)])
    assert pm.simulate(days).stored_mwh["lake"].tolist() == pytest.approx([100, 40, 0, 40])


def test_two_portfolios_stay_apart_on_a_day_when_their_series_agree():
    def holding(name, mw):
        return unit(name, 100, 10, owner="N", strategy={"kind": "withholding", "mw": mw})

    units = holding("a", [0, 0, 20, 20]), holding("b", [5, 5, 20, 20])
    simulation = pm.simulate(case([300] * 4, *units, DEAR, market=HALF_DAYS))
    assert simulation.schedule["dear"].tolist() == [105, 105, 140, 140]


@pytest.mark.parametrize(
    "errors",
    [{"spread": 0.2, "count": 9}, {"past_forecast_mw": [9] * 8, "past_actual_mw": [*range(8)]}],
)
def test_every_look_ahead_meets_the_same_wind(errors):
    days = windy({"name": "W", "max_mw": 50, "forecast_mw": [20, 30] * 3, "errors": errors}, days=3)
    assert pm.simulate(days).actual_mw.equals(pm.simulate(days, lookahead_hours=12).actual_mw)


def test_a_history_of_errors_is_not_cut_with_the_day():
    past = {"past_forecast_mw": [10] * 8, "past_actual_mw": [10] * 6 + [17] * 2}
    farm = {"name": "W", "max_mw": 30, "forecast_mw": [10] * 4, "errors": past}
    simulation = pm.simulate(windy(farm | {"strategy": "expected"}, days=2))
    assert simulation.schedule["W"].tolist() == [10 + 7 / 4] * 4


def test_a_joint_bid_covers_the_wind_that_came():
    """The lake pumps the morning's surplus and makes up the evening's shortfall with it."""
    together = {"owner": "Gale", "strategy": "joint"}
    farm = {"name": "W", "max_mw": 30, "forecast_mw": 10, "actual_mw": [12, 8]} | together
    simulation = pm.simulate(
        windy(farm).set("storage", [store(cost_per_mwh=1, **together)]), days=2
    )
    assert simulation.profit_by_owner["Gale"].tolist() == pytest.approx([24 * 10 * 50 - 24 * 2] * 2)


def test_spread_and_downside():
    farm = {"name": "W", "owner": "Gale", "max_mw": 30, "forecast_mw": 10}
    actual = [mw for mw in (10, 0, 30, 10) for _ in range(2)]
    simulation = pm.simulate(windy(farm | {"actual_mw": actual}, days=4))
    assert simulation.profit_by_owner["Gale"].tolist() == [12_000, -6_000, 24_000, 12_000]
    assert simulation.benefit["wind"].equals(simulation.profit["W"])
    assert simulation.risk("owner", tail=0.375).loc["Gale"].to_dict() == pytest.approx(
        {"total": 42_000, "mean": 10_500, "std": (459e6 / 3) ** 0.5, "losing_share": 0.25}
        | {"low": 12_000, "median": 12_000, "high": 12_000, "worst": -6_000, "worst_day": 2}
        | {"cvar": (-6_000 + 0.5 * 12_000) / 1.5}
    )
    with pytest.raises(pm.CaseError, match="did you mean owner"):
        simulation.risk("owners")


@pytest.mark.parametrize(("first", "change", "hours"), [("03-29", 1, 23), ("10-25", -1, 25)])
def test_days_when_the_clocks_change(first, change, hours):
    before = 1 + (change < 0)
    start = datetime.fromisoformat(f"2025-{first}T00:00+0{before}:00").astimezone(UTC)
    stamps = [
        (start + timedelta(hours=t)).astimezone(
            timezone(timedelta(hours=before + change * (t >= 25 + before)))
        )
        for t in range(48 + hours)
    ]
    simulation = pm.simulate(case([10] * len(stamps), DEAR, timestamps=stamps), lookahead_hours=2)
    assert simulation.days["periods"].tolist() == [24, hours, 24]
    assert simulation.days["date"][1] == f"2025-{first}"
    assert simulation.days["true_cost"][2] == hours * 10 * 50


def test_a_period_belongs_to_the_day_in_which_it_starts():
    simulation = pm.simulate(case([10] * 8, DEAR, market={"period_minutes": 600}))
    assert simulation.days["periods"].tolist() == [3, 2, 3]


def test_a_case_shorter_than_a_day_repeats_as_one():
    simulation = pm.simulate(case([1], DEAR, market=HALF_DAYS), days=3)
    assert simulation.days["periods"].tolist() == [1, 1, 1]
    assert "covers 12 hours, which are taken as one day" in simulation.notes[0]


@pytest.mark.parametrize(
    ("demand", "options", "words"),
    [
        ([1] * 5, {"days": 3}, "cover 60 hours.*at most 2"),
        ([1] * 2, {"days": 0}, "days must be a whole number"),
        ([1] * 2, {"days": 150_000}, "ask for fewer"),
        ([1] * 2, {"lookahead_hours": -1}, "lookahead_hours must"),
        ([1] * 2, {"seed": 1.5}, "seed must be"),
    ],
)
def test_bad_requests(demand, options, words):
    with pytest.raises(pm.CaseError, match=words):
        pm.simulate(case(demand, DEAR, market=HALF_DAYS), **options)


def test_notes_do_not_grow_with_the_days():
    days = case([1, 1, 510, 1, 1, 520, 530, 1], DEAR, market=HALF_DAYS | {"shortage": "price"})
    assert pm.simulate(days).notes == [
        "day 2: 120 MWh of load is shed, in period 1; likewise on 2 more days"
    ]
