import pytest
from small import case, store, unit

import poolmarket as pm
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.protocol import Solution

ON = {"initial_hours": 5}
INFEASIBLE = {
    "capacity": (
        case(
            [100, 1500, 100],
            unit("G1", 1320, 10),
            unit("G3", 400, 10, initial_hours=-1, min_down_hours=3),
            reserve={"share_of_demand": 0.1},
        ),
        "period 2: demand 1,500 MW plus reserve 150 MW exceeds the 1,320 MW available; "
        "G3 must stay off until period 3",
    ),
    "outage": (case([50, 50], unit("G", [100, 0], 10)), "0 MW available; G is out"),
    "ramp from the initial state": (
        case(
            [50, 90],
            unit("G", 100, 10, initial_mw=40, ramp_up_mw_per_hour=10, start_max_mw=9, **ON),
        ),
        "period 2: demand 90 MW exceeds the 60 MW available; G can reach only 60 MW",
    ),
    "too much must-run": (
        case([50, 20, 20], unit("G", 100, 10, min_mw=30, must_run=True)),
        "period 2: output cannot go below 30 MW, but demand can take 20 MW; G must stay on at "
        "30 MW or more (must_run). Likewise in period 3",
    ),
    "too much wind": (
        case([20], wind=[{"name": "W", "max_mw": 50, "min_mw": 30}]),
        "W cannot be curtailed below 30 MW",
    ),
    "reserve limit": (
        case([50], unit("G", 100, 10, reserve_max_mw=5), reserve={"mw": 10}),
        "reserve 10 MW exceeds the 5 MW",
    ),
    "must-run while held off": (
        case([50], unit("G", 100, 10, must_run=True, initial_hours=-1, min_down_hours=3)),
        "period 1: G must run, but has not yet been off for its min_down_hours of 3",
    ),
    "final level": (
        case([50, 50], unit("G", 100, 10), storage=[store(final_mwh=100)]),
        "lake must store 50 MWh to go from initial_mwh to final_mwh by period 2, but can store at "
        "most 40 MWh",
    ),
    "demand below every minimum": (
        case([50, 5], unit("G", 100, 10, min_mw=30)),
        "period 2: supply is 5 MW short of demand 5 MW; G is off (min_mw 30)",
    ),
    "ramp between periods": (
        case([50, 10], unit("G", 100, 10, must_run=True, ramp_down_mw_per_hour=10)),
        "ramp",
    ),
    "minimum up time": (
        case([100, 20, 100], unit("G", 100, 10, min_mw=30, min_up_hours=3)),
        "period 2: supply is 10 MW above demand 20 MW; G runs at 30 MW (min_mw, min_up_hours 3)",
    ),
    "whole machines": (
        case([50], unit("G", 100, 10), storage=[store(pump_min_mw=20, final_mwh=65)]),
        "lake ends 5 MWh above final_mwh",
    ),
    "empty reservoir": (
        case([110], unit("G", 100, 10), storage=[store()]),
        "period 1: supply is 10 MW short of demand 110 MW; lake generates only 0 MW",
    ),
    "a unit against itself": (
        case(
            [90, 50],
            unit("A", 100, 10),
            unit("B", [100, 0], 10, initial_mw=90, ramp_down_mw_per_hour=10, stop_max_mw=20, **ON),
            unit("C", 100, 10),
        ),
        "B cannot follow its own limits",
    ),
}


@pytest.mark.parametrize("name", INFEASIBLE)
def test_the_cause_is_named(name):
    infeasible, words = INFEASIBLE[name]
    with pytest.raises(pm.InfeasibleError) as error:
        pm.run(infeasible)
    assert words in str(error.value)


def test_infeasible_is_confirmed_without_presolve():
    class FaultyPresolve:
        def solve(self, problem, options):
            return Solution("infeasible") if options.presolve else Highs().solve(problem, options)

    assert pm.run(case([10], unit("G", 10, 3)), solver=FaultyPresolve()).offer_cost == 30


def test_reserve_that_fits_exactly_is_feasible():
    # 1.1 * 900 exceeds 990 in floating point.
    exact = case([900], unit("G", 990, 1, min_mw=1), reserve={"share_of_demand": 0.1})
    assert pm.run(exact).reserve_mw["G"].tolist() == [90]


@pytest.mark.parametrize(
    ("north", "loads", "helps"),
    [
        ({}, [], True),  # the town is behind the line
        ({"min_mw": 80, "must_run": True}, [], False),  # 80 MW must cross, whatever is shed
        ({"min_mw": 80, "must_run": True}, [{"name": "mill", "bus": "north", "mw": 30}], True),
    ],
)
def test_shedding_is_suggested_only_where_it_gives_a_schedule(north, loads, helps):
    line = {"name": "L", "from_bus": "north", "to_bus": "system", "reactance": 1, "limit_mw": 50}
    blocked = case([100], unit("G", 200, 10, bus="north", **north), load=loads, line=[line])
    with pytest.raises(pm.InfeasibleError, match="line L would have to carry 100 MW") as error:
        pm.run(blocked)
    assert ("To shed load" in str(error.value)) == helps
    shedding = blocked.set("market.shortage", "price")
    if helps:
        assert pm.run(shedding).unserved_mw.tolist() == pytest.approx([50])
    else:
        with pytest.raises(pm.InfeasibleError):
            pm.run(shedding)
