from dataclasses import replace

import pandas as pd
import pytest
from small import case, energy_prices, unit

import poolmarket as pm
from poolmarket.market.model.solvers.highs import Highs


def test_a_tie_takes_the_price_nearest_zero():
    cheap, dear = unit("cheap", 50, 10), unit("dear", 50, 30)
    assert energy_prices(pm.run(case([0, 50, 100], cheap, dear))) == [0, 10, 30]
    assert energy_prices(pm.run(case([0, 50], unit("paid", 50, -10), dear))) == [-10, 0]


def test_prices_are_clipped_before_settlement_and_that_is_said():
    result = pm.run(case([10], unit("G", 50, 80), market={"price_cap": 50}))
    assert energy_prices(result) == [50]
    assert result.settlement.loc["G", ["energy_revenue", "make_whole"]].tolist() == [500, 300]
    assert result.notes == ["prices are cut off at price_floor or price_cap in period 1"]


def test_reserve_paid_as_bid_shows_the_average():
    a = unit("A", 100, 10, reserve_price=2, reserve_max_mw=30)
    b = unit("B", 100, 20, reserve_price=6)
    result = pm.run(case([50], a, b, reserve={"mw": 40, "pricing": "pay-as-bid"}))
    assert result.settlement["reserve_revenue"].tolist() == [60, 60]
    assert result.reserve_prices["spinning"].tolist() == [3]
    assert result.ledger["residual"] == 0


def test_shed_load_and_bills_are_shared_in_proportion():
    others = [{"name": "city", "mw": 90}]
    dear = unit("G", 60, 10, no_load_cost=4000, must_run=True)
    result = pm.run(case([30], dear, load=others, market={"shortage": "price", "price_cap": 50}))
    assert result.payments["mwh"].to_dict() == {"city": 45, "town": 15}
    assert result.payments["make_whole"].tolist() == [1200, 400]  # of 4,600 less 3,000
    assert result.notes == ["60 MWh of load is shed, in period 1"]


def test_equal_renewable_offers_are_curtailed_in_proportion():
    farms = [{"name": "a", "max_mw": 30}, {"name": "b", "max_mw": 70, "min_mw": 10}]
    assert pm.run(case([40], wind=farms)).schedule.loc[1, ["a", "b"]].tolist() == [10, 30]


def test_the_dearest_block_in_use_counts_where_prices_fall():
    blocks = [{"up_to_mw": 50, "price": 40}, {"up_to_mw": 100, "price": 10}]
    falling = case([90], {"name": "G", "max_mw": 100, "blocks": blocks})
    assert energy_prices(pm.run(falling, pricing="highest-offer")) == [40]


def test_a_unit_with_no_range_offers_its_tangent():
    fixed = {"name": "G", "min_mw": 50, "max_mw": 50, "cost": {"b": 10, "c": 0.1}}
    assert energy_prices(pm.run(case([50], fixed), pricing="highest-offer")) == [20]


def test_a_commitment_that_cannot_meet_demand_is_priced_at_the_cap():
    short = case([50, 80], unit("A", 60, 10), unit("B", 60, 20, min_mw=5))
    result = pm.settle(short, pd.DataFrame({"A": [50, 60], "B": [0, 0]}))
    assert energy_prices(result) == [10, 10_000]
    assert "the schedule does not balance" in result.notes[0]
    assert "price_cap" in result.notes[1]


def test_a_given_schedule_buys_the_cheapest_reserve_within_ramps():
    slow = unit("slow", 100, 10, reserve_price=1, ramp_up_mw_per_hour=15)
    quick = unit("quick", 100, 10, reserve_price=2)
    schedule = pd.DataFrame({"slow": [50, 60], "quick": [10, 10]})
    result = pm.settle(case([60, 70], slow, quick, reserve={"mw": 20}), schedule)
    assert result.reserve_mw.to_dict("list") == {"quick": [0, 15], "slow": [20, 5]}


def test_a_given_schedule_serves_the_highest_bids_with_what_is_left():
    bids = [{"name": "low", "mw": 20, "price": 30}, {"name": "high", "mw": 20, "price": 50}]
    result = pm.settle(case([50], unit("G", 100, 10), load=bids), pd.DataFrame({"G": [75]}))
    assert result.schedule.loc[1, ["town", "high", "low"]].tolist() == [50, 20, 5]
    assert result.violations == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"market.pricing": "marginal"}, "highest-offer"),
        ({"load.demand.price": 90}, "price-sensitive"),
        ({"market.shortage": "price"}, "priced shortage"),
        ({"reserve.shortage_price": 90}, "priced shortage"),
    ],
)
def test_producer_benefit_refuses_what_it_cannot_solve(changes, words):
    with pytest.raises(pm.CaseError, match=words):
        pm.run(pm.load("ten-unit-pool", changes), objective="producer-benefit")


def test_a_supply_short_by_rounding_sheds_nothing():
    nearly = case(
        [80], unit("G", 100, 20), market={"shortage": "price", "pricing": "highest-offer"}
    )
    assert energy_prices(pm.settle(nearly, pd.DataFrame({"G": [79.999997]}))) == [20]


def test_a_net_injection_takes_no_share_of_make_whole():
    rooftop = [{"name": "rooftop", "mw": -49}]
    result = pm.run(case([50], unit("G", 100, 20, start_cost=1000), load=rooftop))
    assert result.payments["make_whole"].to_dict() == {"rooftop": 0, "town": 1000}


def test_paid_as_bid_a_period_without_load_is_spread_over_the_day():
    idle = unit("G", 100, 10, no_load_cost=60, must_run=True)
    result = pm.run(
        case([0, 20], idle, load=[{"name": "farm", "mw": [0, 10]}]), pricing="pay-as-bid"
    )
    assert energy_prices(result) == [0, 12]
    assert result.payments["energy"].to_dict() == {"farm": 120 + 20, "town": 240 + 40}
    assert result.ledger["residual"] == 0


def test_reserve_paid_as_bid_is_no_lost_opportunity():
    a, b = (
        unit("A", 100, 10, reserve_price=2),
        unit("B", 100, 20, reserve_price=6, reserve_max_mw=5),
    )
    tight = case(
        [50], a.copy() | {"reserve_max_mw": 35}, b, reserve={"mw": 40, "pricing": "pay-as-bid"}
    )
    assert pm.run(tight, lost_opportunity=True).settlement["lost_opportunity"].tolist() == [0, 0]


def test_convex_hull_prices_out_of_time_come_with_their_gap():
    schedule = pm.run("fixed-pump").schedule
    result = pm.settle("fixed-pump", schedule, pricing="convex-hull", time_limit=1e-9)
    # At the relaxed price of 20, A and B earn nothing, so L = 20 * 170; the hull is 4,400.
    assert result.convex_hull == {"value": 3400, "bound": 4400, "gap": pytest.approx(1000 / 4400)}
    assert "time ran out in the search for convex-hull prices" in result.notes[0]


def test_ctrl_c_in_the_convex_hull_keeps_the_best_prices():
    def interrupt(at):
        if at.task == "convex hull":
            raise KeyboardInterrupt

    result = pm.run("fixed-pump", pricing="convex-hull", progress=interrupt)
    assert (result.status, result.convex_hull["value"]) == ("interrupted", 3400)


def test_after_ctrl_c_no_further_search_is_begun_and_that_is_said():
    class Interrupted:
        def solve(self, problem, options):
            return replace(Highs().solve(problem, options), status="interrupted")

    rules = ["convex-hull", "highest-offer"]
    comparison = pm.compare({"base": "block-loaded"}, pricing=rules, solver=Interrupted())
    assert (list(comparison.runs), comparison.interrupted) == (["marginal"], True)
    assert "prices are marginal and not convex-hull" in comparison["marginal"].notes[-1]


@pytest.mark.parametrize("cap", [45, 100, 10_000])
def test_an_offer_at_the_cap_is_taken_before_load_is_shed(cap):
    rules = {"shortage": "price", "price_cap": cap}
    result = pm.run(case([90, 50, 120], unit("G", 100, cap), market=rules))
    assert result.unserved_mw.tolist() == [0, 0, 20]
