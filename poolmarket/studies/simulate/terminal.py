"""A simulation in the terminal, ending with profit by kind and who gains."""

from typing import Any

from poolmarket.output.terminal import layout, limits, production, redispatch, reserves, welfare
from poolmarket.output.wording import cents, natural, percent
from poolmarket.settlement.charges import MAKE_WHOLE
from poolmarket.studies.simulate.page import RISK_HEADINGS, heading
from poolmarket.studies.simulate.result import Simulation
from poolmarket.studies.simulate.summary import Summary

_RISKS = ("total", "mean", "std", "worst")
_MOST_DAYS = 31


def show(simulation: Simulation) -> None:
    summary = simulation._summary
    statement = summary.statement
    layout.say(f"{summary.case}: {heading(summary)}", "bold")
    layout.say_changes(simulation._changes)
    costs = f"offer cost {cents(summary.offer_cost)}, true cost {cents(statement.true_cost)}"
    layout.say(f"{summary.status}; {costs}")
    _days(summary)
    reserves.show(simulation.case, simulation._outcomes())
    redispatch.show(simulation.case, simulation._outcomes(), statement)
    limits.show(simulation.case, simulation._outcomes())
    production.show_by_technology(summary.statistics)
    producers, owners = summary.risks("producer"), summary.risks("owner")
    _largest("producer", producers)
    if owners != producers:
        _largest("owner", owners)
    if lost := statement.lost_opportunity:
        layout.say(f"Lost opportunity, over all days and producers: {cents(sum(lost.values()))}")
    _risk("kind", summary.risks("kind"))
    welfare.show(statement.welfare)


def _days(summary: Summary) -> None:
    rows = [
        [
            row.date or str(row.day),
            row.status,
            percent(row.gap),
            cents(row.true_cost),
            cents(row.mean_price),
            cents(row.ledger[MAKE_WHOLE.in_ledger]),
            cents(benefit),
        ]
        for row, benefit in zip(summary.days, summary.daily_profit["kind"]["total"], strict=True)
    ]
    header = ["day", "status", "gap", "true cost", "mean price", MAKE_WHOLE.heading, "benefit"]
    layout.table("Days", header, rows[:_MOST_DAYS])
    if len(rows) > _MOST_DAYS:
        layout.say(f"... and {len(rows) - _MOST_DAYS:,} more; --out DIR saves them all.")


def _largest(by: str, risks: dict[str, dict[str, Any]]) -> None:
    names = sorted(risks, key=lambda name: -abs(risks[name]["total"]))
    _risk(by, {name: risks[name] for name in sorted(names[: layout.MOST_ROWS], key=natural)})
    if len(names) > layout.MOST_ROWS:
        layout.say(f"These are the largest of {len(names):,}; --out DIR saves them all.")


def _risk(by: str, risks: dict[str, dict[str, Any]]) -> None:
    rows = [
        [name, *(cents(risk[key]) for key in _RISKS), percent(risk["losing_share"])]
        for name, risk in risks.items()
    ]
    header = [by, *(RISK_HEADINGS[key] for key in _RISKS), "losing days"]
    layout.table(f"Daily profit by {by}", header, rows)
