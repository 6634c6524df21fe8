"""The later stages against the textbook model, and what is always true of them, on seeded days.

The seeds are a few feasible ones that between them use every feature. POOLMARKET_SEEDS adds so
many more.
"""

import copy
import os
from functools import cache

import pytest
import textbook
from random_stages import (
    calm_case,
    disastrous_case,
    freely_redispatched_case,
    random_real_time_case,
    random_stochastic_case,
    random_zonal_case,
)
from textbook_stage_money import differences
from textbook_verdicts import in_day_ahead, in_real_time, in_redispatch, in_stochastic

import poolmarket as pm

MORE = range(int(os.environ.get("POOLMARKET_SEEDS", 0)))


def seeds(*chosen):
    return pytest.mark.parametrize("seed", sorted({*chosen, *MORE}))


def near(value):
    return pytest.approx(value, abs=0.01)


def result_of(case, **market):
    return pm.run(pm.Case(**case | {"market": case["market"] | market})).to_dict()


@cache
def solved(maker, seed):
    case = maker(seed)
    try:
        return case, result_of(case)
    except pm.InfeasibleError as error:
        if seed not in MORE or "real time" in str(error):
            raise
        pytest.skip("this day has no plan")


@seeds(4, 15, 18, 25, 54, 59, 174)
def test_zonal_markets_and_redispatch_match_the_textbook(seed):
    case, output = solved(random_zonal_case, seed)
    assert in_day_ahead(case, output) == {}
    assert in_redispatch(case, output) == {}
    assert differences(case, output) == {}
    assert output["violations"] == []


@seeds(6, 16, 30, 36, 43, 58, 60, 61, 109, 137)
def test_each_interval_is_optimal_from_those_before_and_the_money_adds_up(seed):
    case, output = solved(random_real_time_case, seed)
    assert in_real_time(case, output) == {}
    assert differences(case, output) == {}
    assert output["violations"] == []


@seeds(17, 18, 20, 23)
def test_stochastic_clearing_matches_the_textbook_and_real_time_bears_it_out(seed):
    case, output = solved(random_stochastic_case, seed)
    assert in_stochastic(case, output, result_of(case, clearing="deterministic")) == {}
    assert differences(case, output) == {}
    stated = output["stochastic"]
    assert stated["expected_cost"] <= stated["deterministic_cost"] + 0.01
    assert output["real_time"]["offer_cost"] == near(stated["expected_cost"])
    assert output["violations"] == []


@seeds(0, 1, 2)
def test_a_free_redispatch_reaches_the_nodal_markets_cost(seed):
    case, output = solved(freely_redispatched_case, seed)
    assert output["redispatch"]["offer_cost"] == near(textbook.optimum(case))


@seeds(1, 2, 3, 4)
def test_a_day_that_turns_out_as_offered_costs_what_the_plan_did(seed):
    case, output = solved(calm_case, seed)
    played = output["real_time"]
    planned_mwh = textbook.Problem(case).h * sum(output["unserved_mw"])
    assert played["offer_cost"] <= output["offer_cost"] + 0.01
    if played["spilled_mwh"] == 0 and played["unserved_mwh"] == near(planned_mwh):
        assert played["offer_cost"] == near(output["offer_cost"])


@seeds(0, 2, 3, 5)
def test_real_time_always_clears_within_every_plants_limits(seed):
    case, output = solved(disastrous_case, seed)
    assert differences(case, output) == {}
    assert output["violations"] == []


def test_a_planned_outage_caps_actuals_that_are_finer_than_the_market():
    case = pm.Case(
        name="becalmed",
        real_time={"period_minutes": 30},
        load=[{"name": "town", "mw": [50, 50]}],
        thermal=[{"name": "gas", "max_mw": 100, "cost": {"b": 40}}],
        wind=[{"name": "farm", "max_mw": 50, "actual_mw": [25, 50, 5, 25]}],
        outage=[{"plant": "farm", "start": 2, "end": 2, "max_mw": 10}],
    )
    (played,) = pm.run(case).to_dict()["real_time"]["outcomes"]
    assert played["schedule"]["farm"]["mw"] == [25, 50, 5, 10]


def test_the_textbook_finds_a_dearer_dispatch_a_wrong_price_and_wrong_money():
    case = {
        "name": "planted",
        "market": {"periods": 1},
        "real_time": {},
        "load": [{"name": "town", "mw": [50], "actual_mw": [60]}],
        "thermal": [
            {"name": "coal", "max_mw": 100, "cost": {"b": 20}},
            {"name": "gas", "max_mw": 100, "cost": {"b": 50}},
        ],
    }
    output = result_of(case)
    assert in_real_time(case, output) == differences(case, output) == {}

    dearer, mispriced = copy.deepcopy(output), copy.deepcopy(output)
    schedule = dearer["real_time"]["outcomes"][0]["schedule"]
    schedule["coal"]["mw"], schedule["gas"]["mw"], schedule["gas"]["on"] = [50], [10], [1]
    assert in_real_time(case, dearer) == {"outcome 0, interval 0": near(10 * 30)}
    mispriced["real_time"]["outcomes"][0]["prices"]["energy"]["system"] = [21]
    assert in_real_time(case, mispriced) == {"prices of outcome 0, interval 0": near(40 * 1)}
    assert differences(case, mispriced)["settlement.coal.real_time"] == (200, 210)
