"""Real time over many days: its totals, and its tables by interval."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from poolmarket.cases.case import Case
from poolmarket.cases.tables import csv_text
from poolmarket.output import real_time
from poolmarket.settlement.real_time import RealTimeResult
from poolmarket.studies.day.real_time_tables import IntervalTables
from poolmarket.studies.simulate.real_time_totals import RealTimeTotals
from poolmarket.studies.simulate.summary import SimulatedDay

if TYPE_CHECKING:
    import pandas as pd

COVER_FILE = "real_time_cover.csv"
_BY_INTERVAL: dict[str, real_time.Columns] = {
    "real_time_prices.csv": real_time.price_columns,
    "real_time_schedule.csv": lambda outcome: outcome.quantity("mw"),
    "real_time_state.csv": real_time.state_columns,
    "real_time_flows.csv": lambda outcome: outcome.flows,
}
FILES = (*_BY_INTERVAL, COVER_FILE)


class SimulatedRealTime(IntervalTables):
    """Intervals count from 1 through all the days. Tables are read from disk on each use."""

    def __init__(
        self, totals: RealTimeTotals, days: Iterable[SimulatedDay], case: Callable[[], Case]
    ) -> None:
        super().__init__(totals)
        self._cover = totals.cover
        self._days = days
        self._case = case

    def validate(self) -> list[dict[str, Any]]:
        """What the intervals of all the days break as one horizon; `period` is the interval."""
        from poolmarket.studies.simulate.checking import horizon_violations

        return [asdict(each) for each in horizon_violations(self._case(), self._days)]

    def _cover_mwh(self) -> Mapping[str, list[float]]:
        return self._cover

    def _by_interval(self, columns: real_time.Columns) -> pd.DataFrame:
        import pandas as pd

        parts = (
            pd.DataFrame(dict(columns(real.outcomes[0])), index=range(real.intervals))
            for _, real in _played(self._days)
        )
        table = pd.concat(parts).fillna(0.0)
        return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="interval"))

    def __repr__(self) -> str:
        return f"<Real time of a simulation: offer cost {self.offer_cost:,.2f}>"


def _played(days: Iterable[SimulatedDay]) -> Iterator[tuple[int, RealTimeResult]]:
    return ((day.number, day.outcome.real_time) for day in days if day.outcome.real_time)


def file_names(case: Case) -> list[str]:
    """No flows without a network."""
    if case.real_time is None:
        return []
    return [name for name in FILES if case.line or case.link or "flows" not in name]


def file_texts(
    totals: RealTimeTotals, days: Iterable[SimulatedDay], case: Case
) -> Iterator[tuple[str, str]]:
    """Each day's rows of each table, under the table's name. What a day lacks is 0."""
    cover = ((who, *mwh) for who, mwh in totals.cover.items())
    yield COVER_FILE, csv_text([("who", *real_time.COVER_KEYS), *cover])
    headers: dict[str, dict[str, None]] = {n: {} for n in file_names(case) if n in _BY_INTERVAL}
    for _, real in _played(days):
        for name, header in headers.items():
            header |= dict.fromkeys(_BY_INTERVAL[name](real.outcomes[0]))
    for name, header in headers.items():
        yield name, csv_text([["interval", "period", "day", *header]])
    done = 0
    for number, real in _played(days):
        steps = real.intervals // len(real.planned_unserved_mw)
        when = [(at + 1, at // steps + 1, number) for at in range(done, done + real.intervals)]
        for name, header in headers.items():
            table = _BY_INTERVAL[name](real.outcomes[0])
            cells = (table.get(key, [0.0] * real.intervals) for key in header)
            yield name, csv_text([*at, *row] for at, *row in zip(when, *cells, strict=True))
        done += real.intervals
