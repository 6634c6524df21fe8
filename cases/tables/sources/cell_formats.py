"""Units that a workbook shows only through its cells' number formats."""

import re
from functools import lru_cache

from poolmarket.cases.tables.numbers import Exact
from poolmarket.cases.tables.table import Row
from poolmarket.cases.tables.units import exact_unit, times, units_in


class Shown(Exact):
    """A number whose format adds a unit, or shows it as a percentage."""

    unit: str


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
