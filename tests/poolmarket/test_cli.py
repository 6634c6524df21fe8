import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from small import case, unit

import poolmarket as pm
from poolmarket.cases.writing import case_text
from poolmarket.market.model.solvers.protocol import Progress
from poolmarket.output.terminal import progress


def fits(text):
    return max(map(len, text.splitlines())) <= 80


def test_help_imports_nothing_heavy():
    code = "import sys, poolmarket.cli.app; print({'numpy', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    "command",
    [
        ["--help"],
        ["cases"],
        ["check", "ten-unit-pool"],
        ["run", "ten-unit-pool"],
        ["run", "three-bus", "--lost-opportunity", "--alternatives", "2"],
        ["compare", "three-bus", "--without", "hill-city", "--pricing", "marginal,convex-hull"],
        ["compare", "scarf", "--pricing", "marginal,pay-as-bid", "--alternatives", "2"],
        [
            "compare",
            "three-unit",
            "--without",
            "gas",
            "--without",
            "coal",
            "--pricing",
            "marginal,highest-offer",
        ],
    ],
)
def test_output_fits_80_columns(cli, command):
    done = cli(*command)
    assert (done.status, done.err) == (0, "")
    assert fits(done.out)


def test_hundreds_of_units_are_summarised_and_no_figure_is_cut(cli):
    units = [unit(f"a unit with a long name, number {n}", 1000, 100 + n) for n in range(300)]
    Path("big.toml").write_text(case_text(case([299_500] * 4, *units)))
    done = cli("run", "big.toml")
    assert fits(done.out)
    assert len(done.out.splitlines()) < 80
    assert f"{4 * 299_500 * 399:,}.00" in done.out


def test_a_name_is_never_markup(cli):
    assert "[bold]:sun:" in cli("run", "three-unit", "--set", "thermal.oil.name=[bold]:sun:").out


def test_new_writes_a_case_that_runs_and_overwrites_nothing(cli):
    assert cli("new", "mine", "--from", "ten-unit-pool").status == 0
    assert "# assumed" in Path("mine.toml").read_text()
    assert pm.load("mine.toml") == pm.load("ten-unit-pool").set("name", "mine")
    assert cli("new", "copy", "--from", "mine.toml").status == 0
    assert pm.load("copy.toml") == pm.load("ten-unit-pool").set("name", "copy")
    assert "already exists" in cli("new", "mine").err


def test_check_shows_the_offers_and_warns_of_a_plain_shortage(cli):
    done = cli("check", "three-unit", "--without", "oil", "--json")
    assert done.json["participants"]["thermal"] == {"count": 2, "peak_mw": 180}
    assert done.json["thermal_offers"]["gas"]["blocks"] == [{"up_to_mw": 80, "price": 40}]
    assert "period 3: demand 190 MW exceeds the 180 MW available" in done.err


def test_compare_names_the_run_that_has_no_schedule(cli):
    done = cli("compare", "three-unit", "--without", "gas,oil")
    assert done.status == 3
    assert "without gas,oil: three-unit: no feasible schedule: period 2" in done.err


def test_settle_lists_violations_and_ends_with_0(cli):
    Path("s.csv").write_text("period,coal,gas,oil\n2,100,20,0\n1,80,0,0\n3,100,80,10\n")
    done = cli("settle", "three-unit", "s.csv")
    assert done.status == 0
    assert "gas, period 2: 20 MW is below min_mw 40" in done.out


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("coal,gas,oil\n1,1,1\n", "period column is missing"),
        ("period,coal,gas,oil\n1,1,1,1\n", "lacks 2; it must count from 1 to 3"),
        ("period,coal,gas\n1,1,1\n2,1,1\n3,1,1\n", "no column for oil"),
        ("period,coal,gas,oill\n1,1,1,1\n2,1,1,1\n3,1,1,1\n", "did you mean oil?"),
        ("period,gas.on\n1,1\n2,0.5\n3,1\n", "period 2, column 'gas.on' holds 0.5; write 0 or 1"),
    ],
)
def test_a_bad_schedule_is_refused(cli, text, words):
    Path("s.csv").write_text(text)
    done = cli("settle", "three-unit", "s.csv")
    assert done.status == 2
    assert done.err.startswith("error: s.csv: ")
    assert words in done.err


def test_a_long_solve_reports_its_time_and_gap(capsys):
    with progress.shown() as show:
        for at in [(1, float("inf"), 0), (5, float("inf"), 0), (6, 200, 100), (10, 200, 199)]:
            show(Progress(*at))
    lines = ["solving: 5 s, no schedule yet", "solving: 10 s, best 200.00, gap 0.5%"]
    assert capsys.readouterr().err.splitlines() == lines


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_gives_the_best_schedule(tmp_path):
    # Ten copies of each unit leave a search far too symmetric to finish.
    data = pm.load("kazarlis-10").to_dict()
    copies = [(u, n) for u in data["thermal"] for n in range(10)]
    data["thermal"] = [u | {"name": f"{u['name']}-{n}", "segments": 2} for u, n in copies]
    for n, copy in enumerate(data["thermal"]):
        copy["cost"] = copy["cost"] | {"a": copy["cost"]["a"] + n / 100}
    data["load"][0]["mw"] = [10 * mw for mw in data["load"][0]["mw"]]
    (tmp_path / "hard.toml").write_text(case_text(pm.Case(**data)))
    command = [sys.executable, "-m", "poolmarket", "run", tmp_path / "hard.toml", "--json"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(line for line in process.stderr if "best" in line)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    result = json.loads(out)
    assert (process.returncode, result["status"], result["violations"]) == (130, "interrupted", [])
    assert result["gap"] > 0
    assert "best schedule found" in err


@pytest.mark.parametrize("command", [["compare"], ["sweep", "--vary", "without=none", "--jobs=1"]])
def test_a_repeated_pricing_option_says_which_is_used(cli, command):
    done = cli(*command, "three-unit", "--pricing", "pay-as-bid", "--pricing", "marginal")
    assert "9,500.00" in done.out
    assert "only the last --pricing is used" in done.err
    assert "--pricing pay-as-bid,marginal" in done.err
