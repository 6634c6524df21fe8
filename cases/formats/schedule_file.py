"""SCHEDULE.csv: a period column, MW for each producer, and optional columns that say more."""

import re
from collections import Counter
from collections.abc import Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.cases.consistency.alignment import Timed, agrees, apart
from poolmarket.cases.tables.frames import Frame, in_rows, speaking_of_rows
from poolmarket.cases.tables.numbers import decimal_mark, numbers
from poolmarket.cases.tables.options import SeriesOptions
from poolmarket.cases.tables.sources.opening import TableFile
from poolmarket.cases.tables.table import BRACKETS, Table, folded, is_filler, matching
from poolmarket.cases.tables.times.dates import read_stamp
from poolmarket.cases.tables.times.timeline import Timeline, require_unbroken, timeline
from poolmarket.cases.tables.units import exact_unit, units_in
from poolmarket.market.base.errors import CaseError, some_of, suggest
from poolmarket.market.base.labelled import is_frame
from poolmarket.market.base.quantities import Floats
from poolmarket.market.base.record import LARGEST
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.clearing.completion import complete
from poolmarket.market.resources import award_key


def read_columns(path: Path, case: Case, notes: list[str], **keys: Any) -> dict[str, Floats]:
    """`keys` are those that may stand beside a table's `file`; `notes` is added to."""
    return _columns(TableFile(path), SeriesOptions(file=str(path), **keys), case, notes)


def _columns(
    file: TableFile, options: SeriesOptions, case: Case, notes: list[str]
) -> dict[str, Floats]:
    table = file.table(options, lambda row: bool(matching("period", row)), title="schedule")
    notes += table.notes
    timed = [at for at in range(len(table.names)) if read_stamp(table.cells(at, 1)[0])]
    counter = table.find("period") if matching("period", table.names) else None
    columns = {}
    if counter is None or counter in timed:
        times = timeline(table, options, None)
        if not times.starts:
            raise CaseError("the period column is missing; add one that counts from 1")
        notes += times.notes
        require_unbroken(times, -1, notes)
        table = _rows_of_the_day(
            file.undated(times) if isinstance(file, Frame) else times, case, notes
        )
        timed = [*timed, *times.columns]
        columns["period"] = np.arange(1.0, len(table.rows) + 1)
    for at, name in enumerate(table.names):
        if at not in timed and (name or not is_filler(table.cells(at))):
            mark = decimal_mark(table, at, options.decimal, notes)
            name = "period" if at == counter else name
            if name in columns:
                raise CaseError(f"two columns are named {name!r}; rename one")
            columns[name] = np.array(numbers(table, at, mark, truths=True))
    for unit in units_in(table.margins):
        if unit.measure == "power" and unit.factor != 1 and not any(map(units_in, columns)):
            raise CaseError(
                f"the text around the table says {unit.text}; put the unit in each column's "
                f"name, as in G1 [{unit.text}]"
            )
    return columns


def _rows_of_the_day(times: Timeline, case: Case, notes: list[str]) -> Table:
    """The rows at the case's own times. Those of another day are lined up, as a series is."""
    period = timedelta(minutes=case.market.period_minutes)
    if times.step and abs(times.step - period) > timedelta(seconds=1):
        raise CaseError(
            f"its rows last {times.step.total_seconds() / 60:g} minutes, but market.period_minutes "
            f"is {case.market.period_minutes:g}; give one row for each period"
        )
    first = 0
    if case.timestamps:
        start = datetime.fromisoformat(case.timestamps[0])
        if times.dated:
            first = next((n for n, each in enumerate(times.starts) if not apart(each, start)), 0)
        own = Timed("the case", list(map(datetime.fromisoformat, case.timestamps)))
        given = Timed("the schedule", times.starts[first:], times.dated)
        try:
            agrees(own, given, notes)
        except CaseError:
            raise CaseError(
                f"{own}, but {given}; correct its times, or add a period column that counts from 1"
            ) from None
        if times.dated and not apart(times.starts[first], start):
            rows = range(first, min(first + case.periods, len(times.starts)))
            if len(rows) < len(times.starts):
                notes.append("the schedule's rows outside the case's times are left out")
            return times.table.only(rows)
    return times.table


def frame_columns(frame: Any, case: Case, notes: list[str]) -> dict[str, Floats]:
    """The columns of a DataFrame, whose periods or times are a column or its index."""
    if is_frame(frame) and not _counts_periods(frame):
        file = Frame(frame)
        if file.timed:
            said: list[str] = []
            with speaking_of_rows():
                options = SeriesOptions(file="pandas", **file.known_times())
                columns = _columns(file, options, case, said)
            notes += map(in_rows, said)
            return columns
    try:
        names = [n for n in frame.columns if n != "timestamp" or frame[n].dtype.kind in "iuf"]
        columns = {str(name): np.asarray(frame[name], dtype=float) for name in names}
        if "period" not in columns:
            index = frame.index
            index = index.get_level_values("period") if "period" in index.names else index
            if index.dtype.kind in "mM":
                raise TypeError
            index = np.asarray(index, dtype=float)
            # pandas counts from 0 by default.
            columns["period"] = index + 1 if index.min() == 0 else index
    except (AttributeError, TypeError, ValueError):
        raise CaseError("give a CSV file's path, or a DataFrame that holds only numbers") from None
    if any(values.ndim > 1 for values in columns.values()):
        raise CaseError("two columns have one name; rename one")
    return columns


def _counts_periods(frame: Any) -> bool:
    if "period" in frame.columns:
        periods = frame["period"]
    elif "period" in frame.index.names:
        periods = frame.index.get_level_values("period")
    else:
        return False
    return np.asarray(periods).dtype.kind in "iuf"


def schedule_from(columns: Mapping[str, Floats], book: OrderBook) -> tuple[Schedule, list[str]]:
    """The schedule that the columns state or imply, and notes on what was filled in."""
    known = {p.name: (p.name, "mw") for p in book.participants}
    known |= {f"{unit.name}.on": (unit.name, "on") for unit in book.thermal}
    known |= {f"{p.name}.reserve_mw": (p.name, "reserve_mw") for p in book.producers}
    for key in map(award_key, book.reserves if book.products.listed else ()):
        known |= {f"{p.name}.{key}": (p.name, key) for p in book.producers}
    known |= {f"{plant.name}.machines": (plant.name, "machines") for plant in book.storage}
    known |= {f"{p.name}.shifted_mw": (p.name, "shifted_mw") for p in book.loads if p.shift}
    known |= {f"{link.name}.flow_mw": (link.name, "flow_mw") for link in book.links}
    # Cells are read without the spaces around them, so a name with such spaces needs this.
    known = {column.strip(): meaning for column, meaning in known.items()} | known

    order = np.argsort(columns["period"])
    wanted = range(1, book.periods + 1)
    if columns["period"][order].tolist() != list(wanted):
        stray = [period for period in columns["period"].tolist() if period not in wanted]
        absent = sorted(set(wanted) - set(columns["period"].tolist()))
        if stray:
            fault = f"holds {stray[0]:g}"
        elif absent:
            fault = f"lacks {absent[0]}"
        else:
            fault = "repeats one"
        raise CaseError(f"the period column {fault}; it must count from 1 to {book.periods}")
    given = {}
    notes = []
    spellings = Counter(map(folded, known))
    known = {folded(name): known[name] for name in known if spellings[folded(name)] == 1} | known
    for column, values in columns.items():
        if column == "period":
            continue
        meaning, factor = _meaning(column, known, book.hours)
        if meaning in given:
            raise CaseError(f"two columns give the {meaning[1]} of {meaning[0]}; keep one")
        if factor != 1:
            notes.append(f"column {column!r} is converted to MW: times {factor:g}")
        given[meaning] = values[order] * factor
        _require_valid(column, meaning[1], given[meaning])
    if missing := [p.name for p in book.producers if (p.name, "mw") not in given]:
        raise CaseError(f"no column for {some_of(missing)}; give every producer a column of MW")
    schedule, filled_in = complete(book, given)
    return schedule, [*notes, *filled_in]


def _meaning(
    column: str, known: Mapping[str, tuple[str, str]], hours: float
) -> tuple[tuple[str, str], float]:
    """The participant and quantity that a column gives, and the factor to MW."""
    if meaning := known.get(column) or known.get(folded(column)):
        return meaning, 1
    found = re.fullmatch(rf"(.+?)(?:{BRACKETS.pattern}|[ _]([kmg]wh?))", column[:200], re.I)
    meaning = known.get(folded(found[1])) if found else None
    unit = exact_unit(found[2] or found[3] or "") if found else None
    if (
        meaning
        and unit
        and meaning[1] not in ("on", "machines")
        and unit.measure in ("power", "energy")
    ):
        return meaning, unit.factor / (hours if unit.measure == "energy" else 1)
    raise CaseError(f"column {column!r} matches nothing in the case; {suggest(column, known)}")


def _require_valid(column: str, quantity: str, values: Floats) -> None:
    valid, wanted = np.abs(values) <= LARGEST, "a number"
    if quantity == "on":
        valid, wanted = np.isin(values, (0, 1)), "0 or 1"
    if quantity == "machines":
        valid, wanted = valid & (values >= 0) & (values == np.round(values)), "a whole number"
    if not valid.all():
        t = np.flatnonzero(~valid)[0]
        raise CaseError(f"period {t + 1}, column {column!r} holds {values[t]:g}; write {wanted}")
