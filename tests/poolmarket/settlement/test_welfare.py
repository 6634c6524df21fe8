"""Welfare adds up to value less true cost under every rule, and a fault in the money is said."""

import random
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook
from small import case, store, unit

import poolmarket as pm
from poolmarket.market.book.settings import PRICING_RULES
from poolmarket.settlement import charges, priced_day
from poolmarket.settlement.ledger import POOL, PUBLIC, Account, Role

PERIODS = 3
CAP = 400


def seeded_case(seed):
    """A congested triangle with a markup, reserve, uncertain wind, a store and too much load."""
    chance = random.Random(seed)

    def series(low, high):
        return [chance.randrange(low, high, 5) for _ in range(PERIODS)]

    def thermal(name, bus):
        cost = {"a": chance.choice([0, 150]), "b": chance.randrange(10, 60), "c": 0.02}
        keys = {"min_mw": chance.choice([0, 10]), "start_cost": chance.choice([0, 300])}
        markup = {"kind": "markup", "factor": chance.choice([1, 1.3])}
        return {"name": name, "bus": bus, "max_mw": 70, "cost": cost, "strategy": markup} | keys

    peak = series(20, 80)
    peak[chance.randrange(PERIODS)] = 260
    weather = [{"probability": p, "mw": series(0, 60)} for p in (0.3, 0.7)]
    return {
        "name": "seeded",
        "market": {
            "gap": 0,
            "shortage": "price",
            "price_cap": CAP,
            "period_minutes": chance.choice([30, 60]),
        },
        "reserve": {"mw": 5, "shortage_price": 90},
        "thermal": [thermal("G1", "A"), thermal("G2", "B") | {"reserve_price": 3}],
        "wind": [{"name": "W", "bus": "A", "max_mw": 60, "price": -15, "scenarios": weather}],
        "storage": [store(bus="B", cost_per_mwh=2, pump_efficiency=0.8)],
        "load": [
            {"name": "city", "bus": "C", "mw": peak},
            {"name": "mill", "bus": "A", "mw": series(5, 30), "price": chance.randrange(70, 120)},
        ],
        "line": [
            {"name": a + b, "from_bus": a, "to_bus": b, "reactance": 0.1, "limit_mw": limit}
            for a, b, limit in [("A", "B", 90), ("B", "C", 90), ("A", "C", chance.choice([30, 50]))]
        ],
    }


def value_and_cost(data, result):
    """From the schedule and the case's own numbers."""
    h = data["market"]["period_minutes"] / 60
    mw = result.schedule
    city, mill = data["load"]
    value = h * (mill["price"] * mw["mill"].sum() - CAP * (sum(city["mw"]) - mw["city"].sum()))
    cost = h * 2 * mw["lake"].abs().sum()
    for plant in data["thermal"]:
        out, on, curve = mw[plant["name"]], result.on[plant["name"]], plant["cost"]
        cost += h * (curve["a"] * on + curve["b"] * out + curve["c"] * out**2).sum()
        cost += plant["start_cost"] * (np.diff(on, prepend=0) > 0).sum()
    return value, cost


@pytest.mark.parametrize("seed", range(6))
def test_welfare_is_value_less_true_cost_under_every_rule(seed):
    data = seeded_case(seed)
    runs = pm.compare({"base": pm.Case(**data)}, pricing=list(PRICING_RULES))
    for rule in PRICING_RULES:
        result = runs[rule]
        value, cost = value_and_cost(data, result)
        assert result.schedule["mill"].sum() > 0
        assert result.schedule["city"].max() < 260
        bills = result.payments[["energy", "reserve", "make_whole"]].sum(axis=1)
        assert result.payments["total"].tolist() == pytest.approx(bills.tolist())
        expected = {
            "consumers": value - bills.sum(),
            "producers": result.settlement["profit"].sum(),
            "network": result.ledger["congestion_rent"],
            "public": 0,
            "operator": -result.settlement["imbalance"].sum(),
            "total": value - cost,
        }
        assert result.welfare.to_dict() == pytest.approx(expected, abs=0.005), rule
        assert result.ledger["residual"] == pytest.approx(0, abs=0.005)
        assert not [note for note in result.notes if "balance" in note]
    assert runs["marginal"].welfare["network"] > 0


def test_days_with_a_look_ahead_add_up_although_water_is_carried(tmp_path):
    """The lake pumps 240 MWh at 10 on the first day, and sells them at 50 on the second."""
    days = case(
        [50, 50, 150, 150],
        unit("coal", 100, 10),
        unit("gas", 100, 50),
        storage=[store(energy_max_mwh=240, initial_mwh=0, final_mwh=0, cost_per_mwh=1)],
        market={"period_minutes": 720},
    )
    simulation = pm.simulate(days, lookahead_hours=24, out=tmp_path)
    cost = 10 * (1_200 + 240 + 2_400) + 50 * (1_200 - 240) + 2 * 240
    assert simulation.welfare["total"] == pytest.approx(-cost)
    assert simulation.days["residual"].tolist() == [0, 0]
    assert not [note for note in simulation.notes if "balance" in note]
    assert f"total,{-cost}" in (tmp_path / "welfare.csv").read_text()


def test_a_given_schedule_that_does_not_balance_says_that_its_welfare_is_off():
    day = case([50], unit("G", 100, 10), market={"pricing": "highest-offer"})
    result = pm.settle(day, pd.DataFrame({"G": [60]}))
    assert result.ledger["residual"] == -100
    assert (
        "welfare cannot be trusted, since the schedule does not balance: its total is 100.00 more "
        "than the value of load less the true cost"
    ) in result.notes


def windy(price=10, **tables):
    """The farm sells 20 MW, and 10 or 30 blow. G runs at a loss of its no-load cost."""
    weather = [{"probability": 0.5, "mw": [mw]} for mw in (10, 30)]
    farm = {"name": "W", "max_mw": 40, "price": -99, "scenarios": weather}
    farm["strategy"] = {"kind": "expected"}
    return case([50], unit("G", 100, price, no_load_cost=70), wind=[farm], **tables)


@pytest.mark.parametrize("price", [40, -40])
def test_a_miss_costs_the_same_at_a_negative_price(price):
    result = pm.run(windy(price, imbalance={"surplus_factor": 0.8, "shortfall_factor": 1.5}))
    penalty = 0.5 * 10 * 0.2 * 40 + 0.5 * 10 * 0.5 * 40
    assert result.prices["system"].tolist() == [price]
    assert result.settlement.loc["W", "imbalance"] == pytest.approx(-penalty)
    assert result.welfare["operator"] == pytest.approx(penalty)


def test_a_simulated_day_pays_for_the_surplus_that_blew_at_a_negative_price():
    farm = {"name": "W", "max_mw": 40, "price": -99, "forecast_mw": [20], "actual_mw": [30]}
    day = case([50], unit("G", 100, -40), wind=[farm], market={"period_minutes": 1440})
    assert pm.simulate(day).settlement.loc["W", "imbalance"] == 24 * 10 * (-40 - 0.5 * 40)


def test_imbalance_that_no_one_is_charged_for_is_in_the_residual(monkeypatch):
    right = charges.expected_imbalance
    monkeypatch.setattr(charges, "expected_imbalance", lambda *terms: right(*terms) + 5)
    result = pm.run(windy())
    assert result.ledger["residual"] == -2 * 5
    assert any("the ledger does not balance: its total is 10.00 more" in n for n in result.notes)


def test_make_whole_that_no_one_is_charged_for_is_in_the_residual(monkeypatch):
    right = priced_day.pay

    def doubled(*terms):
        paid = right(*terms)
        return replace(paid, make_whole=2 * paid.make_whole)

    monkeypatch.setattr(priced_day, "pay", doubled)
    assert pm.run(windy()).ledger["residual"] == -70


def test_a_new_charge_falls_in_the_rows_of_its_parties(monkeypatch):
    def levy(day):
        yield from charges.shared_by_loads(day, 75)
        yield POOL, PUBLIC, 75

    charge = charges.Charge(Account("levy", "levy", "levy", Role.PUBLIC), levy)
    monkeypatch.setattr(charges, "CHARGES", (*charges.CHARGES, charge))
    welfare = pm.run(case([50], unit("G", 100, 10))).welfare
    assert welfare[["consumers", "public", "total"]].tolist() == [-575, 75, -500]


def test_the_terminal_and_the_workbook_say_who_gains(cli):
    shown = cli("run", "three-unit", "--out", "day.xlsx").out
    rows = r"consumers +-21,100\.00\nproducers +9,500\.00\ntotal +-11,600\.00\nFirm load's value"
    assert re.search(rows, shown)
    assert dict(load_workbook("day.xlsx")["Welfare"].values)["total"] == -11_600


def test_welfare_has_its_range_across_alternatives():
    """Either unit can serve the town: one for 500, the other for 550."""
    units = [unit(name, 60, price, min_mw=40) for name, price in [("A", 10), ("B", 11)]]
    result = pm.run(case([50], *units), alternatives=3, alternatives_tolerance=0.2)
    assert result.to_dict()["alternatives"]["welfare"]["total"] == {"min": -550, "max": -500}


def test_a_sweep_has_the_welfare_of_each_run():
    day = case([50], unit("G", 100, 10), load=[{"name": "mill", "mw": [10], "price": 30}])
    runs = pm.sweep(day, {"load.mill.price": [5, 30]}, jobs=1).runs
    assert runs["welfare_total"].tolist() == [-500, 10 * 30 - 600]
