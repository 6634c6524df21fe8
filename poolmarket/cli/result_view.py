"""One result in the terminal, ending with the benefit table."""

from collections.abc import Iterable
from typing import Any

from poolmarket.cli import layout
from poolmarket.cli.layout import cents, megawatts, natural, percent
from poolmarket.market.validator import Violation
from poolmarket.results.result import Result

_MONEY = {
    "energy_revenue": "energy",
    "reserve_revenue": "reserve",
    "imbalance": "imbalance",
    "make_whole": "make-whole",
    "cost": "cost",
    "profit": "profit",
}
_MOST_COLUMNS = 24
_MOST_VIOLATIONS = 20


def show(result: Result) -> None:
    data, market = result.to_dict(), result.case.market
    layout.say(
        f"{data['case']}: {result.case.periods} periods of {market.period_minutes:g} minutes, "
        f"{market.pricing} prices",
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
    kinds = {kind: _names_of(data, kind) for kind in data["benefit"] if kind != "total"}
    _prices(data, kinds)
    _schedule(data, kinds)
    _producers(data, kinds)
    _ledger(data)
    rows = {kind: _sum(data, names) for kind, names in kinds.items()}
    _money_table("Benefit", "kind", rows | {"total": _sum(data, data["settlement"])})
    _violations(data["violations"], result.status)


def _names_of(data: dict[str, Any], kind: str) -> list[str]:
    return sorted((n for n, row in data["settlement"].items() if row["kind"] == kind), key=natural)


def _total_mw(data: dict[str, Any], names: Iterable[str], key: str = "mw") -> list[str]:
    rows = [data["schedule"][name][key] for name in names]
    return [megawatts(sum(period)) for period in zip(*rows, strict=True)]


def _prices(data: dict[str, Any], kinds: dict[str, list[str]]) -> None:
    columns = {"energy price": [*map(cents, next(iter(data["prices"]["energy"].values())))]}
    if any(any(data["schedule"][n]["reserve_mw"]) for n in kinds.get("thermal", ())) or any(
        data["reserve_short_mw"]
    ):
        columns["reserve price"] = [*map(cents, data["prices"]["reserve"]["spinning"])]
    columns["load"] = _total_mw(data, data["payments"])
    columns |= {kind: _total_mw(data, names) for kind, names in kinds.items()}
    if any(data["unserved_mw"]):
        columns["unserved"] = [*map(megawatts, data["unserved_mw"])]
    layout.by_period("Prices, and MW by kind", columns)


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
    layout.by_period("Schedule, MW", columns)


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


def _sum(data: dict[str, Any], names: Iterable[str]) -> dict[str, float]:
    return {key: sum(data["settlement"][name][key] for name in names) for key in _MONEY}


def _money_table(title: str, index: str, rows: dict[str, dict[str, float]]) -> None:
    always = ("energy_revenue", "cost", "profit")
    keys = [k for k in _MONEY if k in always or any(round(row[k], 2) for row in rows.values())]
    cells = [[name, *(cents(row[key]) for key in keys)] for name, row in rows.items()]
    layout.table(title, [index, *(_MONEY[key] for key in keys)], cells)


def ledger_rows(ledger: dict[str, float]) -> dict[str, float]:
    return {
        "load pays for energy": ledger["load_payment"],
        "load pays for reserve": ledger["reserve_payment"],
        "load pays for make-whole": ledger["make_whole"],
        "imbalance to producers": ledger["imbalance"],
        "residual": ledger["residual"],
    }


def _ledger(data: dict[str, Any]) -> None:
    rows = ledger_rows(data["ledger"]).items()
    layout.table("Ledger", ["item", "amount"], [[item, cents(amount)] for item, amount in rows])


def _violations(violations: list[dict[str, Any]], status: str) -> None:
    if violations or status == "given":
        print()
        layout.say(f"Violations: {len(violations) or 'none'}", "bold")
    for violation in violations[:_MOST_VIOLATIONS]:
        layout.say(str(Violation(**violation)))
    if len(violations) > _MOST_VIOLATIONS:
        layout.say(f"... and {len(violations) - _MOST_VIOLATIONS:,} more; --json lists them all.")
