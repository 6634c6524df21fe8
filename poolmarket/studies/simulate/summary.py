"""Many days boiled down to totals, a row a day, and the spread of profit."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import fsum
from typing import Any, NamedTuple

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.market.base.errors import counted
from poolmarket.market.base.quantities import ratio
from poolmarket.settlement.charges import ENERGY
from poolmarket.settlement.ledger import money
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.statement import Statement
from poolmarket.settlement.statistics import Statistics
from poolmarket.studies.simulate.real_time_totals import DAY_KEYS, RealTimeTotals, day_figures

RISK_KEYS = (
    "total",
    "mean",
    "std",
    "low",
    "median",
    "high",
    "worst",
    "worst_day",
    "cvar",
    "losing_share",
)
TAIL = 0.05
_HALF_CENT = 0.005


class SimulatedDay(NamedTuple):
    number: int  # from 1
    date: str | None
    outcome: Outcome
    gap_money: float | None = None  # from its window's objective to the bound
    net_spill_mw: Mapping[str, list[float]] = {}  # by bus and interval, where real time has any


class Asked(NamedTuple):
    days_asked: int
    lookahead_hours: float
    seed: int
    water: str = "line"


class DayRow(NamedTuple):
    day: int
    date: str | None
    periods: int
    status: str
    gap: float | None
    offer_cost: float
    true_cost: float
    mean_price: float
    unserved_mwh: float
    ledger: Mapping[str, float]  # under the keys of the JSON
    real_time: Mapping[str, float] = {}  # under DAY_KEYS, if the case has real time

    def to_json(self) -> dict[str, Any]:
        cells = self._asdict()
        ledger = cells.pop("ledger")
        real_time = cells.pop("real_time")
        return {**cells, **real_time, **ledger}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "DayRow":
        own = {key: data[key] for key in cls._fields if key not in ("ledger", "real_time")}
        real_time = {key: data[key] for key in DAY_KEYS if key in data}
        ledger = {key: data[key] for key in data if key not in own | real_time}
        for account in ("contracts", "carbon", "redispatch"):  # older results lack these
            ledger.setdefault(account, 0.0)
        return cls(**own, ledger=ledger, real_time=real_time)


@dataclass(frozen=True)
class Summary:
    """It holds nothing by period."""

    case: str
    status: str
    pricing: str
    asked: Asked
    offer_cost: float
    statement: Statement
    statistics: Statistics
    days: tuple[DayRow, ...]
    daily_profit: Mapping[str, Mapping[str, list[float]]]  # by producer, owner and kind
    notes: tuple[str, ...]
    gap_money: float | None  # the days' gaps together; None if a day has no bound
    real_time: RealTimeTotals | None = None

    @property
    def unserved_mwh(self) -> float:
        return money(fsum(row.unserved_mwh for row in self.days))

    def risks(self, by: str, tail: float = TAIL) -> dict[str, dict[str, Any]]:
        return {name: risk(profits, tail) for name, profits in self.daily_profit[by].items()}

    def to_json(self) -> dict[str, Any]:
        return {
            "case": self.case,
            "status": self.status,
            "pricing": self.pricing,
            **self.asked._asdict(),
            "offer_cost": self.offer_cost,
            "gap_money": self.gap_money,
            "unserved_mwh": self.unserved_mwh,
            **self.statement.to_json(),
            **self.statistics.to_json(),
            **({"real_time": self.real_time.to_json()} if self.real_time else {}),
            "days": [row.to_json() for row in self.days],
            "daily_profit": {
                by: {name: list(profits) for name, profits in rows.items()}
                for by, rows in self.daily_profit.items()
            },
            "risk": {by: self.risks(by) for by in self.daily_profit},
            "notes": list(self.notes),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Summary":
        water = data.get("water") or data["settings"].get("water", "line")
        return cls(
            case=data["case"],
            status=data["status"],
            pricing=data["pricing"],
            asked=Asked(data["days_asked"], data["lookahead_hours"], data["seed"], water),
            offer_cost=data["offer_cost"],
            statement=Statement.from_json(data),
            statistics=Statistics.from_json(data),
            days=tuple(map(DayRow.from_json, data["days"])),
            daily_profit=dict(data["daily_profit"]),
            notes=tuple(data["notes"]),
            gap_money=data["gap_money"] if "gap_money" in data else _gap_money_from_shares(data),
            real_time=RealTimeTotals(**data["real_time"]) if "real_time" in data else None,
        )


def _gap_money_from_shares(saved: Mapping[str, Any]) -> float | None:
    """For a simulation saved without it. A gap is a share of its whole window's objective."""
    days = saved["days"]
    if any(day["gap"] is None for day in days):
        return None
    of_the_days_cost = not saved["lookahead_hours"] and saved["settings"]["objective"] == "cost"
    if not of_the_days_cost and any(day["gap"] for day in days):
        return None
    return money(fsum(day["gap"] * max(abs(day["offer_cost"]), 1.0) for day in days))


def summarise(
    days: Iterable[SimulatedDay], case: Case, asked: Asked, ending: str | None, notes: Sequence[str]
) -> Summary:
    """Of one day or more, read one at a time."""
    rows = []
    gaps = []
    remarks = _Remarks()
    total: Statement | None = None
    statistics: Statistics | None = None
    real_time: RealTimeTotals | None = None
    profit: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for day in days:
        statement = day.outcome.statement
        rows.append(_row(day, case))
        total = statement if total is None else total.plus(statement)
        made = day.outcome.statistics
        statistics = made if statistics is None else statistics.plus(made)
        if day.outcome.real_time:
            played = RealTimeTotals.of(day.outcome)
            real_time = played if real_time is None else real_time.plus(played)
        remarks.add(day)
        gaps.append(day.gap_money)
        groups = {
            "producer": statement.profit,
            "owner": statement.profit_by_owner,
            "kind": statement.benefit,
        }
        for by, amounts in groups.items():
            own = profit[by]
            for name, amount in amounts.items():
                own[name].append(amount)
    assert total is not None
    assert statistics is not None
    no_money = dict.fromkeys(total.ledger_table(), 0.0)  # for an account that a day lacks
    timed_out = any(row.status == "time-limit" for row in rows)
    return Summary(
        case=case.name,
        status=ending or ("time-limit" if timed_out else "optimal"),
        pricing=case.market.pricing_name,
        asked=asked,
        offer_cost=money(fsum(row.offer_cost for row in rows)),
        statement=total,
        statistics=statistics.rated_as(case),
        days=tuple(row._replace(ledger={**no_money, **row.ledger}) for row in rows),
        daily_profit={by: dict(own) for by, own in profit.items()},
        notes=(*notes, *remarks.notes(len(rows))),
        gap_money=None if None in gaps else money(fsum(gap or 0.0 for gap in gaps)),
        real_time=real_time,
    )


def _row(day: SimulatedDay, case: Case) -> DayRow:
    outcome, statement = day.outcome, day.outcome.statement
    served_mwh = fsum(load.mwh for load in statement.loads.values())
    if outcome.real_time:  # the day-ahead bill is for the MWh that were bought then
        bought_mw = (fsum(outcome.schedule[name]["mw"]) for name in statement.loads)
        served_mwh = case.market.period_minutes / 60 * fsum(bought_mw)
    return DayRow(
        day=day.number,
        date=day.date,
        periods=outcome.periods,
        status=outcome.status,
        gap=outcome.gap,
        offer_cost=outcome.offer_cost,
        true_cost=statement.true_cost,
        mean_price=money(ratio(np.array(statement.totals[ENERGY]), np.array(served_mwh))),
        unserved_mwh=outcome.unserved_mwh(case.market.period_minutes / 60),
        ledger=statement.ledger_table(),
        real_time=day_figures(outcome, case),
    )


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

    def add(self, day: SimulatedDay) -> None:
        for note in day.outcome.notes:
            sort = tuple(re.findall("[A-Za-z]+", note)[:5])
            _, first = self._first.setdefault(sort, (day.number, note))
            self._alike[sort] += 1
            if note == first:
                self._same[sort] += 1

    def notes(self, days: int) -> Iterator[str]:
        for sort, (day, note) in self._first.items():
            more = self._alike[sort] - 1
            if self._same[sort] == days:
                yield f"each day: {note}" if days > 1 else note
            elif more:
                yield f"day {day}: {note}; likewise on {counted(more, 'more day')}"
            else:
                yield f"day {day}: {note}"
