"""A simulation in the terminal, ending with profit by kind."""

from collections.abc import Iterable
from typing import Any

from poolmarket.cli import layout
from poolmarket.cli.layout import cents, natural, percent
from poolmarket.report.simulation import RISK_HEADINGS, heading
from poolmarket.results.simulation import Simulation

_RISKS = ("total", "mean", "std", "worst")
_MOST_DAYS = 31


def show(simulation: Simulation) -> None:
    data = simulation.to_dict()
    layout.say(f"{data['case']}: {heading(data)}", "bold")
    costs = f"offer cost {cents(data['offer_cost'])}, true cost {cents(data['true_cost'])}"
    layout.say(f"{data['status']}; {costs}")
    _days(data)
    risks = data["risk"]
    for by in ("producer", "owner") if risks["owner"] != risks["producer"] else ("producer",):
        names = sorted(risks[by], key=lambda name: -abs(risks[by][name]["total"]))
        _risk(data, by, sorted(names[: layout.MOST_ROWS], key=natural))
        if len(names) > layout.MOST_ROWS:
            layout.say(f"These are the largest of {len(names):,}; --out DIR saves them all.")
    lost = {name: row.get("lost_opportunity") for name, row in data["settlement"].items()}
    if lost and None not in lost.values():
        layout.say(f"Lost opportunity, over all days and producers: {cents(sum(lost.values()))}")
    _risk(data, "kind", risks["kind"])


def _days(data: dict[str, Any]) -> None:
    rows = [
        [
            *(row["date"] or str(row["day"]), row["status"], percent(row["gap"])),
            *map(cents, (row["true_cost"], row["mean_price"], row["make_whole"], benefit)),
        ]
        for row, benefit in zip(data["days"], data["daily_profit"]["kind"]["total"], strict=True)
    ]
    header = ["day", "status", "gap", "true cost", "mean price", "make-whole", "benefit"]
    layout.table("Days", header, rows[:_MOST_DAYS])
    if len(rows) > _MOST_DAYS:
        layout.say(f"... and {len(rows) - _MOST_DAYS:,} more; --out DIR saves them all.")


def _risk(data: dict[str, Any], by: str, names: Iterable[str]) -> None:
    risks = data["risk"][by]
    rows = [
        [name, *(cents(risks[name][key]) for key in _RISKS), percent(risks[name]["losing_share"])]
        for name in names
    ]
    header = [by, *(RISK_HEADINGS[key] for key in _RISKS), "losing days"]
    layout.table(f"Daily profit by {by}", header, rows)
