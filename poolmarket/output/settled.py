"""The figures and tables that one day and many days have alike."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from datetime import date
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeAlias

from poolmarket.cases.case import Case
from poolmarket.cases.time_index import time_index
from poolmarket.output import binding, production, redispatch, reserves, tables
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.statement import Statement
from poolmarket.settlement.statistics import Statistics

if TYPE_CHECKING:
    import pandas as pd

Columns: TypeAlias = Callable[[Outcome], Mapping[Any, Any]]  # picked from a day


class Totals(Protocol):
    """What an outcome and the summary of a simulation both have."""

    @property
    def offer_cost(self) -> float: ...

    @property
    def statement(self) -> Statement: ...

    @property
    def statistics(self) -> Statistics: ...

    @property
    def notes(self) -> tuple[str, ...]: ...

    def to_json(self) -> dict[str, Any]: ...


class Settled(ABC):
    """Money is summed over all the periods."""

    def __init__(self, totals: Totals, settings: Mapping[str, Any]) -> None:
        self._totals = totals
        self._settings = dict(settings)
        self._times: pd.DatetimeIndex | None = None

    def timed(self, start: str | date | None = None, tz: str | None = None) -> Self:
        """The same, with each table by period indexed by timestamp: `result.timed().prices`.

        `start` is when the first period begins, in place of the case's timestamps. `tz` is the
        index's zone, such as "Europe/Berlin"; without it, timestamps of two offsets come in UTC.
        """
        timed = copy(self)
        timed._times = time_index(self.case, start, tz)
        return timed

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return self._totals.to_json()

    @property
    @abstractmethod
    def case(self) -> Case:
        """What was run."""

    @property
    def settings(self) -> dict[str, Any]:
        """The solver, time limit and threads, and the study's own options."""
        return dict(self._settings)

    @property
    def timestamps(self) -> tuple[str, ...]:
        """The start of each period, as ISO 8601 text; empty if the case has none."""
        return self.case.timestamps

    @property
    def offer_cost(self) -> float:
        """What the schedule costs as offered, with shortages, less the value of priced load."""
        return float(self._totals.offer_cost)

    @property
    def true_cost(self) -> float:
        """What the schedule really costs the producers."""
        return float(self._totals.statement.true_cost)

    @property
    def notes(self) -> list[str]:
        """A gap not reached, load shed, a price cut off, a value assumed."""
        return list(self._totals.notes)

    @property
    def prices(self) -> pd.DataFrame:
        """Energy prices: period x bus."""
        return self._over_periods(lambda day: day.energy_prices)

    @property
    def reserve_prices(self) -> pd.DataFrame:
        """Period x product; that of `[reserve]` is "spinning"."""
        return self._over_periods(lambda day: day.reserve_prices)

    @property
    def reserves(self) -> pd.DataFrame:
        """Period x (product, figure): requirement_mw, awarded_mw, short_mw and price.

        It has no columns unless the case lists its products as `[[reserve]]`.
        """
        return self._over_periods(reserves.by_product_and_key)

    @property
    def awards_mw(self) -> pd.DataFrame:
        """MW of each reserve product held: period x (product, producer)."""
        return self._over_periods(reserves.awards)

    @property
    def flows(self) -> pd.DataFrame:
        """MW from from_bus to to_bus: period x line, link or interface."""
        return self._over_periods(lambda day: day.flows)

    @property
    def binding(self) -> pd.DataFrame:
        """A row for each limit that is filled or passed, intact or after an outage, by period."""
        import pandas as pd

        rows = list(binding.through_days(self.case, self._outcomes()))
        table = pd.DataFrame(rows, columns=list(binding.KEYS)).astype({"shadow_price": float})
        return self._on_the_clock(table.set_index("period"))

    @property
    def schedule(self) -> pd.DataFrame:
        """MW: period x participant. Storage is generation less pumping; load is as served."""
        return self._quantity("mw")

    @property
    def redispatch_mw(self) -> pd.DataFrame:
        """What redispatch adds to `schedule`: period x producer. A nodal market has no columns."""
        return self._over_periods(redispatch.change_mw)

    @property
    def on(self) -> pd.DataFrame:
        """1 or 0: period x thermal unit."""
        return self._quantity("on")

    @property
    def reserve_mw(self) -> pd.DataFrame:
        """MW of upward reserve held: period x producer."""
        return self._quantity("reserve_mw")

    @property
    def stored_mwh(self) -> pd.DataFrame:
        """At each period's end: period x storage plant."""
        return self._quantity("stored_mwh")

    @property
    def offered_mw(self) -> pd.DataFrame:
        """Period x renewable plant."""
        return self._quantity("offered_mw")

    @property
    def unserved_mw(self) -> pd.Series[float]:
        """Firm load shed in each period."""
        return self._over_periods(lambda day: day.shortages)["unserved_mw"]

    @property
    def costs(self) -> pd.Series[float]:
        """The parts of the true cost."""
        return tables.series(self._totals.statement.costs, "costs")

    @property
    def ledger(self) -> pd.Series[float]:
        """The total of each account, and the residual: all paid in less all paid out."""
        return tables.series(self._totals.statement.ledger_table(), "ledger")

    @property
    def settlement(self) -> pd.DataFrame:
        """Producer x kind, owner, revenues, cost and profit."""
        statement = self._totals.statement
        return tables.frame(statement.settlement_table(), "producer", statement.settlement_keys())

    @property
    def payments(self) -> pd.DataFrame:
        """Load x owner, mwh, and what it pays for energy, reserve and make-whole, and in total."""
        statement = self._totals.statement
        return tables.frame(statement.payments_table(), "load", statement.payments_keys())

    @property
    def welfare(self) -> pd.Series[float]:
        """What consumers, producers, the network, the public and the operator gain, and the total.

        Firm load's value is left out, so set it against another run's: the level means nothing.
        """
        return tables.series(self._totals.statement.welfare.rows(), "welfare")

    @property
    def statistics(self) -> pd.DataFrame:
        """Producer x technology, owner, capacity, MWh, capacity factor, capture price and more."""
        return self._statistics("producer")

    @property
    def statistics_by_owner(self) -> pd.DataFrame:
        """The statistics of each owner's producers together."""
        return self._statistics("owner")

    @property
    def statistics_by_technology(self) -> pd.DataFrame:
        """The statistics of each technology's producers together."""
        return self._statistics("technology")

    @property
    def price_duration(self) -> pd.DataFrame:
        """The price duration curve, hours x bus: the price that is reached for so many hours."""
        import pandas as pd

        prices = {str(bus): row.tolist() for bus, row in self.prices.items()}
        hours, curves = production.price_duration([prices], self.case.market.period_minutes / 60)
        return pd.DataFrame(curves, index=pd.Index(hours, name="hours"))

    @property
    def price_setters(self) -> pd.DataFrame:
        """A row for each setter of each period's price; empty under a rule that has none."""
        import pandas as pd

        setters = []
        for day in self._outcomes():
            setters += day.price_setters or [[]] * day.periods
        header, *rows = production.setter_rows(setters)
        return self._on_the_clock(pd.DataFrame(rows, columns=list(header)).set_index("period"))

    def _statistics(self, by: str) -> pd.DataFrame:
        statistics = self._totals.statistics
        table = tables.frame(statistics.table(by), by, statistics.columns(by))
        return table.astype({"capacity_factor": float, "capture_price": float})

    def _quantity(self, quantity: str) -> pd.DataFrame:
        return self._over_periods(lambda day: day.quantity(quantity))

    def _on_the_clock(self, table: pd.DataFrame) -> pd.DataFrame:
        """Every table that is indexed by period passes through this, for `timed`."""
        if self._times is None:
            return table
        return table.set_axis(self._times[table.index.to_numpy(dtype=int) - 1])

    @abstractmethod
    def _outcomes(self) -> Iterable[Outcome]:
        """Its days, in order."""

    @abstractmethod
    def _over_periods(self, columns: Columns) -> pd.DataFrame:
        """These columns, with a row for each period."""
