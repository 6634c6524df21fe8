"""What is kept of one run: its row of the table, and its producers' accounts."""

from math import fsum
from typing import Any, TypeAlias

from poolmarket.settlement.ledger import money
from poolmarket.studies.day.result import Result

RunRow: TypeAlias = dict[str, Any]


def no_result(status: str, reason: str) -> RunRow:
    return {"status": status, "reason": " ".join(reason.split())}


def figures(result: Result) -> RunRow:
    outcome, hours = result._outcome, result.case.market.period_minutes / 60
    if outcome.violations and outcome.heuristic:
        reason = f"method {outcome.heuristic.method} found no feasible schedule"
        return no_result(outcome.status, f"{reason}; try more generations, or method exact")
    if faults := outcome.violations:
        return no_result("failed", f"our own schedule failed the validator ({faults[0].message})")

    def mwh(mw: list[float] | None) -> float | None:
        return None if mw is None else money(hours * fsum(mw))

    statement = outcome.statement
    row: RunRow = {
        "status": outcome.status,
        "offer_cost": outcome.offer_cost,
        "true_cost": statement.true_cost,
        "gap": outcome.gap,
        **statement.ledger_table(),
        "mean_price": None if statement.mean_price is None else money(statement.mean_price),
        "unserved_mwh": mwh(outcome.unserved_mw),
    }
    row |= {f"benefit_{kind}": amount for kind, amount in statement.benefit.items()}
    if lost := statement.lost_opportunity:
        row["lost_opportunity"] = money(fsum(lost.values()))
    if ranges := outcome.alternatives:
        row["alternatives"] = ranges.found
        for kind, span in ranges.benefit.items():
            row |= {f"benefit_{kind}_min": span.min, f"benefit_{kind}_max": span.max}
    if search := outcome.heuristic:
        row |= {"optimum": search.optimum, "distance": search.distance}
    producers = {}
    for name, cells in statement.settlement_table().items():
        day = outcome.schedule[name]
        energy = {"mwh": mwh(day["mw"]), "offered_mwh": mwh(day.get("offered_mw"))}
        producers[name] = {key: cells[key] for key in ("kind", "owner")} | energy | cells
    return row | {"notes": "; ".join(outcome.notes), "producers": producers}
