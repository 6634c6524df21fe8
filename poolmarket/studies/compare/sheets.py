"""The workbook of a comparison."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from poolmarket.output.sheets import summary_sheet
from poolmarket.output.workbook import Heading, Sheet
from poolmarket.studies.compare import explanation
from poolmarket.studies.compare.page import summary_page
from poolmarket.studies.compare.side_by_side import SideBySide
from poolmarket.studies.day.sheets import day_summary, detail_sheets

_WITHIN_RANGES = (
    "in the Changes sheet, a difference marked within_ranges may be the solver's choice"
)


def comparison_sheets(runs: SideBySide) -> list[Sheet]:
    """Side by side first; then each table of a run, with the runs one below the other."""
    benefit = [
        Heading(["Benefit", *runs.runs]),
        *([kind, *amounts.values()] for kind, amounts in runs.benefit.items()),
    ]
    by_name: dict[str, dict[str, Sheet]] = {}
    for label, day in runs.days.items():
        for sheet in detail_sheets(day):
            by_name.setdefault(sheet.name, {})[label] = sheet
    page = summary_page(runs)
    if runs.marks:
        page = replace(page, notes=[*page.notes, _WITHIN_RANGES])
    page = replace(page, notes=[*explanation.sentences(runs), *page.notes])
    summary = day_summary(page, benefit, runs.days) if runs.days else summary_sheet(page, [benefit])
    effects = [Sheet("Effects", effect_rows(runs))] if runs.against else []
    return [summary, *effects, *_changes(runs), *map(_stacked, by_name.values())]


def effect_rows(runs: SideBySide) -> list[list[Any]]:
    """A row for each later run, after the header."""
    cells = {label: effect.cells() for label, effect in runs.effects.items()}
    header = ["run", *next(iter(cells.values()), ())]
    return [header, *([label, *own.values()] for label, own in cells.items())]


def _stacked(sheets: Mapping[str, Sheet]) -> Sheet:
    """One table with a column for the run. A participant that a run lacks has empty cells."""
    widest = max(sheets.values(), key=lambda sheet: sheet.keys)

    def headed(sheet: Sheet) -> list[tuple[bool, str]]:  # a unit may be named like a key column
        return [(i < sheet.keys, title) for i, title in enumerate(sheet.rows[0])]

    header = dict.fromkeys(
        column for sheet in (widest, *sheets.values()) for column in headed(sheet)
    )
    rows: list[Sequence[Any]] = [["run", *(title for _, title in header)]]
    for label, sheet in sheets.items():
        place = {column: i for i, column in enumerate(headed(sheet))}
        rows += [
            [label, *(r[place[c]] if c in place else None for c in header)] for r in sheet.rows[1:]
        ]
    return replace(widest, rows=rows, keys=widest.keys + 1)


def _changes(runs: SideBySide) -> Iterator[Sheet]:
    rows: list[Sequence[Any]] = []
    for label, other in runs.against.items():
        own, before = runs.runs[label].amounts, runs.runs[other].amounts
        for key in ("benefit", "ledger", "profit_by_owner", "welfare"):
            for name in {**before[key], **own[key]}:
                amounts = before[key].get(name), own[key].get(name), runs.change(label, key, name)
                marked = runs.marked(label, key, name) if label in runs.marks else None
                rows.append([label, other, key, name, *amounts, marked])
    header = ["run", "against", "figure", "name", "before", "after", "change", "within_ranges"]
    if rows:
        yield Sheet("Changes", [row if runs.marks else row[:-1] for row in (header, *rows)])
