"""One result in the terminal, ending with the benefit table and who gains."""

from collections.abc import Iterable, Mapping, Sequence

from poolmarket.market.validator import Violation
from poolmarket.output import stochastic
from poolmarket.output.money import MoneyTable, benefit_table, ledger_lines, producer_table
from poolmarket.output.terminal import layout, limits, production, redispatch, reserves, welfare
from poolmarket.output.wording import (
    ABSENT,
    cents,
    day_length,
    megawatts,
    natural,
    percent,
    reserve_heading,
)
from poolmarket.settlement.outcome import HeuristicSearch, Outcome
from poolmarket.settlement.statement import Statement
from poolmarket.studies.day import terminal_network, terminal_ranges, terminal_real_time
from poolmarket.studies.day.result import Result
from poolmarket.studies.day.sections import convergence

_MOST_COLUMNS = 24
_MOST_VIOLATIONS = 20
_MOST_GENERATIONS = 8


def show(result: Result) -> None:
    outcome = result._outcome
    statement = outcome.statement
    _heading(result)
    kinds = {kind: _names_of(statement, kind) for kind in statement.benefit if kind != "total"}
    producers = [name for group in kinds.values() for name in group]
    _prices(outcome, kinds)
    reserves.show_prices(outcome)
    reserves.show(result.case, [outcome])
    _schedule(outcome, producers)
    _water(outcome)
    if outcome.flows or result.case.islands:
        terminal_network.show(outcome, result.case)
    redispatch.show(result.case, [outcome], statement)
    limits.show(result.case, [outcome])
    if outcome.real_time:
        terminal_real_time.show(outcome, outcome.real_time)
    production.show_by_technology(outcome.statistics)
    _producers(statement, producers)
    if statement.profit_by_owner.keys() != statement.producers.keys():
        _largest("Profit by owner", ["owner", "profit"], statement.profit_by_owner)
    lost = {name: amount for name, amount in statement.lost_opportunity.items() if round(amount, 2)}
    if lost:
        _largest("Lost opportunity (not paid)", ["producer", "amount"], lost)
    ledger = [[line.text, cents(line.amount)] for line in ledger_lines(outcome)]
    layout.table("Ledger", ["item", "amount"], ledger)
    _money_table("Benefit", "kind", benefit_table(statement))
    welfare.show(statement.welfare, outcome.alternatives)
    if outcome.alternatives:
        terminal_ranges.show(outcome, outcome.alternatives)
    if outcome.heuristic:
        _convergence(outcome, outcome.heuristic)
    _violations(outcome.violations, outcome.status)


def _heading(result: Result) -> None:
    outcome = result._outcome
    market = result.case.market
    length = day_length(result.case.periods, market.period_minutes)
    layout.say(f"{outcome.case}: {length}, {market.pricing_name} prices", "bold")
    layout.say_changes(result.case.source.changes)
    state = f"{result.status}, gap {percent(result.gap)}"
    if result.status == "given":
        state = "given schedule"
    layout.say(
        f"{state}; offer cost {cents(result.offer_cost)}, true cost {cents(result.true_cost)}"
    )
    if after := outcome.redispatch:
        layout.say(
            f"after redispatch: gap {percent(after.gap)}; offer cost {cents(after.offer_cost)}"
        )
    if costs := outcome.stochastic:
        layout.say(stochastic.headline(costs))
    if outcome.real_time:
        terminal_real_time.headline(outcome.real_time)
    if market.objective != "cost":
        layout.say(f"objective: producer benefit {cents(result.objective)}")
    if hull := outcome.convex_hull:
        layout.say(f"convex hull: dual value {cents(hull.value)}, gap {percent(hull.gap)}")


def _names_of(statement: Statement, kind: str) -> list[str]:
    return sorted((n for n, row in statement.producers.items() if row.kind == kind), key=natural)


def _total_mw(outcome: Outcome, names: Iterable[str]) -> list[str]:
    rows = [outcome.schedule[name]["mw"] for name in names]
    return [megawatts(sum(period)) for period in zip(*rows, strict=True)]


def _prices(outcome: Outcome, kinds: dict[str, list[str]]) -> None:
    columns = terminal_network.price_columns(outcome)
    held = any(map(any, outcome.quantity("reserve_mw").values()))
    if not outcome.reserves and (held or any(outcome.reserve_short_mw)):
        for product, prices in outcome.reserve_prices.items():
            heading = reserve_heading(product, outcome.reserve_prices)
            columns[f"{heading} price"] = [*map(cents, prices)]
    columns["load"] = _total_mw(outcome, outcome.statement.loads)
    columns |= {kind: _total_mw(outcome, names) for kind, names in kinds.items()}
    if any(outcome.unserved_mw):
        columns["unserved"] = [*map(megawatts, outcome.unserved_mw)]
    title = "Day-ahead prices" if outcome.real_time else "Prices"
    layout.by_period(f"{title}, and MW by kind", columns, outcome.timestamps)


def _schedule(outcome: Outcome, producers: list[str]) -> None:
    if not 0 < len(producers) <= _MOST_COLUMNS:
        return
    columns = {}
    for name in producers:
        day = outcome.schedule[name]
        cells = zip(day["mw"], day.get("on", day["mw"]), strict=True)
        columns[name] = [megawatts(mw) if mw or running else ABSENT for mw, running in cells]
    title = "Day-ahead schedule" if outcome.real_time else "Schedule"
    layout.by_period(f"{title}, MW", columns, outcome.timestamps)


def _water(outcome: Outcome) -> None:
    """The reservoirs of plants that are stated in water, in both units."""
    labels = {"stored_mwh": "MWh", "stored_m3": "m3", "flow_m3_per_s": "m3/s down"}
    columns = {
        f"{name} {label}": [*map(megawatts, day[key])]
        for name, day in outcome.schedule.items()
        for key, label in labels.items()
        if "stored_m3" in day
    }
    if 0 < len(columns) <= _MOST_COLUMNS:
        layout.by_period("Reservoirs at each period's end", columns)


def _producers(statement: Statement, names: list[str]) -> None:
    title = "Producers"
    if len(names) > layout.MOST_ROWS:
        ranked = sorted(names, key=lambda name: -statement.producers[name].profit)
        title = f"The 10 highest and 5 lowest profits of {len(names):,}; --out DIR saves them all"
        names = ranked[:10] + ranked[-5:]
    if not names:
        return
    table = producer_table(statement, names)
    marks = {name: production.profit_mark(statement.producers[name]) for name in names}
    rows = [[name, *map(cents, row)] for name, row in table.rows.items()]
    for row in rows:  # the profit comes last
        row[-1] = f"{marks.get(row[0], '')} {row[-1]}".strip()
    layout.table(title, ["producer", *table.headings], rows)
    production.explain_marks(marks.values())


def _largest(title: str, header: list[str], amounts: Mapping[str, float]) -> None:
    names = sorted(amounts, key=natural)
    if len(names) > layout.MOST_ROWS:
        title += f": the 15 largest of {len(names):,}"
        names = sorted(names, key=lambda name: -abs(amounts[name]))[:15]
    layout.table(title, header, [[name, cents(amounts[name])] for name in names])


def _money_table(title: str, index: str, table: MoneyTable) -> None:
    cells = [[name, *map(cents, row)] for name, row in table.rows.items()]
    layout.table(title, [index, *table.headings], cells)


def _convergence(outcome: Outcome, search: HeuristicSearch) -> None:
    layout.table("Convergence", *convergence.milestones(search, _MOST_GENERATIONS))
    layout.say(convergence.settings(search))
    layout.say(convergence.distance(search, outcome))


def _violations(violations: Sequence[Violation], status: str) -> None:
    if violations or status == "given":
        print()
        layout.say(f"Violations: {len(violations) or 'none'}", "bold")
    for violation in violations[:_MOST_VIOLATIONS]:
        layout.say(str(violation))
    if len(violations) > _MOST_VIOLATIONS:
        layout.say(f"... and {len(violations) - _MOST_VIOLATIONS:,} more; --json lists them all.")
