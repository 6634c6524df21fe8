"""A pandas table as Markdown or LaTeX."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from math import floor, isfinite, log10
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from poolmarket.market.base.errors import CaseError
from poolmarket.output.page.parts import Cell, Marked, Table
from poolmarket.output.paper import latex, markdown

_MOST_DECIMALS = 6


def to_markdown(
    table: pd.DataFrame | pd.Series[Any], caption: str = "", *, decimals: int | None = None
) -> str:
    """A table as Markdown, with numbers set to the right and names kept as text.

    Numbers have two decimals, and more in a column that is all below 1, unless `decimals` says.
    """
    cells, groups = _table(table, caption, decimals)
    return markdown.table(cells, groups) + "\n"


def to_latex(
    table: pd.DataFrame | pd.Series[Any],
    caption: str = "",
    *,
    label: str = "",
    decimals: int | None = None,
) -> str:
    """A table as LaTeX for the booktabs package, with numbers as in `to_markdown`.

    With a `caption` it is a float, which `label` names for references.
    """
    if label and not caption:
        raise CaseError("label needs a caption, or the table has no number to refer to")
    if set(label) & set("\\{}%#~\n"):
        raise CaseError(f"label {label!r} cannot be a LaTeX label; write it like 'tab:benefit'")
    cells, groups = _table(table, caption, decimals)
    text = latex.table(cells, groups, label)
    return f"{latex.packages_line(text)}\n{text}\n"


def _table(data: object, caption: str, decimals: int | None) -> tuple[Table, list[list[str]]]:
    """The cells, and the rows above the header that columns of several levels need."""
    if isinstance(data, pd.Series):
        data = data.to_frame("value" if data.name is None else data.name)
    if not isinstance(data, pd.DataFrame):
        raise CaseError(
            "table must be a pandas DataFrame or Series, such as result.benefit, and not "
            f'{type(data).__name__}; result.report("tables.md") writes the tables of a whole study'
        )
    if decimals is not None and (not isinstance(decimals, Integral) or decimals < 0):
        raise CaseError(f"decimals must be a whole number from 0 up, not {decimals!r}")
    keys = _levels(data.index)
    key_names = ["" if name is None else str(name) for name in data.index.names]
    only_counts = key_names == [""] and data.index.equals(pd.RangeIndex(len(data)))
    if only_counts and len(data.columns):
        keys, key_names = [], []
    *groups, headings = _levels(data.columns)
    columns = [_cells(list(column), decimals) for _, column in data.items()]
    text_columns = len(keys)
    for column in columns:
        if {type(cell) for cell in column} - {type(None)} != {str}:
            break
        text_columns += 1
    rows = list(zip(*keys, *columns, strict=True))
    total = len(rows) > 1 and rows[-1][0] == "total"
    blank = [""] * len(keys)
    table = Table([*key_names, *headings], rows, caption, text_columns, total)
    return table, [[*blank, *group] for group in groups]


def _levels(index: pd.Index[Any]) -> list[list[str]]:
    """Labels are names, so the year 2030 or bus 1001 has no separator."""
    return [
        [_words(label) for label in index.get_level_values(level)] for level in range(index.nlevels)
    ]


def _words(value: Any) -> str:
    if _is_missing(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    if isinstance(value, list | tuple):
        return ", ".join(map(_words, value))
    return str(value)


def _is_missing(value: Any) -> bool:
    return pd.isna(value) is True or pd.isna(value) is np.True_


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and not _is_missing(value)


def _cells(values: Sequence[Any], decimals: int | None) -> list[Cell]:
    if decimals is None:
        decimals = _decimals([value for value in values if _is_number(value)])
    cells: list[Cell] = []
    for value in values:
        if not _is_number(value):
            cells.append(None if _is_missing(value) else _words(value))
        elif isinstance(value, Integral):
            cells.append(Marked(int(value), f"{value:,}"))
        else:
            cells.append(Marked(value, f"{round(value, decimals) + 0.0:,.{decimals}f}"))
    return cells


def _decimals(numbers: Sequence[float]) -> int:
    """Cents, but a column of shares or gaps keeps three digits of its largest."""
    largest = round(max((abs(n) for n in numbers if isfinite(n)), default=0), _MOST_DECIMALS)
    if largest == 0 or largest >= 1:
        return 2
    return min(2 - floor(log10(largest)), _MOST_DECIMALS)
