"""The figures and tables that one day and many days have alike."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from poolmarket.output import tables
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.statement import Statement

if TYPE_CHECKING:
    import pandas as pd

Columns: TypeAlias = Callable[[Outcome], Mapping[str, Any]]  # picked from a day


class Totals(Protocol):
    """What an outcome and the summary of a simulation both have."""

    @property
    def offer_cost(self) -> float: ...

    @property
    def statement(self) -> Statement: ...

    @property
    def notes(self) -> tuple[str, ...]: ...

    def to_json(self) -> dict[str, Any]: ...


class Settled(ABC):
    """Money is summed over all the periods."""

    def __init__(self, totals: Totals) -> None:
        self._totals = totals

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return self._totals.to_json()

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
        """Period x product; the one product is "spinning"."""
        return self._over_periods(lambda day: day.reserve_prices)

    @property
    def flows(self) -> pd.DataFrame:
        """MW from from_bus to to_bus: period x line or link."""
        return self._over_periods(lambda day: day.flows)

    @property
    def schedule(self) -> pd.DataFrame:
        """MW: period x participant. Storage is generation less pumping; load is as served."""
        return self._quantity("mw")

    @property
    def on(self) -> pd.DataFrame:
        """1 or 0: period x thermal unit."""
        return self._quantity("on")

    @property
    def reserve_mw(self) -> pd.DataFrame:
        """MW of reserve held: period x producer."""
        return self._quantity("reserve_mw")

    @property
    def stored_mwh(self) -> pd.DataFrame:
        """At each period's end: period x storage plant."""
        return self._quantity("stored_mwh")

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

    def _quantity(self, quantity: str) -> pd.DataFrame:
        return self._over_periods(lambda day: day.quantity(quantity))

    @abstractmethod
    def _over_periods(self, columns: Columns) -> pd.DataFrame:
        """These columns, with a row for each period."""
