"""The outcome of many days."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from poolmarket.cases.case import Case
from poolmarket.cases.reading import load
from poolmarket.market.errors import CaseError
from poolmarket.report.simulation import Plots, page, require_group
from poolmarket.report.wording import counted
from poolmarket.report.writing import write_page
from poolmarket.results import simulation_days, simulation_files, tables
from poolmarket.results.settled import Columns, Settled
from poolmarket.results.simulation_days import Days
from poolmarket.results.simulation_summary import RISK_KEYS, TAIL, TOTALS, risk

if TYPE_CHECKING:
    import pandas as pd

_KEYS = (
    *("case", "status", "pricing", "days_asked", "lookahead_hours", "seed", *TOTALS),
    *("days", "daily_profit", "risk", "notes"),
)


class Simulation(Settled):
    """Read-only. Days and periods count from 1; tables by period are read from disk on each use."""

    def __init__(
        self,
        data: dict[str, Any],
        settings: Mapping[str, Any],
        days: Days,
        case: Callable[[], Case],
        inputs: tuple[Path, ...] = (),
    ) -> None:
        self._data, self._settings, self._days = data, dict(settings), days
        self._case, self._inputs = case, inputs

    @classmethod
    def from_saved(cls, saved: Mapping[str, Any], folder: Path) -> Simulation:
        """From the result.json in `folder`, beside which the days and the case lie."""
        names = saved.get("day_files")
        if (
            any(key not in saved for key in (*_KEYS, "settings"))
            or not isinstance(names, list)
            or not all(simulation_days.NAME.fullmatch(str(name)) for name in names)
        ):
            raise CaseError("is not a whole simulation; run it again with --out")
        folder = folder.absolute()
        days = Days(tuple(folder / simulation_days.FOLDER / name for name in names))
        data = {key: saved[key] for key in _KEYS}
        return cls(data, saved["settings"], days, lambda: load(folder / simulation_files.CASE))

    def save(self, folder: str | PathLike[str]) -> None:
        """Write what `--out` writes; `load_result` reads it, and `simulate` resumes from it."""
        simulation_files.save(
            Path(folder), self._data, self._settings, self._days, self.case, self._inputs
        )

    def report(self, path: str | PathLike[str]) -> None:
        """Write a page of figures and tables that needs nothing beside it."""
        write_page(page(self._data, self._days), path, self._inputs)

    @property
    def plot(self) -> Plots:
        """Figures: profit(by), spread(by), cost(), prices() and dispatch()."""
        return Plots(self._data, self._days)

    @property
    def case(self) -> Case:
        """The finished days as one horizon."""
        return self._case()

    @property
    def status(self) -> str:
        """Optimal; time-limit, if any day was; or interrupted or stopped, if days are missing."""
        return str(self._data["status"])

    @property
    def days(self) -> pd.DataFrame:
        """Day x date, periods, status, gap, costs, mean price, load shed and the ledger."""
        rows = self._data["days"]
        return tables.frame({row["day"]: row for row in rows}, "day", list(rows[0])[1:])

    @property
    def profit(self) -> pd.DataFrame:
        """Day x producer."""
        return self._by_day("producer")

    @property
    def profit_by_owner(self) -> pd.DataFrame:
        """Day x owner."""
        return self._by_day("owner")

    @property
    def benefit(self) -> pd.DataFrame:
        """Profit: day x kind, and total."""
        return self._by_day("kind")

    def risk(self, by: str = "producer", *, tail: float = TAIL) -> pd.DataFrame:
        """The spread and downside of daily profit, for each producer, owner or kind.

        `low` and `high` are the quantiles at `tail` and 1 - `tail`; `cvar` is the mean of that
        share of the worst days.
        """
        require_group(self._data, by)
        if not (isinstance(tail, Real) and 0 < tail <= 0.5):
            raise CaseError(f"tail must be a share above 0 and at most 0.5, not {tail!r}")
        rows = {name: risk(row, tail) for name, row in self._data["daily_profit"][by].items()}
        return tables.frame(rows, by, RISK_KEYS).astype({"std": float})

    @property
    def actual_mw(self) -> pd.DataFrame:
        """What blew, as given or drawn: period x renewable plant."""
        return self._quantity("actual_mw")

    def _by_day(self, group: str) -> pd.DataFrame:
        import pandas as pd

        index = pd.RangeIndex(1, len(self._data["days"]) + 1, name="day")
        return pd.DataFrame(self._data["daily_profit"][group], index=index)

    def _over_periods(self, columns: Columns) -> pd.DataFrame:
        import pandas as pd

        parts = (pd.DataFrame(columns(d), index=range(len(d["unserved_mw"]))) for d in self._days)
        table = pd.concat(parts)
        return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="period"))

    def __repr__(self) -> str:
        days = len(self._data["days"])
        return (
            f"<Simulation {self._data['case']!r}: {counted(days, 'day')}, {self.status}, "
            f"true cost {self.true_cost:,.2f}>"
        )
