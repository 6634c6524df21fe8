"""Each clearing method, forced onto small random cases, against the plain solve."""

import os

import numpy as np
import pytest
import small
from random_cases import random_case, random_network_case
from random_fleets import random_fleet_case

import poolmarket as pm
from poolmarket.cases.order_book import order_book
from poolmarket.market.base.axes import numbered
from poolmarket.market.book.thermal_terms import start_costs
from poolmarket.market.clearing import methods
from poolmarket.market.clearing.methods import restriction
from poolmarket.market.clearing.search import clearing_day, search
from poolmarket.market.formulation.day import build_day
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.market.response.hourly import Hourly
from poolmarket.market.response.plants import integer_plants
from poolmarket.market.response.spells import Spells
from poolmarket.stages.options import RunOptions
from poolmarket.stages.stage import Stage

SEEDS = range(int(os.environ.get("POOLMARKET_SEEDS", 120)) // 5)
TWIN_SEEDS = SEEDS[: len(SEEDS) // 2]
RAMPS = ("ramp_up_mw_per_hour", "ramp_down_mw_per_hour")
SHORT_CUTS = [methods.solve_by_counts, methods.solve_by_tree, methods.solve_from_prices]


def with_twins(seed):
    """A random day in which each unit has two twins. Most have offers that vary by the hour."""
    makers = [
        random_case,
        random_fleet_case,
        random_fleet_case,
        random_network_case,
        random_fleet_case,
    ]
    data = makers[seed % len(makers)](seed)
    units = [
        {k: v for k, v in u.items() if seed % 3 == 0 or k not in RAMPS} for u in data["thermal"]
    ]
    # The first keeps the name, and with it any outage, which its twins do not share.
    data["thermal"] = [u | {"name": u["name"] + end} for u in units for end in ("", "-1", "-2")]
    for load in data["load"]:
        load["mw"] = np.multiply(load["mw"], 2.5)
    return pm.Case(**data)


def run_with(method, case, gap, **keywords):
    """The settled outcome of one method; None if the case has no schedule."""
    options = RunOptions(pricing="highest-offer", gap=gap, **keywords)
    case = options.applied_to(case)
    book = order_book(case)
    cleared = search(clearing_day(book), Highs(), options.for_solver(book.market), method)
    if cleared is None:
        return None
    return Stage(book, cleared.schedule, options, cleared=cleared).settle(case)


@pytest.mark.parametrize("seed", TWIN_SEEDS)
def test_every_method_is_within_its_gap_on_a_valid_bound(monkeypatch, seed):
    monkeypatch.setattr(restriction, "_FEW_COLUMNS", 1)  # so that small days fix dispatch too
    case = with_twins(seed)
    plain = run_with(methods.solve_plainly, case, 0)
    for method in SHORT_CUTS:
        for gap in (0, 0.05):
            result = run_with(method, case, gap)
            assert (result is None) == (plain is None)
            if result:
                assert (result.status, result.violations) == ("optimal", ())
                assert result.bound - 1e-3 <= plain.offer_cost <= result.offer_cost + 1e-3
                assert result.gap <= gap + 1e-6


def alone(method):
    """A method that meets the gap ends the search, so it never returns to the plain solve."""

    def without_fallback(incumbent):
        method(incumbent)
        pytest.fail("the short cut fell short")

    return without_fallback


def chosen_short_cut(incumbent):
    method = methods.choose(incumbent.day, incumbent.solver)
    assert method in SHORT_CUTS
    method(incumbent)


def excess_of_counts(seed):
    case = with_twins(seed)
    plain = run_with(methods.solve_plainly, case, 0)
    if not (plain and methods.identical_groups(clearing_day(order_book(case)))):
        return None
    return run_with(alone(methods.solve_by_counts), case, 1e-7).offer_cost - plain.offer_cost


def test_counts_split_back_at_the_same_cost():
    excess = [e for seed in TWIN_SEEDS if (e := excess_of_counts(seed)) is not None]
    assert len(excess) > len(TWIN_SEEDS) / 3
    assert excess == pytest.approx([0] * len(excess), abs=0.01)


def kazarlis(copies, spread=0):
    data = pm.load("kazarlis-10").to_dict()
    data["thermal"] = [
        u
        | {
            "name": f"{u['name']}-{n:02}",
            "segments": 3,
            "cost": u["cost"] | {"a": u["cost"]["a"] + spread * n},
        }
        for u in data["thermal"]
        for n in range(copies)
    ]
    data["load"][0]["mw"] = np.multiply(data["load"][0]["mw"], copies)
    return pm.Case(**data)


def test_the_structure_picks_the_method():
    def chosen(case):
        return methods.choose(build_day(order_book(case)), Highs())

    assert chosen(pm.load("three-unit")) is methods.solve_plainly
    assert chosen(kazarlis(1)) is methods.solve_small
    assert chosen(kazarlis(50)) is methods.solve_by_counts
    assert chosen(kazarlis(2, spread=1)) is methods.solve_by_tree
    assert chosen(kazarlis(10, spread=1)) is methods.solve_by_tree
    assert chosen(kazarlis(50, spread=1)) is methods.solve_from_prices


def test_a_hundred_units_reach_the_optimum_of_an_independent_model():
    result = run_with(alone(chosen_short_cut), kazarlis(10), 1e-4)
    assert result.bound <= 5_597_972.8 <= result.offer_cost + 0.1
    assert result.violations == ()


def busy_day():
    """Distinct units, one slow to stop, with storage, wind, priced reserve and a full line."""
    data = kazarlis(3, spread=7).to_dict()
    slow = {"name": "slow", "min_mw": 10, "max_mw": 100, "cost": {"b": 90}, "initial_hours": 5}
    slow |= {"initial_mw": 100, "ramp_down_mw_per_hour": 20, "stop_max_mw": 10}
    far = [u | {"bus": "far"} if u["name"].startswith("G1-") else u for u in data["thermal"]]
    pool = pm.load("ten-unit-pool").to_dict()
    line = {"name": "L", "from_bus": "far", "to_bus": "system", "reactance": 0.1, "limit_mw": 1200}
    data |= {
        "thermal": [*far, slow],
        "wind": pool["wind"],
        "storage": pool["storage"],
        "line": [line],
    }
    return pm.Case(**data).set("reserve.shortage_price", 500)


@pytest.mark.parametrize("method", [methods.solve_by_tree, methods.solve_from_prices])
def test_a_short_cut_serves_every_kind_of_participant_by_itself(method):
    result = run_with(alone(method), busy_day(), 0.005)
    assert (result.status, result.violations) == ("optimal", ())
    assert max(result.flows["L"]) == pytest.approx(1200)
    assert run_with(method, busy_day(), 0.005, threads=2).offer_cost == result.offer_cost


@pytest.mark.parametrize("method", SHORT_CUTS)
def test_a_short_cut_minds_the_time_limit(method):
    try:
        status = run_with(method, kazarlis(3), 0, time_limit=1e-9).status
    except pm.TimeLimitError:  # each solve gets a moment, which may or may not find a schedule
        status = "time-limit"
    assert status == "time-limit"


@pytest.mark.parametrize("method", [methods.solve_by_tree, methods.solve_from_prices])
def test_ctrl_c_in_a_short_cut_keeps_its_schedule(method):
    def interrupt(at):
        if np.isfinite(at.objective):
            raise KeyboardInterrupt

    result = run_with(method, kazarlis(3, spread=7), 0, progress=interrupt)
    assert (result.status, result.violations, result.gap > 0) == ("interrupted", (), True)


def test_610_units_lie_within_the_gap_of_the_best_known(pglib_uc):
    case = pglib_uc / "ca" / "2014-09-01_reserves_3.json"
    result = run_with(alone(chosen_short_cut), case, 0.001)
    assert result.bound <= 48_407.91
    assert 48_404.47 <= result.offer_cost <= result.bound / 0.999
    assert result.violations == ()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_dynamic_program_finds_each_units_best_day(seed):
    data = random_case(seed)
    plain = {
        "min_mw",
        "name",
        "cost",
        "start_cost",
        "initial_hours",
        "min_up_hours",
        "min_down_hours",
    }
    data["thermal"] = [
        {"max_mw": 200, "cost": {"a": 40, "b": 20}} | {k: u[k] for k in plain & u.keys()}
        for u in data["thermal"]
    ]
    day = build_day(order_book(pm.Case(**data | {"reserve": None})), cover=False)
    book, problem = day.book, day.model.problem()
    energy = np.random.default_rng(seed).uniform(0, 60, book.periods)
    profit = Hourly(day).best(energy, 0 * energy)[0]
    net_cost = day.net_costs(problem, book.hours * np.column_stack([energy, 0 * energy]))
    for unit, plant, on, worth in zip(
        book.thermal,
        integer_plants(day, problem),
        Spells(day).best(*profit),
        profit[0],
        strict=False,
    ):
        earned = worth[on].sum() - start_costs(unit, on, book.hours).sum()
        assert earned == pytest.approx(-plant.respond(net_cost)[0], abs=1e-3)


def test_units_that_a_row_of_the_market_tells_apart_are_not_counted():
    units = [small.unit(name, 100, b, min_mw=20) for name, b in [("A", 10), ("B", 10), ("C", 30)]]
    day = clearing_day(order_book(small.case([50], *units)))
    day.model.add_rows("rule", (numbered(1),), True, [(1, day.commitment.on[0])], upper=0)
    found = methods.solve_day(day, Highs(), Options(), methods.solve_by_counts)
    assert found.bound <= 50 * 10
