"""The page of a changed case must not pass for that of the case as it was read."""

from pathlib import Path

import pytest
from openpyxl import load_workbook
from pages import Read
from small import case, unit

import poolmarket as pm

CHANGES = ["--set", "thermal.G.max_mw=9", "--without", "spare"]
STUDIES = {
    "run": [],
    "simulate": [],
    "sweep": ["--vary", "market.gap=0,0.1", "--jobs=1"],
    "market-power": [],
    "best-response": ["--factors", "1,2"],
    "learn": ["--factors", "1,2", "--days", "3"],
    "size": ["--points", "2"],
}


SIZED = {
    "solar": [{"name": "PV", "area_m2": 100, "efficiency": 0.2, "irradiance_w_per_m2": [500]}],
    "sizing": {
        "interest_rate": 0,
        "project_years": 1,
        "area_m2": [{"name": "PV", "max": 1000, "capital": 1}],
    },
}


def changes_line(text):
    return [line for line in text.splitlines() if line.startswith("Changed case: ")]


def two_units(**tables):
    units = unit("G", 10, 7), unit("H", 10, 8), unit("spare", 10, 9)
    return case([5], *units, market={"period_minutes": 1440}, **tables)


@pytest.mark.parametrize("study", STUDIES)
def test_every_study_names_its_changes_also_from_its_folder(cli, study):
    two_units(**SIZED if study == "size" else {}).save("mine.toml")
    done = cli(study, "mine.toml", *STUDIES[study], *CHANGES, "--out", "out", "--report", "a.md")
    assert done.status == 0, done.err
    (line,) = changes_line(Path("a.md").read_text("utf-8"))
    assert line == "Changed case: thermal.G.max_mw=9; without spare"
    assert changes_line(done.out) == [line]
    assert cli("report", "out", "--report", "b.md").status == 0
    assert changes_line(Path("b.md").read_text("utf-8")) == [line]


def test_the_page_the_notebook_and_the_workbooks_name_them(tmp_path):
    changed = two_units().without("spare")
    result = pm.run(changed)
    result.report(tmp_path / "page.html")
    assert "<title>small (without spare)</title>" in (tmp_path / "page.html").read_text("utf-8")
    for shown in (tmp_path / "page.html", result._repr_html_()):
        assert changes_line(Read(shown).text) == ["Changed case: without spare"]
    for study in (result, pm.sweep(changed, {"market.gap": [0]})):
        study.save(tmp_path / "book.xlsx")
        first = load_workbook(tmp_path / "book.xlsx").worksheets[0]
        assert first["A2"].value == "Changed case: without spare"


def test_a_case_as_it_was_read_says_nothing_whatever_the_options():
    assert not changes_line(Read(pm.run("three-unit", pricing="marginal")._repr_html_()).text)
