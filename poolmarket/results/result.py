"""The outcome of one day."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from poolmarket.cases.case import Case
from poolmarket.market.limits import Participant
from poolmarket.report import result_page
from poolmarket.report.day import Day, scripted
from poolmarket.report.plots import ResultPlots
from poolmarket.report.writing import write_page
from poolmarket.results import saving, sheets, tables
from poolmarket.results.settled import Columns, Settled
from poolmarket.results.workbook import is_workbook, write_workbook

if TYPE_CHECKING:
    import pandas as pd


class Result(Settled):
    """Read-only. Each table is a fresh pandas object; periods count from 1."""

    def __init__(
        self,
        case: Case,
        data: dict[str, Any],
        settings: Mapping[str, Any],
        inputs: tuple[Path, ...] = (),
        offers: Sequence[Participant] = (),
    ) -> None:
        self._case, self._data, self._settings, self._inputs = case, data, dict(settings), inputs
        # The case gives the offers again, unless that would mean running a user's code again.
        self._offers = offers if offers and scripted(case) else ()

    def save(self, folder: str | PathLike[str]) -> None:
        """Write what `--out` writes: a folder that `load_result` reads back, or FILE.xlsx."""
        if is_workbook(path := Path(folder)):
            write_workbook(path, sheets.result_sheets(self._day()), self._input_files())
        else:
            saving.save(path, self._files(), self._input_files())

    def report(self, path: str | PathLike[str]) -> None:
        """Write what `--report` writes: one HTML page that works offline."""
        write_page(result_page.page(self._day()), path, self._input_files())

    @property
    def plot(self) -> ResultPlots:
        """The report's figures, as in `result.plot.prices()`."""
        return ResultPlots(self._day())

    def _repr_html_(self) -> str:
        from poolmarket.report.rendering import notebook_html

        return notebook_html(result_page.summary(self._day()))

    def _day(self) -> Day:
        return Day(self._case, self._data, self._settings, self._offers)

    def _files(self) -> dict[str, str]:
        return saving.result_files(self._case, self._data, self._settings)

    def _input_files(self) -> tuple[Path, ...]:
        return (*self._case.source.files, *self._inputs)

    @property
    def case(self) -> Case:
        """The case as it was run, with every override."""
        return self._case

    @property
    def settings(self) -> dict[str, Any]:
        """The solver, time limit and threads, and whether `extend` was used."""
        return dict(self._settings)

    @property
    def status(self) -> str:
        """One of optimal (within the gap), time-limit, interrupted, heuristic and given."""
        return str(self._data["status"])

    @property
    def objective(self) -> float:
        return float(self._data["objective"])

    @property
    def bound(self) -> float | None:
        """No schedule has a better objective. None for a given schedule, or if none is proven."""
        return cast(float | None, self._data["bound"])

    @property
    def gap(self) -> float | None:
        return cast(float | None, self._data["gap"])

    @property
    def violations(self) -> list[dict[str, Any]]:
        """Each has a rule, participant, period and message."""
        return [dict(violation) for violation in self._data["violations"]]

    @property
    def timestamps(self) -> tuple[str, ...]:
        """The start of each period, as ISO 8601 text; empty if the case has none."""
        return self._case.timestamps

    @property
    def price_parts(self) -> pd.DataFrame:
        """Period x (part, bus). The parts, "energy" and "congestion", sum to the price."""
        import pandas as pd

        parts = {part: self._by_period(rows) for part, rows in self._data["price_parts"].items()}
        return pd.concat(parts, axis=1)

    @property
    def convex_hull(self) -> dict[str, float | None] | None:
        """Under that rule: the dual `value` of the prices, its proven `bound`, and their `gap`."""
        return copy.copy(self._data.get("convex_hull"))

    @property
    def heuristic(self) -> dict[str, Any] | None:
        """Under ga or tlbo: its settings, `convergence`, the `optimum` and the `distance`."""
        return copy.deepcopy(self._data.get("heuristic"))

    @property
    def ranges(self) -> pd.DataFrame:
        """The min and max of each price and profit across the alternatives; empty without them."""
        import pandas as pd

        table = pd.DataFrame(tables.ranges(self._data), columns=list(tables.RANGE_KEYS))
        return table.astype({"period": "Int64"})

    @property
    def offered_mw(self) -> pd.DataFrame:
        """Period x renewable plant."""
        return self._quantity("offered_mw")

    @property
    def unserved_mw(self) -> pd.Series[float]:
        return self._by_period({"unserved_mw": self._data["unserved_mw"]})["unserved_mw"]

    @property
    def benefit(self) -> pd.Series[float]:
        """Profit by kind, and in total."""
        return tables.series(self._data["benefit"], "benefit")

    @property
    def profit_by_owner(self) -> pd.Series[float]:
        return tables.series(self._data["profit_by_owner"], "profit")

    @property
    def costs(self) -> pd.Series[float]:
        """The parts of the true cost."""
        return tables.series(self._data["costs"], "costs")

    @property
    def ledger(self) -> pd.Series[float]:
        return tables.series(self._data["ledger"], "ledger")

    def _over_periods(self, columns: Columns) -> pd.DataFrame:
        return self._by_period(columns(self._data))

    def _by_period(self, columns: Mapping[str, list[float]]) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(columns, index=pd.RangeIndex(1, self._case.periods + 1, name="period"))

    def __repr__(self) -> str:
        return (
            f"<Result {self._case.name!r}: {self.status}, offer cost {self.offer_cost:,.2f}, "
            f"total benefit {self._data['benefit']['total']:,.2f}>"
        )
