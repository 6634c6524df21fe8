"""The method for small days, forced onto random cases, against the textbook model."""

import os
import random

import pytest
import small
import textbook
from random_cases import random_case, random_network_case
from random_fleets import random_fleet_case

import poolmarket as pm
from poolmarket.cases.order_book import order_book
from poolmarket.market.clearing import methods
from poolmarket.market.clearing.search import clearing_day, search
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.stages.options import RunOptions
from poolmarket.stages.stage import Stage

SEEDS = range(int(os.environ.get("POOLMARKET_SEEDS", 120)) // 5)


def settled(case, method=methods.solve_small, gap=0, start=None):
    book = order_book(case)
    cleared = search(clearing_day(book), Highs(), Options(gap=gap), method, start)
    if cleared is None:
        return None
    return Stage(book, cleared.schedule, RunOptions(), cleared=cleared).settle(case)


def with_machines(data, seed):
    """A store whose machines' ranges overlap, just touch, leave holes or are single points."""
    draw = random.Random(seed)
    store = {
        "name": "lake",
        "units": draw.randint(1, 4),
        "generate_min_mw": draw.choice([0, 4, 6, 7, 12]),
        "generate_max_mw": 12,
        "pump_min_mw": draw.choice([0, 3, 5, 6, 10]),
        "pump_max_mw": 10,
        "energy_max_mwh": draw.choice([20, 60, 200]),
        "initial_mwh": 15,
        "pump_efficiency": 0.9,
        "changeover_hours": draw.choice([0, 0, 1]),
    }
    return data | {"storage": [*data.get("storage", []), store]}


@pytest.mark.parametrize("goal", ["cost", "producer-benefit"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_optimum_and_its_bound_are_the_textbooks(seed, goal):
    data = with_machines(random_case(seed, goal), seed)
    best = textbook.optimum(data)
    result = settled(pm.Case(**data))
    assert (result is None) == (best is None)
    if result:
        assert (result.status, result.violations) == ("optimal", ())
        assert [result.objective, result.bound] == pytest.approx([best, best], abs=2e-3)


@pytest.mark.parametrize("maker", [random_fleet_case, random_network_case])
@pytest.mark.parametrize("seed", SEEDS[::3])
def test_a_loose_gap_rests_on_a_valid_bound(seed, maker):
    case = pm.Case(**maker(seed))
    plain = settled(case, methods.solve_plainly)
    result = settled(case, gap=0.05)
    assert (result is None) == (plain is None)
    if result:
        assert (result.status, result.violations) == ("optimal", ())
        assert result.bound - 1e-3 <= plain.objective <= result.objective + 1e-3
        assert result.gap <= 0.05 + 1e-6


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_units_of_one_size_reach_the_plain_optimum(seed):
    draw = random.Random(seed)
    units = [
        small.unit(
            f"G{k}",
            25,
            draw.uniform(30, 32),
            min_mw=10,
            start_cost=draw.randint(0, 90),
            min_up_hours=draw.randint(1, 3),
        )
        for k in range(5)
    ]
    case = small.case([draw.randint(25, 120) for _ in range(6)], *units, storage=[small.store()])
    best = settled(case, methods.solve_plainly).objective
    result = settled(case)
    assert result.violations == ()
    assert [result.objective, result.bound] == pytest.approx([best, best], abs=2e-3)


@pytest.mark.parametrize(("min_mw", "moved_mw"), [(5, 11), (6, 10), (12, 0)])
def test_a_store_keeps_out_of_the_holes_between_its_machines(min_mw, moved_mw):
    """11 MW takes two machines of 10 MW. One machine of 12 to 30 MW cannot give so little."""
    store = {
        "name": "lake",
        "units": 2,
        "generate_min_mw": min_mw,
        "generate_max_mw": 10 if min_mw < 10 else 30,
        "pump_max_mw": 10,
        "energy_max_mwh": 50,
        "initial_mwh": 50,
        "final_min_mwh": 0,
    }
    result = settled(small.case([11], small.unit("A", 50, 10), storage=[store]))
    assert result.violations == ()
    assert result.objective == pytest.approx(10 * (11 - moved_mw))


def test_a_unit_with_nothing_to_spare_does_not_set_the_reserve_price():
    """The relaxation lets B set it at 9, for a benefit of 180, on less than 0.001 MW."""
    a = small.unit("A", 100, 10, reserve_price=1)
    b = small.unit("B", 50, 10, min_mw=10, reserve_price=9, reserve_max_mw=0.0005)
    market = {"objective": "producer-benefit", "pricing": "highest-offer"}
    result = settled(small.case([60], a, b, reserve={"mw": 20}, market=market))
    assert [result.objective, result.bound] == pytest.approx([20, 20])
