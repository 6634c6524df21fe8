from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook
from pages import NAMES, hostile_case
from small import case, unit

import poolmarket as pm
from poolmarket.output.saving.result_folder import save_study


def rows(path, sheet):
    return [list(row) for row in load_workbook(path)[sheet].values]


def test_a_run_has_its_summary_first_and_numbers_as_numbers(cli):
    assert cli("run", "three-unit", "--out", "a/day.xlsx").status == 0
    book = load_workbook("a/day.xlsx")
    assert book.sheetnames[:3] == ["Summary", "Prices", "Settlement"]
    assert ["total", 9_500] in [row[:2] for row in rows("a/day.xlsx", "Summary")]
    assert rows("a/day.xlsx", "Schedule MW")[::3] == [
        ["period", "coal", "gas", "oil", "town"],
        [3, 100, 80, 10, 190],
    ]
    assert (book["Prices"].freeze_panes, book["Prices"]["B2"].number_format) == ("B2", "#,##0.00")
    assert book["Summary"].column_dimensions["B"].width > len("11,600.00")


def test_warnings_and_notes_come_before_the_numbers(cli):
    Path("given.csv").write_text("period,coal,gas,oil\n1,80,0,0\n2,120,0,0\n3,100,80,0\n")
    cli("settle", "three-unit", "given.csv", "--set", "market.shortage=price", "--out", "s.xlsx")
    top = "\n".join(str(row[0]) for row in rows("s.xlsx", "Summary")).split("Benefit")[0]
    assert "Warning: the schedule has 1 violation" in top
    assert "Note: 10 MWh of load is shed" in top
    assert rows("s.xlsx", "Violations")[1][1:3] == ["coal", 2]


def test_a_comparison_sets_its_runs_side_by_side_and_one_below_the_other(tmp_path):
    base = case([50], unit("a", 20, 5), unit("b", 50, 10), unit("run", 50, 30))
    pm.compare({"base": base, "no/b?" * 9: base.without("b")}).save(path := tmp_path / "c.xlsx")
    assert ["total", 100, 500] in rows(path, "Summary")
    assert ["profit_by_owner", "a", 100, 500, 400] in [row[2:] for row in rows(path, "Changes")]
    assert rows(path, "Schedule MW") == [
        ["run", "period", "a", "b", "run", "town"],
        ["base", 1, 20, 30, 0, 50],
        ["no/b?" * 9, 1, 20, None, 30, 50],
    ]


def test_names_are_text_cells(tmp_path):
    result = pm.run(hostile_case())
    pm.Comparison({"#N/A": result, "=2\x07": result}).save(tmp_path / "c.xlsx")
    result.save(tmp_path / "r.xlsx")
    for path in tmp_path.iterdir():
        cells = [cell for sheet in load_workbook(path) for row in sheet for cell in row]
        assert not [cell for cell in cells if cell.data_type in ("f", "e")]
        assert {cell.value for cell in cells} >= set(NAMES)


def test_a_table_beyond_excels_limits_goes_on_in_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr("poolmarket.output.workbook.MOST_ROWS", 3)
    monkeypatch.setattr("poolmarket.output.workbook.MOST_COLUMNS", 3)
    table = [["key", "a", "b", "c"], [1, 11, 12, 13], [2, 21, 22, 23], [3, 31, 32, 33]]
    save_study(path := tmp_path / "s.xlsx", "trial", {}, {f"{'x' * 40}.csv": table})
    parts = [name for name in load_workbook(path).sheetnames if name.startswith("X")]
    assert [len(name) for name in parts] == [31] * 4
    assert [rows(path, name) for name in parts] == [
        [["key", "a", "b"], [1, 11, 12], [2, 21, 22]],
        [["key", "c"], [1, 13], [2, 23]],
        [["key", "a", "b"], [3, 31, 32]],
        [["key", "c"], [3, 33]],
    ]


def test_only_a_workbook_that_is_still_as_we_wrote_it_is_replaced(cli):
    cli("run", "three-unit", "--out", "ours.xlsx")
    assert cli("compare", "three-unit", "--out", "ours.xlsx").status == 0
    edited = load_workbook("ours.xlsx")
    edited["Summary"]["H1"] = "checked"
    edited.save("edited.xlsx")
    Workbook().save("made.xlsx")
    Path("text.xlsx").write_text("not a workbook")
    for name in ("edited.xlsx", "made.xlsx", "text.xlsx"):
        before = Path(name).read_bytes()
        done = cli("run", "three-unit", "--out", name)
        assert (done.status, done.out) == (2, "")
        assert "was not written by poolmarket, or has been edited" in done.err
        assert Path(name).read_bytes() == before


def test_an_input_is_kept_and_a_failed_write_leaves_the_earlier_workbook(tmp_path, monkeypatch):
    result = pm.run("three-unit")
    result.save(path := tmp_path / "day.xlsx")
    before = path.read_bytes()
    with pytest.raises(pm.CaseError, match="is an input"):
        save_study(path, "trial", {}, {}, [path])

    def fill_up(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fill_up)
    with pytest.raises(pm.CaseError, match="No space left"):
        result.save(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


def test_timestamps_stand_beside_the_periods_of_the_runs_that_have_them(tmp_path):
    plain = case([5], unit("G", 10, 3))
    runs = {"plain": plain, "dated": plain.set("timestamps", ["2024-01-31T23:00+01:00"])}
    pm.compare(runs).save(path := tmp_path / "c.xlsx")
    assert [row[:4] for row in rows(path, "Prices")] == [
        ["run", "period", "timestamp", "energy.system"],
        ["plain", 1, None, 3],
        ["dated", 1, "2024-01-31T23:00+01:00", 3],
    ]
