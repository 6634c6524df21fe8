import io
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest

import poolmarket as pm
from poolmarket.cases.tables.summary import summary

LOAD = [["period", "MW"], [1, 1.234], [2, 80]]


@pytest.fixture
def save(tmp_path):
    def write(sheets, prepare=lambda sheet: None, patch=(b"", b"")):
        book, plain = openpyxl.Workbook(), io.BytesIO()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
            prepare(sheet)
        book.save(plain)
        with zipfile.ZipFile(plain) as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new:
            for name in old.namelist():
                new.writestr(name, old.read(name).replace(*patch))
        return tmp_path / "b.xlsx"

    return write


def read(file, **keys):
    return summary({"file": file, "column": "MW"} | keys)


def test_the_sheet_is_the_one_with_the_column_or_else_is_asked_for(save):
    assert read(save({"About": [["a"], ["b"]], "Load": LOAD}))["values"] == [1.234, 80]
    both = save({"2024": LOAD, "2025": [["MW"], [7]]})
    with pytest.raises(pm.CaseError, match=r"say which sheet.*2024, 2025"):
        read(both)
    assert read(both, sheet=2025)["values"] == [7]


def test_dates_and_times_of_day_with_a_merged_date(save):
    rows = [["Date", "Time", "MW"], [datetime(2025, 1, 2), time(23), 1], [None, timedelta(1), 2]]
    found = read(save({"S": rows}, lambda sheet: sheet.merge_cells("A2:A3")))
    assert found["timestamps"] == ["2025-01-02T22:00", "2025-01-02T23:00"]


def test_a_column_of_times_includes_its_midnight(save):
    rows = [[datetime(2025, 1, 2) + timedelta(hours=h, milliseconds=-3), h] for h in range(3)]
    assert read(save({"S": [["t", "MW"], *rows]}))["timestamps"][0] == "2025-01-02T00:00"


@pytest.mark.parametrize(
    ("cell", "saved", "words"),
    [
        ("=B2*2", b"<v />", "formula '=B2\\*2' without its result"),
        ("=B2*2", b"<v>0</v>", "without its result"),
        ("#N/A", b"", "holds '#N/A'"),
        (datetime(2025, 3, 1), b"", "holds '2025-03-01'"),
        (True, b"", "holds 'True'"),
    ],
)
def test_a_cell_without_a_number_is_refused(save, cell, saved, words):
    with pytest.raises(pm.CaseError, match=words):
        read(save({"S": [*LOAD, [3, cell]]}, patch=(b"<v />", saved)))


def test_a_formula_gives_its_saved_result(save):
    file = save({"S": [*LOAD, [3, "=B3*2"]]}, patch=(b"<v />", b"<v>160</v>"))
    assert read(file)["values"] == [1.234, 80, 160]


def test_units_and_a_schedule_from_one_workbook(save):
    def prepare(sheet):
        if sheet.title == "Thermal":
            sheet["A2"].data_type, sheet["A3"].number_format = "s", "000"

    units = [["Name", "Max MW", "Must run"], ["=1+1", 100, True], [7, "50,5", False]]
    plan = [["Period", "=1+1", "007"], [1, 1.234, 0], [2, 30, 50]]
    file = save({"Thermal": units, "Load": LOAD, "Plan": plan}, prepare)
    changes = {
        "thermal": {"file": file},
        "load": [{"name": "L", "mw": {"file": file, "column": "MW"}}],
    }
    case = pm.load("three-unit", changes | {"reserve": None})
    assert [(u.name, u.max_mw, u.must_run) for u in case.thermal] == [
        ("=1+1", 100, True),
        ("007", 50.5, False),
    ]
    file = save({"Load": LOAD, "Plan": [["Period", "'=1+1", "007"], *plan[1:]]})
    assert pm.settle(case, file, sheet="plan").schedule["007"].tolist() == [0, 50]


def test_a_zip_of_one_csv_is_read(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("load.csv", "MW\n5\n")
    assert read(tmp_path / "a.zip")["values"] == [5]


def formatted(code):
    def prepare(sheet):
        sheet.cell(2, sheet.max_column).number_format = code

    return prepare


def load_of(path, **keys):
    load = [{"name": "L", "mw": {"file": path, **keys}}]
    return pm.load("three-unit", {"load": load}).load[0].mw


@pytest.mark.parametrize(
    ("header", "value", "code"),
    [
        ("Pump efficiency (%)", 0.86, "0%"),
        ("Pump efficiency (%)", 86, '0"%"'),
        ("pump_efficiency", 0.86, "0%"),
    ],
)
def test_a_percentage_is_divided_by_a_hundred_once(save, header, value, code):
    keys = ["name", "generate_max_mw", "pump_max_mw", "energy_max_mwh", "initial_mwh", header]
    path = save({"S": [keys, ["S", 1, 1, 5, 1, value]]}, formatted(code))
    assert pm.load("three-unit", {"storage": {"file": path}}).storage[0].pump_efficiency == 0.86


@pytest.mark.parametrize(("code", "mw"), [('#,##0 "kW"', 2), (r"0\ \k\W", 2), ('0.0, "GW"', 2000)])
def test_a_unit_in_the_cells_format(save, code, mw):
    assert load_of(save({"S": [["Load"], [2000]]}, formatted(code))) == (mw,)


@pytest.mark.parametrize(("sheet", "label"), [("Load in kW", "a"), ("S", "Load [kW]"), ("S", "kW")])
def test_a_unit_in_the_sheets_name_or_a_label_is_not_dropped(save, sheet, label):
    path = save({sheet: [["series", "value"], [label, 2000], [label, 5000]]})
    with pytest.raises(pm.CaseError, match="says kW"):
        load_of(path)
    assert load_of(path, unit="kW") == (2, 5)
    assert load_of(save({"KW 3": [["plant", "value"], ["V52 850 kW", 7]]})) == (7,)
