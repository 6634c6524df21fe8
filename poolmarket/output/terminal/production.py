"""What ran, and which profits owe to make-whole, in the terminal."""

from collections.abc import Iterable

from poolmarket.output.terminal import layout
from poolmarket.output.wording import ABSENT, cents, megawatts, natural
from poolmarket.settlement.statement import ProducerRow
from poolmarket.settlement.statistics import Statistics

_MARKS = {
    "*": "Only make-whole holds this profit at zero: the prices alone leave a loss.",
    "^": "Make-whole holds it at zero as offered. What is left is any imbalance, and the "
    "difference between its offers, reserve included, and its true cost.",
}
_WHERE_ANY = {"curtailed_mwh": "curtailed MWh", "starts": "starts", "co2_t": "CO2, t"}


def show_by_technology(statistics: Statistics) -> None:
    table = statistics.table("technology")
    if not table:
        return
    title = "Output by technology"
    if len(table) > layout.MOST_ROWS:
        title += f": the 15 largest of {len(table):,}; --out DIR saves them all"
        table = {name: table[name] for name in sorted(table, key=lambda n: -table[n]["mwh"])[:15]}
    extra = [key for key in _WHERE_ANY if any(round(row[key], 1) for row in table.values())]
    rows = []
    for name in sorted(table, key=natural):
        row = table[name]
        factor = ABSENT if row["capacity_factor"] is None else f"{row['capacity_factor']:.1%}"
        cells = [name, megawatts(row["mwh"]), factor, cents(row["capture_price"])]
        rows.append([*cells, *(megawatts(row[key]) for key in extra)])
    header = ["technology", "MWh", "capacity factor", "capture price"]
    layout.table(title, [*header, *(_WHERE_ANY[key] for key in extra)], rows)


def profit_mark(row: ProducerRow) -> str:
    if row.held_at_zero:
        return "*"
    return "^" if row.made_whole else ""


def explain_marks(marks: Iterable[str]) -> None:
    used = set(marks)
    for mark, meaning in _MARKS.items():
        if mark in used:
            layout.say(f"{mark} {meaning}")
