"""Many days: the folder, resuming, the command and the example."""

import json
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from places import ROOT
from small import case, store, unit

import poolmarket as pm
from poolmarket.cases.writing import case_text
from poolmarket.stages import stage


def week(*demand):
    scenarios = [{"probability": 0.5, "mw": 5}, {"probability": 0.5, "mw": 25}]
    return case(
        list(demand) or [60, 150, 90, 170, 40, 130, 80, 160, 70, 120],
        unit("base", 100, 10, min_mw=30, start_cost=500, min_up_hours=30),
        unit("<b>peak</b>", 100, 50, owner="=Acme"),
        market={"period_minutes": 720},
        wind=[{"name": "W", "max_mw": 30, "scenarios": scenarios}],
        storage=[store(pump_efficiency=0.9)],
    )


def solved(days, /, **options):
    """The simulation, and the days that it had to clear."""
    tasks = []
    simulation = pm.simulate(days, progress=lambda at: tasks.append(at.task), **options)
    return simulation, sorted({int(task.split()[1]) for task in tasks})


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


KILLED = """
import os, signal, sys, poolmarket as pm
def kill(at):
    if at.task.startswith("day 4"):
        os.kill(os.getpid(), signal.SIGKILL)
pm.simulate(sys.argv[1], lookahead_hours=12, seed=3, out=sys.argv[2], progress=kill)
"""


def test_it_resumes_after_a_kill_with_the_same_files(tmp_path):
    path, killed = tmp_path / "week.toml", tmp_path / "killed"
    path.write_text(case_text(week()))
    assert (
        subprocess.run([sys.executable, "-c", KILLED, path, killed]).returncode == -signal.SIGKILL
    )
    assert solved(path, lookahead_hours=12, seed=3, out=killed)[1] == [4, 5]
    pm.simulate(path, lookahead_hours=12, seed=3, out=tmp_path / "whole")
    assert contents(killed) == contents(tmp_path / "whole")


def test_more_days_or_longer_series_extend(tmp_path):
    options = {"lookahead_hours": 12, "out": tmp_path}
    pm.simulate(week(60, 150, 90, 170, 40, 130), days=1, **options)
    assert solved(week(60, 150, 90, 170, 40, 130), **options)[1] == [2, 3]
    longer, cleared = solved(week(), **options)
    assert cleared == [3, 4, 5]  # day 3 now has a look-ahead
    assert longer.to_dict() == pm.simulate(week(), lookahead_hours=12).to_dict()


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({"thermal.base.start_cost": 9}, {}),
        ({"wind.W.actual_mw": 7}, {}),
        ({}, {"seed": 1}),
        ({}, {"lookahead_hours": 12}),
        ({}, {"pricing": "pay-as-bid"}),
        ({}, {"lost_opportunity": True}),
    ],
)
def test_a_change_never_meets_old_days(changes, options, tmp_path):
    pm.simulate(week(), days=2, out=tmp_path)
    changed = week().set_all(changes)
    assert solved(changed, days=2, out=tmp_path, **options)[1] == [1, 2]
    assert pm.load_result(tmp_path).to_dict() == pm.simulate(changed, days=2, **options).to_dict()


def test_a_scripts_code_is_not_trusted_by_its_name(tmp_path):
    class Mine:
        def offers(self, portfolio, context):
            return [plant.offer(context).marked_up(factor) for plant in portfolio]

    days = week().set("thermal.base.strategy", Mine())
    for factor, cleared in [(1, [1]), (1, []), (2, [1])]:  # noqa: B007
        assert solved(days, days=1, out=tmp_path)[1] == cleared
    for price in (7, 8):
        own = pm.simulate(week(), days=1, out=tmp_path, pricing=lambda day, p=price: (p, 0))
        assert own.prices["system"].tolist() == [price] * 2


def test_a_rule_that_vouches_for_itself_is_resumed_until_it_changes(tmp_path):
    def flat(day):
        return 7, 0

    for version, cleared in [("1", [1]), ("1", []), ("2", [1])]:
        flat.fingerprint = version
        assert solved(week(), days=1, out=tmp_path, pricing=flat)[1] == cleared


def test_a_folder_in_use_is_refused_to_any_study(tmp_path):
    refused = []

    def others(at):
        with pytest.raises(pm.CaseError, match="another simulation is writing"):
            pm.simulate(week(), days=2, out=tmp_path)
        with pytest.raises(pm.CaseError, match="is writing to"):
            pm.sweep(week(), {"market.gap": [0]}, jobs=1, out=tmp_path)
        refused.append(at.task)

    pm.simulate(week(), days=1, out=tmp_path, progress=others)
    assert refused
    assert solved(week(), days=2, out=tmp_path)[1] == [2]


def test_a_damaged_day_is_cleared_again(tmp_path):
    simulation = pm.simulate(week(), days=3, out=tmp_path)
    [second] = tmp_path.glob("days/0002-*")
    second.write_bytes(second.read_bytes()[:-9])
    with pytest.raises(pm.CaseError, match="missing or damaged"):
        simulation.prices  # noqa: B018
    assert solved(week(), days=3, out=tmp_path)[1] == [2]


def test_a_users_file_is_never_overwritten(tmp_path):
    pm.simulate(week(), days=1, out=tmp_path)
    (tmp_path / "profit.csv").write_text("mine")
    with pytest.raises(pm.CaseError, match=r"profit\.csv was not written by poolmarket"):
        pm.simulate(week(), days=2, out=tmp_path)
    assert (tmp_path / "profit.csv").read_text() == "mine"
    assert len(list(tmp_path.glob("days/*"))) == 1


def test_a_saved_simulation_opens_whole_and_can_be_resumed(tmp_path):
    simulation = pm.simulate(week(), days=2)
    simulation.save(tmp_path)
    opened = pm.load_result(tmp_path)
    assert opened.to_dict() == simulation.to_dict()
    assert opened.case == simulation.case
    prices = pd.read_csv(tmp_path / "prices.csv", index_col="period")
    assert prices["energy.system"].tolist() == opened.prices["system"].tolist()
    assert prices["day"].tolist() == [1, 1, 2, 2]
    assert solved(week(), days=3, out=tmp_path)[1] == [3]


def test_ctrl_c_keeps_finished_days_but_no_half_solved_one(cli, monkeypatch):
    Path("week.toml").write_text(case_text(week()))
    clear, calls = stage.clear, []

    def third_is_interrupted(book, solver, options):
        calls.append(clear(book, solver, options))
        return replace(calls[-1], status="interrupted") if len(calls) == 3 else calls[-1]

    monkeypatch.setattr(stage, "clear", third_is_interrupted)
    done = cli("simulate", "week.toml", "--out", "out", "--json")
    assert done.status == 130
    assert (json.loads(done.out)["status"], len(json.loads(done.out)["days"])) == ("interrupted", 2)
    assert len(cli("simulate", "week.toml", "--out", "out", "--json").json["days"]) == 5
    assert len(calls) == 3 + 3


def test_an_infeasible_day_is_named_and_the_days_before_are_kept(cli):
    impossible = week(60, 150, 90, 170, 40, 900)
    Path("week.toml").write_text(case_text(impossible))
    done = cli("simulate", "week.toml", "--out", "out")
    assert done.status == 3
    assert "week.toml: day 3: no feasible schedule" in done.err
    assert pm.load_result("out").status == "stopped"
    with pytest.raises(pm.InfeasibleError) as caught:
        pm.simulate(impossible)
    assert caught.value.simulation.days.index.tolist() == [1, 2]


def test_the_command_prints_and_reports(cli):
    Path("week.toml").write_text(case_text(week()))
    done = cli("simulate", "week.toml", "--days", 2, "--out", "out", "--report", "page.html")
    assert done.status == 0
    assert "Daily profit by owner" in done.out
    page = Path("page.html").read_text("utf-8")
    assert "&lt;b&gt;peak" in page
    assert "<b>peak" not in page
    assert "'=Acme" in Path("out/owners.csv").read_text()
    assert cli("settle", "out/case.toml", "out/schedule.csv", "--json").json["violations"] == []


def test_the_rts_example(data_folder, tmp_path):
    script = [sys.executable, ROOT / "examples/rts_two_weeks.py", data_folder("rts-gmlc")]
    options = ["--days", "1", "--gap", "0.05", "--out", tmp_path]
    printed = subprocess.check_output([*script, *options], text=True)
    assert "violations as one horizon: 0" in printed
    assert pm.load_result(tmp_path).true_cost == pytest.approx(2_129_505, rel=0.1)  # PLEXOS's
    assert (tmp_path / "dispatch.html").stat().st_size
