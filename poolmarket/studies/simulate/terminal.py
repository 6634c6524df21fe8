"""A simulation in the terminal, ending with profit by kind and who gains."""

from typing import Any

from poolmarket.output.real_time import COVER_HEADINGS
from poolmarket.output.terminal import layout, limits, production, redispatch, reserves, welfare
from poolmarket.output.wording import cents, megawatts, natural, percent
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
    if summary.real_time:
        layout.say(f"real time: {summary.real_time.sentence()}")
    _days(summary)
    _real_time(summary)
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


def _real_time(summary: Summary) -> None:
    if summary.real_time is None:
        return
    days = summary.days[:_MOST_DAYS]
    columns = {
        "day": [row.date or str(row.day) for row in days],
        "day-ahead price": [cents(row.mean_price) for row in days],
        "real-time price": [cents(row.real_time["real_time_price"]) for row in days],
    }
    if summary.real_time.unserved_mwh:
        columns["shed, MWh"] = [megawatts(row.unserved_mwh) for row in days]
    if summary.real_time.spilled_mwh:
        columns["spilled, MWh"] = [megawatts(row.real_time["spilled_mwh"]) for row in days]
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    layout.table("Real time, with prices weighted by load", list(columns), rows)
    if cover := summary.real_time.cover:
        rows = [[who, *map(megawatts, mwh)] for who, mwh in cover.items()]
        title = "Who covered the errors: MWh more (+) or less (-) than planned"
        layout.table(title, ["who", *COVER_HEADINGS], rows[: layout.MOST_ROWS])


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
