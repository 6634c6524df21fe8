"""SCHEDULE.csv: a period column, MW for each producer, and optional columns that say more."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from poolmarket.cases.tables import read_table
from poolmarket.market.book import OrderBook
from poolmarket.market.completion import complete
from poolmarket.market.errors import CaseError, some_of, suggest
from poolmarket.market.quantities import Floats
from poolmarket.market.record import LARGEST
from poolmarket.market.schedule import Schedule


def read_columns(path: Path) -> dict[str, Floats]:
    table = read_table(path)
    if "period" not in table.columns:
        raise CaseError("the period column is missing; add one that counts from 1")
    return {name: np.array(table.numbers(name)) for name in table.columns}


def frame_columns(frame: Any) -> dict[str, Floats]:
    """The same from a DataFrame, whose periods are a column or its index."""
    try:
        columns = {str(name): np.asarray(frame[name], dtype=float) for name in frame.columns}
        if "period" not in columns:
            index = np.asarray(frame.index, dtype=float)
            columns["period"] = index + (index.min() == 0)  # pandas counts from 0 by default
    except (AttributeError, TypeError, ValueError):
        raise CaseError("give a CSV file's path, or a DataFrame that holds only numbers") from None
    if any(values.ndim > 1 for values in columns.values()):
        raise CaseError("two columns have one name; rename one")
    return columns


def schedule_from(columns: Mapping[str, Floats], book: OrderBook) -> tuple[Schedule, list[str]]:
    """The schedule that the columns state or imply, and notes on what was filled in."""
    known = {p.name: (p.name, "mw") for p in book.participants}
    known |= {f"{unit.name}.on": (unit.name, "on") for unit in book.thermal}
    known |= {f"{p.name}.reserve_mw": (p.name, "reserve_mw") for p in book.producers}
    known |= {f"{plant.name}.machines": (plant.name, "machines") for plant in book.storage}
    known |= {f"{link.name}.flow_mw": (link.name, "flow_mw") for link in book.links}
    # Cells are read without the spaces around them, so a name with such spaces needs this.
    known = {column.strip(): meaning for column, meaning in known.items()} | known

    order = np.argsort(columns["period"])
    wanted = range(1, book.periods + 1)
    if columns["period"][order].tolist() != list(wanted):
        stray = [period for period in columns["period"].tolist() if period not in wanted]
        absent = sorted(set(wanted) - set(columns["period"].tolist()))
        fault = (
            f"holds {stray[0]:g}" if stray else f"lacks {absent[0]}" if absent else "repeats one"
        )
        raise CaseError(f"the period column {fault}; it must count from 1 to {book.periods}")
    given = {}
    for column, values in columns.items():
        if column == "period":
            continue
        if column not in known:
            raise CaseError(
                f"column {column!r} matches nothing in the case; {suggest(column, known)}"
            )
        _require_valid(column, known[column][1], values[order])
        given[known[column]] = values[order]
    if missing := [p.name for p in book.producers if (p.name, "mw") not in given]:
        raise CaseError(f"no column for {some_of(missing)}; give every producer a column of MW")
    return complete(book, given)


def _require_valid(column: str, quantity: str, values: Floats) -> None:
    valid, wanted = np.abs(values) <= LARGEST, "a number"
    if quantity == "on":
        valid, wanted = np.isin(values, (0, 1)), "0 or 1"
    if quantity == "machines":
        valid, wanted = valid & (values >= 0) & (values == np.round(values)), "a whole number"
    for t in np.flatnonzero(~valid):
        raise CaseError(f"period {t + 1}, column {column!r} holds {values[t]:g}; write {wanted}")
