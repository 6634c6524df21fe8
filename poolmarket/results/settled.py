"""The figures and tables that one day and many days have alike."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from poolmarket.results import tables

if TYPE_CHECKING:
    import pandas as pd

Columns: TypeAlias = Callable[[dict[str, Any]], Mapping[str, Any]]  # picked from a day's JSON


class Settled(ABC):
    """Money is summed over all the periods."""

    _data: dict[str, Any]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return copy.deepcopy(self._data)

    @property
    def offer_cost(self) -> float:
        return float(self._data["offer_cost"])

    @property
    def true_cost(self) -> float:
        return float(self._data["true_cost"])

    @property
    def notes(self) -> list[str]:
        """A gap not reached, load shed, a price cut off, a value assumed."""
        return list(self._data["notes"])

    @property
    def prices(self) -> pd.DataFrame:
        """Energy prices: period x bus."""
        return self._over_periods(lambda day: day["prices"]["energy"])

    @property
    def reserve_prices(self) -> pd.DataFrame:
        """Period x product; the one product is "spinning"."""
        return self._over_periods(lambda day: day["prices"]["reserve"])

    @property
    def flows(self) -> pd.DataFrame:
        """MW from from_bus to to_bus: period x line or link."""
        return self._over_periods(lambda day: day["flows"])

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
        return self._quantity("reserve_mw")

    @property
    def stored_mwh(self) -> pd.DataFrame:
        """At each period's end: period x storage plant."""
        return self._quantity("stored_mwh")

    @property
    def settlement(self) -> pd.DataFrame:
        """Producer x kind, owner, revenues, cost and profit."""
        return tables.frame(
            self._data["settlement"], "producer", tables.settlement_keys(self._data)
        )

    @property
    def payments(self) -> pd.DataFrame:
        """Load x owner, mwh, and what it pays for energy, reserve and make-whole."""
        return tables.frame(self._data["payments"], "load", tables.PAYMENT_KEYS)

    def _quantity(self, quantity: str) -> pd.DataFrame:
        return self._over_periods(lambda day: tables.quantity(day, quantity))

    @abstractmethod
    def _over_periods(self, columns: Columns) -> pd.DataFrame:
        """These columns, with a row for each period."""
