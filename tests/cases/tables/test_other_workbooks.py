"""Workbooks that are not xlsx."""

import zipfile
from datetime import datetime, timedelta

import pytest
from places import ROOT

import poolmarket as pm
from poolmarket.cases.tables.summary import summary

KIND = "application/vnd.oasis.opendocument.spreadsheet"
SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "manifest")
)


def cell(value):
    if isinstance(value, str):
        inner = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="string">{inner}</table:table-cell>'
    if isinstance(value, datetime):
        held = f'"date" office:date-value="{value.isoformat()}"'
    elif isinstance(value, timedelta):
        held = f'"time" office:time-value="PT{value // timedelta(hours=1):02}H00M00S"'
    else:
        held = f'"float" office:value="{value}"'
    return f"<table:table-cell office:value-type={held}/>"


def save_ods(path, **sheets):
    body = ""
    for name, rows in sheets.items():
        lines = (f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        body += f'<table:table table:name="{name}">{"".join(lines)}</table:table>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", KIND)
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {SPACES}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {SPACES}><office:body><office:spreadsheet>{body}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return str(path)


def test_a_case_and_its_schedule_in_ods(tmp_path):
    save_ods(
        tmp_path / "book.ods",
        thermal=[["name", "max_mw", "cost.b"], [7, 100, 1.125]],
        demand=[["time", "MW"], [datetime(2025, 5, 14), 40], [datetime(2025, 5, 14, 1), 24]],
    )
    (tmp_path / "c.toml").write_text(
        'name = "c"\nthermal = { file = "book.ods" }\n'
        'load = [{ name = "L", mw = { file = "book.ods", column = "MW" } }]'
    )
    case = pm.load(tmp_path / "c.toml")
    assert case.timestamps == ("2025-05-14T00:00", "2025-05-14T01:00")
    schedule = save_ods(tmp_path / "s.ods", s=[["period", "7"], [1, 40], [2, 24]])
    assert pm.settle(case, schedule).offer_cost == pytest.approx(64 * 1.125)


def test_a_percentage_that_may_be_a_format_is_refused(tmp_path):
    file = save_ods(tmp_path / "s.ods", s=[["a (%)", "b (%)"], [0.86, 86], [0.5, 50]])
    assert summary({"file": file, "column": "b"})["values"] == [86, 50]
    with pytest.raises(pm.CaseError, match="as 50%; save it as xlsx"):
        summary({"file": file, "column": "a"})


@pytest.mark.parametrize("length", [8, 600, 2000])
def test_a_cut_off_xls_is_one_error(tmp_path, length):
    whole = (ROOT / "tests" / "checks" / "faults" / "old-workbook.xls").read_bytes()
    (tmp_path / "s.xls").write_bytes(whole[:length])
    with pytest.raises(pm.CaseError, match="damaged workbook"):
        summary({"file": str(tmp_path / "s.xls"), "column": "MW"})


def test_dates_times_and_merged_cells_in_xls():
    """From B3: a date, a zone merged over two days, and 0.125 to 47.125 under 01:00 to 24:00."""
    file = ROOT / "tests" / "cases" / "tables" / "hours-across.xls"
    found = summary({"file": str(file), "column": "N"})
    assert found["values"] == [hour + 0.125 for hour in range(48)]
    assert (found["timestamps"][0], found["header_line"]) == ("2025-05-14T00:00", 3)


def test_one_value_above_100_percent_does_not_hide_the_doubt(tmp_path):
    file = save_ods(tmp_path / "s.ods", s=[["a (%)"], [0.5], [0.9], [1.02]])
    with pytest.raises(pm.CaseError, match="save it as xlsx"):
        summary({"file": file})


def test_a_day_that_ends_at_24_in_ods(tmp_path):
    rows = [[timedelta(hours=hour), 100 + hour] for hour in range(1, 25)]
    file = save_ods(tmp_path / "s.ods", s=[["time", "MW"], *rows])
    assert summary({"file": file})["values"] == list(range(101, 125))
