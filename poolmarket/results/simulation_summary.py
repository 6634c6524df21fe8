"""Many days' JSON boiled down to totals, a row a day, and the spread of profit."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import fsum
from typing import Any

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.market.quantities import ratio
from poolmarket.report.wording import counted
from poolmarket.settlement.accounts import money

GROUPS = ("producer", "owner", "kind")
RISK_KEYS = (
    *("total", "mean", "std", "low", "median", "high"),
    *("worst", "worst_day", "cvar", "losing_share"),
)
TAIL = 0.05
TOTALS = (
    *("offer_cost", "true_cost", "costs", "settlement", "payments"),
    *("benefit", "profit_by_owner", "ledger"),
)
_HALF_CENT = 0.005


def summary(
    days: Iterable[dict[str, Any]],
    case: Case,
    asked: Mapping[str, Any],
    ending: str | None,
    notes: Sequence[str],
) -> dict[str, Any]:
    """What `--json` prints. It holds nothing by period, and reads one day at a time."""
    rows, totals, remarks = [], None, _Remarks()
    profit: dict[str, dict[str, list[float]]] = {group: defaultdict(list) for group in GROUPS}
    for day in days:
        rows.append(_row(day, case.market.period_minutes / 60))
        totals = _added(totals, {key: day[key] for key in TOTALS})
        remarks.add(day)
        producers = {name: row["profit"] for name, row in day["settlement"].items()}
        groups = zip(GROUPS, (producers, day["profit_by_owner"], day["benefit"]), strict=True)
        for group, amounts in groups:
            for name, amount in amounts.items():
                profit[group][name].append(amount)
    timed_out = any(row["status"] == "time-limit" for row in rows)
    return {
        "case": case.name,
        "status": ending or ("time-limit" if timed_out else "optimal"),
        "pricing": case.market.pricing_name,
        **asked,
        **(totals or {}),
        "days": rows,
        "daily_profit": {group: dict(profit[group]) for group in GROUPS},
        "risk": {group: {n: risk(p) for n, p in profit[group].items()} for group in GROUPS},
        "notes": [*notes, *remarks.notes(len(rows))],
    }


def _row(day: Mapping[str, Any], hours: float) -> dict[str, Any]:
    served_mwh = fsum(load["mwh"] for load in day["payments"].values())
    return {
        "day": day["day"],
        "date": day["date"],
        "periods": len(day["unserved_mw"]),
        **{key: day[key] for key in ("status", "gap", "offer_cost", "true_cost")},
        "mean_price": money(ratio(np.array(day["ledger"]["load_payment"]), np.array(served_mwh))),
        "unserved_mwh": money(hours * fsum(day["unserved_mw"])),
        **day["ledger"],
    }


def _added(total: Any, more: Any) -> Any:
    if total is None or isinstance(more, str):
        return more
    if isinstance(more, dict):
        return {key: _added(total[key], more[key]) for key in more}
    return money(total + more)


def risk(profits: Sequence[float], tail: float = TAIL) -> dict[str, Any]:
    """The RISK_KEYS of daily profits. CVaR is the mean of the worst `tail`, part days included."""
    count = len(profits)
    weights = np.clip(tail * count - np.arange(count), 0, 1)
    low, median, high = map(money, np.quantile(profits, [tail, 0.5, 1 - tail]))
    return {
        "total": money(fsum(profits)),
        "mean": money(fsum(profits) / count),
        "std": money(np.std(profits, ddof=1)) if count > 1 else None,
        "low": low,
        "median": median,
        "high": high,
        "worst": min(profits),
        "worst_day": int(np.argmin(profits)) + 1,
        "cvar": money(np.average(np.sort(profits), weights=weights)),
        "losing_share": sum(profit < -_HALF_CENT for profit in profits) / count,
    }


class _Remarks:
    """The days' notes: the first of each sort, and a count of the rest."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, ...], tuple[int, str]] = {}
        self._alike: Counter[tuple[str, ...]] = Counter()
        self._same: Counter[tuple[str, ...]] = Counter()

    def add(self, day: Mapping[str, Any]) -> None:
        for note in day["notes"]:
            sort = tuple(re.findall("[A-Za-z]+", note)[:5])
            _, first = self._first.setdefault(sort, (day["day"], note))
            self._alike[sort] += 1
            self._same[sort] += note == first

    def notes(self, days: int) -> Iterator[str]:
        for sort, (day, note) in self._first.items():
            more = self._alike[sort] - 1
            if self._same[sort] == days:
                yield "each day: " * (days > 1) + note
            else:
                rest = f"; likewise on {counted(more, 'more day')}"
                yield f"day {day}: {note}{rest * (more > 0)}"
