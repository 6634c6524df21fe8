"""One result in the terminal, ending with the benefit table."""

from collections.abc import Iterable
from typing import Any

from poolmarket.cli import heuristic_view, layout, network_view, ranges_view
from poolmarket.cli.layout import cents, megawatts, natural, percent
from poolmarket.market.validator import Violation
from poolmarket.report.money import (
    ACCOUNT_LABELS,
    LEDGER_LABELS,
    accounts_by_kind,
    keys_in_use,
    ledger_of,
)
from poolmarket.results.result import Result

_MOST_COLUMNS = 24
_MOST_VIOLATIONS = 20


def show(result: Result) -> None:
    data, market = result.to_dict(), result.case.market
    layout.say(
        f"{data['case']}: {layout.day_length(result.case.periods, market.period_minutes)}, "
        f"{market.pricing_name} prices",
        "bold",
    )
    state = (
        "given schedule"
        if result.status == "given"
        else f"{result.status}, gap {percent(result.gap)}"
    )
    layout.say(
        f"{state}; offer cost {cents(result.offer_cost)}, true cost {cents(result.true_cost)}"
    )
    if market.objective != "cost":
        layout.say(f"objective: producer benefit {cents(result.objective)}")
    if hull := result.convex_hull:
        layout.say(f"convex hull: dual value {cents(hull['value'])}, gap {percent(hull['gap'])}")
    kinds = {kind: _names_of(data, kind) for kind in data["benefit"] if kind != "total"}
    _prices(data, kinds)
    _schedule(data, kinds)
    _water(data)
    if data["flows"] or result.case.islands:
        network_view.show(data, result.case)
    _producers(data, kinds)
    _owners(data)
    _lost_opportunity(data)
    _ledger(data)
    _money_table("Benefit", "kind", accounts_by_kind(data))
    if "alternatives" in data:
        ranges_view.show(data)
    if "heuristic" in data:
        heuristic_view.show(data)
    _violations(data["violations"], result.status)


def _names_of(data: dict[str, Any], kind: str) -> list[str]:
    return sorted((n for n, row in data["settlement"].items() if row["kind"] == kind), key=natural)


def _total_mw(data: dict[str, Any], names: Iterable[str], key: str = "mw") -> list[str]:
    rows = [data["schedule"][name][key] for name in names]
    return [megawatts(sum(period)) for period in zip(*rows, strict=True)]


def _prices(data: dict[str, Any], kinds: dict[str, list[str]]) -> None:
    columns = network_view.price_columns(data)
    held = (day.get("reserve_mw", ()) for day in data["schedule"].values())
    if any(map(any, held)) or any(data["reserve_short_mw"]):
        columns["reserve price"] = [*map(cents, data["prices"]["reserve"]["spinning"])]
    columns["load"] = _total_mw(data, data["payments"])
    columns |= {kind: _total_mw(data, names) for kind, names in kinds.items()}
    if any(data["unserved_mw"]):
        columns["unserved"] = [*map(megawatts, data["unserved_mw"])]
    layout.by_period("Prices, and MW by kind", columns, data.get("timestamps", ()))


def _schedule(data: dict[str, Any], kinds: dict[str, list[str]]) -> None:
    names = [name for group in kinds.values() for name in group]
    if not 0 < len(names) <= _MOST_COLUMNS:
        return
    columns = {}
    for name in names:
        day = data["schedule"][name]
        on = day.get("on", day["mw"])
        cells = zip(day["mw"], on, strict=True)
        columns[name] = [megawatts(mw) if mw or running else layout.ABSENT for mw, running in cells]
    layout.by_period("Schedule, MW", columns, data.get("timestamps", ()))


def _water(data: dict[str, Any]) -> None:
    """The reservoirs of plants that are stated in water, in both units."""
    labels = {"stored_mwh": "MWh", "stored_m3": "m3", "flow_m3_per_s": "m3/s down"}
    columns = {
        f"{name} {label}": [*map(megawatts, day[key])]
        for name, day in data["schedule"].items()
        for key, label in labels.items()
        if "stored_m3" in day
    }
    if 0 < len(columns) <= _MOST_COLUMNS:
        layout.by_period("Reservoirs at each period's end", columns)


def _producers(data: dict[str, Any], kinds: dict[str, list[str]]) -> None:
    settlement = data["settlement"]
    names = [name for group in kinds.values() for name in group]
    title = "Producers"
    if len(names) > layout.MOST_ROWS:
        ranked = sorted(names, key=lambda name: -settlement[name]["profit"])
        title = f"The 10 highest and 5 lowest profits of {len(names):,}; --out DIR saves them all"
        names = ranked[:10] + ranked[-5:]
    if names:
        _money_table(title, "producer", {name: settlement[name] for name in names})


def _owners(data: dict[str, Any]) -> None:
    if data["profit_by_owner"].keys() != data["settlement"].keys():
        _largest("Profit by owner", ["owner", "profit"], data["profit_by_owner"])


def _lost_opportunity(data: dict[str, Any]) -> None:
    lost = {name: row.get("lost_opportunity", 0) for name, row in data["settlement"].items()}
    if amounts := {name: amount for name, amount in lost.items() if round(amount, 2)}:
        _largest("Lost opportunity (not paid)", ["producer", "amount"], amounts)


def _largest(title: str, header: list[str], amounts: dict[str, float]) -> None:
    names = sorted(amounts, key=natural)
    if len(names) > layout.MOST_ROWS:
        title += f": the 15 largest of {len(names):,}"
        names = sorted(names, key=lambda name: -abs(amounts[name]))[:15]
    layout.table(title, header, [[name, cents(amounts[name])] for name in names])


def _money_table(title: str, index: str, rows: dict[str, dict[str, float]]) -> None:
    keys = keys_in_use(rows)
    cells = [[name, *(cents(row[key]) for key in keys)] for name, row in rows.items()]
    layout.table(title, [index, *(ACCOUNT_LABELS[key] for key in keys)], cells)


def _ledger(data: dict[str, Any]) -> None:
    rows = [[LEDGER_LABELS[key], cents(amount)] for key, amount in ledger_of(data).items()]
    layout.table("Ledger", ["item", "amount"], rows)


def _violations(violations: list[dict[str, Any]], status: str) -> None:
    if violations or status == "given":
        print()
        layout.say(f"Violations: {len(violations) or 'none'}", "bold")
    for violation in violations[:_MOST_VIOLATIONS]:
        layout.say(str(Violation(**violation)))
    if len(violations) > _MOST_VIOLATIONS:
        layout.say(f"... and {len(violations) - _MOST_VIOLATIONS:,} more; --json lists them all.")
