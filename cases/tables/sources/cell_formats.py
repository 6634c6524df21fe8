"""A workbook's cells as text, with the units that only their number formats show."""

import re
from datetime import datetime, time, timedelta
from functools import lru_cache
from statistics import median_low

from poolmarket.cases.tables.numbers import Exact
from poolmarket.cases.tables.table import Row, Table
from poolmarket.cases.tables.units import exact_unit, times, units_in
from poolmarket.market.base.errors import CaseError


class Shown(Exact):
    """A number whose format adds a unit, or shows it as a percentage."""

    unit: str


class Unformatted(Exact):
    """A number whose format is not known."""


class Midnight(str):
    """A date, which a workbook stores just as it does the time at which that day begins."""

    shows_time: bool | None = None  # by its format, if that is known


def cell_text(value: object, number_format: str | None = None) -> str:
    """Any value but a number."""
    if value is None:
        return ""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, datetime) and value.year <= 1900:  # a time of 24:00
        value = value - datetime(1899, 12, 31)
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}".removesuffix(":00")
    if isinstance(value, datetime):  # a time filled down by formula drifts by milliseconds
        value = (value + timedelta(seconds=0.5)).replace(microsecond=0)
        if value.time() == time() and value.tzinfo is None:
            day = Midnight(value.date())
            if number_format is not None:
                codes = re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", number_format)
                day.shows_time = "h" in codes.lower()
            return day
    return str(value)


def require_known_percents(table: Table, column: int) -> None:
    """A cell that shows 86% holds 0.86, and only its format tells that from 0.86%."""
    if table.separator is None and "%" in table.names[column]:
        cells = [cell for cell in table.cells(column) if isinstance(cell, Unformatted)]
        typical = median_low([abs(float(cell)) for cell in cells if float(cell)] or [0])
        if 0 < typical <= 1:
            raise CaseError(
                f"column {table.names[column]!r} holds {typical:g}, which this kind of workbook "
                f"may show as {typical:g} or as {100 * typical:g}%; save it as xlsx"
            )


def with_format(text: str, number_format: str) -> Exact:
    if not (unit := _unit_of(number_format)):
        return Exact(text)
    cell = Shown(text)
    cell.unit = unit
    return cell


@lru_cache(maxsize=256)
def _unit_of(number_format: str) -> str:
    first = number_format.partition(";")[0]
    parts = re.findall(r'"([^"]*)"|\\(.)|(%)', first)
    if any(percent for _, _, percent in parts):
        return "%"
    unit = exact_unit("".join(map("".join, parts)))
    divided = re.search(r"[0#],+(?![0#,])", first)  # 0, "GW" shows thousands of what it holds
    return unit.text if unit and unit.measure in ("power", "energy") and not divided else ""


def as_shown(names: list[str], body: list[Row]) -> tuple[list[str], list[Row]]:
    """A format's unit joins the column's name. Under a name with %, 86% is 86 and not 0.86."""
    shown: dict[int, set[str]] = {}
    for _, cells in body:
        for at, cell in enumerate(cells):
            if isinstance(cell, Shown):
                shown.setdefault(at, set()).add(cell.unit)
    names = list(names)
    percents = set()
    for at, units in shown.items():
        stated = [unit.text for unit in units_in(names[at])]
        if stated == ["%"]:
            percents.add(at)
        elif not stated and units - {"%"}:
            names[at] += f" [{' or '.join(sorted(units - {'%'}))}]"

    def read(at: int, cell: str) -> str:
        if at in percents and isinstance(cell, Shown) and cell.unit == "%":
            return Exact(times(float(cell), 100))
        return cell

    if percents:
        body = [(line, [read(*each) for each in enumerate(cells)]) for line, cells in body]
    return names, body
