"""The outcome of one day."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from poolmarket.cases.case import Case, case_from
from poolmarket.market.base.errors import CaseError
from poolmarket.market.book.settings import Market
from poolmarket.market.book.terms import Participant
from poolmarket.output import tables
from poolmarket.output.page.writing import write_page
from poolmarket.output.saving import result_folder
from poolmarket.output.saving.migrations import migrated_run
from poolmarket.output.saving.result_folder import NOT_WHOLE, Readers
from poolmarket.output.saving.saved_case import saved_source
from poolmarket.output.settled import Columns, Settled
from poolmarket.output.workbook import is_workbook, write_workbook
from poolmarket.settlement.ledger import TRANSFER_KEYS
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.statistics import notes_on_old_result, statistics_of
from poolmarket.studies.day.files import result_files
from poolmarket.studies.day.page import day_page, summary_page
from poolmarket.studies.day.plots import ResultPlots
from poolmarket.studies.day.real_time_tables import RealTimeTables
from poolmarket.studies.day.sheets import result_sheets
from poolmarket.studies.day.view import DayView, scripted

if TYPE_CHECKING:
    import pandas as pd


class Result(Settled):
    """Read-only. Each table is a fresh pandas object; periods count from 1."""

    def __init__(
        self,
        case: Case,
        outcome: Outcome,
        settings: Mapping[str, Any],
        inputs: tuple[Path, ...] = (),
        offers: Sequence[Participant] = (),
    ) -> None:
        super().__init__(outcome, settings)
        self._case = case
        self._outcome = outcome
        self._inputs = inputs
        # The case gives the offers again, unless that would mean running a user's code again.
        self._offers = offers if offers and scripted(case) else ()

    def save(self, folder: str | PathLike[str]) -> None:
        """Write what `--out` writes: a folder that `load_result` reads back, or FILE.xlsx."""
        if is_workbook(path := Path(folder)):
            write_workbook(path, result_sheets(self._day()), self._input_files())
        else:
            result_folder.save(path, self._files(), self._input_files())

    def report(self, path: str | PathLike[str]) -> None:
        """Write what `--report` writes: one HTML page that works offline."""
        write_page(day_page(self._day()), path, self._input_files())

    @property
    def plot(self) -> ResultPlots:
        """The report's figures, as in `result.plot.prices()`."""
        return ResultPlots(self._day())

    def _repr_html_(self) -> str:
        from poolmarket.output.page.rendering import notebook_html

        return notebook_html(summary_page(self._day()))

    def _day(self) -> DayView:
        return DayView(self._case, self._outcome, self._settings, self._offers)

    def _files(self) -> dict[str, str]:
        return result_files(self._case, self._outcome, self._settings)

    def _input_files(self) -> tuple[Path, ...]:
        return (*self._case.source.files, *self._inputs)

    @property
    def case(self) -> Case:
        """The case as it was run, with every override."""
        return self._case

    @property
    def status(self) -> str:
        """One of optimal (within the gap), time-limit, interrupted, heuristic and given."""
        return self._outcome.status

    @property
    def objective(self) -> float:
        """The offer cost or, under that objective, the producers' benefit."""
        return float(self._outcome.objective)

    @property
    def bound(self) -> float | None:
        """No schedule has a better objective. None for a given schedule, or if none is proven."""
        return self._outcome.bound

    @property
    def gap(self) -> float | None:
        """The distance from the objective to the bound, as a share of the objective."""
        return self._outcome.gap

    @property
    def violations(self) -> list[dict[str, Any]]:
        """Each has a rule, participant, period and message."""
        return [asdict(violation) for violation in self._outcome.violations]

    @property
    def price_parts(self) -> pd.DataFrame:
        """Period x (part, bus). The parts, "energy" and "congestion", sum to the price."""
        return self._over_periods(lambda day: tables.by_part_and_bus(day.price_parts))

    @property
    def convex_hull(self) -> dict[str, float | None] | None:
        """Under that rule: the dual `value` of the prices, its proven `bound`, and their `gap`."""
        hull = self._outcome.convex_hull
        return asdict(hull) if hull else None

    @property
    def stochastic(self) -> dict[str, float | None] | None:
        """Under that clearing: `expected_cost`, `deterministic_cost`, `perfect_cost`, `gap`."""
        costs = self._outcome.stochastic
        return asdict(costs) if costs else None

    @property
    def heuristic(self) -> dict[str, Any] | None:
        """Under ga or tlbo: its settings, `convergence`, the `optimum` and the `distance`."""
        search = self._outcome.heuristic
        return search.to_json() if search else None

    @property
    def real_time(self) -> RealTimeTables | None:
        """With `[real_time]`: the prices, schedule and profit of each outcome."""
        return RealTimeTables(self._outcome) if self._outcome.real_time else None

    @property
    def ranges(self) -> pd.DataFrame:
        """The min and max of each price and profit across the alternatives; empty without them."""
        return tables.ranges_frame(tables.ranges(self._outcome))

    @property
    def benefit(self) -> pd.Series[float]:
        """Profit by kind, and in total."""
        return tables.series(self._outcome.statement.benefit, "benefit")

    @property
    def profit_by_owner(self) -> pd.Series[float]:
        """The profit of each owner's producers together."""
        return tables.series(self._outcome.statement.profit_by_owner, "profit")

    @property
    def transfers(self) -> pd.DataFrame:
        """A row for each payment: its account, stage, payer, payee and amount."""
        import pandas as pd

        rows = [transfer.to_json() for transfer in self._outcome.transfers]
        return pd.DataFrame(rows, columns=list(TRANSFER_KEYS))

    def _outcomes(self) -> Iterable[Outcome]:
        return [self._outcome]

    def _over_periods(self, columns: Columns) -> pd.DataFrame:
        import pandas as pd

        periods = pd.RangeIndex(1, self._outcome.periods + 1, name="period")
        return self._on_the_clock(pd.DataFrame(columns(self._outcome), index=periods))

    def __repr__(self) -> str:
        return (
            f"<Result {self._case.name!r}: {self.status}, offer cost {self.offer_cost:,.2f}, "
            f"total benefit {self._outcome.statement.benefit['total']:,.2f}>"
        )


def read_run(saved: Any, saved_as: int) -> Result:
    """From its JSON, of any format so far."""
    try:
        outcome = Outcome.from_saved(migrated_run(saved, saved_as))
        case_data = dict(saved["case_data"])
        settings = dict(saved["settings"])
    except (LookupError, TypeError, ValueError, AttributeError):
        raise CaseError(NOT_WHOLE) from None
    search = {key: value for key, value in settings.items() if key not in Market.model_fields}
    case = case_from(case_data, saved_source(saved))
    if "statistics" not in saved:
        try:
            statistics = statistics_of(case, outcome.schedule, outcome.energy_prices)
        except (LookupError, TypeError, ValueError, AttributeError):
            raise CaseError(NOT_WHOLE) from None
        notes = (*outcome.notes, *notes_on_old_result(case))
        outcome = replace(outcome, statistics=statistics, notes=notes)
    return Result(case, outcome, search)


READERS: Readers = {"run": lambda saved, _: read_run(saved, saved["format"])}
