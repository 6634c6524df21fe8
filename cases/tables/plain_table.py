"""A table whose columns only its caller understands."""

import re
from dataclasses import dataclass
from pathlib import Path

from poolmarket.cases.tables.numbers import as_number, decimal_mark
from poolmarket.cases.tables.options import TableOptions
from poolmarket.cases.tables.sources.opening import TableFile


@dataclass(frozen=True)
class PlainTable:
    columns: dict[str, list[str]]


def is_number(cell: str) -> bool:
    """Whether the cell is a number as Python spells one."""
    return re.fullmatch(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", cell, re.ASCII) is not None


def read_table(path: Path) -> PlainTable:
    """The cells under the first line, as text, with each number as Python spells it."""
    table = TableFile(path).table(TableOptions(file=str(path), header_line=1), lambda _: 0)
    columns = {}
    for at, name in enumerate(table.names):
        if name or any(table.cells(at)):
            mark = decimal_mark(table, table.find(name), None, [])
            columns[name] = [_plain(cell, mark) for cell in table.cells(at)]
    return PlainTable(columns)


def _plain(cell: str, mark: str) -> str:
    value = as_number(cell, mark)
    if value is None or (mark == "." and is_number(cell)):
        return cell
    return f"{value:.15g}"
