"""Print the outcome of market-power, best-response or learn."""

from poolmarket.output.page.parts import Cell, Table
from poolmarket.output.terminal import layout
from poolmarket.output.wording import cents
from poolmarket.studies.strategic.pages import market_power, markups
from poolmarket.studies.strategic.result.base import StrategicStudy
from poolmarket.studies.strategic.result.markups import BestResponse, Learning


def show(study: StrategicStudy) -> None:
    data = study.to_dict()
    power = data.get("market_power", data)
    headline, tables = market_power.market_power_headline(data), []
    if isinstance(study, BestResponse):
        headline, tables = markups.best_response_headline(data), [markups.moves_table(data)]
    elif isinstance(study, Learning):
        headline, tables = markups.learning_headline(data), [markups.seeds_table(data)]
    layout.say(f"{data['case']}. {headline}", "bold")
    for table in tables:
        _table(table)
    if power is None:
        return
    _table(market_power.day_table(power))
    _table(market_power.owners_table(power))
    print()
    layout.say("; ".join(f"{name} {value}" for name, value in market_power.facts(power).items()))


def _table(table: Table) -> None:
    rows = [[_text(cell) for cell in row] for row in table.rows[: layout.MOST_ROWS]]
    layout.table(table.caption, table.header, rows)
    if left := len(table.rows) - len(rows):
        layout.say(f"... and {left:,} more rows; --out DIR saves them all.")


def _text(cell: Cell) -> str:
    return str(cell) if isinstance(cell, str | int) else cents(cell)
