"""How owners came to their markups: by best response, or by learning."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from poolmarket.market.base.errors import CaseError
from poolmarket.output import tables
from poolmarket.output.page.parts import Page
from poolmarket.studies.strategic.pages.markups import best_response_page, learning_page
from poolmarket.studies.strategic.pages.plots import LearningPlots, MarkupPlots, steps
from poolmarket.studies.strategic.result.base import Rows, StrategicStudy, rows_of
from poolmarket.studies.strategic.result.market_power import MarketPower

if TYPE_CHECKING:
    import pandas as pd

_KEYS = (
    *("case", "pricing", "interrupted", "grid", "factors"),
    *("history", "deviations", "market_power", "notes"),
)


def _flat(columns: Mapping[str, Any]) -> dict[str, Any]:
    """What is by owner becomes factor.OWNER and profit.OWNER."""
    flat = {key: value for key, value in columns.items() if not isinstance(value, dict)}
    for key in ("factor", "profit"):
        flat |= {f"{key}.{owner}": value for owner, value in columns[key].items()}
    return flat


class _MarkupStudy(StrategicStudy):
    @property
    def factors(self) -> pd.Series[float]:
        """Each strategic owner's final factor."""
        return tables.series(self._data["factors"], "factor")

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
        return bool(self._data["interrupted"])

    @property
    def market_power(self) -> MarketPower:
        """That of the final case."""
        if self.interrupted:
            raise CaseError("the study was interrupted; measure with pm.market_power(study.case)")
        return MarketPower(self._case, self._data["market_power"], self._settings)

    def _rows(self) -> dict[str, Rows]:
        data = self._data
        return ({} if self.interrupted else self.market_power._rows()) | {
            "history": rows_of(*steps(data), _flat(data["history"])),
            "deviations": rows_of("factor", data["grid"], data["deviations"]),
        }

    def _described(self, how: str) -> str:
        factors = ", ".join(f"{o} {factor:g}" for o, factor in self._data["factors"].items())
        return f"<{type(self).__name__} {self._case.name!r}: {how}; {factors}>"


class BestResponse(_MarkupStudy):
    """Its history has a row for the start, and one for each move."""

    study = "best-response"
    _keys = (*_KEYS, "status", "rounds", "cycle")
    _tables = ("history", "deviations", *MarketPower._tables)

    @property
    def status(self) -> str:
        """One of equilibrium, cycle, round-limit and interrupted."""
        return str(self._data["status"])

    @property
    def rounds(self) -> int:
        return int(self._data["rounds"])

    @property
    def cycle(self) -> pd.DataFrame:
        """The rows of the history that repeat for ever; empty unless the status is cycle."""
        return self.history.loc[self._data["cycle"]]

    @property
    def plot(self) -> MarkupPlots:
        return MarkupPlots(self._data)

    def _page(self) -> Page:
        return best_response_page(self._case, self._data)

    def __repr__(self) -> str:
        return self._described(self.status)


class Learning(_MarkupStudy):
    """An owner's final factor is its favourite. All but `by_seed` is of the first seed."""

    study = "learn"
    _keys = (*_KEYS, "method", "days", "seed", "learnt", "by_seed")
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
        return LearningPlots(self._data)

    def _rows(self) -> dict[str, Rows]:
        seeds = [_flat(row) for row in self._data["by_seed"]]
        return super()._rows() | {
            "learnt": rows_of("factor", self._data["grid"], self._data["learnt"]),
            "by_seed": [list(seeds[0]), *(list(row.values()) for row in seeds)],
        }

    def _page(self) -> Page:
        return learning_page(self._case, self._data)

    def __repr__(self) -> str:
        return self._described(f"{self._data['method']}, {self._data['days']:,} days")
