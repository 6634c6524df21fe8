"""The outcome of many days."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, replace
from functools import cache, cached_property, reduce
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from poolmarket.cases.case import Case, Source
from poolmarket.cases.reading import load
from poolmarket.cases.zonal import day_ahead_grid
from poolmarket.market.base.errors import CaseError, counted
from poolmarket.market.money.payments import lmp_parts
from poolmarket.market.validator.violation import Violation
from poolmarket.output import tables
from poolmarket.output.page.writing import write_page
from poolmarket.output.saving.migrations import FORMAT, OLD_IMBALANCE, migrated_simulation
from poolmarket.output.saving.result_folder import Readers
from poolmarket.output.saving.saved_case import saved_source
from poolmarket.output.settled import Columns, Settled
from poolmarket.settlement.ledger import TRANSFER_KEYS
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.statistics import Statistics, notes_on_old_result
from poolmarket.studies.day.view import DayView
from poolmarket.studies.simulate import day_files, files
from poolmarket.studies.simulate.day_files import Days, Scratch
from poolmarket.studies.simulate.horizon import as_one_day
from poolmarket.studies.simulate.page import Plots, require_group, simulation_page, summary_page
from poolmarket.studies.simulate.real_time import SimulatedRealTime
from poolmarket.studies.simulate.summary import RISK_KEYS, TAIL, Summary

if TYPE_CHECKING:
    import pandas as pd


class Simulation(Settled):
    """Read-only. Days and periods count from 1; tables by period are read from disk on each use."""

    def __init__(
        self,
        summary: Summary,
        settings: Mapping[str, Any],
        days: Days,
        case: Callable[[], Case],
        source: Source,
    ) -> None:
        super().__init__(summary, settings)
        self._summary = summary
        self._days = days
        self._case = case
        self._inputs = source.files
        self._changes = source.changes
        self._scratch: Scratch | None = None

    @classmethod
    def from_saved(cls, saved: Mapping[str, Any], folder: Path) -> Simulation:
        """From the result.json in `folder`, beside which the days and the case lie."""
        refusal = CaseError("is not a whole simulation; run it again with --out")
        folder = folder.absolute()
        case_data = cache(lambda: load(folder / files.CASE).to_dict())
        try:
            summary = Summary.from_json(migrated_simulation(dict(saved), case_data))
            settings = dict(saved["settings"])
            names = list(saved["day_files"])
        except (LookupError, TypeError, ValueError, AttributeError):
            raise refusal from None
        if not all(day_files.NAME.fullmatch(str(name)) for name in names):
            raise refusal
        days = Days(tuple(folder / day_files.FOLDER / name for name in names), case_data=case_data)
        if not summary.statistics.hours:
            summary = _with_statistics(summary, days, Case(**case_data()))
        return cls(summary, settings, days, lambda: load(folder / files.CASE), saved_source(saved))

    def save(self, folder: str | PathLike[str]) -> None:
        """Write what `--out` writes; `load_result` reads it, and `simulate` resumes from it."""
        files.save(
            Path(folder),
            self._summary,
            self._settings,
            self._days,
            self.case,
            self._inputs,
            self._changes,
        )

    def report(self, path: str | PathLike[str]) -> None:
        """Write a page of figures and tables that needs nothing beside it."""
        page = simulation_page(self._summary, self._horizon())
        write_page(replace(page, changes=self._changes), path, self._inputs)

    def _files(self) -> dict[str, str | Path]:
        """For a comparison's folder: each file's text, or a file to copy before the next call."""
        self._scratch = Scratch()
        return files.for_another_folder(
            self._summary,
            self._settings,
            self._days,
            self.case,
            self._scratch.folder,
            self._changes,
        )

    def _saved(self) -> dict[str, Any]:
        """What `from_saved` reads."""
        return {"format": FORMAT} | files.saved(
            self._summary, self._settings, self._days, self._changes
        )

    def _input_files(self) -> tuple[Path, ...]:
        return self._inputs

    @property
    def plot(self) -> Plots:
        """Figures: profit(by), spread(by), cost(), prices(), price_duration() and dispatch()."""
        return Plots(self._summary, self._horizon)

    def _repr_html_(self) -> str:
        from poolmarket.output.page.rendering import notebook_html

        return notebook_html(replace(summary_page(self._summary), changes=self._changes))

    def _horizon(self) -> DayView:
        return as_one_day(self._summary, self._days, self.case)

    @property
    def case(self) -> Case:
        """The finished days as one horizon."""
        return self._whole_case

    @cached_property
    def _whole_case(self) -> Case:
        return self._case()

    @property
    def status(self) -> str:
        """Optimal; time-limit, if any day was; or interrupted or stopped, if days are missing."""
        return self._summary.status

    @property
    def days(self) -> pd.DataFrame:
        """Day x date, periods, status, gap, costs, mean price, load shed and the ledger."""
        rows = [row.to_json() for row in self._summary.days]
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
        require_group(self._summary, by)
        if not (isinstance(tail, Real) and 0 < tail <= 0.5):
            raise CaseError(f"tail must be a share above 0 and at most 0.5, not {tail!r}")
        return tables.frame(self._summary.risks(by, tail), by, RISK_KEYS).astype({"std": float})

    @property
    def actual_mw(self) -> pd.DataFrame:
        """What blew, as given or drawn: period x renewable plant."""
        return self._quantity("actual_mw")

    @property
    def real_time(self) -> SimulatedRealTime | None:
        """With `[real_time]`: its totals, and its prices and schedule through all the days."""
        totals = self._summary.real_time
        return SimulatedRealTime(totals, self._days, lambda: self.case) if totals else None

    @property
    def gap_money(self) -> float | None:
        """The windows' distances from objective to bound, added up. None if one has no bound."""
        return self._summary.gap_money

    @property
    def price_parts(self) -> pd.DataFrame:
        """Period x (part, bus). The parts, "energy" and "congestion", sum to the price."""
        case = self.case
        grid = day_ahead_grid(case)
        loads = sorted(case.load, key=lambda load: load.name)

        def parts(day: Outcome) -> Mapping[Any, Any]:
            lmp = np.array([day.energy_prices[bus] for bus in grid.node_buses])
            load_mw = np.array([day.schedule[load.name]["mw"] for load in loads])
            by_node = lmp_parts(grid, loads, load_mw, lmp)
            return tables.by_part_and_bus({part: grid.by_bus(by_node[part]) for part in by_node})

        return self._over_periods(parts)

    @property
    def transfers(self) -> pd.DataFrame:
        """A row for each payment: its day, account, stage, payer, payee and amount."""
        import pandas as pd

        rows = [
            {"day": day.number} | transfer.to_json()
            for day in self._days
            for transfer in day.outcome.transfers
        ]
        return pd.DataFrame(rows, columns=["day", *TRANSFER_KEYS])

    @property
    def violations(self) -> list[dict[str, Any]]:
        """Each has a day, rule, participant, period (counted through all the days) and message."""
        found = []
        before = 0
        for day in self._days:
            for violation in day.outcome.violations:
                steps = _steps_of(violation, day.outcome)
                period = violation.period and steps * before + violation.period
                found.append({"day": day.number} | asdict(violation) | {"period": period})
            before += day.outcome.periods
        return found

    @property
    def ranges(self) -> pd.DataFrame:
        """Empty, since a simulation looks for no alternatives."""
        return tables.ranges_frame([])

    def _by_day(self, group: str) -> pd.DataFrame:
        import pandas as pd

        index = pd.RangeIndex(1, len(self._summary.days) + 1, name="day")
        return pd.DataFrame(self._summary.daily_profit[group], index=index)

    def _outcomes(self) -> Iterable[Outcome]:
        return (day.outcome for day in self._days)

    def _over_periods(self, columns: Columns) -> pd.DataFrame:
        import pandas as pd

        parts = (
            pd.DataFrame(columns(day.outcome), index=range(day.outcome.periods))
            for day in self._days
        )
        table = pd.concat(parts)
        return self._on_the_clock(table.set_axis(pd.RangeIndex(1, len(table) + 1, name="period")))

    def __repr__(self) -> str:
        days = len(self._summary.days)
        return (
            f"<Simulation {self._summary.case!r}: {counted(days, 'day')}, {self.status}, "
            f"true cost {self.true_cost:,.2f}>"
        )


def _steps_of(violation: Violation, day: Outcome) -> int:
    """One of real time counts intervals, of which a period has so many."""
    if day.real_time and violation.message.endswith("(in real time)"):
        return day.real_time.intervals // day.periods
    return 1


def _with_statistics(summary: Summary, days: Days, case: Case) -> Summary:
    """For a simulation that was saved without them. Its money opens even if its days are lost."""
    try:
        found = [(day.outcome.statistics, OLD_IMBALANCE in day.outcome.notes) for day in days]
    except CaseError as error:
        return replace(summary, notes=(*summary.notes, f"there are no statistics, as {error}"))
    total = reduce(Statistics.plus, (statistics for statistics, _ in found))
    notes = (*summary.notes, *notes_on_old_result(case))
    if any(mispriced for _, mispriced in found):
        notes += (OLD_IMBALANCE,)
    return replace(summary, statistics=total.rated_as(case), notes=notes)


READERS: Readers = {"simulate": Simulation.from_saved}
