"""Real time as the rows of files and tables, and who covered its errors."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from math import fsum
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from poolmarket.market.base.errors import counted
from poolmarket.market.base.quantities import Floats
from poolmarket.output.wording import natural
from poolmarket.settlement.ledger import money
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.real_time import RealTimeOutcome, RealTimeResult

Rows: TypeAlias = list[Sequence[Any]]
Columns: TypeAlias = Callable[[RealTimeOutcome], Mapping[str, Sequence[float]]]

FILES = tuple(
    f"real_time_{name}.csv"
    for name in ("outcomes", "profit", "cover", "prices", "schedule", "state", "flows")
)
SHED = "load shed"
SPILL = "spill"
COVER_KEYS = ("short_mwh", "long_mwh", "other_mwh")
COVER_HEADINGS = ("when short", "when long", "at other times")
_NO_ERROR_MW = 1e-4


class Cover(NamedTuple):
    """By interval. The moves add up to the error."""

    error_mw: Floats  # more load, less renewable output than was offered, and forced outages
    moves_mw: dict[str, Floats]  # by technology, and SHED and SPILL; upward is positive


class Spread(NamedTuple):
    lowest: float
    expected: float
    highest: float


def summary(real: RealTimeResult) -> str:
    outcomes = counted(len(real.outcomes), "outcome")
    return f"{outcomes}, in intervals of {real.period_minutes:g} minutes"


def _moves_mw(day: Outcome, real: RealTimeResult, outcome: RealTimeOutcome) -> dict[str, Floats]:
    """Each producer's change from the plan, less what the weather or an outage forces."""
    moves = {}
    for name in day.statement.producers:
        own = outcome.schedule[name]
        mw = own["mw"] - real.by_interval(real.planned_mw[name]) + real.lost_mw.get(name, 0.0)
        if "offered_mw" in own:
            mw -= own["offered_mw"] - real.by_interval(day.schedule[name]["offered_mw"])
        moves[name] = mw
    return moves


def covers(day: Outcome) -> Iterator[Cover]:
    """In each outcome. A renewable plant's move is the change in what is curtailed."""
    real = day.real_time
    assert real is not None
    for outcome in real.outcomes:
        moves: dict[str, Floats] = defaultdict(lambda: np.zeros(real.intervals))
        for name, mw in _moves_mw(day, real, outcome).items():
            moves[day.statistics.producers[name].technology] += mw
        moves[SHED] += outcome.unserved_mw - real.by_interval(real.planned_unserved_mw)
        moves[SPILL] -= outcome.spilled_mw
        moved = {who: mw for who, mw in moves.items() if np.abs(mw).max() > _NO_ERROR_MW}
        yield Cover(np.sum(list(moves.values()), axis=0), moved)


def cover_mwh(day: Outcome) -> dict[str, list[float]]:
    """Each mover's expected MWh, under COVER_KEYS. The largest mover is first."""
    real = day.real_time
    if real is None:
        return {}
    found: dict[str, Floats] = defaultdict(lambda: np.zeros(len(COVER_KEYS)))
    for outcome, cover in zip(real.outcomes, covers(day), strict=True):
        short, long = cover.error_mw > _NO_ERROR_MW, cover.error_mw < -_NO_ERROR_MW
        when = np.array([short, long, ~(short | long)])
        for who, mw in cover.moves_mw.items():
            found[who] += outcome.probability * real.hours * (when @ mw)
    ranked = sorted(found, key=lambda who: (-money(np.abs(found[who]).sum()), natural(who)))
    return {who: [*map(money, found[who])] for who in ranked}


def swapped_mwh(day: Outcome) -> float:
    """The output that is expected to move from some producers to others, beyond any error."""
    real = day.real_time
    if real is None:
        return 0.0
    mwh = []
    for outcome in real.outcomes:
        moves = np.array([np.zeros(real.intervals), *_moves_mw(day, real, outcome).values()])
        raised, lowered = np.maximum(moves, 0).sum(axis=0), np.maximum(-moves, 0).sum(axis=0)
        mwh.append(real.hours * np.minimum(raised, lowered).sum())
    return money(real.expected(mwh))


def spreads(real: RealTimeResult, groups: Mapping[str, Sequence[str]]) -> dict[str, Spread]:
    """Of the profit of each group of producers together, over the outcomes."""
    found = {}
    for group, names in groups.items():
        profits = [fsum(outcome.profit[name] for name in names) for outcome in real.outcomes]
        found[group] = Spread(min(profits), float(real.expected(profits)), max(profits))
    return found


def kinds(day: Outcome) -> dict[str, list[str]]:
    """The producers of each kind, and then all of them as "total"."""
    rows = day.statement.producers
    return {
        kind: [name for name, row in rows.items() if kind in (row.kind, "total")]
        for kind in day.statement.benefit
    }


def mean_prices(real: RealTimeResult) -> Floats:
    """The mean of the buses: outcome x interval."""
    return np.array([np.mean(list(each.energy_prices.values()), axis=0) for each in real.outcomes])


def outcome_rows(real: RealTimeResult) -> Rows:
    costs = ["offer_cost", "true_cost", "welfare", "unserved_mwh", "spilled_mwh"]
    rows: Rows = [["outcome", "probability", *costs]]
    for place, each in enumerate(real.outcomes, 1):
        amounts = each.offer_cost, each.true_cost, each.welfare.total
        mwh = (money(real.hours * fsum(mw)) for mw in (each.unserved_mw, each.spilled_mw))
        rows.append([place, each.probability, *amounts, *mwh])
    return rows


def price_columns(outcome: RealTimeOutcome) -> dict[str, list[float]]:
    energy = {f"energy.{bus}": row for bus, row in outcome.energy_prices.items()}
    return energy | {f"reserve.{name}": row for name, row in outcome.reserve_prices.items()}


def state_columns(outcome: RealTimeOutcome) -> dict[str, list[float]]:
    """All of the schedule but its MW."""
    columns = {"unserved_mw": outcome.unserved_mw, "spilled_mw": outcome.spilled_mw}
    for name, own in outcome.schedule.items():
        columns |= {f"{name}.{key}": row for key, row in own.items() if key != "mw"}
    return columns


def by_interval(real: RealTimeResult, columns: Columns) -> Rows:
    """A header, and a row for each interval of each outcome. What an outcome lacks is 0."""
    tables = [columns(outcome) for outcome in real.outcomes]
    names = list(dict.fromkeys(name for table in tables for name in table))
    intervals = range(1, real.intervals + 1)
    periods = real.by_interval(np.arange(1, len(real.planned_unserved_mw) + 1)).tolist()
    rows: Rows = [["outcome", "interval", "period", *names]]
    for place, table in enumerate(tables, 1):
        cells = (table.get(name, [0.0] * real.intervals) for name in names)
        rows += [(place, *row) for row in zip(intervals, periods, *cells, strict=True)]
    return rows


def file_rows(day: Outcome) -> dict[str, Rows]:
    """The rows of each of FILES; nothing without real time, and no flows without a network."""
    real = day.real_time
    if real is None:
        return {}
    profits = [
        (place, outcome.probability, name, profit)
        for place, outcome in enumerate(real.outcomes, 1)
        for name, profit in outcome.profit.items()
    ]
    tables: list[Rows] = [
        outcome_rows(real),
        [("outcome", "probability", "producer", "profit"), *profits],
        [("who", *COVER_KEYS), *((who, *mwh) for who, mwh in cover_mwh(day).items())],
        by_interval(real, price_columns),
        by_interval(real, lambda outcome: outcome.quantity("mw")),
        by_interval(real, state_columns),
        by_interval(real, lambda outcome: outcome.flows) if real.outcomes[0].flows else [],
    ]
    return {name: rows for name, rows in zip(FILES, tables, strict=True) if rows}
