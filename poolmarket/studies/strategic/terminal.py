"""Print the outcome of market-power, best-response or learn."""

from poolmarket.output.page.parts import Table, cell_text
from poolmarket.output.terminal import layout
from poolmarket.studies.strategic.outcome import BestResponseOutcome, PowerOutcome
from poolmarket.studies.strategic.pages import market_power, markups
from poolmarket.studies.strategic.result.base import StrategicStudy


def show(study: StrategicStudy) -> None:
    outcome = study._outcome
    if isinstance(outcome, PowerOutcome):
        layout.say(f"{outcome.case}. {market_power.market_power_headline(outcome)}", "bold")
        layout.say_changes(study.case.source.changes)
        _show_power(outcome)
        return
    if isinstance(outcome, BestResponseOutcome):
        headline = markups.best_response_headline(outcome)
        table = markups.moves_table(outcome)
    else:
        headline = markups.learning_headline(outcome)
        table = markups.seeds_table(outcome)
    layout.say(f"{outcome.ending.case}. {headline}", "bold")
    layout.say_changes(study.case.source.changes)
    _table(table)
    if outcome.ending.market_power:
        _show_power(outcome.ending.market_power)


def _show_power(power: PowerOutcome) -> None:
    _table(market_power.day_table(power))
    _table(market_power.owners_table(power))
    print()
    layout.say("; ".join(f"{name} {value}" for name, value in market_power.facts(power).items()))


def _table(table: Table) -> None:
    rows = [[cell_text(cell) for cell in row] for row in table.rows[: layout.MOST_ROWS]]
    layout.table(table.caption, table.header, rows)
    if left := len(table.rows) - len(rows):
        layout.say(f"... and {left:,} more rows; --out DIR saves them all.")
