import math

import pandas as pd
import pytest
from small import unit

import poolmarket as pm
from poolmarket.cases.order_book import order_book
from poolmarket.market.clearing.search import clearing_day, search
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.market.network.grid import Grid

LOOP = pm.load("three-bus")


def line(name, reactance=0.1, **keys):
    return {"name": name, "from_bus": "a", "to_bus": "b", "reactance": reactance} | keys


def two_buses(*lines, demand=100):
    return pm.Case(
        name="two",
        load=[{"name": "town", "bus": "b", "mw": [demand]}],
        thermal=[unit("cheap", 200, 10, bus="a"), unit("dear", 200, 40, bus="b")],
        line=lines,
    )


def test_a_phase_shift_moves_flow_between_parallel_lines():
    # 1,000 MW a radian each: a shift of 0.04 rad puts 40 MW between the two.
    shifted = line("shifted", phase_shift_degrees=math.degrees(0.04))
    assert pm.run(two_buses(line("plain"), shifted)).flows.loc[1].tolist() == [70, 30]
    limited = pm.run(two_buses(line("plain", limit_mw=60), shifted))
    assert limited.flows.loc[1].tolist() == [60, 20]
    assert (limited.violations, limited.ledger["residual"]) == ([], 0)


def test_prices_split_into_the_load_weighted_mean_and_congestion():
    parts = pm.run(LOOP).price_parts.loc[2]
    assert parts["energy"].to_dict() == {"city": 80, "hill": 80, "island": 120, "port": 80}
    assert parts["congestion"].to_dict() == {"city": 0, "hill": -60, "island": 0, "port": -30}


def test_only_limits_that_bind_enter_the_model():
    day = clearing_day(order_book(LOOP.set("line.port-city.limit_mw", 500)))
    search(day, Highs(), Options())
    limits = day.network.limits
    assert (limits.monitor.tolist(), limits.period.tolist()) == ([0], [1])


def test_a_line_that_binds_only_with_whole_commitments_is_found():
    # Relaxed, the block unit at b serves everything; whole, it cannot run, and a must send power.
    block = unit("block", 150, 1, min_mw=150, bus="b")
    crowded = two_buses(line("L", limit_mw=30))
    result = pm.run(crowded.set("thermal", [*crowded.thermal, block]))
    assert result.schedule.loc[1, ["block", "cheap", "dear"]].tolist() == [0, 30, 70]


def test_a_line_that_is_exactly_full_leaves_the_price_nearest_zero():
    negative = two_buses(line("L", limit_mw=100)).set("thermal.cheap.blocks.1.price", -10)
    assert pm.run(negative).prices.loc[1].tolist() == [-10, 0]


def test_load_is_shed_at_its_own_bus():
    result = pm.run(LOOP.without("diesel").set("market.shortage", "price"))
    assert result.schedule.loc[2, ["homes", "village"]].tolist() == [180, 30]
    assert result.prices.loc[2, "island"] == 10_000


def test_the_validator_finds_overloads_and_unbalanced_islands():
    schedule = {"coal": [105, 210], "gas": [0, 0], "diesel": [5, 10], "cable.flow_mw": [15, 30]}
    found = [
        (v["period"], v["message"]) for v in pm.settle(LOOP, pd.DataFrame(schedule)).violations
    ]
    assert found == [
        (1, "supply at island is 20 MW, but load is 15 MW"),
        (2, "carries 130 MW; limit_mw is 100"),  # 2/3 of 180, and 1/3 of 30
    ]


def test_the_validator_works_the_flows_out_itself(monkeypatch):
    monkeypatch.setattr(Grid, "line_mw", lambda self, injected: 0 * injected[:3])
    assert {violation["rule"] for violation in pm.run(LOOP).violations} == {"flow", "limit_mw"}


def test_a_schedule_without_link_flows_gets_those_it_needs():
    cleared = pm.run(LOOP)
    settled = pm.settle(LOOP, cleared.schedule)
    assert settled.flows["cable"].tolist() == [15, 30]
    assert (settled.violations, settled.ledger.to_dict()) == ([], cleared.ledger.to_dict())


@pytest.mark.parametrize(
    ("absent", "words"),
    [
        ("gas", "period 2: line hill-city would have to carry 116.667 MW from hill to city"),
        ("diesel", "supply at island is 10 MW short of demand 40 MW; link cable is at its limit"),
    ],
)
def test_an_infeasible_day_names_the_line(absent, words):
    with pytest.raises(pm.InfeasibleError, match=words):
        pm.run(LOOP.without(absent))


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        (
            "thermal.gas.bus",
            "prot",
            "thermal 'gas': no line or link reaches bus 'prot'; did you mean port",
        ),
        ("thermal.gas.bus", None, "bus 'system', the default"),
        ("line.hill-port.to_bus", "hill", "line 'hill-port': from_bus and to_bus are both 'hill'"),
        ("link.cable.name", "hill-port", "the name is used twice"),
        ("link.cable.name", "gas", "the name is used twice"),
        ("line.hill-port.reactance", -0.2, "reactance cancels"),
    ],
)
def test_a_bad_network(key, value, words):
    with pytest.raises(pm.CaseError, match=words):
        pm.run(LOOP.set(key, value))


def test_a_line_to_a_mistyped_bus_is_said():
    assert (
        "'prot', which nothing else uses; did you mean port?"
        in pm.run(LOOP.set("line.hill-port.to_bus", "prot")).notes[0]
    )


def test_an_angle_limit_is_checked_afterwards():
    # 100 MW over 1,000 MW a radian is 5.73 degrees.
    assert pm.run(two_buses(line("L", angle_max_degrees=6))).notes == []
    assert "0.73 degrees on L" in pm.run(two_buses(line("L", angle_max_degrees=5))).notes[0]


def test_producer_benefit_refuses_a_network():
    with pytest.raises(pm.CaseError, match="lines or links"):
        pm.run(LOOP, objective="producer-benefit", pricing="highest-offer")


def test_a_bus_that_loses_its_last_line_is_an_island(tmp_path):
    cut_off = pm.run(two_buses(line("L")).without("L"))
    assert (cut_off.offer_cost, cut_off.prices.loc[1, "b"]) == (4000, 40)
    cut_off.save(tmp_path)
    assert pm.run(tmp_path / "case.toml").offer_cost == 4000
    assert pm.run(LOOP.without("cable")).schedule["diesel"].tolist() == [15, 40]
    assert pm.run(LOOP.set_all({"line": [], "link": []})).offer_cost == 20 * 325


def test_load_that_a_schedule_does_not_state_is_shed_behind_the_full_line():
    short = two_buses(line("L", limit_mw=50)).without("dear").set("market.shortage", "price")
    short = short.set("load", [*short.load, {"name": "near", "bus": "a", "mw": 50}])
    result = pm.settle(short, pd.DataFrame({"cheap": [100]}))
    assert (result.schedule.loc[1, ["near", "town"]].tolist(), result.violations) == ([50, 50], [])


@pytest.mark.parametrize("pricing", ["marginal", "relaxed", "average-incremental"])
def test_a_loop_that_a_phase_shift_overloads_can_still_be_settled(pricing):
    loop = two_buses(line("L", limit_mw=50), line("M", limit_mw=50, phase_shift_degrees=20))
    result = pm.settle(loop, pd.DataFrame({"cheap": [0], "dear": [100]}), pricing=pricing)
    assert [violation["participant"] for violation in result.violations] == ["L", "M"]


def test_a_rounded_schedule_keeps_its_average_incremental_prices():
    rounded = pd.DataFrame({"cheap": [99.99], "dear": [0]})
    result = pm.settle(two_buses(line("L")), rounded, pricing="average-incremental")
    assert result.prices.loc[1].tolist() == [10, 10]
