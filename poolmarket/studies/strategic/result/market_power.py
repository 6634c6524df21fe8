"""A case against its truthful run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from poolmarket.output import tables
from poolmarket.output.page.parts import Page
from poolmarket.studies.strategic.outcome import OwnerFigures, PeriodFigures, PowerOutcome
from poolmarket.studies.strategic.pages.market_power import MarketPowerPlots, market_power_page
from poolmarket.studies.strategic.result.base import Rows, StrategicStudy, rows_of

if TYPE_CHECKING:
    import pandas as pd


class MarketPower(StrategicStudy):
    """Shares, markups and indices are fractions, but HHI runs to 10,000. Periods count from 1."""

    study = "market-power"
    _outcome: PowerOutcome
    _outcome_type = PowerOutcome
    _tables = ("summary", "owners", "periods", "rsi")

    @property
    def summary(self) -> pd.Series[float]:
        """The day's price, load payment and true cost beside the truthful ones, and its HHI."""
        return tables.series(self._outcome.summary._asdict(), "summary")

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
        return {owner: list(periods) for owner, periods in self._outcome.pivotal.items()}

    @property
    def plot(self) -> MarketPowerPlots:
        """Plotly figures: prices() and rsi()."""
        return MarketPowerPlots(self._case, self._outcome)

    def _rows(self) -> dict[str, Rows]:
        power = self._outcome
        summary = power.summary._asdict()
        owner_keys = OwnerFigures._fields if power.owners else ()
        owners = ([owner, *row] for owner, row in power.owners.items())
        periods = ([period, *row] for period, row in enumerate(power.periods, 1))
        return {
            "summary": rows_of("figure", summary, {"value": summary.values()}),
            "owners": [["owner", *owner_keys], *owners],
            "periods": [["period", *PeriodFigures._fields], *periods],
            "rsi": rows_of("period", range(1, len(power.periods) + 1), power.rsi),
        }

    def _page(self) -> Page:
        return market_power_page(self._case, self._outcome)

    def __repr__(self) -> str:
        summary = self._outcome.summary
        return (
            f"<MarketPower {self._case.name!r}: price {summary.price:,.2f}, "
            f"truthful {summary.truthful_price:,.2f}>"
        )
