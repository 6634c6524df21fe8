"""Contracts: the theory, the refusals, and every study. The figures are plain arithmetic."""

from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from small import case, energy_prices, store, unit

import poolmarket as pm
from poolmarket.cases.order_book import order_book
from poolmarket.stages.options import RunOptions
from poolmarket.stages.stage import Stage

PREMIUM = {"name": "scheme", "holder": "wind", "premium": 30}
FORWARD = {"name": "hedge", "holder": "gas", "strike": 50, "mw": 20}
CAPE = {"name": "cape", "max_mw": 100}


def windy(*contracts, farms=(CAPE,), **tables):
    """Wind is marginal in period 1, and gas in period 2. The farm delivers 50 + 100 MWh."""
    return case([50, 150], unit("gas", 200, 40), wind=farms, contract=contracts, **tables)


def paid(result):
    return result.settlement["contracts"].to_dict()


@pytest.mark.parametrize("rule", ["marginal", "relaxed", "convex-hull", "highest-offer"])
def test_a_premium_gives_negative_prices_when_wind_is_marginal(rule):
    result = pm.run(windy(PREMIUM), pricing=rule)
    assert energy_prices(result) == [-30, 40]
    assert paid(result) == {"gas": 0, "cape": 30 * 150}


@pytest.mark.parametrize("terms", [{"premium": 30}, {"premium": None, "strike": 30}])
def test_no_price_is_negative_if_nothing_is_paid_at_negative_prices(terms):
    result = pm.run(windy(PREMIUM | terms | {"at_negative_prices": False}))
    assert energy_prices(result) == [0, 40]


def test_a_contract_that_leaves_the_schedule_alone_only_moves_money():
    before, after = pm.run(windy()).welfare, pm.run(windy(PREMIUM, FORWARD)).welfare
    moved = 30 * 150 - 30 * 50 + 20 * (50 + 30) + 20 * (50 - 40)
    assert after["total"] == before["total"] == -40 * 50
    assert after["producers"] - before["producers"] == moved
    assert after["consumers"] - before["consumers"] == -moved


def test_a_premium_that_displaces_cheaper_output_costs_welfare():
    dear = windy(PREMIUM, farms=[CAPE | {"variable_cost": 45}])
    loss = pm.run(dear.without("scheme")).welfare["total"] - pm.run(dear).welfare["total"]
    assert loss == (45 - 40) * 150


def pivotal(*contracts):
    """The rival has 60 MW, so the firm sells 40 at whatever it asks."""
    return case([100], unit("firm", 100, 20), unit("rival", 60, 10), contract=contracts)


SOLD = {"name": "sold", "holder": "firm", "strike": 25, "mw": 40}
GAME = {"owners": ["firm"], "factors": [1, 2, 3]}


def test_a_pivotal_firm_that_has_sold_its_output_forward_gains_nothing_from_a_markup():
    def profit(day, factor):
        marked_up = day.set("thermal.firm.strategy", {"kind": "markup", "factor": factor})
        return pm.run(marked_up).settlement["profit"]["firm"]

    assert [profit(pivotal(), factor) for factor in (1, 3)] == [0, 40 * 40]
    assert [profit(pivotal(SOLD), factor) for factor in (1, 3)] == [40 * 5, 40 * 5]
    assert pm.best_response(pivotal(), **GAME).factors["firm"] == 3
    assert pm.best_response(pivotal(SOLD), **GAME).factors["firm"] == 1


def test_a_learner_that_has_sold_more_than_its_output_learns_not_to_mark_up():
    assert pm.learn(pivotal(), days=200, seed=1, **GAME).factors["firm"] == 3
    assert pm.learn(pivotal(SOLD | {"mw": 80}), days=200, seed=1, **GAME).factors["firm"] == 1


@pytest.mark.parametrize(
    ("contracts", "words"),
    [
        ([PREMIUM | {"holder": "wnd"}], "contract 'scheme': holder 'wnd' .* wind"),
        ([PREMIUM | {"holder": "town"}], "'town' is a load"),
        ([PREMIUM | {"holder": "gas"}], "only renewable plants"),
        ([PREMIUM | {"holder": "storage"}], "takes in lake"),
        ([PREMIUM | {"strike": 1}], "premium and strike do not go together"),
        ([PREMIUM | {"premium": None}], "a premium or a strike"),
        ([PREMIUM | {"mw": 5}], "takes no mw"),
        ([PREMIUM | {"one_sided": True}], "one_sided is for a strike"),
        ([PREMIUM, PREMIUM], "used twice"),
        ([PREMIUM, PREMIUM | {"name": "more", "holder": "hill"}], "'hill' already holds 'scheme'"),
        ([FORWARD | {"holder": "wind"}], "cape, hill, but a contract with mw is for one"),
        ([FORWARD | {"mw": [1, 2, 3]}], "contract 'hedge': mw has 3 values"),
        ([FORWARD | {"mw": None, "holder": "hill"}], r"strike \(50\) .* \(60 in period 2\)"),
    ],
)
def test_a_contract_that_cannot_be_is_refused(contracts, words):
    hill = {"name": "hill", "max_mw": [5, 5], "price": [0, 60]}
    with pytest.raises(pm.CaseError, match=words):
        windy(*contracts, farms=[CAPE, hill], storage=[store()])


def test_a_contract_goes_by_its_name_or_with_the_last_of_its_holders():
    day = windy(PREMIUM, FORWARD, farms=[CAPE, CAPE | {"name": "hill"}])

    def left(*words):
        return [contract.name for contract in day.without(*words).contract]

    assert left("cape") == ["scheme", "hedge"]
    assert left("cape", "hill") == left("scheme") == ["hedge"]
    assert left("gas") == ["scheme"]
    assert left("contract") == []
    assert "the contract hedge goes with gas, which held it" in day.without("gas").source.notes


def test_a_holder_typed_for_the_name_is_told_the_names():
    with pytest.raises(pm.CaseError, match=r"no contract is named 'wind'; .*scheme"):
        windy(PREMIUM).set("contract.wind.premium", 5)


def test_a_comparison_says_what_an_added_contract_moves(cli):
    windy().save("day.toml")
    Path("hedge.toml").write_text('[[contract]]\nname="h"\nholder="gas"\nstrike=50\nmw=2')
    said = " ".join(cli("compare", "day.toml", "--what-if", "hedged: with hedge.toml").out.split())
    assert "Contracts move 120 to producers: what load pays for them goes from 0" in said
    assert "depends on the pricing rule" not in said


def test_a_sweep_varies_the_premium():
    runs = pm.sweep(windy(PREMIUM), {"contract.scheme.premium": [0, 10]}, jobs=1).runs
    assert runs["contracts"].tolist() == [0, 10 * 150]


@pytest.mark.parametrize("lookahead_hours", [0, 24])
def test_a_simulation_pays_on_the_wind_that_came_and_on_each_days_volume(lookahead_hours):
    farm = CAPE | {"forecast_mw": 20, "actual_mw": [10, 40]}
    days = windy(PREMIUM, FORWARD | {"mw": [1, 2]}, farms=[farm], market={"period_minutes": 1440})
    result = pm.simulate(days, lookahead_hours=lookahead_hours)
    assert paid(result) == {"gas": 24 * 10 * 3, "cape": 24 * 30 * 50}


def test_a_heuristic_settles_them_too():
    assert paid(pm.run(windy(PREMIUM), method="ga", seed=1))["cape"] == 30 * 150


def test_they_are_read_from_a_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("contracts.csv").write_text(
        "name,holder,premium (ct/kWh),strike,mw,one_sided\nscheme,wind,3,,,\nhedge,gas,,50,20,no\n"
    )
    read = windy().set("contract", {"file": "contracts.csv", "empty": "default"})
    assert paid(pm.run(read)) == {"gas": 20 * 80 + 20 * 10, "cape": 30 * 150}


def test_a_case_written_as_a_workbook_keeps_them(cli):
    day = windy(PREMIUM | {"at_negative_prices": False}, FORWARD | {"name": "town", "mw": [1, 2]})
    day.save("day.toml")
    cli("new", "copy", "--from", "day.toml", "--xlsx")
    copy = pm.load("copy.toml")
    assert (copy.contract, copy.load) == (day.contract, day.load)


def test_they_are_saved_and_shown_only_where_there_are_any(cli):
    result = pm.run(windy(PREMIUM))
    result.save("out")
    assert pm.load_result("out").to_dict() == result.to_dict()
    assert pm.load_result("out").case.contract == result.case.contract
    result.save("book.xlsx")
    header, *rows = openpyxl.load_workbook("book.xlsx")["Payments"].values
    assert rows[0][header.index("contracts")] == 30 * 150
    for name, day in [("with", windy(PREMIUM)), ("none", windy())]:
        day.save(f"{name}.toml")
        printed = cli("run", f"{name}.toml", "--report", f"{name}.html").out
        assert ("contracts" in printed) == (name == "with")
        assert ("contracts" in Path(f"{name}.html").read_text()) == (name == "with")


def test_pay_as_bid_names_a_holder_whose_imbalance_is_settled_at_another_price():
    scenarios = [{"probability": 0.5, "mw": 40}, {"probability": 0.5, "mw": 160}]
    unsure = windy(PREMIUM, farms=[{"name": "cape", "max_mw": 200, "scenarios": scenarios}])
    assert any("in the profit of cape" in n for n in pm.run(unsure, pricing="pay-as-bid").notes)
    assert not pm.run(unsure).notes
    assert not pm.run(windy(PREMIUM), pricing="pay-as-bid").notes


def test_a_gap_that_offers_at_the_floor_have_widened_is_said_in_money():
    """Offers of -500 on 150 MWh and 40 on 50 cost -73,000. The true cost is 2,000."""
    day = windy({"name": "cfd", "holder": "wind", "strike": 60}).set("market.gap", 0.01)
    stage = Stage.clear(order_book(day), RunOptions())

    def notes(unproven):
        cleared = replace(stage.cleared, bound=-73_000 - unproven)
        return replace(stage, cleared=cleared).settle(day).notes

    assert not notes(19)
    assert "may cost 700 more than the best" in notes(700)[0]


def test_a_holder_that_is_a_name_and_also_an_owner_is_said_to_take_in_both():
    farms = [CAPE, {"name": "moor", "owner": "cape", "max_mw": 10}]
    [note] = pm.run(windy(PREMIUM | {"holder": "cape"}, farms=farms)).notes
    assert "takes in moor too" in note
    assert not pm.run(windy(PREMIUM, farms=farms)).notes
