import csv
import json
from pathlib import Path

import pytest
from places import SAVED
from small import case, unit

import poolmarket as pm


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_result_reads_back_whole(cli):
    printed = cli("run", "three-unit", "--pricing", "highest-offer", "--out", "a/b", "--json").json
    result = pm.load_result("a/b")
    assert result.to_dict() == printed
    assert (
        result.case
        == pm.load("a/b/case.toml")
        == pm.load("three-unit", {"market.pricing": "highest-offer"})
    )
    saved = json.loads(Path("a/b/result.json").read_text())
    assert (saved["format"], saved["settings"]["solver"]) == (3, "highs")
    assert saved["versions"]["poolmarket"] == pm.__version__


def test_a_comparison_reads_back_whole_and_leaves_no_stale_run(cli):
    cli("compare", "three-unit", "--without", "coal", "--out", "out")
    printed = cli("compare", "three-unit", "--without", "gas", "--out", "out", "--json").json
    assert pm.load_result("out").to_dict() == printed
    assert pm.load_result("out/2-without-gas").to_dict() == printed["runs"]["without gas"]
    assert [path.name for path in sorted(Path("out").glob("?-*"))] == ["1-base", "2-without-gas"]


@pytest.mark.parametrize("sample", ["format-1", "format-2", "format-3"])
def test_every_format_still_opens(sample):
    result = pm.load_result(SAVED / sample)
    assert result.benefit["total"] == 9_500
    assert result.welfare["total"] == -11_600
    assert result.schedule["gas"].tolist() == [0, 40, 80]
    assert pm.run(result.case).offer_cost == 11_600
    again = pm.settle(SAVED / sample / "case.toml", SAVED / sample / "schedule.csv")
    assert again.benefit["total"] == 9_500


@pytest.mark.parametrize(
    "command",
    [
        ["run", "out/case.toml"],
        ["settle", "three-unit", "out/schedule.csv"],
        ["run", "three-unit", "--set", 'load.town.mw={file="out/schedule.csv", column="town"}'],
    ],
)
def test_an_input_is_never_overwritten(cli, command):
    cli("run", "three-unit", "--out", "out")
    before = contents("out")
    done = cli(*command, "--out", "out")
    assert done.status == 2
    assert "is an input" in done.err
    assert contents("out") == before


def test_an_earlier_result_is_replaced_but_an_edited_one_is_not(cli):
    cli("run", "three-unit", "--out", "out")
    assert cli("run", "three-unit", "--without", "gas", "--out", "out").status == 0
    assert "gas" not in pm.load_result("out").schedule
    Path("out/case.toml").write_text("my own work")
    assert cli("run", "three-unit", "--out", "out").status == 2
    assert Path("out/case.toml").read_text() == "my own work"


def test_a_failed_write_leaves_the_earlier_result_whole(cli, monkeypatch):
    cli("run", "three-unit", "--out", "out")
    before, writes = contents("out"), iter(range(3))

    def fill_up(_):
        if next(writes, None) is None:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fill_up)
    done = cli("run", "three-unit", "--without", "gas", "--out", "out")
    assert done.status == 2
    assert "No space left" in done.err
    assert "Benefit" in done.out
    assert contents("out") == before


def test_names_stay_text_in_spreadsheets_and_come_back_as_typed(tmp_path):
    names = ["=1+1", "'=2", 'a,"b"', " spaced ", "Łódź"]
    result = pm.run(case([50], *(unit(name, 10, 1, owner="@home") for name in names)))
    result.save(tmp_path)
    for file in tmp_path.glob("*.csv"):
        cells = [cell for row in csv.reader(file.read_text("utf-8").splitlines()) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "@"))]
    again = pm.settle(tmp_path / "case.toml", tmp_path / "schedule.csv")
    assert again.settlement.equals(result.settlement)


@pytest.mark.parametrize(
    ("text", "words"), [('{"format": 4}', "upgrade"), ('{"format": 1}', "not a whole")]
)
def test_a_result_that_cannot_be_read_says_why(tmp_path, text, words):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(pm.CaseError, match=words):
        pm.load_result(tmp_path)


def test_a_result_json_that_is_not_ours_as_written_is_kept(cli):
    cli("run", "three-unit", "--out", "out")
    saved = json.loads(Path("out/result.json").read_text())
    for content in ({"files": [], "thesis": "mine"}, saved | {"remark": "mine"}):
        Path("out/result.json").write_text(json.dumps(content))
        assert cli("run", "three-unit", "--out", "out").status == 2
        assert json.loads(Path("out/result.json").read_text()) == content


def test_a_network_with_every_extra_reads_back_whole(cli):
    extras = ["--pricing", "convex-hull", "--lost-opportunity", "--alternatives", "1"]
    printed = cli("run", "three-bus", *extras, "--time-limit", "inf", "--out", "out", "--json").json
    assert pm.load_result("out").to_dict() == printed
    assert "lost_opportunity" in Path("out/settlement.csv").read_text()
    assert "energy_price,city,2,80.0,80.0" in Path("out/ranges.csv").read_text()
