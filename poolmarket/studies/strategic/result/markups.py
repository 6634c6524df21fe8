"""How owners came to their markups: by best response, or by learning."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from poolmarket.market.base.errors import CaseError
from poolmarket.output import tables
from poolmarket.output.page.parts import Page
from poolmarket.studies.strategic.outcome import BestResponseOutcome, GameOutcome, LearningOutcome
from poolmarket.studies.strategic.pages.markups import best_response_page, learning_page
from poolmarket.studies.strategic.pages.plots import LearningPlots, MarkupPlots
from poolmarket.studies.strategic.result.base import Rows, StrategicStudy, rows_of
from poolmarket.studies.strategic.result.market_power import MarketPower

if TYPE_CHECKING:
    import pandas as pd


def _owner_columns(factor: Mapping[str, Any], profit: Mapping[str, Any]) -> dict[str, Any]:
    factors = {f"factor.{owner}": value for owner, value in factor.items()}
    return factors | {f"profit.{owner}": value for owner, value in profit.items()}


class _MarkupStudy(StrategicStudy):
    _outcome: GameOutcome

    @property
    def factors(self) -> pd.Series[float]:
        """Each strategic owner's final factor."""
        return tables.series(self._outcome.ending.factors, "factor")

    @property
    def history(self) -> pd.DataFrame:
        """Step or day x price, load_payment, factor.OWNER and profit.OWNER."""
        return self._frame("history")

    @property
    def deviations(self) -> pd.DataFrame:
        """Factor x owner: its profit at that factor, while the others keep their final ones."""
        return self._frame("deviations")

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended it, so that market power and some deviations are missing."""
        return self._outcome.ending.interrupted

    @property
    def market_power(self) -> MarketPower:
        """That of the final case."""
        power = self._outcome.ending.market_power
        if power is None:
            raise CaseError("the study was interrupted; measure with pm.market_power(study.case)")
        return MarketPower(self._case, power, self._settings)

    def _rows(self) -> dict[str, Rows]:
        ending = self._outcome.ending
        rows = {
            "history": rows_of(*self._outcome.history_index(), self._history_columns()),
            "deviations": rows_of("factor", ending.grid, ending.deviations),
        }
        if not self.interrupted:
            rows |= self.market_power._rows()
        return rows

    def _history_columns(self) -> dict[str, Any]:
        history = self._outcome.history
        columns = {"price": history.price, "load_payment": history.load_payment}
        return columns | _owner_columns(history.factor, history.profit)

    def _described(self, how: str) -> str:
        final = self._outcome.ending.factors
        factors = ", ".join(f"{owner} {factor:g}" for owner, factor in final.items())
        return f"<{type(self).__name__} {self._case.name!r}: {how}; {factors}>"


class BestResponse(_MarkupStudy):
    """Its history has a row for the start, and one for each move."""

    study = "best-response"
    _outcome: BestResponseOutcome
    _outcome_type = BestResponseOutcome
    _tables = ("history", "deviations", *MarketPower._tables)

    @property
    def status(self) -> str:
        """One of equilibrium, cycle, round-limit and interrupted."""
        return self._outcome.status

    @property
    def rounds(self) -> int:
        """How many rounds were played. In a round, each owner has one turn."""
        return self._outcome.rounds

    @property
    def cycle(self) -> pd.DataFrame:
        """The rows of the history that repeat for ever; empty unless the status is cycle."""
        return self.history.loc[list(self._outcome.cycle)]

    @property
    def plot(self) -> MarkupPlots:
        """Plotly figures: factors(), profits(), prices() and deviations()."""
        return MarkupPlots(self._outcome)

    def _history_columns(self) -> dict[str, Any]:
        moves = {"round": self._outcome.move_rounds, "mover": self._outcome.movers}
        return moves | super()._history_columns()

    def _page(self) -> Page:
        return best_response_page(self._case, self._outcome)

    def __repr__(self) -> str:
        return self._described(self.status)


class Learning(_MarkupStudy):
    """An owner's final factor is its favourite. All but `by_seed` is of the first seed."""

    study = "learn"
    _outcome: LearningOutcome
    _outcome_type = LearningOutcome
    _tables = (*BestResponse._tables, "learnt", "by_seed")

    @property
    def learnt(self) -> pd.DataFrame:
        """Factor x owner: the probability of playing it, or under Q-learning its value."""
        return self._frame("learnt")

    @property
    def by_seed(self) -> pd.DataFrame:
        """Seed x the final factors, and the mean price and money of the last tenth of the days."""
        return self._frame("by_seed")

    @property
    def plot(self) -> LearningPlots:
        """Plotly figures: factors(), profits(), prices(), deviations() and learnt()."""
        return LearningPlots(self._outcome)

    def _rows(self) -> dict[str, Rows]:
        seeds = [
            {"seed": row.seed, "price": row.price, "load_payment": row.load_payment}
            | _owner_columns(row.factor, row.profit)
            for row in self._outcome.by_seed
        ]
        return super()._rows() | {
            "learnt": rows_of("factor", self._outcome.ending.grid, self._outcome.learnt),
            "by_seed": [list(seeds[0]), *(list(row.values()) for row in seeds)],
        }

    def _page(self) -> Page:
        return learning_page(self._case, self._outcome)

    def __repr__(self) -> str:
        return self._described(f"{self._outcome.method}, {self._outcome.days:,} days")
