"""The sheets that any study's workbook has."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from poolmarket.output.page.parts import Page
from poolmarket.output.workbook import Sheet


def study_sheets(
    study: str, notes: Sequence[str], csv_rows: Mapping[str, Sequence[Sequence[Any]]]
) -> list[Sheet]:
    """A study's numbers are not all money, so they show up to six decimals."""
    about = summary_sheet(Page(study, (), "Each table has a sheet of its own", notes=notes))
    named = {
        name.removesuffix(".csv").replace("_", " ").capitalize(): r for name, r in csv_rows.items()
    }
    found = [
        Sheet(name, rows, number_format="#,##0.00####") for name, rows in named.items() if rows
    ]
    return [replace(about, name="About"), *found]


def summary_sheet(page: Page, tables: Sequence[Sequence[Sequence[Any]]] = ()) -> Sheet:
    """A page's title and notes, and these tables one below the other."""
    remarks = [f"Warning: {text}" for text in page.alerts[:10]] + [f"Note: {n}" for n in page.notes]
    blocks = [[[remark] for remark in remarks], *tables]
    rows = [row for block in blocks if block for row in ([], *block)]
    made_by = [f"Made by poolmarket {version('poolmarket')}"]
    return Sheet("Summary", [[page.title], [page.subtitle], *rows, [], made_by], is_table=False)
