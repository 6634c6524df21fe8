"""A sweep's table, its input, and what it reuses. All in this process."""

import csv
import runpy
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from counting import CountingSolver
from places import ROOT
from small import case, unit

import poolmarket as pm
from poolmarket.output.saving.fingerprint import software
from poolmarket.stages import stage
from poolmarket.studies.sweep.values import read_values

EXAMPLES = ROOT / "examples"
TOWN = case([50, 150], unit("coal", 100, 20), unit("gas", 100, 50))
PEAK = "load.town.mw.2"


@pytest.fixture(autouse=True)
def one_core(monkeypatch, tmp_path):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    monkeypatch.chdir(tmp_path)


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def stop_after(count):
    def progress(done, total):
        if done == count:
            raise KeyboardInterrupt

    return progress


def test_a_grid_is_a_row_for_each_run_and_rules_share_a_clearing():
    solver = CountingSolver()
    vary = {"pricing": ["marginal", "pay-as-bid"], PEAK: np.array([80.0, 150])}
    sweep = pm.sweep(TOWN, vary, solver=solver)
    runs = sweep.runs
    assert list(runs.columns[:4]) == ["pricing", PEAK, "status", "offer_cost"]
    assert runs[PEAK].tolist() == [80, 150, 80, 150]
    assert runs.offer_cost.tolist() == [130 * 20, 150 * 20 + 50 * 50] * 2
    assert runs.load_payment.tolist() == [2600, 50 * 20 + 150 * 50, 2600, 5500]
    assert runs.mean_price.tolist() == [20, 8500 / 200, 20, 5500 / 200]
    assert runs.benefit_thermal.tolist() == [0, 100 * 30, 0, 0]
    coal = sweep.producers.query("producer == 'coal'")
    assert coal[["mwh", "profit"]].values.tolist() == [[130, 0], [150, 3000], [130, 0], [150, 0]]
    assert solver.clearings == 2


def test_a_point_without_a_result_is_a_row_with_its_reason():
    sweep = pm.sweep(TOWN, {PEAK: [250, "lots", float("nan"), 150]}, out="out")
    assert sweep.runs.status.tolist() == ["infeasible", "invalid", "invalid", "optimal"]
    assert "250 MW exceeds the 200 MW" in sweep.runs.reason[0]
    assert "must be a number" in sweep.runs.reason[1]
    assert [row["offer_cost"] for row in rows("out/runs.csv")] == ["", "", "", "5500.0"]
    assert sweep.notes == ["no result for 3 of 4 runs: 1 infeasible, 2 invalid"]
    late = pm.sweep("kazarlis-10", {"market.gap": [0]}, time_limit=1e-9).runs
    assert late.status[0] == "time-limit" and "time" in late.reason[0]


def test_one_rule_that_fails_spares_the_others_and_is_tried_again():
    def broken(day):
        raise ValueError("no prices today")

    broken.fingerprint = "1"
    for reused in (0, 2):
        sweep = pm.sweep(TOWN, {"pricing": ["marginal", broken, "pay-as-bid"]}, out="out")
        assert sweep.runs.status.tolist() == ["optimal", "failed", "optimal"]
        assert "no prices today" in sweep.runs.reason[1]
        assert sweep.reused == reused


def test_a_strategy_that_bids_by_the_rule_is_cleared_under_each():
    class ByRule:
        def offers(self, portfolio, context):
            factor = 2 if context.market.pricing == "pay-as-bid" else 1
            return [each.offer(context).marked_up(factor) for each in portfolio]

    sly = TOWN.set("thermal.coal.strategy", ByRule())
    runs = pm.sweep(sly, pricing=["marginal", "pay-as-bid"]).runs
    assert runs.offer_cost.tolist() == [5500, 150 * 40 + 50 * 50]


def test_without_shed_load_and_the_options_of_run():
    windy = TOWN.set_all({"wind": [{"name": "farm", "max_mw": 10}], "market.shortage": "price"})
    vary = {"without": [None, "wind", ["wind", "gas"]]}
    runs = pm.sweep(windy, vary, lost_opportunity=True, alternatives=1).runs
    assert runs.without.tolist() == ["none", "wind", "wind,gas"]
    assert runs.benefit_wind.tolist() == [10 * 20 + 10 * 50, 0, 0]
    assert runs.unserved_mwh.tolist() == [0, 0, 50]
    assert "50 MWh of load is shed" in runs.notes[2]
    assert runs.lost_opportunity.tolist() == [0, 0, 0]
    assert runs.benefit_total_max[2] == 100 * (10_000 - 20)


def test_a_key_may_suit_only_some_points():
    vary = {"thermal.gas.strategy.kind": ["truthful", "markup"], "thermal.gas.strategy.factor": [2]}
    runs = pm.sweep(TOWN, vary).runs
    assert runs.status.tolist() == ["invalid", "optimal"] and runs.offer_cost[1] == 3000 + 50 * 100


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("1.1:0.9:-0.1, 5", [1.1, 1, 0.9, 5]),
        ("0:10:4", [0, 4, 8]),
        ('[1, 2],{ a = 1, b = "x,]" },"p,q",true', [[1, 2], {"a": 1, "b": "x,]"}, "p,q", True]),
        ("O'Neil,D'Arcy", ["O'Neil", "D'Arcy"]),
    ],
)
def test_values_are_read_as_typed(text, values):
    assert read_values(text) == values


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--vary thermal.coal.max_mv=1:5000:1", "did you mean max_mw?"),
        ("--vary thermal.cole.max_mw=1,2", "did you mean coal?"),
        ("--vary thermal.coal.strategy.factor=1:2:0.01", "needs a kind"),
        ("--vary without=none,gaz", "did you mean gas?"),
        ("--vary market.gap=0 --pricing marginal,relaxd", "did you mean relaxed?"),
        ("--vary pricing=marginal --vary market.pricing=relaxed", "varied twice"),
        ("--vary pricing=marginal --pricing marginal,relaxed", "varied twice"),
        ("--vary market.gap=0 --vary market.gap=0.1", "varied twice"),
        ("--vary market.gap=0:1:1e-12", "too many"),
        ("--vary market.gap=0:1:1e-4 --vary market.price_cap=1:9999:1", "99,999,999 runs"),
        ("--vary market.gap=0:1:0", "never reaches 1"),
        ("--vary market.gap=1:0:0.1", "never reaches 0"),
        ("--vary market.gap=0:1", "START:STOP:STEP"),
        ("--vary market.gap=0,,1", "is empty"),
        ("--vary load.town.mw=[1,2", "brackets"),
        ("--vary market.gap", "KEY=A,B,C"),
        ("", "nothing to vary"),
        ("--changes absent.csv", "no such file"),
        ("--vary market.gap=0 --jobs 0", "jobs must be"),
        ("--vary market.gap=0 --time-limit 0", "--time-limit must be"),
        ("--vary market.gap=0 --report page.txt", "ends in .html"),
        ("--vary market.gap=0 --out book.xlsx", "not a workbook"),
    ],
)
def test_bad_input_is_refused_before_any_run(cli, arguments, message):
    done = cli("sweep", "three-unit", "--out", "out", *arguments.split())
    assert done.status == 2 and message in done.err
    assert not Path("out").exists()  # it is made before the first run


def test_the_command_takes_a_file_of_changes_and_saves_all_it_prints(cli):
    Path("what.csv").write_text('name,load.town.mw,without\nflat,"[90, 90, 90]",\nno gas,,gas\n')
    arguments = ("--changes", "what.csv", "--out", "out", "--report", "page.html", "--json")
    data = cli("sweep", "three-unit", *arguments).json
    costs = [270 * 20, 280 * 20 + 110 * 90]
    assert [run["offer_cost"] for run in data["runs"]] == costs
    assert [float(row["offer_cost"]) for row in rows("out/runs.csv")] == costs
    assert [row["producer"] for row in rows("out/producers.csv")][3:] == ["coal", "oil"]
    assert pm.load_result("out").to_dict() == data
    assert "15,500.00" in Path("page.html").read_text()
    frame = pd.DataFrame({"load.town.mw": [90, None], "without": [None, "gas"]})
    assert pm.sweep("three-unit", changes=frame).runs.offer_cost.tolist() == costs


def test_resuming_repeats_nothing_and_survives_a_torn_line():
    solver = CountingSolver()
    sweep = partial(pm.sweep, TOWN, solver=solver)
    vary = {PEAK: [60, 250, 120, 180]}
    sweep(vary, out="whole")
    cut = sweep(vary, out="out", progress=stop_after(3))
    assert cut.interrupted and rows("out/runs.csv")[3]["status"] == "not-run"
    kept = Path("out/finished.jsonl")
    kept.write_bytes(kept.read_bytes()[:-40])
    solver.clearings = 0
    assert sweep(vary, out="out").reused == 2 and solver.clearings == 2
    assert sweep(vary, out="out").reused == 4 and solver.clearings == 2
    assert Path("out/runs.csv").read_bytes() == Path("whole/runs.csv").read_bytes()
    assert sweep({PEAK: "60:180:30"}, out="out").reused == 3 and solver.clearings == 4


def test_ctrl_c_exits_130_and_says_how_to_resume(cli, monkeypatch):
    clear, calls = stage.clear, []

    def interrupted(*arguments):
        if calls:
            raise KeyboardInterrupt
        calls.append(1)
        return clear(*arguments)

    monkeypatch.setattr(stage, "clear", interrupted)
    done = cli("sweep", "three-unit", "--vary", f"{PEAK}=90,95", "--out", "out")
    assert done.status == 130 and "same command again to resume" in done.err
    assert [row["status"] for row in rows("out/runs.csv")] == ["optimal", "not-run"]


def test_nothing_is_reused_after_a_change(monkeypatch):
    def reused(base=TOWN, **options):
        return pm.sweep(base, {PEAK: [150]}, out="out", **options).reused

    assert [reused(), reused()] == [0, 1]
    assert reused(TOWN.set("thermal.gas.blocks.1.price", 60)) == 0
    assert rows("out/runs.csv")[0]["offer_cost"] == "6000.0"
    assert [reused(gap=0.1), reused(time_limit=99), reused()] == [0, 0, 1]
    monkeypatch.setattr(pm, "__version__", "99")
    software.cache_clear()
    try:
        assert reused() == 0
    finally:
        software.cache_clear()


def test_a_varied_file_counts_by_its_content():
    vary = {"load.town.mw": '{ file = "load.csv" }, { file = "absent.csv" }'}
    for mw, reused in [(70, 0), (70, 1), (80, 0)]:
        Path("load.csv").write_text(f"MW\n10\n{mw}\n")
        sweep = pm.sweep(TOWN, vary, out="out")
        assert (sweep.reused, sweep.runs.offer_cost[0]) == (reused, (10 + mw) * 20)
        assert "no such file" in sweep.runs.reason[1]


def test_own_code_is_reused_only_if_it_vouches_for_itself(caplog):
    @dataclass
    class Dearer:
        factor: float

        def offers(self, portfolio, context):
            return [each.offer(context).marked_up(self.factor) for each in portfolio]

    def sweep(*factors):
        return pm.sweep(TOWN, {"thermal.gas.strategy": [*map(Dearer, factors)]}, out="out")

    assert [sweep(2).reused, sweep(2).reused] == [0, 0]
    assert "Dearer cannot be resumed" in caplog.text
    Dearer.fingerprint = "first version"
    assert sweep(2).reused == 0
    both = sweep(2, 3)
    assert both.reused == 1 and both.runs.offer_cost.tolist() == [3000 + 5000, 3000 + 7500]


@pytest.mark.parametrize("name", ["runs.csv", "producers.csv", "result.json", "finished.jsonl"])
def test_a_users_file_is_never_overwritten(name):
    solver = CountingSolver()
    Path(name).write_text("mine")
    with pytest.raises(pm.CaseError, match="not written by poolmarket"):
        pm.sweep(TOWN, {PEAK: [60]}, out=".", solver=solver)
    assert Path(name).read_text() == "mine" and solver.clearings == 0


def test_a_second_sweep_into_the_folder_is_refused():
    def second(done, total):
        with pytest.raises(pm.CaseError, match="another sweep is writing"):
            pm.sweep(TOWN, {PEAK: [70]}, out="out")

    pm.sweep(TOWN, {PEAK: [60]}, out="out", progress=second)
    assert [row[PEAK] for row in rows("out/runs.csv")] == ["60"]


def test_figures_are_lines_by_group_or_bars_and_show_what_is_missing():
    sweep = pm.sweep(TOWN, {"pricing": ["marginal", "pay-as-bid"], PEAK: [150, 80, 250]})
    marginal, as_bid, missing = sweep.plot.payments().data
    assert (marginal.name, marginal.mode) == ("marginal", "lines+markers")
    assert (marginal.x, marginal.y) == ((80, 150, 250), (2600, 8500, None))
    assert as_bid.y == (2600, 5500, None) and missing.x == (250, 250)
    bars = sweep.plot.benefit(x="pricing")
    assert bars.layout.xaxis.ticktext == ("marginal", "pay-as-bid")
    assert (bars.data[0].type, bars.data[0].name, bars.data[0].y) == ("bar", "150", (3000, 0))
    listed = pm.sweep(TOWN, changes=[{}, {PEAK: 80}, {"market.price_cap": 40}]).plot.cost()
    assert listed.layout.xaxis.ticktext == ("no change", f"{PEAK} = 80", "market.price_cap = 40")


def test_storage_gains_from_spilt_wind_until_no_gas_is_left_to_replace():
    table = runpy.run_path(EXAMPLES / "storage_value.py")["table"]
    # An hour's saving. Pumping 40 MW gives 30 MW by day; a MW of it from coal costs 40.
    hourly = {
        0: 30 * (60 - 40),
        90: 22 * 60 - (22 - 9) * 40,  # 12 MW is spilt by night, and gas gives 22 MW by day
        150: 10 * 60 + 20 * 30,
        240: 30 * 30,
    }
    for mw, saving in hourly.items():
        assert table["system saving"][mw] == pytest.approx(12 * saving)
    assert (table["profit"] <= table["system saving"] + 0.01).all()
    assert table["profit"][90] == pytest.approx(0, abs=0.01)  # it sets the price by day
    assert "The value of storage" in Path("storage_value.html").read_text()


def test_the_wind_bid_is_the_newsvendors_quantile():
    table = runpy.run_path(EXAMPLES / "imbalance_penalty.py")["table"]
    assert table["offered_mwh"].shape == (6, 2)
    for (shortfall, surplus), bid in table["offered_mwh"].stack().items():
        low, high = Fraction(str(surplus)), Fraction(str(shortfall))
        tenths = next(n for n in range(1, 11) if Fraction(n, 10) >= (1 - low) / (high - low))
        assert bid == 10 * tenths - 5
    assert (table["profit"].diff().dropna() < 0).all(axis=None)
    assert "The wind bid" in Path("imbalance_penalty.html").read_text()


@pytest.mark.parametrize(
    "vary",
    [
        {"reserve.mw": [0, 10], "reserve.share_of_demand": [0.1]},
        {"thermal.East.cost.b": [1, 2], "thermal.East.cost": [{"b": 5}]},
        {"thermal.East.cost.b": [1, 2], 'thermal."East".cost.b': [5]},
    ],
)
def test_a_key_that_a_later_one_replaces_is_refused(vary):
    with pytest.raises(pm.CaseError, match="would have no effect"):
        pm.sweep("duopoly", vary, jobs=1)


def test_a_key_may_refine_an_earlier_table_and_a_label_may_be_a_number():
    vary = {"thermal.East.cost": [{"a": 7}], "thermal.East.cost.b": [10]}
    runs = pm.sweep("duopoly", vary, changes=[{"name": 1.5}], jobs=1).runs
    assert runs["true_cost"].tolist() == [7 + 100 * 10 + 30 * 20]
