"""Runs side by side in the terminal, ending with who gains, who pays, and why."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

from poolmarket.output.terminal import layout
from poolmarket.output.wording import ABSENT, cents, natural, percent, search_summary, signed_cents
from poolmarket.settlement.ledger import Role
from poolmarket.settlement.statement import in_ledger_order
from poolmarket.studies.compare import answer, explanation
from poolmarket.studies.compare.result import Comparison
from poolmarket.studies.compare.side_by_side import HELD, HELD_MEANING, OWNERS, SideBySide

_MARK = "~"
_FEW_PERIODS = 6
_FEW_STORIES = 3


def show(comparison: Comparison, *, by_period: bool = False) -> None:
    runs = comparison._side_by_side
    layout.say(f"{runs.first.totals.case}: {runs.span_and_pricing}", "bold")
    layout.say_changes(runs.shared_changes)
    if runs.days:
        _prices(
            runs, by_period or all(run.periods <= _FEW_PERIODS for run in runs.outcomes.values())
        )
    profits = {label: run.statement.profit_by_owner for label, run in runs.runs.items()}
    _by_name(runs, "Profit by owner", "owner", profits, OWNERS)
    _costs(runs)
    _payments(runs)
    _benefit(runs)
    _ranges(runs)
    if runs.effects:
        _answer(runs)


def _cell(runs: SideBySide, amount: float | None, label: str, *path: Any) -> str:
    """An amount, marked if its difference lies within the ranges, or make-whole holds it."""
    text = _MARK + cents(amount) if runs.marked(label, *path) else cents(amount)
    return HELD + text if runs.held(label, *path) else text


def _table(runs: SideBySide, title: str, index: str, rows: Mapping[str, list[str]]) -> None:
    layout.either_way(title, [index, *runs.runs], [[name, *row] for name, row in rows.items()])


def _prices(runs: SideBySide, by_period: bool) -> None:
    one_price = all(day.one_price for day in runs.days.values())
    if by_period:
        title = "Energy prices" if one_price else "Energy prices, mean of the buses"
        layout.by_period(title, {label: _price_column(runs, label) for label in runs.days})
    if not one_price:
        means = {
            label: {bus: fmean(row) for bus, row in run.energy_prices.items()}
            for label, run in runs.outcomes.items()
        }
        _by_name(runs, "Energy prices, mean of the day", "bus", means, "")


def _price_column(runs: SideBySide, label: str) -> list[str]:
    """A bus's price where all are alike, and otherwise the mean over the buses."""
    day = runs.days[label]
    if not day.one_price:
        return [cents(price) for price in day.prices.mean(axis=0).tolist()]
    bus, row = next(iter(day.outcome.energy_prices.items()))
    return [_cell(runs, price, label, "prices", "energy", bus, t) for t, price in enumerate(row)]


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
    layout.table(title, [index, *runs.runs], rows)
    if any(runs.held(label, key, name) for label in amounts for name in names):
        layout.say(HELD_MEANING)


def _costs(runs: SideBySide) -> None:
    each = list(runs.runs.values())
    outcomes = list(runs.outcomes.values())
    cost = "redispatched offer cost" if runs.has_redispatch else "offer cost"
    # Real time refunds shed load at the cap, so what load pays may be far from any price.
    price = "load pays a MWh, net" if runs.has_real_time else "mean energy price"
    rows = {
        "status": [run.totals.status for run in each],
        "gap" if outcomes else "largest gap": [percent(run.gap) for run in each],
        cost: [cents(run.offer_cost) for run in each],
        "true cost": [cents(run.statement.true_cost) for run in each],
        price: [cents(run.statement.mean_price) for run in each],
    }
    if runs.has_real_time:
        rows["offer cost of what ran"] = [cents(run.final_offer_cost) for run in each]
    if any(shed_mwh := [run.quantities["unserved_mwh"] for run in each]):
        rows["load shed, MWh"] = [*map(cents, shed_mwh)]
    if any(run.stochastic for run in outcomes):
        rows["expected cost, as cleared"] = [
            cents(run.stochastic.expected_cost) if run.stochastic else "-" for run in outcomes
        ]
    if any(day.case.market.objective != "cost" for day in runs.days.values()):
        rows["objective"] = [cents(run.objective) for run in outcomes]
    searches = [run.heuristic for run in outcomes if run.heuristic]
    if len(searches) == len(each):
        rows["from the optimum"] = [percent(search.distance) for search in searches]
        rows["violations"] = [str(len(run.violations)) for run in outcomes]
    hulls = [run.convex_hull for run in outcomes]
    if any(hulls):
        rows["hull gap"] = [percent(hull.gap if hull else None) for hull in hulls]
    _table(runs, "Costs", "", rows)


def _payments(runs: SideBySide) -> None:
    ledgers = {
        label: {line.key: line.amount for line in run.ledger_lines}
        for label, run in runs.runs.items()
    }
    accounts = in_ledger_order(a for run in runs.runs.values() for a in run.statement.totals)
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
        rows["change in total"] = [_change_in_total(runs, label) for label in runs.runs]
    _table(runs, "Benefit: the producers' profit alone", "kind", rows)
    if runs.any_held("benefit"):
        layout.say(HELD_MEANING)


def _change_in_total(runs: SideBySide, label: str) -> str:
    if label not in runs.against:
        return ABSENT
    mark = _MARK if runs.marked(label, "benefit", "total") else ""
    return mark + cents(runs.change(label, "benefit", "total"))


def _ranges(runs: SideBySide) -> None:
    if not runs.with_alternatives:
        return
    found = {label: run.alternatives for label, run in runs.outcomes.items() if run.alternatives}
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


def _answer(runs: SideBySide) -> None:
    """The table stays on the last screen: many stories go before it, and few after."""
    stories = explanation.stories(runs)
    if len(stories) > _FEW_STORIES:
        _stories(stories)
    _gains(runs)
    if len(stories) <= _FEW_STORIES:
        _stories(stories)
    for line in explanation.closing_lines(runs):
        layout.say(line)


def _gains(runs: SideBySide) -> None:
    def cell(label: str, key: str) -> str:
        mark = _MARK if runs.marked(label, "welfare", key) else ""
        return mark + answer.welfare_text(runs.effects[label], key)

    rows = [
        [row.heading, *(cell(label, row.key) for label in row.changes)]
        for row in answer.welfare_rows(runs)
    ]
    for row in answer.quantity_rows(runs):
        rows.append([row.heading, *map(signed_cents, row.changes.values())])
    if runs.with_alternatives or not runs.all_firm:  # or the last line says so
        cost = f"{runs.plan_name} cost" if runs.has_real_time else "cost change"
        rows.append([f"{cost} firm?", *map(answer.firm_text, runs.effects.values())])
    layout.either_way(answer.title(runs), ["", *runs.against], rows)
    if exception := answer.title_exception(runs):
        layout.say(exception)
    if answer.any_other_load(runs):
        layout.say(answer.OTHER_LOAD_MEANING)
    if runs.marks:
        layout.say(
            f"{_MARK} marks a difference within these ranges: it may be the solver's choice."
        )


def _stories(stories: list[explanation.Story]) -> None:
    print()
    for story in stories:
        layout.say(f"{story.label}: {story.answer}", "bold", hanging=2)
        for sentence in story.sentences[1:]:
            words, _, command = sentence.partition("\n")
            layout.say(f"- {words}", hanging=2)
            if command:
                print(f"  {command}")  # unwrapped, so that it can be pasted
