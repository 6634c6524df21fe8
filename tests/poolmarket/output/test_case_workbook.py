import openpyxl
import pytest

import poolmarket as pm
from poolmarket.output.case_workbook import write_new_workbook


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(case):
    case.save("source.toml")
    path, notes = write_new_workbook(case.name, "source.toml")
    assert pm.load(path) == case
    return notes


@pytest.mark.parametrize("source", ["three-bus", "ten-unit-pool", "duopoly"])
def test_a_bundled_case_is_equal_from_its_workbook(source):
    path, notes = write_new_workbook("mine", source)
    assert pm.load(path) == pm.load(source).set("name", "mine")
    assert not notes
    assert "[[" not in path.read_text()


def test_an_edited_cell_changes_the_case():
    path, _ = write_new_workbook("mine", "three-bus")
    book = openpyxl.load_workbook("mine.xlsx")
    book["series"]["B2"] = 95
    book.save("mine.xlsx")
    assert pm.load(path)["homes"].mw == (95, 180)


def test_awkward_names_all_digits_and_timestamps_survive():
    case = pm.Case(
        name="odd",
        timestamps=["2025-03-30T01:00+01:00", "2025-03-30T03:00+02:00"],
        reserve={"mw": [1, 2]},
        load=[{"name": "=1+1", "mw": [0.1 + 0.2, 1 / 3]}, {"name": "007", "mw": 4}],
        thermal=[{"name": "TRUE", "max_mw": 9, "must_run": True, "start_cost": 5}],
    )
    assert not written(case)


def test_a_table_that_cells_would_change_stays_in_the_case_file():
    case = pm.load("three-unit").set("thermal.gas.owner", "#N/A")
    assert "thermal" in written(case)[0]


@pytest.mark.parametrize("taken", ["mine.xlsx", "mine.toml"])
def test_a_users_file_is_never_replaced(taken, tmp_path):
    (tmp_path / taken).write_text("my work")
    with pytest.raises(pm.CaseError, match=f"{taken} already exists"):
        write_new_workbook("mine", "three-unit")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["my work"]


def test_an_added_sheet_that_the_case_does_not_read_is_named_with_the_line_to_add():
    path, _ = write_new_workbook("mine", "three-unit")
    book = openpyxl.load_workbook("mine.xlsx")
    for name in ("Wind outages", "more loads", "read me"):
        book.create_sheet(name).append(["plant", "start", "end"])
    book["Wind outages"].append(["gas", 1, 1])
    book.save("mine.xlsx")
    outages, loads = pm.load(path).source.notes
    assert "'more loads' is not read; to use it, move its rows" in loads
    line = 'outage = { file = "mine.xlsx", sheet = "Wind outages" }'
    assert line in outages

    path.write_text(f"{line}\n{path.read_text()}")
    assert pm.load(path).source.notes == (loads,)
    assert pm.load(path).outage[0].plant == "gas"


@pytest.mark.parametrize("sheet", [', sheet = "LOAD"', ", sheet = 2", ""])
def test_a_sheet_of_series_is_not_called_unread(sheet, tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "thermal"
    for row in (["name", "max_mw"], ["G", 9]):
        book.active.append(row)
    series = book.create_sheet("load")
    for row in (["town"], [1], [2]):
        series.append(row)
    book.save("own.xlsx")
    (tmp_path / "own.toml").write_text(
        'name = "own"\nthermal = { file = "own.xlsx" }\n'
        f'load = [{{ name = "L", mw = {{ file = "own.xlsx", column = "town"{sheet} }} }}]'
    )
    assert "not read" not in " ".join(pm.load("own.toml").source.notes)
