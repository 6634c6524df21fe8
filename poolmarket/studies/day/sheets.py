"""The workbook of one day."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple
from typing import Any

from poolmarket.output import binding, production, real_time, redispatch, reserves, tables
from poolmarket.output.money import benefit_table, ledger_lines
from poolmarket.output.page.parts import Page
from poolmarket.output.sheets import summary_sheet
from poolmarket.output.wording import natural
from poolmarket.output.workbook import Heading, Share, Sheet
from poolmarket.settlement.statistics import Statistics
from poolmarket.studies.day.page import facts, summary_page
from poolmarket.studies.day.view import DayView

_QUANTITIES = {
    "mw": "Schedule MW",
    "on": "Commitment",
    "reserve_mw": "Reserve MW",
    "shifted_mw": "Shifted MW",
    "stored_mwh": "Stored MWh",
    "stored_m3": "Stored m3",
    "flow_m3_per_s": "Flow m3 per s",
    "spilled_mw": "Spilled MW",
    "offered_mw": "Offered MW",
}
_REDISPATCH = ("Redispatch schedule", "Redispatch prices", "Redispatch flows MW")
_VIOLATION_KEYS = ("rule", "participant", "period", "message")


def result_sheets(day: DayView) -> list[Sheet]:
    table = benefit_table(day.outcome.statement).profit_first()
    benefit = [Heading(["Benefit", *table.headings]), *table.named_rows()]
    return [day_summary(summary_page(day), benefit, {"": day}), *detail_sheets(day)]


def day_summary(page: Page, benefit: Sequence[Sequence[Any]], days: Mapping[str, DayView]) -> Sheet:
    """The first sheet, with a column for each of these days."""
    columns = [_outcome(day) for day in days.values()]
    items = dict.fromkeys(item for column in columns for item in column)
    outcome = [Heading(["Outcome", *days]), *([k, *(c.get(k) for c in columns)] for k in items)]
    return summary_sheet(page, [benefit, outcome])


def _outcome(day: DayView) -> dict[str, Any]:
    outcome = day.outcome
    gaps = {"gap": outcome.gap}
    if outcome.convex_hull:
        gaps["convex hull gap"] = outcome.convex_hull.gap
    return (
        {"pricing": outcome.pricing}
        | facts(day)
        | {name: None if gap is None else Share(gap) for name, gap in gaps.items()}
        | {"violations": len(outcome.violations)}
        | {line.text: line.amount for line in ledger_lines(outcome)}
    )


def detail_sheets(day: DayView) -> Iterator[Sheet]:
    outcome, case = day.outcome, day.case
    statement = outcome.statement

    def by_period(name: str, columns: Mapping[str, Sequence[float]]) -> Sheet:
        ordered = {key: columns[key] for key in sorted(columns, key=natural)}
        rows = tables.by_period(ordered, case.periods, case.timestamps) if columns else []
        return Sheet(name, rows, keys=2 if case.timestamps else 1)

    def by_name(name: str, index: str, rows: Mapping[str, Any], keys: Sequence[str]) -> Sheet:
        return Sheet(
            name, tables.by_name(index, {n: rows[n] for n in sorted(rows, key=natural)}, keys)
        )

    owners = {owner: {"profit": profit} for owner, profit in statement.profit_by_owner.items()}
    shortages = {key: mw for key, mw in outcome.shortages.items() if any(mw)}
    violations = [astuple(violation) for violation in outcome.violations]
    settings = case.market.in_full() | dict(day.settings)
    hours = case.market.period_minutes / 60
    sheets = [
        Sheet("Violations", [_VIOLATION_KEYS, *violations]),
        by_period("Prices", tables.price_columns(outcome)),
        by_name(
            "Settlement", "producer", statement.settlement_table(), statement.settlement_keys()
        ),
        by_name("Owners", "owner", owners, ["profit"]),
        by_name("Payments", "load", statement.payments_table(), statement.payments_keys()),
        Sheet("Welfare", tables.welfare_rows(statement)),
        *_statistics_sheets(outcome.statistics),
        *(by_period(name, outcome.quantity(key)) for key, name in _QUANTITIES.items()),
        by_period("Reserve products", reserves.columns(outcome)),
        by_period("Reserve awards MW", reserves.award_columns(outcome)),
        by_period("Flows MW", outcome.flows),
        Sheet("Binding limits", binding.rows(case, outcome), 3),
        by_period("Redispatch change MW", redispatch.change_mw(outcome)),
        *map(by_period, _REDISPATCH, redispatch.file_columns(case, outcome).values()),
        by_period("Shortages", shortages),
        Sheet("Price setters", production.setter_rows(outcome.price_setters)),
        Sheet("Price duration", production.price_duration_rows([outcome.energy_prices], hours)),
        *_real_time_sheets(day),
        Sheet("Ranges", [tables.RANGE_KEYS, *tables.ranges(outcome)], 2),
        Sheet("Settings", [("setting", "value"), *settings.items()], number_format="General"),
    ]
    return (sheet for sheet in sheets if len(sheet.rows) > 1)


def _real_time_sheets(day: DayView) -> Iterator[Sheet]:
    for file_name, rows in real_time.file_rows(day.outcome).items():
        header, *body = rows
        if "probability" in header:
            body = [[place, Share(probability), *rest] for place, probability, *rest in body]
        name = file_name.removesuffix(".csv").replace("_", " ").capitalize()
        yield Sheet(name, [header, *body], keys=3 if "interval" in header else 1)


def _statistics_sheets(statistics: Statistics) -> Iterator[Sheet]:
    for name, by in production.STATISTICS.items():
        table = statistics.table(by)
        for row in table.values():
            if row["capacity_factor"] is not None:
                row["capacity_factor"] = Share(row["capacity_factor"])
        ordered = {key: table[key] for key in sorted(table, key=natural)}
        rows = tables.by_name(by, ordered, statistics.columns(by))
        yield Sheet(name.replace("_", " ").capitalize(), rows)
