"""`result.real_time`: what happened after the day-ahead market, as pandas tables."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Protocol

from poolmarket.output import real_time, tables
from poolmarket.settlement.outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd


class Totals(Protocol):
    """What real time has alike for one day and for many."""

    @property
    def offer_cost(self) -> float: ...

    @property
    def unserved_mwh(self) -> float: ...

    @property
    def spilled_mwh(self) -> float: ...


class IntervalTables(ABC):
    """One day's tables are indexed by outcome and interval, and a simulation's by interval."""

    def __init__(self, totals: Totals) -> None:
        self._totals = totals

    @property
    def offer_cost(self) -> float:
        """What finally ran costs as offered, with shed load and spill: the expectation."""
        return self._totals.offer_cost

    @property
    def unserved_mwh(self) -> float:
        """The load that is expected to be shed."""
        return self._totals.unserved_mwh

    @property
    def spilled_mwh(self) -> float:
        """The surplus that is expected to be spilled."""
        return self._totals.spilled_mwh

    @property
    def cover(self) -> pd.DataFrame:
        """Who covers the errors: expected MWh more when supply is short, long, or as planned."""
        import pandas as pd

        mwh = self._cover_mwh()
        who = pd.Index(list(mwh), name="who")
        return pd.DataFrame(list(mwh.values()), who, list(real_time.COVER_KEYS), dtype=float)

    @property
    def prices(self) -> pd.DataFrame:
        """Energy prices: interval x bus."""
        return self._by_interval(lambda outcome: outcome.energy_prices)

    @property
    def reserve_prices(self) -> pd.DataFrame:
        """Interval x product; 0 for a product that is released."""
        return self._by_interval(lambda outcome: outcome.reserve_prices)

    @property
    def schedule(self) -> pd.DataFrame:
        """MW: interval x participant."""
        return self._by_interval(lambda outcome: outcome.quantity("mw"))

    @property
    def on(self) -> pd.DataFrame:
        """1 or 0: interval x thermal unit."""
        return self._by_interval(lambda outcome: outcome.quantity("on"))

    @property
    def stored_mwh(self) -> pd.DataFrame:
        """At each interval's end: interval x storage plant."""
        return self._by_interval(lambda outcome: outcome.quantity("stored_mwh"))

    @property
    def flows(self) -> pd.DataFrame:
        """MW: interval x line, link or interface."""
        return self._by_interval(lambda outcome: outcome.flows)

    @property
    def unserved_mw(self) -> pd.Series[float]:
        """Load shed, by interval."""
        return self._by_interval(lambda each: {"unserved_mw": each.unserved_mw})["unserved_mw"]

    @property
    def spilled_mw(self) -> pd.Series[float]:
        """Surplus spilled, by interval."""
        return self._by_interval(lambda each: {"spilled_mw": each.spilled_mw})["spilled_mw"]

    @abstractmethod
    def _cover_mwh(self) -> Mapping[str, list[float]]:
        """Each mover's MWh, under COVER_KEYS."""

    @abstractmethod
    def _by_interval(self, columns: real_time.Columns) -> pd.DataFrame:
        """These columns, with a row for each interval."""


class RealTimeTables(IntervalTables):
    """Outcomes and intervals count from 1. `prices.loc[2]` has the second outcome's prices."""

    def __init__(self, day: Outcome) -> None:
        assert day.real_time is not None
        super().__init__(day.real_time)
        self._day = day
        self._real = day.real_time

    @property
    def outcomes(self) -> pd.DataFrame:
        """Outcome x probability, offer cost, true cost, total welfare, and MWh shed and spilled."""
        rows = [list(row) for row in real_time.outcome_rows(self._real)]
        return tables.from_rows(rows).set_index("outcome")

    @property
    def profit(self) -> pd.DataFrame:
        """The whole day's profit: outcome x producer."""
        import pandas as pd

        rows = [dict(outcome.profit) for outcome in self._real.outcomes]
        return pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1, name="outcome"))

    def _cover_mwh(self) -> Mapping[str, list[float]]:
        return real_time.cover_mwh(self._day)

    def _by_interval(self, columns: real_time.Columns) -> pd.DataFrame:
        import pandas as pd

        intervals = pd.RangeIndex(1, self._real.intervals + 1, name="interval")
        parts = {
            place: pd.DataFrame(dict(columns(outcome)), index=intervals)
            for place, outcome in enumerate(self._real.outcomes, 1)
        }
        return pd.concat(parts, names=["outcome"])

    def __repr__(self) -> str:
        return f"<Real time: {real_time.summary(self._real)}; offer cost {self.offer_cost:,.2f}>"
