"""Runs side by side in the terminal, ending with the benefit table."""

from collections.abc import Mapping
from typing import Any

from poolmarket.cli import layout
from poolmarket.cli.layout import cents, natural, percent
from poolmarket.cli.result_view import ledger_rows
from poolmarket.results.comparison import Comparison
from poolmarket.results.tables import benefit_by_kind


def show(comparison: Comparison) -> None:
    runs: dict[str, dict[str, Any]] = comparison.to_dict()["runs"]
    first = next(iter(runs.values()))
    rules = " and ".join(dict.fromkeys(run["pricing"] for run in runs.values()))
    layout.say(f"{first['case']}: {rules} prices", "bold")
    prices = {label: next(iter(run["prices"]["energy"].values())) for label, run in runs.items()}
    layout.by_period("Energy prices", {label: [*map(cents, row)] for label, row in prices.items()})
    _profits(runs)

    totals = {
        label: _totals(run, comparison[label].case.market.objective) for label, run in runs.items()
    }
    rows = [
        [item, *(total[item] for total in totals.values())] for item in next(iter(totals.values()))
    ]
    layout.table("Costs and payments", ["", *runs], rows)

    benefit = benefit_by_kind(runs)
    if len(runs) > 1:
        base = first["benefit"]["total"]
        changes = {label: run["benefit"]["total"] - base for label, run in runs.items()}
        benefit["change in total"] = {**changes, next(iter(runs)): None}
    _side_by_side("Benefit", "kind", list(runs), benefit)


def _totals(run: dict[str, Any], objective: str) -> dict[str, str]:
    amounts = {"offer cost": run["offer_cost"], "true cost": run["true_cost"]}
    if objective != "cost":
        amounts["objective"] = run["objective"]
    money = {item: cents(amount) for item, amount in (amounts | ledger_rows(run["ledger"])).items()}
    return {"status": run["status"], "gap": percent(run["gap"])} | money


def _profits(runs: dict[str, dict[str, Any]]) -> None:
    names = dict.fromkeys(name for run in runs.values() for name in run["settlement"])
    rows = {
        name: {label: run["settlement"].get(name, {}).get("profit") for label, run in runs.items()}
        for name in sorted(names, key=natural)
    }
    title = "Profit by producer"
    if len(rows) > layout.MOST_ROWS:

        def spread(name: str) -> float:
            profits = [profit or 0.0 for profit in rows[name].values()]
            return max(profits) - min(profits)

        title = f"The 15 profits that differ most, of {len(rows):,}; --out DIR saves them all"
        rows = {name: rows[name] for name in sorted(rows, key=spread, reverse=True)[:15]}
    _side_by_side(title, "producer", list(runs), rows)


def _side_by_side(
    title: str, index: str, labels: list[str], rows: Mapping[str, Mapping[str, float | None]]
) -> None:
    cells = [[name, *(cents(row[label]) for label in labels)] for name, row in rows.items()]
    layout.table(title, [index, *labels], cells)
