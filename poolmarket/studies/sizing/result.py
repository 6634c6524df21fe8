"""The outcome of a sizing study."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from numbers import Integral
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeVar

from poolmarket.cases.case import Case, Source, at_sizes, case_from
from poolmarket.cases.plain import without_code
from poolmarket.market.base.errors import CaseError
from poolmarket.output import tables
from poolmarket.output.page.writing import write_page
from poolmarket.output.saving import result_folder
from poolmarket.output.saving.result_folder import Readers
from poolmarket.studies.sizing.page import SizingPlots, sizing_page

if TYPE_CHECKING:
    import pandas as pd

FILES = ("front.csv", "components.csv", "schedules.csv")
_KEYS = ("case", "method", "components", "weights", "status", "points", "notes")
_FIGURES = ("deficit_mw", "unserved_mwh", "daily_cost", "true_cost", "bound", "gap")
_COMPONENT_KEYS = ("name", "key", "unit", "min", "max", "life_cycle_cost", "daily_cost")

Item = TypeVar("Item")


class Sizing:
    """Read-only. Points count from 1, by rising deficit; so do days."""

    def __init__(
        self, case: Case, days: Sequence[Case], data: dict[str, Any], settings: Mapping[str, Any]
    ) -> None:
        self._case, self._days, self._data, self._settings = case, days, data, dict(settings)

    @classmethod
    def from_saved(cls, saved: Mapping[str, Any]) -> Sizing:
        """From the content of the result.json that `save` wrote."""
        if any(key not in saved for key in (*_KEYS, "case_data", "days_data", "settings")):
            raise CaseError("is not a whole poolmarket sizing; write it again with --out")
        case, *days = (case_from(d, Source()) for d in (saved["case_data"], *saved["days_data"]))
        data = {key: value for key, value in saved.items() if key in (*_KEYS, "heuristic")}
        return cls(case, days, data, saved["settings"])

    @property
    def status(self) -> str:
        """One of optimal (every point within the gap), time-limit, interrupted and heuristic."""
        return str(self._data["status"])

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
        points = enumerate(self._data["points"], 1)
        return [{"point": at} | fault for at, point in points for fault in point["violations"]]

    @property
    def heuristic(self) -> dict[str, Any] | None:
        """Under moga: its settings, `convergence`, `archive`, the exact `front` and `distance`."""
        return copy.deepcopy(self._data.get("heuristic"))

    @property
    def notes(self) -> list[str]:
        return list(self._data["notes"])

    @property
    def plot(self) -> SizingPlots:
        """Plotly figures: front(), costs(), sizes() and convergence()."""
        return SizingPlots(self._data)

    def case(self, point: int, day: int | None = None) -> Case:
        """The case at a point's sizes, or one day of it. It may shed load if the point does."""
        chosen = _numbered("point", point, self._data["points"])
        sizes: dict[str, dict[str, float]] = {}
        for name, key in ((part["name"], part["key"]) for part in self._data["components"]):
            sizes.setdefault(name, {})[key] = chosen["sizes"][name][key]
        case = self._case if day is None else _numbered("day", day, self._days)
        return at_sizes(case, sizes, shedding=chosen["deficit_mw"] > 0)

    def schedule(self, point: int, day: int = 1) -> pd.DataFrame:
        """A point's schedule by period, which `settle` takes with `case(point, day)`."""
        import pandas as pd

        days = _numbered("point", point, self._data["points"])["schedules"]
        table = pd.DataFrame(_numbered("day", day, days))
        return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="period"))

    def to_dict(self) -> dict[str, Any]:
        """What `size --json` prints."""
        return copy.deepcopy(self._data)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the three tables as CSV, and the result.json that `load_result` reads."""
        case, *days = (without_code(each.to_dict()) for each in (self._case, *self._days))
        how = {"settings": self._settings, "case_data": case, "days_data": days}
        rows = self._front_rows(), self._component_rows(), self._schedule_rows()
        files = dict(zip(FILES, rows, strict=True))
        result_folder.save_study(folder, "sizing", self._data | how, files, self._case.source.files)

    def report(self, path: str | PathLike[str]) -> None:
        """Write one HTML page with the figures and the tables."""
        write_page(sizing_page(self._data), path, self._case.source.files)

    def _front_rows(self) -> list[list[Any]]:
        figures = _FIGURES + ("optimum", "distance") * ("heuristic" in self._data)
        rows = [
            {"point": at, "status": point["status"]}
            | {key: point[key] for key in figures}
            | {f"{part}_cost": cost for part, cost in point["costs"].items()}
            | {f"{n}.{key}": v for n, sizes in point["sizes"].items() for key, v in sizes.items()}
            for at, point in enumerate(self._data["points"], 1)
        ]
        return [list(rows[0]), *([row[key] for key in rows[0]] for row in rows)]

    def _component_rows(self) -> list[list[Any]]:
        rows = ([part[key] for key in _COMPONENT_KEYS] for part in self._data["components"])
        return [list(_COMPONENT_KEYS), *rows]

    def _schedule_rows(self) -> list[list[Any]]:
        names = list(self._data["points"][0]["schedules"][0])
        rows = (
            [at, day, period, *values]
            for at, point in enumerate(self._data["points"], 1)
            for day, columns in enumerate(point["schedules"], 1)
            for period, values in enumerate(zip(*map(columns.get, names), strict=True), 1)
        )
        return [["point", "day", "period", *names], *rows]

    def __repr__(self) -> str:
        return f"<Sizing of {self._case.name!r}: {self.status}, {len(self._data['points'])} points>"


def _numbered(what: str, number: object, items: Sequence[Item]) -> Item:
    if not (isinstance(number, Integral) and 1 <= int(number) <= len(items)):
        raise CaseError(f"there is no {what} {number!r}; give a number from 1 to {len(items)}")
    return items[int(number) - 1]


READERS: Readers = {"sizing": lambda saved, _: Sizing.from_saved(saved)}
