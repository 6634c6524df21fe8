"""What is kept of one run: its row of the table, and its producers' accounts."""

from math import fsum
from typing import Any, TypeAlias

from poolmarket.results.result import Result
from poolmarket.settlement.accounts import money

Outcome: TypeAlias = dict[str, Any]


def no_result(status: str, reason: str) -> Outcome:
    return {"status": status, "reason": " ".join(reason.split())}


def figures(result: Result) -> Outcome:
    data, hours = result._data, result.case.market.period_minutes / 60
    if faults := data["violations"]:
        return no_result(
            "failed", f"our own schedule failed the validator ({faults[0]['message']})"
        )

    def mwh(mw: list[float] | None) -> float | None:
        return None if mw is None else money(hours * fsum(mw))

    served = fsum(load["mwh"] for load in data["payments"].values())
    row = {key: data[key] for key in ("status", "offer_cost", "true_cost", "gap")} | data["ledger"]
    row["mean_price"] = money(row["load_payment"] / served) if served > 0 else None
    row["unserved_mwh"] = mwh(data["unserved_mw"])
    row |= {f"benefit_{kind}": amount for kind, amount in data["benefit"].items()}
    accounts = data["settlement"]
    if lost := [one["lost_opportunity"] for one in accounts.values() if "lost_opportunity" in one]:
        row["lost_opportunity"] = money(fsum(lost))
    if ranges := data.get("alternatives"):
        row["alternatives"] = ranges["found"]
        for kind, span in ranges["benefit"].items():
            row |= {f"benefit_{kind}_{end}": span[end] for end in ("min", "max")}
    producers = {}
    for name, account in accounts.items():
        day = data["schedule"][name]
        energy = {"mwh": mwh(day["mw"]), "offered_mwh": mwh(day.get("offered_mw"))}
        producers[name] = {key: account[key] for key in ("kind", "owner")} | energy | account
    return row | {"notes": "; ".join(data["notes"]), "producers": producers}
