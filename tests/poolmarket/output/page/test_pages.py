import csv
import json
import shutil
from pathlib import Path

import pytest
from pages import NAMES, Read, hostile_case
from places import ROOT
from small import case, unit

import poolmarket as pm
from poolmarket.output.saving.result_folder import require_study_folder, save_study

SAVED = ROOT / "tests" / "saved" / "format-1"
PAGE = Path("page.html")
PLAIN = [
    "Benefit",
    "Welfare",
    "Prices",
    "Dispatch",
    "Statistics",
    "Commitment",
    "Offer stack",
    "Settlement",
]


@pytest.fixture
def no_solving(monkeypatch):
    def refuse(*_, **__):
        raise AssertionError("it solved")

    monkeypatch.setattr("poolmarket.stages.stage.clear", refuse)


def test_a_page_leads_with_the_benefit_and_leaves_out_what_does_not_apply(cli):
    assert cli("run", "three-unit", "--report", PAGE, "--json").json["status"] == "optimal"
    page = Read(PAGE)
    assert page.sections == PLAIN
    # Worked by hand in docs/tutorials/first-day.md.
    assert page.rows[1][:2] == ["thermal", "9,500.00"]
    assert page.rows[1][-1] == "11,600.00"
    assert page.figures[0]["data"][0]["y"] == [20, 20, 90]


def test_a_saved_result_of_format_1_gives_its_page_without_solving(cli, no_solving):
    shutil.copytree(SAVED, "saved")
    assert cli("report", "saved", "--json").json == {"file": str(Path("saved/report.html"))}
    assert Read(Path("saved/report.html")).sections == PLAIN
    for option in ("--out", "--report"):
        assert cli("report", "saved/result.json", option, PAGE).status == 0
        assert PAGE.read_bytes() == Path("saved/report.html").read_bytes()


def test_a_comparison_says_who_gains_and_is_the_same_from_its_folder(cli):
    """Without cheap, dear runs and the price goes from 10 to 30 for 50 MWh; wind sells 20."""
    wind = [{"name": "farm", "max_mw": 20}]
    pm.run(case([50], unit("cheap", 50, 10), unit("dear", 50, 30), wind=wind)).save("case")
    cli("compare", "case/case.toml", "--without", "cheap", "--out", "out", "--report", PAGE)
    rows = Read(PAGE).rows
    assert rows[1:4] == [
        ["consumers", "-1,000.00"],
        ["producers", "+400.00"],
        ["whole system", "-600.00"],
    ]
    assert ["wind", "200.00", "600.00"] in rows
    assert ["farm", "+400.00"] in rows
    assert ["load, on energy", "-1,000.00"] in rows
    assert cli("report", "out").status == 0
    assert Path("out/report.html").read_bytes() == PAGE.read_bytes()


def test_a_difference_that_may_be_the_solvers_choice_is_marked(tmp_path):
    """Either twin may run, and whichever does earns 100 once the price is 30."""
    twins = [unit(name, 10, 20, min_mw=10) for name in "ab"]
    base = case([15], *twins, unit("peak", 50, 30))
    runs = {name: base.set(f"thermal.{name}.no_load_cost", 0.01) for name in "ab"}
    comparison = pm.compare(runs, alternatives=3)
    comparison.report(tmp_path / PAGE)
    assert ["a", "† +100.00"] in Read(tmp_path / PAGE).rows
    assert [bar.name for bar in comparison.plot.gains().data] == ["may be the solver's choice"]
    assert [bar.name for bar in pm.compare(runs).plot.gains().data] == ["gains", "loses"]


def test_violations_and_notes_come_before_any_table(cli):
    Path("given.csv").write_text("period,coal,gas,oil\n1,80,0,0\n2,110,10,0\n3,100,80,0\n")
    shed = ["--set", "market.shortage=price"]
    told = cli("settle", "three-unit", "given.csv", *shed, "--report", PAGE, "--json").json
    top = Read(PAGE).text.split("Benefit")[0]
    assert "given schedule" in top
    assert "the schedule has 2 violations" in top
    assert "10 MWh of load is shed" in top
    assert all(violation["message"] in top for violation in told["violations"])


def test_a_scripts_strategy_is_drawn_as_offered_and_never_run_again(tmp_path):
    class Rising:
        factor = 1

        def offers(self, portfolio, context):
            self.factor += 1
            return [asset.offer(context).marked_up(self.factor) for asset in portfolio]

    result = pm.run(case([5], unit("G", 10, 7, strategy=Rising())))
    assert result.plot.offer_stack(1).data[0].customdata == (14,)
    result.save(tmp_path)
    saved = pm.load_result(tmp_path)
    saved.report(tmp_path / PAGE)
    assert "the offers of G came from a strategy in a script" in Read(tmp_path / PAGE).text
    with pytest.raises(pm.CaseError, match="holds no code"):
        saved.plot.offer_stack(1)


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:500],
        lambda text: "",
        lambda text: "[1]",
        lambda text: '{"format": "1"}',
        lambda text: text.replace("9500.0", "9600.0"),
        lambda text: json.dumps(json.loads(text) | {"schedule": 3}),
    ],
)
def test_a_damaged_result_gets_one_clear_error(cli, damage):
    Path("result.json").write_text(damage((SAVED / "result.json").read_text()))
    done = cli("report", ".")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert "result.json: is not a whole poolmarket result" in done.err
    assert not Path("report.html").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "three-unit", "--report", "mine.html"], "not written by poolmarket"),
        (["compare", "three-unit", "--report", "mine.html"], "not written by poolmarket"),
        (["run", "case.html", "--report", "case.html"], "is an input"),
        (["run", "three-unit", "--report", "mine.html/page.html"], "is a file"),
        (["run", "three-unit", "--report", "page.pdf"], "ends in .html"),
        (["run", "three-unit", "--out", "page.html"], "use --report"),
        (["report", "absent"], "no such folder"),
        (["report", "book.xlsx"], "save it with --out DIR"),
    ],
)
def test_a_bad_path_is_refused_before_solving(cli, no_solving, arguments, words):
    Path("mine.html").write_text("my own work")
    shutil.copy(SAVED / "case.toml", "case.html")
    done = cli(*arguments)
    assert done.status == 2
    assert words in done.err
    assert Path("mine.html").read_text() == "my own work"


def test_an_earlier_page_is_replaced_but_an_edited_one_is_not(tmp_path):
    result, page = pm.load_result(SAVED), tmp_path / PAGE
    result.report(page)
    result.report(page)
    page.write_bytes(page.read_bytes().replace(b"<h1>", b"<h1>Figure 3: "))
    with pytest.raises(pm.CaseError, match="edited"):
        result.report(page)
    assert b"Figure 3: " in page.read_bytes()


def test_names_stay_text_in_the_page_the_terminal_and_csv(cli):
    pm.run(hostile_case()).save("case")
    done = cli("run", "case/case.toml", "--out", "out", "--report", PAGE)
    page = Read(PAGE)
    assert not page.tags & {"i", "u", "s", "sup", "img"}
    assert hostile_case().name in page.text
    saved = [row[0] for row in csv.reader(Path("out/settlement.csv").read_text().splitlines())]
    for name in NAMES:
        assert [name, "thermal"] in [row[:2] for row in page.rows]
        assert f"\n{name} " in done.out
        assert name.replace("=", "'=") in saved


@pytest.mark.parametrize("name", NAMES)
def test_a_notebook_shows_names_as_text(name):
    result = pm.run(case([5], unit("G", 10, 7)).set("name", name))
    for shown in (result, pm.Comparison({name: result, "other": result})):
        read = Read(shown._repr_html_())
        assert f"{name}: " in read.text
        assert "script" not in read.tags
    assert ["kind", name, "other"] in read.rows


def test_many_units_and_violations_keep_the_notebook_and_the_page_small(tmp_path):
    units = [unit(f"G{i}", 10, i) for i in range(300)]
    schedule = pm.run(case([1500] * 4, *units)).schedule.drop(columns="town") + 20
    result = pm.settle(case([1500] * 4, *units), schedule)
    assert len(result.violations) > 1200
    assert len(result._repr_html_()) < 5_000
    result.report(tmp_path / PAGE)
    stacks = [f for f in Read(tmp_path / PAGE).figures if f["layout"].get("barmode") == "overlay"]
    widths = [mw for trace in stacks[0]["data"] for mw in trace.get("width", ())]
    assert len(widths) <= 101
    assert sum(widths) == 3_000


def test_a_study_is_saved_under_the_same_protection_as_a_run(tmp_path):
    for _ in range(2):
        save_study(tmp_path, "trial", {"best": 3}, {"runs.csv": [["name"], ["=1+1"]]})
    saved = json.loads((tmp_path / "result.json").read_text())
    assert (saved["format"], saved["study"], saved["best"]) == (3, "trial", 3)
    assert (tmp_path / "runs.csv").read_text() == "name\n'=1+1\n"
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(pm.CaseError, match="edited"):
        require_study_folder(tmp_path, ["runs.csv"])
