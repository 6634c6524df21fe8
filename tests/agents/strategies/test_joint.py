import numpy as np
import pandas as pd
import pytest
from places import ROOT
from small import case, store

import poolmarket as pm
from poolmarket.agents.strategies.joint_split import split_sale

SEESAW = [[10, 30], [30, 10]]


def farm(outcomes, name="W", chances=None, **keys):
    chances = chances or [1 / len(outcomes)] * len(outcomes)
    scenarios = [{"probability": p, "mw": mw} for p, mw in zip(chances, outcomes, strict=True)]
    return {"name": name, "max_mw": 40, "scenarios": scenarios} | keys


def market(prices, farms, stores, strategy=None, **tables):
    """Imports are always at the margin, so the prices are their tariff whatever is bid."""
    owned = {"owner": "Co"} | ({"strategy": strategy} if strategy else {})
    return case(
        [500] * len(prices),
        interconnector=[{"name": "grid", "max_mw": 999, "tariff": prices}],
        wind=[owned | each for each in farms],
        storage=[owned | each for each in stores],
        **tables,
    )


def joint(prices):
    return {"kind": "joint", "price_forecast": prices}


def profit(day):
    data = pm.run(day).to_dict()
    assert (data["violations"], data["ledger"]["residual"]) == ([], 0)
    return data["profit_by_owner"]["Co"]


@pytest.mark.parametrize("strategy", [joint(40), "joint"])
@pytest.mark.parametrize("minutes", [60, 30])
def test_two_periods_by_hand(strategy, minutes):
    # Pumping 12.5 MW of the 30 gives back 7.5 MW beside the 10: 17.5 MW, either way round.
    lake, hours = store(pump_efficiency=0.6, cost_per_mwh=1), minutes / 60
    day = market([40, 40], [farm(SEESAW)], [lake], strategy).set("market.period_minutes", minutes)
    data = pm.run(day).to_dict()
    assert data["schedule"]["W"]["mw"] == pytest.approx([17.5, 17.5])
    assert data["schedule"]["lake"]["mw"] == [0, 0]
    wind, lake = data["settlement"]["W"], data["settlement"]["lake"]
    assert wind["imbalance"] == pytest.approx(hours * 40 * (0.5 * 12.5 - 1.5 * 7.5))
    assert (lake["imbalance"], lake["cost"]) == pytest.approx((hours * 200, hours * 20))
    assert (data["ledger"]["imbalance"], data["costs"]["storage"]) == pytest.approx((0, hours * 20))
    assert data["profit_by_owner"]["Co"] == pytest.approx(hours * (2 * 17.5 * 40 - 20))
    assert "knew the whole day's wind" in data["notes"][0]
    assert len(data["notes"]) == 1 + (strategy == "joint")


def test_a_calm_day_cannot_be_covered_by_water_that_is_never_put_back():
    day = market([40, 40], [farm([[10, 10], [30, 30]])], [store()], joint(40))
    assert profit(day) == pytest.approx(2 * 40 * (10 + 0.5 * 0.5 * 20))


def random_store(random):
    return store(
        pump_efficiency=random.choice([1, 0.75]),
        cost_per_mwh=random.choice([0, 2]),
        energy_max_mwh=random.choice([55, 100]),
        pump_min_mw=random.choice([0, 0, 12]),
        changeover_hours=random.choice([0, 0, 1]),
        leakage_per_hour=random.choice([0, 0.01]),
    )


@pytest.mark.parametrize("seed", range(8))
def test_joint_is_never_worse_than_separate_and_gains_nothing_when_sure(seed):
    random = np.random.default_rng(seed)
    prices, outcomes = random.uniform(20, 60, 4), random.uniform(0, 40, (3, 4))
    lake = random_store(random)

    def gain(wind):
        apart = market(prices, [wind], [lake], market={"make_whole": "none"})
        return profit(market(prices, [wind], [lake], joint(prices))) - profit(apart)

    assert gain(farm(outcomes)) >= -1e-3
    assert gain(farm(outcomes[:1])) == pytest.approx(0, abs=1e-3)


def test_a_large_bid_with_minimum_loads_is_searched_for_and_comes_close():
    # Copies of the scenarios make the bid large, and leave its best value as it was.
    random = np.random.default_rng(0)
    prices, outcomes = random.uniform(30, 50, 10), list(random.uniform(0, 40, (2, 10)))
    lakes = [store(pump_efficiency=0.8, pump_min_mw=8, generate_min_mw=8)]
    separate = profit(market(prices, [farm(outcomes)], lakes))
    best = profit(market(prices, [farm(outcomes)], lakes, joint(prices)))
    large = pm.run(market(prices, [farm(outcomes * 4)], lakes, joint(prices)))
    assert (
        separate + 0.8 * (best - separate)
        < large.settlement.profit[["W", "lake"]].sum()
        < best + 1e-3
    )
    assert "not proven the best" in large.notes[1]


def test_with_a_sure_forecast_the_farm_sells_its_wind_and_the_store_trades():
    day = market([20, 50], [farm([[10, 15]])], [store()], joint([20, 50]))
    schedule = pm.run(day).to_dict()["schedule"]
    assert (schedule["W"]["mw"], schedule["lake"]["mw"]) == ([10, 15], [-20, 20])


def best_by_enumeration(outcomes, sold, prices, least_mw):
    """The expected profit. Over two periods, a store that returns half has one choice to make."""
    pumped = np.append(0, np.arange(least_mw, 20.1, 0.5))
    days = np.vstack([np.outer(pumped, [-1, 0.5]), np.outer(pumped, [0.5, -1])])
    miss = outcomes[:, None] + days - sold
    earned = miss @ prices - 0.5 * np.abs(miss) @ np.abs(prices) - 2 * np.abs(days).sum(axis=1)
    return sold @ prices + earned.max(axis=1).mean()


@pytest.mark.parametrize("seed", range(10))
def test_the_bid_and_its_settlement_match_enumeration(seed):
    random = np.random.default_rng(seed)
    prices, outcomes = random.integers(20, 70, 2), random.integers(0, 21, (3, 2))
    least_mw = 8 * (seed % 2)
    lake = store(pump_efficiency=0.5, cost_per_mwh=2, pump_min_mw=least_mw)
    grid = np.mgrid[0:31, 0:31].reshape(2, -1).T
    best = max(best_by_enumeration(outcomes, sold, prices, least_mw) for sold in grid)
    day = market(prices, [farm(outcomes)], [lake], joint(prices))
    result = pm.run(day)
    assert result.profit_by_owner["Co"] >= best - 1e-4
    assert result.ledger["residual"] == pytest.approx(0, abs=1e-3)

    # A given position, settled at prices that the bid did not expect, some of them negative.
    prices, sold = random.integers(-40, 70, 2), random.integers(0, 21, 2)
    day = day.set("interconnector.grid.tariff", prices).set("wind.W.price", -100)
    offered = pm.run(day).to_dict()["schedule"]["W"]["offered_mw"]
    given = pd.DataFrame({"W": sold, "lake": [0, 0], "grid": 500 - sold})
    data = pm.settle(day, given, pricing=lambda _: (prices, 0)).to_dict()
    delivered = np.where(sold < np.array(offered) - 1e-6, np.minimum(outcomes, sold), outcomes)
    assert data["profit_by_owner"]["Co"] == pytest.approx(
        best_by_enumeration(delivered, sold, prices, least_mw)
    )


def test_a_bid_at_a_negative_price_does_not_miss_on_purpose():
    prices, outcomes = np.array([-30, 40]), np.array([[10, 15]])
    lake = store(pump_efficiency=0.5, cost_per_mwh=2)
    result = pm.run(market(prices, [farm(outcomes, price=-100)], [lake], joint(prices)))
    assert result.schedule[["W", "lake"]].values.tolist() == [[10, -20], [15, 10]]
    assert result.profit_by_owner["Co"] == pytest.approx(30 * 10 + 40 * 25 - 2 * 30)


def test_two_farms_offset_each_other_and_a_sure_one_lines_up_with_any():
    farms = [farm([[10], [30]]), farm([[30], [10]], "X"), farm([[5]], "Y")]
    assert profit(market([40], farms, [store()], joint(40))) == pytest.approx(45 * 40)


def test_two_stores_share_the_work_and_the_saving():
    halves = [store(n, pump_efficiency=0.6, pump_max_mw=6.25, cost_per_mwh=1) for n in "AB"]
    result = pm.run(market([40, 40], [farm(SEESAW)], halves, joint(40)))
    assert result.settlement.loc[["A", "B"], "cost"].sum() == pytest.approx(20)
    assert result.settlement.loc[["A", "B"], "imbalance"].tolist() == pytest.approx([100, 100])


def test_joint_storage_holds_no_reserve():
    day = market([40, 40], [farm(SEESAW)], [store(reserve_max_mw=10)], joint(40))
    result = pm.run(day.set("reserve", {"mw": 5, "shortage_price": 9}))
    assert result.to_dict()["reserve_short_mw"] == [5, 5]
    assert "storage in a joint bid offers no reserve: Co" in result.notes


@pytest.mark.parametrize(
    ("farms", "stores", "words"),
    [
        ([farm(SEESAW)], [], "'W': strategy 'joint' has no storage"),
        ([], [store()], "'lake': strategy 'joint' has no wind farm"),
        ([farm(SEESAW)], [store(strategy=joint(41))], "price_forecast included"),
        ([farm(SEESAW), farm(SEESAW, "X", [0.4, 0.6])], [store()], "'W' and 'X' do not line up"),
        ([farm(SEESAW * 101)], [store()], "at most 200 scenarios"),
    ],
)
def test_a_portfolio_that_cannot_bid_jointly_is_refused(farms, stores, words):
    with pytest.raises(pm.CaseError, match=words):
        pm.run(market([40, 40], farms, stores, joint(40)))


def test_different_buses_are_refused_only_on_a_network():
    day = market([40, 40], [farm(SEESAW)], [store(bus="hill")], joint(40))
    assert profit(day) == pytest.approx(1600)
    line = {"name": "L", "from_bus": "system", "to_bus": "hill", "reactance": 0.1}
    with pytest.raises(pm.CaseError, match="'lake' at bus 'hill' cannot bid jointly"):
        day.set("line", [line])


def test_a_level_out_of_reach_is_infeasible():
    with pytest.raises(pm.InfeasibleError, match="'lake' cannot reach its final level"):
        pm.run(market([40, 40], [farm(SEESAW)], [store(final_mwh=100)], joint(40)))


def test_the_farms_offer_is_changed_as_late_as_possible():
    # The store could deliver its 15 MWh in either hour, and the farm would then fill the other.
    plant = pm.StorageOffer(**store(final_mwh=35))
    alone, limits = np.full((1, 2), 10.0), (np.zeros((1, 2)), np.full((1, 2), 40.0))
    wind_mw, storage_mw = split_sale(np.full(2, 25.0), alone, limits, [plant], pm.Market())
    assert (wind_mw.tolist(), storage_mw.tolist()) == ([[10, 25]], [[15, 0]])


def test_two_farms_share_a_change_by_their_room():
    # The 7.5 MW more than alone go 3 to 1: W has 30 MW of room, and X has 10.
    farms = [farm(SEESAW), farm([[5, 5]], "X", max_mw=15)]
    day = market([40, 40], farms, [store(pump_efficiency=0.6)], joint(40))
    schedule = pm.run(day).to_dict()["schedule"]
    assert schedule["W"]["mw"] == pytest.approx([10 + 5.625] * 2)
    assert schedule["X"]["mw"] == pytest.approx([5 + 1.875] * 2)


@pytest.mark.parametrize("seed", range(6))
def test_the_split_of_the_profit_is_the_same_in_any_currency(seed):
    random = np.random.default_rng(seed)
    forecast, prices = random.uniform(20, 60, (2, 6))
    wind, lake = farm(random.uniform(0, 40, (3, 6))), random_store(random)

    def profits(factor):
        lakes = [lake | {"cost_per_mwh": factor * lake["cost_per_mwh"]}]
        day = market(factor * prices, [wind], lakes, joint(factor * forecast), market={"gap": 0})
        return pm.run(day).settlement.profit[["W", "lake"]].to_numpy() / factor

    assert profits(1e-3) == pytest.approx(profits(1), abs=0.01)


def test_the_split_is_the_same_in_thousands_on_a_network():
    folder = ROOT / "tests" / "checks" / "faults"
    units = pm.run(folder / "joint-split.toml").settlement.profit
    thousands = pm.run(folder / "joint-split-thousands.toml").settlement.profit
    assert (1000 * thousands).to_dict() == pytest.approx(units.to_dict(), abs=0.01)


@pytest.mark.parametrize(
    ("strategy", "gone", "left", "kind", "mw"),
    [
        (joint([50, 20]), "storage", "W", "best-quantity", [10, 10]),
        (joint([50, 20]), "wind", "lake", "self-schedule", [20, -20]),
        ("joint", "W", "lake", "truthful", [-20, 20]),
    ],
)
def test_a_partner_that_is_left_bids_alone(strategy, gone, left, kind, mw):
    result = pm.run(market([20, 50], [farm(SEESAW)], [store()], strategy).without(gone))
    assert result.to_dict()["schedule"][left]["mw"] == mw
    (note,) = result.notes
    assert note.startswith(f"{left} has lost its partner") and note.endswith(kind)


def test_a_joint_bid_goes_on_while_it_has_a_farm_and_a_store():
    day = market([40, 40], [farm(SEESAW), farm(SEESAW, "X")], [store()], joint(40))
    assert profit(day.without("X")) == pytest.approx(1600)
