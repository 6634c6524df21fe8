"""Runs side by side in the terminal, ending with the benefit table."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

from poolmarket.output.money import ledger_accounts, ledger_lines
from poolmarket.output.terminal import layout
from poolmarket.output.wording import cents, natural, percent, search_summary
from poolmarket.settlement.ledger import Role
from poolmarket.settlement.statement import in_ledger_order
from poolmarket.studies.compare.result import Comparison
from poolmarket.studies.compare.side_by_side import SideBySide

_MARK = "~"


def show(comparison: Comparison) -> None:
    runs = comparison._side_by_side()
    first = next(iter(runs.outcomes.values()))
    layout.say(f"{first.case}: {runs.pricing_text}", "bold")
    _prices(runs)
    profits = {label: run.statement.profit_by_owner for label, run in runs.outcomes.items()}
    _by_name(runs, "Profit by owner", "owner", profits, "profit_by_owner")
    _costs(runs)
    _payments(runs)
    _benefit(runs)
    _ranges(runs)


def _cell(runs: SideBySide, amount: float | None, label: str, *path: Any) -> str:
    """An amount, marked if its difference lies within the ranges."""
    return _MARK + cents(amount) if runs.marked(label, *path) else cents(amount)


def _table(runs: SideBySide, title: str, index: str, rows: Mapping[str, list[str]]) -> None:
    layout.either_way(title, [index, *runs.days], [[name, *row] for name, row in rows.items()])


def _prices(runs: SideBySide) -> None:
    """A bus's price where all are alike, and otherwise the mean over the buses."""
    columns = {}
    for label, day in runs.days.items():
        by_bus = day.outcome.energy_prices
        if day.one_price:
            bus, row = next(iter(by_bus.items()))
            columns[label] = [
                _cell(runs, price, label, "prices", "energy", bus, t) for t, price in enumerate(row)
            ]
        else:
            columns[label] = [cents(fmean(prices)) for prices in zip(*by_bus.values(), strict=True)]
    if all(day.one_price for day in runs.days.values()):
        layout.by_period("Energy prices", columns)
        return
    layout.by_period("Energy prices, mean of the buses", columns)
    means = {
        label: {bus: fmean(row) for bus, row in run.energy_prices.items()}
        for label, run in runs.outcomes.items()
    }
    _by_name(runs, "Energy prices, mean of the day", "bus", means, "")


def _by_name(
    runs: SideBySide, title: str, index: str, amounts: Mapping[str, Mapping[str, float]], key: str
) -> None:
    def spread(name: str) -> float:
        found = [run.get(name, 0.0) for run in amounts.values()]
        return max(found) - min(found)

    names = sorted({name for run in amounts.values() for name in run}, key=natural)
    if len(names) > layout.MOST_ROWS:
        title += f": the 15 that differ most, of {len(names):,}"
        names = sorted(names, key=spread, reverse=True)[:15]
    rows = [
        [name, *(_cell(runs, run.get(name), label, key, name) for label, run in amounts.items())]
        for name in names
    ]
    layout.table(title, [index, *runs.days], rows)


def _costs(runs: SideBySide) -> None:
    outcomes = list(runs.outcomes.values())
    rows = {
        "status": [run.status for run in outcomes],
        "gap": [percent(run.gap) for run in outcomes],
        "offer cost": [cents(run.offer_cost) for run in outcomes],
        "true cost": [cents(run.statement.true_cost) for run in outcomes],
    }
    if any(day.case.market.objective != "cost" for day in runs.days.values()):
        rows["objective"] = [cents(run.objective) for run in outcomes]
    searches = [run.heuristic for run in outcomes if run.heuristic]
    if len(searches) == len(outcomes):
        rows["from the optimum"] = [percent(search.distance) for search in searches]
        rows["violations"] = [str(len(run.violations)) for run in outcomes]
    hulls = [run.convex_hull for run in outcomes]
    if any(hulls):
        rows["hull gap"] = [percent(hull.gap if hull else None) for hull in hulls]
    _table(runs, "Costs", "", rows)


def _payments(runs: SideBySide) -> None:
    ledgers = {
        label: {line.key: line.amount for line in ledger_lines(run)}
        for label, run in runs.outcomes.items()
    }
    accounts = in_ledger_order(a for run in runs.outcomes.values() for a in ledger_accounts(run))
    load_pays = {a.in_ledger: a.heading for a in accounts if a.total_of == Role.LOAD}
    others = {
        "lost_opportunity": "lost opportunity",
        **{a.in_ledger: a.heading for a in accounts if a.total_of != Role.LOAD},
        "residual": "residual",
    }
    for title, headings in [("What load pays", load_pays), ("Other amounts", others)]:
        rows = {
            heading: [_cell(runs, own.get(key), k, "ledger", key) for k, own in ledgers.items()]
            for key, heading in headings.items()
            if any(key in ledger for ledger in ledgers.values())
        }
        _table(runs, title, "", rows)


def _benefit(runs: SideBySide) -> None:
    rows = {
        kind: [_cell(runs, amount, label, "benefit", kind) for label, amount in amounts.items()]
        for kind, amounts in runs.benefit.items()
    }
    if runs.against:
        changes = {label: runs.change(label, "benefit", "total") for label in runs.against}
        rows["change in total"] = [
            _cell(runs, changes.get(label), label, "benefit", "total") for label in runs.days
        ]
    _table(runs, "Benefit", "kind", rows)
    if len(set(runs.against.values())) > 1:
        layout.say("A what-if is set against the base case under the same rule.")


def _ranges(runs: SideBySide) -> None:
    found = {label: run.alternatives for label, run in runs.outcomes.items() if run.alternatives}
    if len(found) < len(runs.days):
        return
    rows = {
        f"{kind} {end}": [cents(ranges.benefit_end(kind, end)) for ranges in found.values()]
        for kind in runs.benefit
        for end in ("min", "max")
    }
    _table(runs, "Benefit across the alternatives", "kind", rows)
    print()
    summaries = {label: search_summary(ranges) for label, ranges in found.items()}
    for summary in dict.fromkeys(summaries.values()):
        labels = [label for label, own in summaries.items() if own == summary]
        layout.say(summary if len(labels) == len(summaries) else f"{'; '.join(labels)}: {summary}")
    if runs.marks:
        layout.say(
            f"{_MARK} marks a difference within these ranges: it may be the solver's choice."
        )
