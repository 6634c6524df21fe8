"""Save and print the outcome of market-power, best-response or learn."""

import sys
from pathlib import Path

from poolmarket.cases.case import Case
from poolmarket.cli import layout, steps
from poolmarket.report import market_power, markup_game
from poolmarket.report.page import Cell, Table
from poolmarket.report.wording import cents
from poolmarket.report.writing import require_report_path
from poolmarket.results.markup_game import BestResponse, Learning
from poolmarket.results.saving import require_study_folder
from poolmarket.results.strategic import StrategicStudy


def require_places(
    kind: type[StrategicStudy], case: Case, out: Path | None, report: Path | None
) -> None:
    require_study_folder(out, kind._file_names(), case.source.files)
    require_report_path(report, case.source.files)


def deliver(study: StrategicStudy, out: Path | None, report: Path | None, as_json: bool) -> None:
    try:
        for path, write, done in [(out, study.save, "Saved to"), (report, study.report, "Wrote")]:
            if path is not None:
                write(path)
                print(done, path, file=sys.stderr)
    finally:  # an outcome that cannot be saved is still worth reading
        if as_json:
            steps.print_json(study.to_dict())
        else:
            _show(study)


def _show(study: StrategicStudy) -> None:
    data = study.to_dict()
    power = data.get("market_power", data)
    headline, tables = market_power.market_power_headline(power), []
    if isinstance(study, BestResponse):
        headline, tables = markup_game.best_response_headline(data), [markup_game.moves_table(data)]
    elif isinstance(study, Learning):
        headline, tables = markup_game.learning_headline(data), [markup_game.seeds_table(data)]
    layout.say(f"{data['case']}. {headline}", "bold")
    for table in [*tables, market_power.day_table(power), market_power.owners_table(power)]:
        _table(table)
    print()
    layout.say("; ".join(f"{name} {value}" for name, value in market_power.facts(power).items()))


def _table(table: Table) -> None:
    rows = [[_text(cell) for cell in row] for row in table.rows[: layout.MOST_ROWS]]
    layout.table(table.caption, table.header, rows)
    if left := len(table.rows) - len(rows):
        layout.say(f"... and {left:,} more rows; --out DIR saves them all.")


def _text(cell: Cell) -> str:
    return str(cell) if isinstance(cell, str | int) else cents(cell)
