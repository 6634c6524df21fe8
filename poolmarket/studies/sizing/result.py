"""What `size` returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import astuple, fields
from numbers import Integral
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeVar

from poolmarket.cases.case import Case, at_sizes, case_from
from poolmarket.cases.plain import without_code
from poolmarket.market.base.errors import CaseError
from poolmarket.output import tables
from poolmarket.output.page.writing import write_page
from poolmarket.output.saving import result_folder
from poolmarket.output.saving.result_folder import Readers
from poolmarket.output.saving.saved_case import saved_changes, saved_source
from poolmarket.studies.sizing.outcome import Point, SizedComponent, Sizes, SizingOutcome
from poolmarket.studies.sizing.page import SizingPlots, sizing_page

if TYPE_CHECKING:
    import pandas as pd

FILES = ("front.csv", "components.csv", "schedules.csv")

Item = TypeVar("Item")


class Sizing:
    """Read-only. Points count from 1, by rising deficit; so do days."""

    def __init__(
        self, case: Case, days: Sequence[Case], outcome: SizingOutcome, settings: Mapping[str, Any]
    ) -> None:
        self._case = case
        self._days = days
        self._outcome = outcome
        self._settings = dict(settings)

    @classmethod
    def from_saved(cls, saved: Mapping[str, Any]) -> Sizing:
        """From the content of the result.json that `save` wrote."""
        refusal = CaseError("is not a whole poolmarket sizing; write it again with --out")
        try:
            outcome = SizingOutcome.from_json(saved)
            settings = dict(saved["settings"])
            stated = [dict(each) for each in (saved["case_data"], *saved["days_data"])]
        except (LookupError, TypeError, ValueError):
            raise refusal from None
        case, *days = (case_from(each, saved_source(saved)) for each in stated)
        return cls(case, days, outcome, settings)

    @property
    def status(self) -> str:
        """One of optimal (every point within the gap), time-limit, interrupted and heuristic."""
        return self._outcome.status

    @property
    def front(self) -> pd.DataFrame:
        """A row for each point: its deficit, costs, bound and gap, and its sizes as NAME.key."""
        return tables.from_rows(self._front_rows()).set_index("point")

    @property
    def components(self) -> pd.DataFrame:
        """What is sized: its bounds, and the life-cycle and daily cost of one unit."""
        return tables.from_rows(self._component_rows()).set_index(["name", "key"])

    @property
    def violations(self) -> list[dict[str, Any]]:
        """What the validator found, each with its point and day."""
        return [
            {"point": at, **violation.to_json()}
            for at, point in enumerate(self._outcome.points, 1)
            for violation in point.violations
        ]

    @property
    def heuristic(self) -> dict[str, Any] | None:
        """Under moga: its settings, `convergence`, `archive`, the exact `front` and `distance`."""
        search = self._outcome.heuristic
        return search.to_json() if search else None

    @property
    def notes(self) -> list[str]:
        """What to know before relying on the front, such as a size that reached its `max`."""
        return list(self._outcome.notes)

    @property
    def plot(self) -> SizingPlots:
        """Plotly figures: front(), costs(), sizes() and convergence()."""
        return SizingPlots(self._outcome)

    def case(self, point: int, day: int | None = None) -> Case:
        """The case at a point's sizes, or one day of it. It may shed load if the point does."""
        chosen = _numbered("point", point, self._outcome.points)
        sizes: Sizes = {}
        for part in self._outcome.components:
            sizes.setdefault(part.name, {})[part.key] = chosen.sizes[part.name][part.key]
        case = self._case if day is None else _numbered("day", day, self._days)
        return at_sizes(case, sizes, shedding=chosen.deficit_mw > 0)

    def schedule(self, point: int, day: int = 1) -> pd.DataFrame:
        """A point's schedule by period, which `settle` takes with `case(point, day)`."""
        import pandas as pd

        days = _numbered("point", point, self._outcome.points).schedules
        table = pd.DataFrame(dict(_numbered("day", day, days)))
        return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="period"))

    def to_dict(self) -> dict[str, Any]:
        """What `size --json` prints."""
        return self._outcome.to_json()

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the three tables as CSV, and the result.json that `load_result` reads."""
        case, *days = (without_code(each.to_dict()) for each in (self._case, *self._days))
        how = {
            "settings": self._settings,
            "case_data": case,
            "days_data": days,
            **saved_changes(self._case.source.changes),
        }
        rows = self._front_rows(), self._component_rows(), self._schedule_rows()
        files = dict(zip(FILES, rows, strict=True))
        result_folder.save_study(
            folder, "sizing", self.to_dict() | how, files, self._case.source.files
        )

    def report(self, path: str | PathLike[str]) -> None:
        """Write one HTML page with the figures and the tables."""
        write_page(
            sizing_page(self._outcome, self._case.source.changes), path, self._case.source.files
        )

    def _front_rows(self) -> list[list[Any]]:
        rows = [self._front_row(at, point) for at, point in enumerate(self._outcome.points, 1)]
        header = list(rows[0])
        return [header, *([row[key] for key in header] for row in rows)]

    def _front_row(self, at: int, point: Point) -> dict[str, Any]:
        row = {
            "point": at,
            "status": point.status,
            "deficit_mw": point.deficit_mw,
            "unserved_mwh": point.unserved_mwh,
            "daily_cost": point.daily_cost,
            "true_cost": point.true_cost,
            "bound": point.bound,
            "gap": point.gap,
        }
        if self._outcome.heuristic:
            row |= {"optimum": point.optimum, "distance": point.distance}
        row |= {f"{part}_cost": cost for part, cost in point.costs.items()}
        for name, sizes in point.sizes.items():
            row |= {f"{name}.{key}": size for key, size in sizes.items()}
        return row

    def _component_rows(self) -> list[list[Any]]:
        header = [field.name for field in fields(SizedComponent)]
        return [header, *(list(astuple(part)) for part in self._outcome.components)]

    def _schedule_rows(self) -> list[list[Any]]:
        names = list(self._outcome.points[0].schedules[0])
        rows: list[list[Any]] = [["point", "day", "period", *names]]
        for at, point in enumerate(self._outcome.points, 1):
            for day, columns in enumerate(point.schedules, 1):
                periods = zip(*(columns[name] for name in names), strict=True)
                rows += [[at, day, period, *values] for period, values in enumerate(periods, 1)]
        return rows

    def __repr__(self) -> str:
        return f"<Sizing of {self._case.name!r}: {self.status}, {len(self._outcome.points)} points>"


def _numbered(what: str, number: object, items: Sequence[Item]) -> Item:
    if not (isinstance(number, Integral) and 1 <= int(number) <= len(items)):
        raise CaseError(f"there is no {what} {number!r}; give a number from 1 to {len(items)}")
    return items[int(number) - 1]


READERS: Readers = {"sizing": lambda saved, _: Sizing.from_saved(saved)}
