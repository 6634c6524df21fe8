"""The sheets of a result's workbook, and of a comparison's."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, replace
from importlib.metadata import version
from typing import Any

from poolmarket.report import comparison_page, result_page
from poolmarket.report.day import Day
from poolmarket.report.money import benefit_table, ledger_lines
from poolmarket.report.page import Page
from poolmarket.report.runs import Runs
from poolmarket.report.wording import natural
from poolmarket.results import tables
from poolmarket.results.workbook import Heading, Share, Sheet

_QUANTITIES = {
    "mw": "Schedule MW",
    "on": "Commitment",
    "reserve_mw": "Reserve MW",
    "stored_mwh": "Stored MWh",
    "stored_m3": "Stored m3",
    "flow_m3_per_s": "Flow m3 per s",
    "spilled_mw": "Spilled MW",
    "offered_mw": "Offered MW",
}
_WITHIN_RANGES = (
    "in the Changes sheet, a difference marked within_ranges may be the solver's choice"
)
_VIOLATION_KEYS = ("rule", "participant", "period", "message")


def result_sheets(day: Day) -> list[Sheet]:
    table = benefit_table(day.outcome.statement).profit_first()
    benefit = [Heading(["Benefit", *table.headings]), *table.named_rows()]
    return [_summary(result_page.summary(day), benefit, {"": day}), *_details(day)]


def comparison_sheets(runs: Runs) -> list[Sheet]:
    """Side by side first; then each table of a run, with the runs one below the other."""
    benefit = [
        Heading(["Benefit", *runs.days]),
        *([kind, *amounts.values()] for kind, amounts in runs.benefit.items()),
    ]
    by_name: dict[str, dict[str, Sheet]] = {}
    for label, day in runs.days.items():
        for sheet in _details(day):
            by_name.setdefault(sheet.name, {})[label] = sheet
    page = comparison_page.summary(runs)
    if runs.marks:
        page = replace(page, notes=[*page.notes, _WITHIN_RANGES])
    summary = _summary(page, benefit, runs.days)
    return [summary, *_changes(runs), *map(_stacked, by_name.values())]


def study_sheets(
    study: str, notes: Sequence[str], csv_rows: Mapping[str, Sequence[Sequence[Any]]]
) -> list[Sheet]:
    """A study's numbers are not all money, so they show up to six decimals."""
    about = _summary(Page(study, (), "Each table has a sheet of its own", notes=notes), [], {})
    named = {
        name.removesuffix(".csv").replace("_", " ").capitalize(): r for name, r in csv_rows.items()
    }
    found = [
        Sheet(name, rows, number_format="#,##0.00####") for name, rows in named.items() if rows
    ]
    return [replace(about, name="About"), *found]


def _summary(page: Page, benefit: Sequence[Sequence[Any]], days: Mapping[str, Day]) -> Sheet:
    remarks = [f"Warning: {text}" for text in page.alerts[:10]] + [f"Note: {n}" for n in page.notes]
    columns = [_outcome(day) for day in days.values()]
    items = dict.fromkeys(item for column in columns for item in column)
    outcome = [Heading(["Outcome", *days]), *([k, *(c.get(k) for c in columns)] for k in items)]
    blocks = [[[remark] for remark in remarks], benefit, outcome if days else []]
    rows = [row for block in blocks if block for row in ([], *block)]
    made_by = [f"Made by poolmarket {version('poolmarket')}"]
    return Sheet("Summary", [[page.title], [page.subtitle], *rows, [], made_by], is_table=False)


def _outcome(day: Day) -> dict[str, Any]:
    outcome = day.outcome
    gaps = {"gap": outcome.gap}
    if outcome.convex_hull:
        gaps["convex hull gap"] = outcome.convex_hull.gap
    return (
        {"pricing": outcome.pricing}
        | result_page.facts(day)
        | {name: None if gap is None else Share(gap) for name, gap in gaps.items()}
        | {"violations": len(outcome.violations)}
        | {line.text: line.amount for line in ledger_lines(outcome)}
    )


def _details(day: Day) -> Iterator[Sheet]:
    outcome, statement, case = day.outcome, day.outcome.statement, day.case

    def by_period(name: str, columns: Mapping[str, Sequence[float]]) -> Sheet:
        ordered = {key: columns[key] for key in sorted(columns, key=natural)}
        rows = tables.by_period(ordered, case.periods, case.timestamps) if columns else []
        return Sheet(name, rows, 1 + bool(case.timestamps))

    def by_name(name: str, index: str, rows: Mapping[str, Any], keys: Sequence[str]) -> Sheet:
        return Sheet(
            name, tables.by_name(index, {n: rows[n] for n in sorted(rows, key=natural)}, keys)
        )

    owners = {owner: {"profit": profit} for owner, profit in statement.profit_by_owner.items()}
    shortages = {key: mw for key, mw in outcome.shortages.items() if any(mw)}
    violations = [astuple(violation) for violation in outcome.violations]
    settings = case.market.in_full() | dict(day.settings)
    sheets = [
        Sheet("Violations", [_VIOLATION_KEYS, *violations]),
        by_period("Prices", tables.price_columns(outcome)),
        by_name(
            "Settlement", "producer", statement.settlement_table(), statement.settlement_keys()
        ),
        by_name("Owners", "owner", owners, ["profit"]),
        by_name("Payments", "load", statement.payments_table(), statement.payments_keys()),
        *(by_period(name, outcome.quantity(key)) for key, name in _QUANTITIES.items()),
        by_period("Flows MW", outcome.flows),
        by_period("Shortages", shortages),
        Sheet("Ranges", [tables.RANGE_KEYS, *tables.ranges(outcome)], 2),
        Sheet("Settings", [("setting", "value"), *settings.items()], number_format="General"),
    ]
    return (sheet for sheet in sheets if len(sheet.rows) > 1)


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


def _changes(runs: Runs) -> Iterator[Sheet]:
    rows: list[Sequence[Any]] = []
    for label, other in runs.against.items():
        own, before = runs.amounts[label], runs.amounts[other]
        for key in ("benefit", "ledger", "profit_by_owner"):
            for name in {**before[key], **own[key]}:
                amounts = before[key].get(name), own[key].get(name), runs.change(label, key, name)
                marked = runs.marked(label, key, name) if label in runs.marks else None
                rows.append([label, other, key, name, *amounts, marked])
    header = ["run", "against", "figure", "name", "before", "after", "change", "within_ranges"]
    if rows:
        yield Sheet("Changes", [row if runs.marks else row[:-1] for row in (header, *rows)])
