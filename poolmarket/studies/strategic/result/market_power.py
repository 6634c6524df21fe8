"""A case against its truthful run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from poolmarket.output import tables
from poolmarket.output.page.parts import Page
from poolmarket.studies.strategic.pages.market_power import MarketPowerPlots, market_power_page
from poolmarket.studies.strategic.result.base import Rows, StrategicStudy, rows_of

if TYPE_CHECKING:
    import pandas as pd


class MarketPower(StrategicStudy):
    """Shares, markups and indices are fractions, but HHI runs to 10,000. Periods count from 1."""

    study = "market-power"
    _keys = ("case", "pricing", "summary", "owners", "periods", "rsi", "pivotal", "notes")
    _tables = ("summary", "owners", "periods", "rsi")

    @property
    def summary(self) -> pd.Series[float]:
        """The day's price, load payment and true cost beside the truthful ones, and its HHI."""
        return tables.series(self._data["summary"], "summary")

    @property
    def owners(self) -> pd.DataFrame:
        """Owner x shares, profit, extra profit, lowest RSI and the count of pivotal periods."""
        return self._frame("owners")

    @property
    def periods(self) -> pd.DataFrame:
        """Period x prices, price markup, Lerner index and HHI."""
        return self._frame("periods")

    @property
    def rsi(self) -> pd.DataFrame:
        """The residual supply index: period x owner."""
        return self._frame("rsi")

    @property
    def pivotal(self) -> dict[str, list[int]]:
        """By owner, the periods in which the others cannot meet demand and reserve."""
        return {owner: list(periods) for owner, periods in self._data["pivotal"].items()}

    @property
    def plot(self) -> MarketPowerPlots:
        return MarketPowerPlots(self._case, self._data)

    def _rows(self) -> dict[str, Rows]:
        data, periods = self._data, range(1, self._case.periods + 1)
        keys = next(iter(data["owners"].values()), ())
        owners = {key: [row[key] for row in data["owners"].values()] for key in keys}
        return {
            "summary": rows_of("figure", data["summary"], {"value": data["summary"].values()}),
            "owners": rows_of("owner", data["owners"], owners),
            "periods": rows_of("period", periods, data["periods"]),
            "rsi": rows_of("period", periods, data["rsi"]),
        }

    def _page(self) -> Page:
        return market_power_page(self._case, self._data)

    def __repr__(self) -> str:
        summary = self._data["summary"]
        return (
            f"<MarketPower {self._case.name!r}: price {summary['price']:,.2f}, "
            f"truthful {summary['truthful_price']:,.2f}>"
        )
