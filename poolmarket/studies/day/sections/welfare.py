"""Who gets what, of all those who pay or are paid."""

from poolmarket.output.page.parts import Cell, Section, Table
from poolmarket.output.wording import cents
from poolmarket.studies.day.view import DayView

_MEANINGS = {
    "producers": "profit, or the total benefit",
    "network": "congestion rent",
    "public": "what the public purse collects",
    "operator": "what it keeps or, below 0, covers",
    "total": "whatever the pricing rule",
}


def section(day: DayView) -> Section:
    amounts = day.outcome.statement.welfare.rows()
    always = {"consumers", "producers", "total"}
    if day.outcome.flows:
        always.add("network")
    meanings = _MEANINGS | {"consumers": _consumers(day)}
    rows: list[list[Cell]] = [
        [who, meanings[who], float(amount)]
        for who, amount in amounts.items()
        if who in always or round(amount, 2)
    ]
    text = "Welfare counts every side, so a payment from load to producers cancels in the total."
    if any(load.price is None for load in day.case.load):
        text += (
            " What firm load is worth to its buyers is left out. So a total below 0 is no loss, "
            "and only changes between runs with the same firm load mean anything."
        )
    table = Table(["who", "what", "amount"], rows, "Who gets what", 2, total=True)
    return Section("Welfare", [text, table, _costs(day)])


def _costs(day: DayView) -> str | None:
    """What the two costs and the gap at the top of the page mean, where they need saying."""
    outcome = day.outcome
    said = []
    if cents(outcome.offer_cost) != cents(outcome.statement.true_cost):
        said.append(
            "Welfare uses the true cost, which is what the producers spend. The offer cost is "
            "what the operator sees: the offers, with shortages, less the value of priced load."
        )
        if any(load.shift and load.shift.cost_per_mwh for load in day.case.load):
            said.append("It also counts what shifting costs the loads.")
    if outcome.bound is not None and day.case.market.objective == "cost":
        room = outcome.objective - outcome.bound
        if round(room, 2) > 0:
            how = "in expectation" if outcome.stochastic else "as offered"
            said.append(
                f"Within the gap, another schedule may cost up to {cents(room)} less {how}, "
                "so a smaller change between two runs may be the solver's doing."
            )
    return " ".join(said) or None


def _consumers(day: DayView) -> str:
    priced = any(load.price is not None for load in day.case.load)
    text = "the value of priced load, less all bills" if priced else "minus all that they pay"
    if any(load.shift and load.shift.cost_per_mwh for load in day.case.load):
        text += ", less the cost of shifting"
    if day.outcome.unserved_mwh(day.hours):
        text += ", less shed load at the price cap"
    return text
