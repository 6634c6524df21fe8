"""Branch and cut, its cuts and its LP, against enumeration and the plain solve."""

import itertools
import os
import random
from dataclasses import replace

import numpy as np
import pytest
import small
from random_cases import random_case
from random_fleets import random_fleet_case
from random_security import random_grid_case, random_products_case
from scipy.sparse import csr_array

import poolmarket as pm
from poolmarket.cases.order_book import order_book
from poolmarket.market.clearing import methods
from poolmarket.market.clearing.alternatives import find_alternatives
from poolmarket.market.clearing.methods import tree
from poolmarket.market.clearing.methods.cuts import rounded
from poolmarket.market.clearing.methods.incumbent import Incumbent
from poolmarket.market.clearing.search import clearing_day, search
from poolmarket.market.formulation.day import build_day
from poolmarket.market.model.solvers.highs import Highs, SolverError
from poolmarket.market.model.solvers.live import LiveLP
from poolmarket.market.model.solvers.lp import relaxed, solve_lp, with_columns, with_rows
from poolmarket.market.model.solvers.protocol import Options, Problem
from poolmarket.market.model.solvers.reduction import reduce
from poolmarket.stages.options import RunOptions
from poolmarket.stages.stage import Stage

SEEDS = range(int(os.environ.get("POOLMARKET_SEEDS", 120)) // 5)
MAKERS = [random_case, random_fleet_case, random_grid_case, random_products_case]


def test_a_peak_needs_a_fifth_large_unit_or_small_ones_for_the_rest():
    """440 MW is 4.4 units of 100. The 40 MW beyond four units need a fifth, or two of 20."""
    mw, x = np.array([100.0, 20.0]), np.array([4.4, 0.0])
    terms, lower = rounded(mw, 440, x, np.zeros(2), np.full(2, 10.0), np.ones(2, dtype=bool))
    assert (*terms, lower) == pytest.approx((40, 20, 200))


def test_a_cut_is_broken_by_its_point_and_by_no_whole_one():
    draw = np.random.default_rng(0)
    integer = np.arange(7) < 5
    cuts = 0
    for _ in range(150):
        mw = np.append(draw.choice([-185, -35, 20, 76, 155, 355], 5), draw.choice([-1, 1], 2))
        lower = np.append(draw.random(5) < 0.1, [0, -20]).astype(float)
        upper = np.append(draw.integers(1, 3, 5), [60, 30]).astype(float)
        x = lower + (upper - lower) * draw.choice([0, 1, draw.random()], 7)
        need_mw = mw @ x
        cut = rounded(mw, need_mw, x, lower, upper, integer)
        if cut is None:
            continue
        cuts += 1
        assert cut[0] @ x < cut[1]
        steps = [
            np.arange(a, b + 1, 1 if i < 5 else 5)
            for i, (a, b) in enumerate(zip(lower, upper, strict=True))
        ]
        points = np.array(list(itertools.product(*steps)))
        assert (points[points @ mw >= need_mw] @ cut[0] >= cut[1] - 1e-6).all()
    assert cuts > 50


def with_dearer_copies(seed):
    """A random day in which each unit has a copy of its size that costs more to keep on."""
    data = MAKERS[seed % len(MAKERS)](seed)
    draw = random.Random(seed)
    data["thermal"] += [
        unit | {"name": unit["name"] + "-1", "stop_cost": draw.randint(1, 40)}
        for unit in data["thermal"]
    ]
    for load in data["load"]:
        load["mw"] = np.multiply(load["mw"], 1.6)
    return pm.Case(**data).set("market.pricing", "highest-offer")


def cleared(case, method, **options):
    return search(clearing_day(order_book(case)), Highs(), Options(**options), method)


def tree_alone(incumbent):
    tree.solve_by_tree(incumbent)
    assert incumbent.x is None, "the tree fell short"


@pytest.fixture
def only_branching(monkeypatch):
    """No help from the solver's own search, and no giving up."""
    monkeypatch.setattr(tree, "search_core", lambda *_: None)
    monkeypatch.setattr(tree, "solve_by_counts", lambda *_: None)
    monkeypatch.setattr(tree, "_FIRST_REVIEW", np.inf)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tree_proves_the_optimum_of_the_plain_solve(monkeypatch, only_branching, seed):
    """With hourly offers, storage, reserve products and N-1; by splits alone, or on two threads."""
    if seed % 3 == 0:
        monkeypatch.setattr(tree.Explorer, "dive", lambda *_: iter([]))
    case = with_dearer_copies(seed)
    plain = cleared(case, methods.solve_plainly)
    found = cleared(case, tree_alone, threads=2 if seed % 3 == 1 else 1)
    assert (found is None) == (plain is None)
    if found:
        assert (found.value, found.bound) == pytest.approx((plain.value,) * 2, abs=1e-3)
        stage = Stage(order_book(case), found.schedule, RunOptions(), cleared=found)
        assert stage.settle(case).violations == ()


def like_sized_day():
    """Twelve units of three sizes, whose relaxation covers the peaks with parts of units."""
    draw = random.Random(3)
    units = [
        small.unit(f"{mw}-{n}", mw, price + draw.random(), min_mw=mw // 2, min_up_hours=hours)
        | {"no_load_cost": 3 * mw + draw.randint(0, 30), "start_cost": 9 * mw}
        for mw, price, hours in [(300, 20, 4), (130, 24, 3), (40, 45, 1)]
        for n in range(4)
    ]
    return small.case([draw.randint(650, 1500) for _ in range(12)], *units)


def steps_to(monkeypatch, method, gap):
    """Each value and bound that the search has held."""
    steps = []

    class Watched(Incumbent):
        def record(self, *arguments, **keywords):
            try:
                super().record(*arguments, **keywords)
            finally:
                if steps[-1:] != [(self.value, self.bound)]:
                    steps.append((self.value, self.bound))

    monkeypatch.setattr(methods, "Incumbent", Watched)
    cleared(like_sized_day(), method, gap=gap)
    return steps


@pytest.mark.parametrize("method", [methods.solve_by_tree, methods.solve_from_prices])
def test_a_tighter_gap_passes_through_the_steps_of_a_wider_one(monkeypatch, method):
    """The wider run's last step may end early, on a schedule that is only good enough."""
    wide, tight = (steps_to(monkeypatch, method, gap) for gap in (0.003, 0.0))
    assert 3 < len(wide) < len(tight)
    assert tight[: len(wide) - 1] == wide[:-1]
    assert tight[len(wide) - 1][0] <= wide[-1][0]
    assert steps_to(monkeypatch, method, 0.003) == wide


def test_an_lp_that_fails_leaves_the_day_to_the_plain_solve(monkeypatch):
    failures = []

    def fail(*_):
        failures.append(1)
        raise SolverError("unknown")

    monkeypatch.setattr(LiveLP, "solve", fail)
    found = cleared(like_sized_day(), methods.solve_by_tree)
    assert failures
    assert found.value == pytest.approx(cleared(like_sized_day(), methods.solve_plainly).value)


def test_ctrl_c_among_the_nodes_keeps_the_schedule_and_a_valid_bound(only_branching):
    def interrupt(at):
        if np.isfinite(at.objective):
            raise KeyboardInterrupt

    found = cleared(like_sized_day(), tree_alone, progress=interrupt)
    assert found.status == "interrupted"
    assert (
        found.bound <= cleared(like_sized_day(), methods.solve_plainly).value <= found.value + 1e-6
    )


def behind_a_line(**line):
    """100 MW from whole units. A line of 60 MW lies behind B, which the relaxation does not use."""

    def whole(name, mw, price, bus):
        return small.unit(name, mw, price, min_mw=mw, bus=bus)

    units = [whole("A", 120, 10, "city"), whole("B", 100, 11, "hill"), whole("C", 100, 16, "city")]
    ends = {"name": "L", "from_bus": "hill", "to_bus": "city", "reactance": 0.1, "limit_mw": 60}
    load = [{"name": "town", "bus": "city", "mw": [100]}]
    return pm.Case(name="hill", load=load, thermal=units, line=[ends | line])


@pytest.mark.parametrize(("line", "cost"), [({}, 1600), ({"overload_price": 10}, 1100 + 400)])
def test_a_limit_that_only_a_branch_meets_joins_the_tree(only_branching, line, cost):
    def deadline(at):
        assert at.seconds < 60, "the tree keeps finding the schedule that breaks the limit"

    found = cleared(behind_a_line(**line), tree_alone, progress=deadline)
    assert (found.value, found.bound) == pytest.approx((cost, cost))


def test_a_schedule_is_held_to_a_limit_that_another_thread_has_found_meanwhile():
    day = clearing_day(order_book(behind_a_line()))
    incumbent = Incumbent(day, day.model.problem(), Highs(), Options())
    searching = tree._Tree(incumbent)
    job = tree._Job(searching.idle.pop(), iter([]), incumbent.problem, np.inf)
    by_b = Highs().solve(incumbent.problem, Options()).x
    assert incumbent.add_broken_limits(by_b)
    searching._take(job, tree.Outcome([], by_b))
    searching.pool.shutdown()
    assert incumbent.x is None


def test_an_overload_counts_against_the_tolerance_of_an_alternative(monkeypatch, only_branching):
    """B's 1,100 is within 30% of the best day, but not with the 400 of its overload."""
    case = behind_a_line(overload_price=10).set(
        "thermal.C.blocks", [{"up_to_mw": 100, "price": 10.5}]
    )
    monkeypatch.setattr(methods, "choose", lambda *_: methods.solve_by_tree)
    book, best = order_book(case), cleared(case, methods.solve_plainly)
    found = [find_alternatives(book, best, 1, share, Highs(), Options()) for share in (0.3, 0.5)]
    assert [len(each.schedules) for each in found] == [0, 1]


def two_sources(price=1.0):
    """10 MW from one source of up to 6 at `price`, and one of up to 10 at three times that."""
    limits = np.array([10.0]), np.array([np.inf])
    bounds = np.zeros(2), np.array([6.0, 10.0])
    cost = price * np.array([1.0, 3.0])
    return Problem(cost, *bounds, np.zeros(2, dtype=bool), csr_array([[1.0, 1.0]]), *limits)


@pytest.mark.parametrize("price", [1, 1e6])
def test_a_live_lp_follows_bounds_rows_columns_and_a_cutoff(price):
    lp, problem = LiveLP(), two_sources(price)
    first = lp.solve(problem, Options())
    assert first.bound == pytest.approx(18 * price)
    again = Options(basis=first.basis)
    narrower = replace(problem, upper=np.array([2.0, 10.0]))
    assert lp.solve(narrower, replace(again, cutoff=27 * price)).bound == pytest.approx(26 * price)
    longer = with_rows(problem, csr_array([[0.0, 1.0]]), 5, np.inf)
    assert lp.solve(longer, again).bound == pytest.approx(20 * price)
    wider = with_columns(longer, csr_array([[1.0], [0.0]]), 0.0, 0.0, 4.0)
    assert lp.solve(wider, again).bound == pytest.approx(16 * price)
    assert lp.solve(replace(wider, row_lower=np.array([30.0, 5.0])), again).status == "infeasible"


def test_a_row_that_leaves_no_room_fixes_its_columns():
    reduction = reduce(replace(two_sources(), row_lower=np.array([16.0])))
    assert reduction.restore(np.zeros(0)).tolist() == [6, 10]


def test_a_stopping_share_of_a_unit_lends_no_ramp_to_the_rest():
    """The cheap unit holds its whole ramp as reserve, so none of it can stop in period 2.

    It must then make 100 MW at 10 in place of free wind. The relaxation that sets prices stops
    three quarters of it.
    """
    keys = {"min_mw": 100, "initial_mw": 100, "initial_hours": 5, "stop_max_mw": 100}
    unit = small.unit("A", 300, 10, ramp_up_mw_per_hour=50, **keys)
    wind = [{"name": "wind", "max_mw": [0, 100]}]
    book = order_book(small.case([100, 100], unit, wind=wind, reserve={"mw": [50, 0]}))
    values = [
        solve_lp(relaxed(build_day(book, cover=cover).model.problem())).bound
        for cover in (True, False)
    ]
    assert values == pytest.approx([2000, 1250])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tighter_ramps_keep_every_units_best_day(seed):
    """Random costs on output, reserve and commitment reach the corners of what a unit may do."""
    draw = random.Random(seed)
    limits = ["ramp_up_mw_per_hour", "ramp_down_mw_per_hour"]
    units = [
        small.unit(f"G{n}", [100, 100, draw.choice([0, 60, 100]), 100, 100], 1, min_mw=20)
        | {key: draw.choice([15, 40, 70]) for key in limits}
        | {key: draw.choice([20, 35, 70, 100]) for key in ("start_max_mw", "stop_max_mw")}
        | {"min_up_hours": draw.randint(1, 3)}
        | draw.choice([{}, {"initial_hours": 4, "initial_mw": draw.choice([20, 50])}])
        for n in range(8)
    ]
    products = [{"name": way, "direction": way, "mw": 900} for way in ("up", "down")]
    book = order_book(small.case([100] * 5, *units, reserve=products))
    costs = np.random.default_rng(seed)
    values, cost = [], None
    for cover in (False, True):
        day = build_day(book, cover=cover)
        problem = day.model.problem()
        if cost is None:
            cost = costs.normal(size=problem.cost.size) * np.where(problem.integer, 30, 1)
        own = np.flatnonzero(day.model.owners()[0] >= 0)
        alone = replace(problem, cost=cost).part(own, np.arange(cost.size))
        values.append(Highs().solve(alone, Options()).bound)
    assert np.isfinite(values[0])
    assert values[1] == pytest.approx(values[0], abs=1e-3)
