"""A page's table as plain numbers, for a spreadsheet."""

import re
from math import isnan

from poolmarket.output.page.parts import Cell, Marked, Table, cell_text
from poolmarket.output.wording import ABSENT

_WRITTEN = re.compile(r"[-+]?(?:[0-9]{1,3}(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?%?")
_FORMULA_STARTS = ("=", "+", "-", "@")


def number_of(cell: Cell) -> float | None:
    """The number in a cell, also where it is already written out, as "1,250.5" or "12%"."""
    if isinstance(cell, Marked):
        cell = cell.value
    if isinstance(cell, str):
        if not _WRITTEN.fullmatch(cell):
            return None
        number = float(cell.replace(",", "").removesuffix("%"))
        return number / 100 if cell.endswith("%") else number
    return None if cell is None or isnan(cell) else cell


def plain_rows(table: Table) -> list[list[str]]:
    """The header and every row. A missing number is blank, and a percentage is a fraction."""
    rows = [[_text(name) for name in table.header]]
    for row in table.rows:
        rows.append([_plain(cell, column < table.text_columns) for column, cell in enumerate(row)])
    return rows


def _plain(cell: Cell, is_name: bool) -> str:
    if isinstance(cell, str) and is_name:
        return _text(cell)
    number = number_of(cell)
    if number is None:
        text = cell_text(cell)
        return "" if text == ABSENT else _text(text)
    # Six decimals hide the solver's rounding; a gap written as 0.00001% needs more.
    decimals = 12 if cell_text(cell).endswith("%") else 6
    return f"{round(number, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def _text(text: str) -> str:
    """One line, after an apostrophe if a spreadsheet would run it as a formula."""
    line = " ".join(text.split())
    is_formula = line.startswith(_FORMULA_STARTS) and number_of(line) is None
    return f"'{line}" if is_formula else line
