"""Theory first. Every firm's cost is 20 and the cap is 100, so a factor of 5 reaches the cap."""

import json
import re
import runpy
from dataclasses import replace
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest
from openpyxl import load_workbook
from places import ROOT, SAVED
from small import case, store, unit

import poolmarket as pm
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.studies.strategic import clearings
from poolmarket.studies.strategic.learners import METHODS, QLearning, RothErev

both_methods = pytest.mark.parametrize("method", METHODS)


def firms(demand, *sizes, market=None, **tables):
    units = [unit(name, mw, 20) for name, mw in zip("ABC", sizes, strict=False)]
    return case([demand], *units, market={"price_cap": 100} | (market or {}), **tables)


def test_identical_firms_with_spare_capacity_compete_down_to_a_step_above_cost():
    # One step above cost, a third of the load earns 30 * 5, and undercutting to cost earns nothing.
    found = pm.best_response(firms(90, 100, 100, 100), factors=[1, 1.25, 1.5, 1.75], start=1.75)
    assert found.status == "equilibrium"
    assert found.history["price"].tolist() == [35, 30, 25, 25, 25]
    assert found.deviations.to_dict("list") == {name: [0, 30 * 5, 0, 0] for name in "ABC"}


def test_at_cost_nobody_gains_by_moving_so_nobody_moves():
    found = pm.best_response(firms(90, 100, 100), factors=[0.5, 1, 2])
    assert (found.status, found.rounds, found.factors.tolist()) == ("equilibrium", 1, [1, 1])


@pytest.mark.parametrize("market", [{}, {"pricing": "pay-as-bid"}, {"shortage": "price"}], ids=str)
def test_a_pivotal_firm_bids_up_to_the_cap_and_earns_nothing_above_it(market):
    found = pm.best_response(firms(100, 100, 30, market=market), owners="A", factors=[1, 3, 5, 9])
    assert found.factors["A"] == 5  # the lower of the two that reach the cap
    assert found.deviations["A"].tolist() == [0, 70 * 40, 70 * 80, 70 * 80]
    assert found.market_power.pivotal == {"A": [1], "B": []}
    assert found.notes == []


@both_methods
def test_learners_compete_down_to_a_step_above_cost(method):
    # Above 1.4, the whole load one step lower earns more than half of it here.
    grid = [1, 1.4, 1.6, 1.8]
    seeds = pm.learn(firms(90, 100, 100), method=method, factors=grid, repeats=8).by_seed
    assert seeds[["factor.A", "factor.B"]].to_numpy().tolist() == [[1.4, 1.4]] * 8
    assert seeds["price"].between(20, 20 * 1.45).all()


@both_methods
def test_a_pivotal_learner_finds_the_cap(method):
    seeds = pm.learn(firms(100, 100, 30), method=method, factors=[1, 2, 4, 5], repeats=8).by_seed
    assert seeds["factor.A"].tolist() == [5] * 8


def test_an_edgeworth_cycle_is_reported_as_one():
    # Undercutting sells 80 MW, and the cap sells 25 MW for 2,000. That beats undercutting a margin
    # of 30 (1,600) or matching it (1,575), but not undercutting one of 45 (2,400).
    day = firms(105, 80, 80, market={"pricing": "pay-as-bid"})
    grid = [2, 2.5, 3.25, 4, 5]
    found = pm.best_response(day, factors=grid, start=5)
    assert found.status == "cycle"
    moves = [(row["mover"], row[f"factor.{row['mover']}"]) for _, row in found.cycle.iterrows()]
    assert moves == [("A", 2.5), ("B", 5), ("A", 4), ("B", 3.25)]
    assert "never settle" in found.notes[0]


def test_running_out_of_rounds_is_said():
    found = pm.best_response(firms(90, 100, 100), factors=[1.4, 1.6, 1.8, 2], start=2, rounds=1)
    assert (found.status, len(found.cycle)) == ("round-limit", 0)
    assert "allow more rounds" in found.notes[0]
    assert pm.best_response(firms(50, 100), factors=[1, 5], rounds=1).status == "equilibrium"


def test_no_owner_gains_by_any_deviation_from_an_equilibrium():
    units = [
        unit("a1", 60, 11, owner="A"),
        unit("a2", 50, 29, owner="A", min_mw=10, start_cost=40),
        unit("b1", 70, 19, owner="B", no_load_cost=30),
        unit("fringe", 200, 47),
    ]
    day = case([80, 150], *units, storage=[store(owner="B", pump_efficiency=0.8)])
    grid = [1, 1.3, 1.6, 2]
    found = pm.best_response(day, owners=["A", "B"], factors=grid)
    assert found.status == "equilibrium"
    assert found.factors.max() > 1
    profits = pm.run(found.case).profit_by_owner
    for owner, names in {"A": ["a1", "a2"], "B": ["b1"]}.items():
        moves = [{f"thermal.{name}.strategy.factor": f for name in names} for f in grid]
        tried = [pm.run(found.case.set_all(move)).profit_by_owner[owner] for move in moves]
        assert tried == pytest.approx(found.deviations[owner].tolist())
        assert max(tried) == profits[owner]


@pytest.mark.parametrize(("farm_owner", "factor"), [("A", 3), ("other", 1.5)])
def test_an_owner_counts_what_its_wind_gains(farm_owner, factor):
    # At 30 it sells 50 MW for 500; at 60, 10 MW for 400. The farm's 40 MW gain 1,200 more at 60.
    wind = [{"name": "farm", "owner": farm_owner, "max_mw": 40}]
    day = case([90], unit("A", 100, 20), unit("B", 40, 35), wind=wind, market={"price_cap": 65})
    found = pm.best_response(day, owners="A", factors=[1, 1.5, 3])
    assert found.factors["A"] == factor
    assert any("add higher factors" in note for note in found.notes) == (factor == 3)


@pytest.mark.parametrize(("rival_mw", "noted"), [(95, True), (100, False)])
def test_a_gain_at_the_cap_beyond_the_grid_is_noted(rival_mw, noted):
    # At 30, A sells 100 MW for 1,000. At 60 it sells 5 MW for 200, and at the cap for 49,900.
    day = case([100], unit("A", 100, 20), unit("B", rival_mw, 40))
    found = pm.best_response(day, owners="A", factors=[1, 1.5, 3])
    assert found.factors["A"] == 1.5
    assert any("stops A short" in note and "up to 500" in note for note in found.notes) == noted


def sets_cleared(progress):
    return int(re.search(r"(\d+) sets of offers cleared", progress.task)[1])


def interrupt_after(sets):
    def watch(progress):
        if sets_cleared(progress) == sets:
            raise KeyboardInterrupt

    return watch


@pytest.mark.parametrize(("sets", "status"), [(2, "interrupted"), (3, "equilibrium")])
def test_ctrl_c_keeps_the_moves_so_far(cli, monkeypatch, sets, status):
    def interrupted(case, progress, **options):
        return best_response(case, progress=interrupt_after(sets), **options)

    best_response = pm.best_response
    monkeypatch.setattr(pm, "best_response", interrupted)
    options = ["--factors", "1,5", "--out", "out", "--report", "page.html"]
    done = cli("best-response", "duopoly", *options)
    saved = pm.load_result("out")
    assert (done.status, saved.status, saved.interrupted) == (130, status, True)
    assert saved.history["price"].tolist() == [20, 100]
    assert saved.deviations["East"].tolist() == [0, 30 * 80]
    assert saved.deviations["West"].isna().tolist() == [False, sets == 2]


@both_methods
def test_ctrl_c_keeps_the_days_so_far(method):
    options = {"method": method, "factors": [1, 3, 5], "days": 20}
    whole = pm.learn(firms(50, 100), **options).history
    study = pm.learn(firms(50, 100), repeats=3, progress=interrupt_after(2), **options)
    third_factor_day = whole["factor.A"].drop_duplicates().index[2]
    assert study.history.equals(whole.loc[: third_factor_day - 1])
    assert (study.interrupted, len(study.by_seed)) == (True, 1)


def test_a_long_wait_is_foretold(monkeypatch, caplog):
    def a_minute_each(progress):
        interrupt_after(2)(progress)
        clock.monotonic = lambda: 60 * (sets_cleared(progress) + 1)

    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(clearings, "time", clock)
    pm.learn(firms(50, 100, 100, 100), progress=a_minute_each)
    warnings = [note for note in caplog.messages if "pace" in note]
    assert len(warnings) == 1
    assert "729 sets of offers, about 12 hours" in warnings[0]


def test_a_gain_within_the_tolerance_moves_nobody():
    found = pm.best_response(firms(100, 100), factors=[1, 2], tolerance=100 * 20)
    assert found.factors["A"] == 1


@pytest.mark.parametrize(("unproven", "factor"), [(1900, 2), (2100, 1)])
def test_a_gain_within_the_solvers_gap_moves_nobody(unproven, factor):
    class Loose:
        def solve(self, problem, options):
            found = Highs().solve(problem, options)
            return replace(found, bound=found.bound - unproven)

    found = pm.best_response(firms(100, 100), factors=[1, 2], solver=Loose())  # 2 gains 2,000
    assert found.factors["A"] == factor
    assert any(f"up to {unproven:,} more" in note for note in found.notes)


def test_a_note_of_every_clearing_is_given_once(caplog):
    found = pm.learn(firms(120, 100, market={"shortage": "price"}), factors=[1, 2], days=200)
    assert len(found.notes) == 1
    assert "20 MWh of load is shed" in found.notes[0]
    assert caplog.messages == found.notes


def test_a_seed_gives_one_history_and_each_profile_is_cleared_once():
    def played(seed, **options):
        return pm.learn(firms(50, 100), factors=[1, 5], days=300, seed=seed, **options).to_dict()

    reports = []
    first = played(1, progress=reports.append)
    # Each clearing is reported: two for the grid, then the final case and its truthful run.
    assert set(map(sets_cleared, reports)) == {0, 1, 2, 3}
    assert first == played(1)
    assert first["history"] != played(2)["history"]


def test_the_updates_by_hand():
    roth = RothErev(recency=0.5, experimentation=0.2).learner(3)
    values = QLearning(learning_rate=0.25).learner(3)
    for learner in (roth, values):
        for action, profit in [(0, -100), (1, 300), (1, 100)]:  # rewards 0, 1 and 1/2
            learner.update(action, profit)
    other, played = 10 / 8 + 0.1 / 2 + 0.05, 10 / 8 + 0.8 / 2 + 0.4
    total = 2 * other + played
    assert roth.learnt() == pytest.approx([other / total, played / total, other / total])
    assert values.learnt() == [-100, 250, None]


@both_methods
@pytest.mark.parametrize(
    "profits", [(-9e11, -1e11, -5e11), (1e12, 1e12 + 2, 1e12 + 1), (0, 0.02, 0)]
)
def test_learners_mind_neither_the_sign_nor_the_size_of_profits(method, profits):
    learner, chance = METHODS[method]().learner(3), Random(0)
    for day in range(500):
        action = learner.choose(chance, day / 500)
        learner.update(action, profits[action])
    assert max(learner.learnt()) == learner.learnt()[1]


@pytest.mark.parametrize("command", ["market-power", "best-response", "learn"])
def test_a_command_saves_what_it_prints_and_keeps_names_as_text(cli, command):
    name = "<b>=x"
    options = ["--set", f"thermal.East.owner={name}", "--out", "out", "--report", "page.html"]
    if command != "market-power":
        options += ["--owner", name, "--factors", "1:5:4"]
    printed = cli(command, "duopoly", *options, "--json").json
    saved = pm.load_result("out")
    assert saved.to_dict() == printed
    assert pm.load("out/case.toml") == saved.case
    page = Path("page.html").read_text("utf-8")
    assert "&lt;b&gt;=x" in page
    assert name not in page
    saved.save("out.xlsx")
    assert load_workbook("out.xlsx")["Owners"]["A2"].value == name


@pytest.mark.parametrize(
    ("study", "damage"),
    [
        ("market-power", {"owners": []}),
        ("market-power", {"summary": {"price": 40}}),
        ("best-response", {"history": {}}),
        ("best-response", {"market_power": None}),
        ("learn", {"by_seed": [{"seed": 0}]}),
        ("learn", {"settings": None}),
    ],
    ids=str,
)
def test_a_damaged_study_is_refused(tmp_path, study, damage):
    saved = json.loads((SAVED / "studies-1" / study / "result.json").read_text("utf-8"))
    (tmp_path / "result.json").write_text(json.dumps(saved | damage))
    with pytest.raises(pm.CaseError, match=f"is not a whole {study} study"):
        pm.load_result(tmp_path)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("best-response --owner east", "did you mean East?"),
        ("best-response --factors 2", "two or more numbers"),
        ("best-response --factors 1,nan", "two or more numbers"),
        ("best-response --factors 1:3:0", "--factors: 1:3:0 never reaches 3"),
        ("best-response --start 7", "not one of the factors"),
        ("best-response --without thermal", "no owner is strategic"),
        ("best-response --rounds 0", "rounds must be"),
        ("learn --method qlearning", "did you mean q-learning?"),
        ("learn --learning-rate 0.5", "--learning-rate is not an option of roth-erev"),
        ("learn --recency 1", "recency must be below 1"),
        ("learn --report page.pdf", "ends in .html"),
    ],
)
def test_bad_input(cli, arguments, words):
    command, *options = arguments.split()
    done = cli(command, "duopoly", *options)
    assert done.status == 2
    assert words in done.err


def test_the_example(tmp_path, monkeypatch):
    # Under one price, one firm asks the cap for both. Paid as bid, both ask 60: half the load at a
    # margin of 40 earns 2,600, against 2,000 by undercutting and 2,400 at the cap. Learners come
    # within half a step of the grid.
    monkeypatch.chdir(tmp_path)
    table = runpy.run_path(str(ROOT / "examples/uniform_or_pay_as_bid.py"))["table"]
    assert table.loc["mean of 10 seeds"].tolist() == pytest.approx([100, 60], abs=10)
    assert table.loc["truthful"].tolist() == [20, 20]
    assert "Plotly.newPlot" in Path("uniform_or_pay_as_bid.html").read_text("utf-8")
