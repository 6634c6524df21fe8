"""A sweep in the terminal: its first runs, and why some have no result."""

from collections import defaultdict

from poolmarket.market.base.errors import counted, some_of
from poolmarket.output.terminal import layout
from poolmarket.output.wording import cents
from poolmarket.studies.sweep.figure_layout import value_text
from poolmarket.studies.sweep.result import Sweep
from poolmarket.studies.sweep.table import NOT_RUN, SweepTable

_HEADINGS = {
    "offer_cost": "offer cost",
    "load_payment": "load payment",
    "benefit_total": "total benefit",
}
_MOST_REASONS = 3


def show(sweep: Sweep) -> None:
    layout.say_changes(sweep.case.source.changes)
    _runs(sweep._table)
    _reasons(sweep._table)


def _runs(table: SweepTable) -> None:
    headings = dict(_HEADINGS)
    if "redispatch_offer_cost" in table.figure_columns:
        headings["offer_cost"] = "day-ahead cost"
        headings["redispatch_offer_cost"] = "cost after redispatch"
        del headings["load_payment"]  # for energy alone, which would mislead here
    if "real_time_offer_cost" in table.figure_columns:
        headings["offer_cost"] = "day-ahead cost"
        headings["real_time_offer_cost"] = "cost after real time"
        headings.pop("load_payment", None)  # of the day-ahead market alone
    if any(run.figures.get("unserved_mwh") for run in table.runs):
        headings["unserved_mwh"] = "load shed, MWh"
    rows = [
        [
            str(number),
            *map(value_text, run.varied.values()),
            run.status,
            *(cents(run.figures[column]) for column in headings),
        ]
        for number, run in enumerate(table.runs[: layout.MOST_ROWS], 1)
    ]
    title = f"{table.case}: {counted(len(table.runs), 'run')}"
    layout.table(title, ["run", *table.varied, "status", *headings.values()], rows)
    if more := len(table.runs) - len(rows):
        layout.say(f"... and {more:,} more; --out DIR saves them all in runs.csv.")


def _reasons(table: SweepTable) -> None:
    by_reason = defaultdict(list)
    for number, run in enumerate(table.runs, 1):
        if run.reason and run.status != NOT_RUN.status:
            by_reason[run.reason].append(number)
    for reason, numbers in list(by_reason.items())[:_MOST_REASONS]:
        print()
        layout.say(f"{'Runs' if len(numbers) > 1 else 'Run'} {some_of(numbers)}: {reason}")
    if len(by_reason) > _MOST_REASONS:
        layout.say("The other reasons are in runs.csv, and in --json.")
