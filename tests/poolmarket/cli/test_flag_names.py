"""The command line names the flag, Python the argument, and a case its own key."""

from pathlib import Path

import pytest

import poolmarket as pm

SEARCH = "--gap --time-limit --threads --solver"
RUN = f"{SEARCH} --pricing --objective --alternatives --alternatives-tolerance --method"
HEURISTIC = "--seed --population --generations"
FLAGS = {
    "run three-unit": f"{RUN} --without --set --day --write-model",
    "run three-unit --method ga": HEURISTIC,
    "compare three-unit": f"{RUN} --without",
    "sweep three-unit --vary thermal.gas.max_mw=90": f"{RUN} --jobs --vary",
    "settle three-unit table.csv": "--pricing --objective --time-limit --sheet --decimal",
    "simulate three-unit": f"{SEARCH} --pricing --objective --days --lookahead-hours --seed",
    "check three-unit": "--gap --pricing --objective",
    "new mine": "--day --days",
    "market-power duopoly": f"{SEARCH} --pricing",
    "best-response duopoly": f"{SEARCH} --owner --factors --start --rounds --tolerance",
    "learn duopoly": f"{SEARCH} --method --days --seed --repeats --recency --experimentation",
    "learn duopoly --method q-learning": "--learning-rate --exploration --recency",
    "size niamey-sizing-wind": f"{SEARCH} --points --method --population",
    "size niamey-sizing-wind --method moga": HEURISTIC,
    "series table.csv --column coal": (
        "--where --sheet --start --periods --period-minutes --unit --timezone --step-minutes "
        "--decimal --separator --encoding --header-line"
    ),
}


@pytest.mark.parametrize("command", FLAGS)
def test_a_bad_value_is_refused_under_its_flag(cli, command):
    Path("table.csv").write_text("period,coal\n1,50\n2,60\n3,70\n")
    for flag in FLAGS[command].split():
        done = cli(*command.split(), flag, "-1")
        assert done.status == 2 and flag in done.err, (flag, done.err)
        assert "market." not in done.err


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("run three-unit --no-optimum", "--no-optimum is for a heuristic"),
        ("run three-unit --population 5", "choose --method ga or tlbo"),
        ("run three-unit --objective producer-benefit", "use --pricing highest-offer"),
        ("series dates.csv --column a", "set --day-first or --month-first"),
        ("series dates.csv --time none", 'with --column "..."'),
    ],
)
def test_advice_names_flags(cli, command, words):
    Path("dates.csv").write_text("time,a,b\n01/02/2025 00:00,1,2\n01/02/2025 01:00,3,4\n")
    done = cli(*command.split())
    assert words in done.err + done.out


def test_a_key_of_the_case_keeps_its_name(cli):
    assert "market.gap must" in cli("run", "three-unit", "--set", "market.gap=-1").err
    series = 'load.city.mw={file="a.csv", start="soon"}'
    done = cli("best-response", "duopoly", "--start", "1", "--set", series)
    assert "start must be a day" in done.err and "--start" not in done.err


@pytest.mark.parametrize("keyword", ["time_limit", "threads", "days", "lookahead_hours", "gap"])
def test_python_names_the_argument(keyword):
    with pytest.raises(pm.CaseError, match=rf"(?<!-){keyword} must"):
        pm.simulate("three-unit", **{keyword: -1})


def test_a_users_column_names_are_not_taken_for_keys(cli, tmp_path):
    (tmp_path / "y.csv").write_text("Date and time,MW\n2025-01-01 00:00,5\n2025-01-01 01:00,6\n")
    said = " ".join(cli("series", tmp_path / "y.csv", "--column", "scale = 3").err.split())
    assert "'scale = 3'" in said and "Date and time, MW" in said
