"""Who gets what, of all those who pay or are paid."""

from poolmarket.output.page.parts import Cell, Section, Table
from poolmarket.studies.day.view import DayView

_MEANINGS = {
    "producers": "their profit, which is the total benefit",
    "network": "congestion rent",
    "public": "what the public purse collects",
    "operator": "what it keeps from imbalance or, below 0, covers",
    "total": "the same under any pricing rule, for this schedule",
}


def section(day: DayView) -> Section:
    amounts = day.outcome.statement.welfare.rows()
    always = {"consumers", "producers", "total"}
    if day.outcome.flows:
        always.add("network")
    meanings = _MEANINGS | {"consumers": _consumers(day)}
    rows: list[list[Cell]] = [
        [f"{who}: {meanings[who]}", float(amount)]
        for who, amount in amounts.items()
        if who in always or round(amount, 2)
    ]
    text = "Welfare counts every side, so a payment from load to producers cancels in the total."
    if any(load.price is None for load in day.case.load):
        text += (
            " What firm load is worth to its buyers is left out. So a total below 0 is no loss, "
            "and only changes between runs with the same firm load mean anything."
        )
    return Section("Welfare", [text, Table(["who", "gets"], rows, "Who gets what", total=True)])


def _consumers(day: DayView) -> str:
    priced = any(load.price is not None for load in day.case.load)
    text = "the value of priced load, less all bills" if priced else "minus all that they pay"
    if any(day.outcome.unserved_mw):
        text += ", less shed load at the price cap"
    return text
