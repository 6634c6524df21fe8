"""Zonal and single-price markets, and the redispatch after them. Figures are by arithmetic."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import poolmarket as pm
from poolmarket.market.book.settings import PRICING_RULES
from poolmarket.market.clearing import fewest_moves
from poolmarket.market.validator import plan
from poolmarket.stages.options import RunOptions
from poolmarket.stages.stage import Stage, book_for

near = pytest.approx
ZONES = [{"name": "north", "buses": ["hill"]}, {"name": "south", "buses": ["port"]}]
LINE = {"name": "L", "from_bus": "hill", "to_bus": "port", "reactance": 0.1, "limit_mw": 100}
CITY = {"name": "city", "bus": "port", "mw": [150]}


def unit(name, bus, price, **keys):
    return {"name": name, "bus": bus, "max_mw": 300, "cost": {"b": price}} | keys


COAL, GAS = unit("coal", "hill", 20), unit("gas", "port", 50)


def two_buses(network="single", market=(), **tables):
    """Coal sells all 150 MW at one price, but the line takes 100."""
    keys = {"load": [CITY], "thermal": [COAL, GAS], "line": [LINE], "zone": ZONES} | tables
    return pm.Case(name="two", market={"gap": 0, "network": network, **dict(market)}, **keys)


def run(case, **options):
    data = pm.run(case, **options).to_dict()
    assert data["violations"] == []
    assert data["ledger"]["residual"] == 0
    assert not [note for note in data["notes"] if "does not balance" in note]
    return data


def moved_to(data):
    return {name: own["mw"] for name, own in data["redispatch"]["schedule"].items()}


@pytest.mark.parametrize("rule", PRICING_RULES)
def test_every_rule_gives_a_zone_one_price_and_the_same_redispatch(rule):
    zones = [{"name": "north", "buses": ["hill", "mine"]}, ZONES[1]]
    spur = LINE | {"name": "spur", "to_bus": "mine", "limit_mw": 60}
    thermal = [COAL | {"bus": "mine"}, GAS]
    data = run(two_buses("zonal", zone=zones, line=[LINE, spur], thermal=thermal), pricing=rule)
    prices = data["prices"]["energy"]
    assert prices["mine"] == prices["hill"]
    if rule not in ("highest-offer", "pay-as-bid"):
        assert (prices["hill"], prices["port"]) == (near([20]), near([50]))
    assert data["flows"] == {"north-south": [70]}
    assert [limit["name"] for limit in data["redispatch"]["binding"]] == ["spur"]
    assert data["ledger"]["redispatch"] == near(10 * 30)


def test_a_reserve_zone_still_goes_by_bus_at_one_price():
    thermal = [COAL | {"reserve_price": 1}, GAS | {"reserve_price": 7}]
    data = run(two_buses(thermal=thermal, reserve=[{"name": "r", "mw": 10, "zones": ["south"]}]))
    assert data["prices"]["reserve"] == {"r": [7]}
    assert data["schedule"]["gas"]["reserve_mw"] == [10]


@pytest.mark.parametrize(("settlement", "gas", "oil"), [("cost", 2490, 40), ("price", 2610, 40)])
def test_reserve_is_bought_again(settlement, gas, oil):
    """Gas is needed for energy, so oil takes over its 10 MW of reserve, at 4 in place of 1.

    At the new prices gas would get 50 * 53 - 10 * 4, which is more than its cost.
    """
    thermal = [
        COAL | {"reserve_max_mw": 0},
        GAS | {"max_mw": 50, "reserve_price": 1},
        unit("oil", "port", 90, reserve_price=4),
    ]
    case = two_buses(thermal=thermal, reserve={"mw": 10}, redispatch={"settlement": settlement})
    data = run(case)
    assert data["redispatch"]["schedule"]["oil"]["reserve_mw"] == [10]
    assert data["settlement"]["oil"]["redispatch"] == near(oil)
    assert data["settlement"]["gas"]["redispatch"] == near(gas)


def test_redispatch_is_secure():
    lines = [LINE, LINE | {"name": "M"}]
    assert run(two_buses(line=lines))["redispatch"]["moved_mwh"] == 0
    data = run(two_buses(line=lines, security={"outages": "all"}))
    assert data["offer_cost"] == 3000
    assert moved_to(data)["gas"] == [50]


@pytest.mark.parametrize("cheap", ["a", "b"])
def test_of_equal_offers_it_moves_the_fewest_mwh(cheap):
    """Two equal units share the hill. Only the 50 MW that do not fit may move."""
    thermal = [unit("a", "hill", 20, max_mw=90), unit("b", "hill", 20, max_mw=90), GAS]
    stated = {"a": [60], "b": [60], "gas": [0]} | {cheap: [90]}
    schedule = pd.DataFrame(stated, index=pd.Index([1], name="period"))
    assert (
        pm.settle(two_buses(thermal=thermal), schedule).to_dict()["redispatch"]["moved_mwh"] == 100
    )


@pytest.mark.parametrize("gap", [0, 0.001])
@pytest.mark.parametrize("running", ["a", "b"])
def test_it_does_not_swap_equal_units(running, gap):
    twins = [unit(name, "hill", 20, min_mw=60, start_cost=100) for name in "ab"]
    case = two_buses(market={"gap": gap}, thermal=[*twins, GAS], load=[CITY | {"mw": [150] * 60}])
    stated = {"a": 0, "b": 0, "gas": 0} | {running: 150}
    schedule = pd.DataFrame(stated, index=pd.RangeIndex(1, 61, name="period"))
    change_mw = pm.settle(case, schedule).redispatch_mw
    assert change_mw.abs().sum().to_dict() == {"a": 0, "b": 0, "gas": 3000} | {running: 3000}


def test_a_search_for_fewer_moves_that_is_too_large_is_left_out_and_said(monkeypatch):
    """The line takes 100 of the city's 150 MW, so gas starts and runs for all 120 hours."""
    thermal = [unit("a", "hill", 20), GAS | {"min_mw": 10, "start_cost": 100}]
    case = two_buses(market={"gap": 0.001}, thermal=thermal, load=[CITY | {"mw": [150] * 120}])
    schedule = pd.DataFrame({"a": 150, "gas": 0}, index=pd.RangeIndex(1, 121, name="period"))
    assert "may move fewer MWh" not in " ".join(pm.settle(case, schedule).notes)
    monkeypatch.setattr(fewest_moves, "_MOST_WORK", 1000)
    found = pm.settle(case, schedule).to_dict()
    assert found["redispatch"]["moved_mwh"] == 120 * (50 + 50)
    assert "may move fewer MWh" in " ".join(found["notes"])


@pytest.mark.parametrize(
    ("commitment", "oil_on", "gas_mw", "cost"),
    [("free", 0, 50, 4600), ("add", 1, 50, 4800), ("keep", 1, 0, 6700)],
)
def test_the_commitment_rules(commitment, oil_on, gas_mw, cost):
    """The 70 MW border leaves 80 MW to the south, and so needs oil beside the small gas unit."""
    thermal = [
        COAL,
        unit("gas", "port", 50, max_mw=50, min_mw=50, start_cost=100),
        unit("oil", "port", 90, cost={"a": 200, "b": 90}),
    ]
    case = two_buses("zonal", thermal=thermal, redispatch={"commitment": commitment})
    schedule = pd.DataFrame({"coal": 70, "gas": 0, "oil": 80}, index=pd.Index([1], name="period"))
    after = pm.settle(case, schedule).to_dict()["redispatch"]
    assert after["schedule"]["oil"]["on"] == [oil_on]
    assert after["schedule"]["gas"]["mw"] == [gas_mw]
    assert after["offer_cost"] == cost


def test_a_unit_that_is_kept_off_still_holds_reserve():
    quick = unit("quick", "port", 90, min_mw=5, start_minutes=5)
    thermal = [COAL | {"reserve_price": 9}, GAS | {"reserve_price": 9}, quick]
    product = {"name": "r", "mw": 10, "offline": True, "minutes": 10}
    data = run(two_buses(thermal=thermal, reserve=[product], redispatch={"commitment": "keep"}))
    assert data["redispatch"]["offer_cost"] == data["redispatch"]["bound"] == 4500


@pytest.mark.parametrize(("settlement", "refund"), [("cost", 50 * 20), ("price", 50 * 1000)])
def test_shed_load_is_refunded(settlement, refund):
    """Coal gives back 1,000. The city keeps 100 MWh and the village 100, so they share alike."""
    case = two_buses(
        market={"shortage": "price", "price_cap": 1000},
        thermal=[COAL],
        load=[CITY, {"name": "village", "bus": "hill", "mw": 100}],
        redispatch={"settlement": settlement},
    )
    data = run(case)
    share = (refund - 1000) / 2
    assert data["redispatch"]["unserved_mw"] == [50]
    assert data["payments"]["village"]["redispatch"] == near(share)
    assert data["payments"]["city"]["redispatch"] == near(share - refund)
    assert "in redispatch, 50 MWh of load is shed, in period 1" in data["notes"]


def test_a_priced_load_is_firm_at_its_award_and_keeps_its_value():
    """A nodal market would drop the mill. Nor does the mill raise the reserve requirement."""
    loads = [CITY, {"name": "mill", "bus": "port", "mw": 20, "price": 30}]
    thermal = [COAL | {"reserve_price": 1}, GAS | {"reserve_price": 1}]
    data = run(two_buses(load=loads, thermal=thermal, reserve={"share_of_demand": 0.1}))
    assert moved_to(data)["mill"] == [20]
    assert data["redispatch"]["offer_cost"] == 100 * 20 + 70 * 50 + 15 - 20 * 30


def test_a_users_rows_hold_in_redispatch():
    def at_most_30(model):
        import pyomo.environ as pyo

        model.cap = pyo.Constraint(expr=model.mw["gas", 1] <= 30)

    data = run(two_buses(thermal=[COAL, GAS, unit("oil", "port", 90)]), extend=at_most_30)
    assert moved_to(data)["oil"] == [20]


@pytest.mark.parametrize(
    ("key", "value", "rule"),
    [("balancing_up_mw", 40, "balancing_up_mw"), ("min_mw", 10, "commitment")],
)
def test_the_validator_sees_a_move_that_is_not_allowed(key, value, rule):
    case = two_buses()
    first = Stage.clear(book_for(case, RunOptions()), RunOptions())
    second = first.redispatched(case)
    coal, gas = second.book.thermal
    book = second.book.with_offers("thermal", [coal, gas.replace(**{key: value})])
    found = plan.violations(book, first.schedule, second.schedule, "keep")
    assert [(each.rule, each.participant) for each in found] == [(rule, "gas")]


def test_a_given_flow_beyond_back_mw_is_a_violation():
    border = {"name": "b", "from_zone": "south", "to_zone": "north", "limit_mw": 200, "back_mw": 80}
    case = two_buses("zonal", border=[border])
    first = Stage.clear(book_for(case, RunOptions()), RunOptions())
    given = replace(
        first.schedule.with_mw("thermal", np.array([[90.0], [60.0]])), link_mw=np.array([[-90.0]])
    )
    [violation] = Stage(first.book, given, RunOptions()).settle(case).violations
    assert (violation.rule, violation.participant) == ("back_mw", "b")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"zone": []}, "has no zone; add a"),
        ({"zone": ZONES[:1]}, "bus 'port' is in no zone; add"),
        (
            {"border": [{"name": "b", "from_zone": "nort", "to_zone": "south", "limit_mw": 1}]},
            "border 'b': from_zone is 'nort', which is no zone; did you mean north",
        ),
        (
            {"border": [{"name": "b", "from_zone": "north", "to_zone": "north", "limit_mw": 1}]},
            "are both 'north'",
        ),
    ],
)
def test_bad_zones_are_refused_with_the_fix(tables, message):
    with pytest.raises(pm.CaseError, match=message):
        two_buses("zonal", **tables)


def test_a_failure_names_its_stage_and_its_border():
    with pytest.raises(pm.InfeasibleError, match=r"in zone south.*border north-south is at its"):
        pm.run(two_buses("zonal", thermal=[COAL]))
    with pytest.raises(pm.InfeasibleError, match=r"(?s)redispatch has no.*raise balancing_up_mw"):
        pm.run(two_buses(thermal=[COAL, GAS | {"balancing_up_mw": 10}]))


def test_it_is_saved_shown_and_can_be_settled_as_a_nodal_schedule(tmp_path):
    result = pm.run(two_buses())
    result.save(tmp_path / "out")
    assert pm.load_result(tmp_path / "out").to_dict() == result.to_dict()
    nodal = pm.settle(two_buses("nodal"), tmp_path / "out" / "redispatch.csv")
    assert (nodal.offer_cost, list(nodal.violations)) == (4500, [])
    result.report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert "raises output by 50 MWh" in page
    assert "Limits that bind in redispatch" in page


def test_an_effect_rests_on_the_cost_after_redispatch(cli):
    """The day-ahead cost falls by 1,500, but the system loses 50 MWh of balancing at 4."""
    two_buses("nodal", thermal=[COAL, GAS | {"balancing_up_cost": 4}]).save("two.toml")
    done = cli("compare", "two.toml", "--what-if", "one: market.network=single", "--json")
    effect = done.json["effects"]["one"]
    assert effect["offer_cost"] == {"change": 200, "least": 200, "most": 200}
    assert effect["welfare"]["total"] == -200
    why = " ".join(effect["why"])
    assert (
        "moves 100 MWh (most of all gas up by 50 and coal down by 50), and load pays 1,700" in why
    )
    assert "congestion rent goes from 3,000 to 0" in why
    assert "nodal optimum" not in why


def test_a_sweep_gives_the_cost_after_redispatch():
    table = pm.sweep(two_buses("zonal"), {"market.border_share": [0.5, 1.2]}).runs
    assert table["redispatch_offer_cost"].tolist() == [4500, 4500]
    assert table["redispatch"].tolist() == [-50 * 30, 20 * 30]


@pytest.mark.parametrize("lookahead_hours", [0, 12])
def test_the_next_day_begins_as_redispatch_left_it(lookahead_hours, tmp_path):
    """Gas starts once, on day 1. Its minimum up time then binds the market of day 2."""
    gas = GAS | {"min_mw": 50, "start_cost": 1000, "min_up_hours": 36}
    case = two_buses(
        market={"period_minutes": 720}, thermal=[COAL, gas], load=[CITY | {"mw": [150] * 4}]
    )
    options = {"lookahead_hours": lookahead_hours, "out": tmp_path / "out"}
    first = pm.simulate(case, days=1, **options)
    assert first.redispatch_mw["gas"].tolist() == [50, 50]
    both = pm.simulate(case, **options)
    assert both.schedule["gas"].tolist() == [0, 0, 50, 0]
    assert both.redispatch_mw["gas"].tolist() == [50, 50, 0, 50]
    assert both.true_cost == 48 * 4500 + 1000
    assert both.to_dict() == pm.simulate(case, lookahead_hours=lookahead_hours).to_dict()
    whole = pm.settle(case.set("market.network", "nodal"), tmp_path / "out" / "redispatch.csv")
    assert (whole.true_cost, list(whole.violations)) == (both.true_cost, [])
    both.report(tmp_path / "page.html")
    assert "raises output by 1,800 MWh" in (tmp_path / "page.html").read_text()
