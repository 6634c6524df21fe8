"""The sheets that any study's workbook has."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from poolmarket.output.page.parts import Page
from poolmarket.output.workbook import Heading, Sheet


def study_sheets(
    study: str,
    notes: Sequence[str],
    changes: Sequence[str],
    csv_rows: Mapping[str, Sequence[Sequence[Any]]],
) -> list[Sheet]:
    """A study's numbers are not all money, so they show up to six decimals."""
    about = summary_sheet(
        Page(study, (), "Each table has a sheet of its own", notes=notes, changes=changes)
    )
    sheets = [replace(about, name="About")]
    for file_name, rows in csv_rows.items():
        if rows:
            name = file_name.removesuffix(".csv").replace("_", " ").capitalize()
            sheets.append(Sheet(name, rows, number_format="#,##0.00####"))
    return sheets


def summary_sheet(page: Page, tables: Sequence[Sequence[Sequence[Any]]] = ()) -> Sheet:
    """A page's title and notes, and these tables one below the other."""
    remarks = [[f"Warning: {alert}"] for alert in page.alerts[:10]]
    remarks += [[f"Note: {note}"] for note in page.notes]
    rows: list[Sequence[Any]] = [[page.title], [page.subtitle]]
    if page.changes:
        rows.insert(1, Heading([page.changes_line]))
    for block in (remarks, *tables, [[f"Made by poolmarket {version('poolmarket')}"]]):
        if block:
            rows.append([])
            rows.extend(block)
    return Sheet("Summary", rows, is_table=False)
