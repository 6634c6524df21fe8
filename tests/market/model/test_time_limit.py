"""The time limit in each phase of a run. The clock is a fake, so nothing here is timed."""

import numpy as np
import pandas as pd
import pytest
from small import case, energy_prices, unit

import poolmarket as pm
from poolmarket.cases.order_book import order_book
from poolmarket.market.formulation.day import build_day
from poolmarket.market.model.solvers import lp, phase
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.protocol import Options, Solution
from poolmarket.market.network import limits
from poolmarket.market.pricing.convex_hull.master import Master

# 50 MW of A costs 500. Then 100 of A and 20 of B cost 1,000 + 600 + 100.
DAY = case(
    [50, 120],
    unit("A", 100, 10),
    unit("B", 100, 30, min_mw=10, no_load_cost=100),
    market={"pricing": "marginal"},
)
NETWORK = pm.Case(
    name="network",
    market={"gap": 0, "pricing": "marginal"},
    load=[{"name": "town", "bus": "b", "mw": [100]}],
    thermal=[unit("cheap", 200, 10, bus="a"), unit("dear", 200, 30, bus="b", min_mw=10)],
    line=[{"name": "L", "from_bus": "a", "to_bus": "b", "reactance": 0.1, "limit_mw": 30}],
)
TWINS = case([150], *(unit(name, 100, 10, min_mw=60, no_load_cost=5) for name in "ABC"))
LP_RULES = ["marginal", "relaxed", "convex-hull", "average-incremental"]


class Clock:
    """Time passes only in solves: `seconds` for each, by the name of its phase."""

    def __init__(self):
        self.now = 0.0
        self.seconds = {}
        self.limits = []

    def of(self, task):
        return [limit for each, limit in self.limits if each == task]


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    real = Highs.solve

    def solve(self, problem, options):
        task = phase.current_phase().task
        clock.limits.append((task, options.time_limit))
        needed = clock.seconds.get(task, 0)
        allowed = options.time_limit or np.inf
        clock.now += min(needed, allowed)
        return Solution("time-limit") if needed > allowed else real(self, problem, options)

    monkeypatch.setattr(Highs, "solve", solve)
    monkeypatch.setattr(phase, "monotonic", lambda: clock.now)
    monkeypatch.setattr(lp, "_last", {})
    return clock


@pytest.mark.parametrize("rule", LP_RULES)
@pytest.mark.parametrize("day", [NETWORK, TWINS], ids=["network", "twins"])
def test_every_solve_of_a_run_has_a_limit(clock, day, rule):
    pm.run(day, pricing=rule, time_limit=40, lost_opportunity=True, alternatives=1)
    assert {"dispatch", f"{rule} prices"} <= {task for task, _ in clock.limits}
    assert all(limit is not None and limit <= 40 for _, limit in clock.limits)


def test_every_solve_of_a_given_schedule_has_a_limit(clock):
    pm.settle(NETWORK, pd.DataFrame({"cheap": [30], "dear": [70]}), time_limit=40)
    assert {limit for _, limit in clock.limits} == {40}


def test_without_a_limit_a_phase_takes_as_long_as_it_needs(clock):
    clock.seconds = {"dispatch": 1e6, "marginal prices": 1e6}
    assert energy_prices(pm.run(DAY)) == [10, 30]


def test_the_solves_of_a_phase_share_its_time(clock):
    clock.seconds = {"relaxed prices": 7}
    pm.run(NETWORK, pricing="relaxed", time_limit=40)
    assert clock.of("relaxed prices") == [40, 33, 26]  # with no line, with it, and the ties


def test_a_schedule_found_at_the_limit_still_gets_quick_prices(clock):
    class AtTheLimit:
        def solve(self, problem, options):
            clock.now += options.time_limit
            return Solution("time-limit", Highs().solve(problem, options).x, bound=0)

    clock.seconds = {"dispatch": 4, "marginal prices": 4}
    result = pm.run(DAY, solver=AtTheLimit(), time_limit=2)
    assert (result.status, energy_prices(result)) == ("time-limit", [10, 30])


def test_a_dispatch_out_of_time_leaves_the_search_s_own_outputs_and_says_so(clock):
    clock.seconds = {"dispatch": 99}
    result = pm.run(DAY, time_limit=40)
    assert (result.status, result.offer_cost) == ("time-limit", 2200)
    assert "time ran out in the dispatch" in result.notes[0]


def test_a_simulation_says_so_too(clock):
    clock.seconds = {"dispatch": 99}
    days = pm.simulate(case([50] * 48, unit("A", 100, 10, min_mw=5)), time_limit=40)
    assert days.status == "time-limit"
    assert any("time ran out in the dispatch" in note for note in days.notes)


def test_a_schedule_that_overloads_a_line_is_never_given_for_lack_of_time(clock):
    # The relaxation sends nothing over the line; the first whole schedule sends 100 MW.
    crowded = NETWORK.set("thermal", [*NETWORK.thermal, unit("block", 150, 1, min_mw=150, bus="b")])

    class Other:  # not HiGHS, so no cuts of ours tighten the relaxation
        def solve(self, problem, options):
            return Highs().solve(problem, options)

    clock.seconds = {"dispatch": 99}
    with pytest.raises(pm.TimeLimitError, match="before any schedule"):
        pm.run(crowded, time_limit=40, solver=Other())


@pytest.mark.parametrize("rule", LP_RULES)
def test_prices_out_of_time_are_an_error_that_names_them(clock, rule):
    clock.seconds = {f"{rule} prices": 99}
    with pytest.raises(pm.TimeLimitError, match=f"after 40 s in finding the {rule} prices; raise"):
        pm.run(DAY, pricing=rule, time_limit=40)


def test_prices_are_not_given_with_their_ties_unbroken(clock):
    clock.seconds = {"relaxed prices": 30}
    with pytest.raises(pm.TimeLimitError, match="relaxed prices"):
        pm.run(DAY, pricing="relaxed", time_limit=40)
    assert clock.of("relaxed prices") == [40, 10]


def test_convex_hull_prices_cut_short_in_an_lp_are_the_best_found(clock, monkeypatch):
    real = Master.solve

    def slow(*arguments):
        clock.seconds = {"convex hull": 99, "convex-hull bound": 99}
        return real(*arguments)

    monkeypatch.setattr(Master, "solve", slow)
    monkeypatch.setattr(lp, "_fingerprint", lambda *_: object())
    result = pm.run(DAY, pricing="convex-hull", time_limit=40)
    assert "time ran out in the search for convex-hull prices" in result.notes[0]
    assert clock.of("convex-hull bound") == [10]


def test_lost_opportunity_out_of_time_is_left_out(clock, monkeypatch):
    def ticking():  # best responses are solved outside Highs.solve
        current = phase._current.get()
        clock.now += 99 if current and current.task == "lost opportunity" else 0
        return clock.now

    monkeypatch.setattr(phase, "monotonic", ticking)
    result = pm.run(DAY, lost_opportunity=True, time_limit=40)
    assert (result.status, energy_prices(result)) == ("time-limit", [10, 30])
    assert "lost_opportunity" not in result.settlement
    assert "lost opportunity is left out" in result.notes[0]


def test_one_rule_out_of_time_costs_a_sweep_only_its_own_row(clock):
    clock.seconds = {"relaxed prices": 99}
    swept = pm.sweep(DAY, {"pricing": ["relaxed", "marginal"]}, jobs=1, time_limit=40)
    assert swept.runs["status"].tolist() == ["time-limit", "optimal"]


@pytest.mark.parametrize("seconds", [99, 25])
def test_a_diagnosis_out_of_time_blames_nothing(clock, seconds):
    ramps = {"initial_hours": 1, "initial_mw": 90, "ramp_down_mw_per_hour": 10, "stop_max_mw": 20}
    stuck = unit("stuck", [100, 0], 10, **ramps)
    clock.seconds = {"cause of infeasibility": seconds}
    with pytest.raises(pm.InfeasibleError, match="time ran out before the cause was found"):
        pm.run(case([90, 50], unit("G", 100, 10), stuck), time_limit=40)


def test_progress_names_a_long_phase(clock):
    clock.seconds = {"dispatch": 3, "relaxed prices": 3}
    seen = []
    pm.run(NETWORK, pricing="relaxed", progress=seen.append)
    assert {("relaxed prices", 3), ("relaxed prices", 6)} <= {(at.task, at.seconds) for at in seen}


def test_adding_line_limits_looks_at_the_clock(clock):
    day = build_day(order_book(NETWORK))
    with phase.phase("schedule", Options(time_limit=40)):
        clock.now += 41
        with pytest.raises(pm.TimeLimitError):
            day.network.watch_all()
    assert not day.network.size


def test_lines_added_in_batches_give_the_same_flows(monkeypatch):
    monkeypatch.setattr(limits, "_BATCH", 1)
    twin = NETWORK.line[0].replace(name="M", limit_mw=20)
    result = pm.run(NETWORK.set("line", [*NETWORK.line, twin]))
    assert result.flows.loc[1].tolist() == [20, 20]


def test_an_alternative_that_cannot_be_priced_in_time_costs_only_itself():
    calls = []

    def rule(day):
        calls.append(day)
        if len(calls) > 2:
            raise phase.current_phase().out_of_time()
        return [10], 0

    result = pm.run(TWINS, pricing=rule, alternatives=2, time_limit=20)
    assert result.offer_cost == 150 * 10 + 2 * 5
    assert "time ran out after 1 of 2 alternatives" in result.notes
