"""A table with one participant, line or block a row, and the keys as columns."""

import re
from math import isclose
from typing import Any

from poolmarket.cases.changes import read_value
from poolmarket.cases.files.input_size import MOST_BRANCHES, require_at_most, require_shallow
from poolmarket.cases.tables.columns import Column, read_columns, wanted_headers
from poolmarket.cases.tables.escaping import as_typed
from poolmarket.cases.tables.frames import Frame, Held
from poolmarket.cases.tables.fuel_units import FuelUnits, require_real_heat_rate
from poolmarket.cases.tables.numbers import TRUTHS, as_number, decimal_mark, fault_of, is_number
from poolmarket.cases.tables.options import RecordOptions
from poolmarket.cases.tables.sources.cell_formats import require_known_percents
from poolmarket.cases.tables.sources.opening import TableFile
from poolmarket.cases.tables.table import Table
from poolmarket.cases.tables.times.spans import read_spans
from poolmarket.cases.tables.units import times
from poolmarket.market.base.errors import CaseError, counted, some_of

_TEXT_KEYS = ("name", "owner", "technology", "bus", "from_bus", "to_bus", "plant", "holder")
_TRUTH_KEYS = ("must_run",)  # true or false, though they take a series too


def read_records(
    file: TableFile, options: RecordOptions, schema: Any, title: str, fuel_units: FuelUnits
) -> tuple[list[dict[str, Any]], list[str]]:
    """One record for each row, and notes. A dotted column is a nested key.

    An empty cell is a fault in a file, unless `empty` allows it. In a DataFrame it is the only way
    to leave a key out.
    """
    table = file.table(options, lambda row: wanted_headers(row, options, schema), title=title)
    require_at_most(len(table.rows), MOST_BRANCHES, "rows of participants or lines")
    notes = list(table.notes)
    is_pandas = isinstance(file, Frame)
    sparse = is_pandas or options.empty == "default"
    columns = read_columns(table, options, schema, notes, python=is_pandas)
    _require_one_each(table, columns, sparse)
    for at, key, _ in columns:
        fuel_units.require_same(table.names[at], key, schema)
    places = {key: at for at, key, _ in columns}
    moments = {}
    if "start" in places and "end" in places:
        moments = read_spans(table, places["start"], places["end"], options.day_first, notes)
    records: list[dict[str, Any]] = [{} for _ in table.rows]
    for at, key, factor in columns:
        require_known_percents(table, at)
        outer, _, inner = key.partition(".")
        truth = key in _TRUTH_KEYS or schema.model_fields[outer].annotation in (bool, bool | None)
        is_text = _is_text(key, schema)
        mark = "." if is_text else decimal_mark(table, at, options.decimal, notes)
        for row, (record, cell) in enumerate(zip(records, table.cells(at), strict=True)):
            if not cell and (sparse or key == "name"):
                continue
            value: Any = TRUTHS.get(cell.casefold()) if truth else moments.get((row, at))
            if value is None:
                value = _value(cell, is_text, mark, factor)
            if value is None:
                other_fix = "" if cell else ', or set empty = "default" to leave its key out'
                raise CaseError(f"{table.place(row, at)} {fault_of(cell, mark)}{other_fix}")
            if factor != 1 and key in ("heat_rate", "rate"):
                require_real_heat_rate(value, table.place(row, at), cell)
            if inner:
                record.setdefault(outer, {})[inner] = value
            else:
                record[outer] = value
    with_gaps = [key for at, key, _ in columns if key != "name" and not all(table.cells(at))]
    if with_gaps and options.empty is None:
        notes.append(f"where a cell is empty, its key is left out: {some_of(with_gaps, 6)}")
    if "name" in schema.model_fields and schema.model_fields["name"].is_required():
        _number_nameless(records, table, title, notes)
    if not is_pandas:
        require_shallow(records)
        _in_own_file(records, options.file)
    return records, notes


def _require_one_each(table: Table, columns: list[Column], sparse: bool) -> None:
    for n, (at, key, _) in enumerate(columns):
        for earlier, other, _ in columns[:n]:
            overlap = f"{key}.".startswith(f"{other}.") or other.startswith(f"{key}.")
            if overlap and (key == other or not sparse or _share_a_row(table, earlier, at)):
                raise CaseError(
                    f"two columns, {table.names[earlier]!r} and {table.names[at]!r}, give {key}; "
                    "keep one"
                )


def _share_a_row(table: Table, one: int, other: int) -> bool:
    return any(map(all, zip(table.cells(one), table.cells(other), strict=True)))


def _number_nameless(
    records: list[dict[str, Any]], table: Table, title: str, notes: list[str]
) -> None:
    nameless = [row for row, record in enumerate(records) if "name" not in record]
    if nameless == [len(records) - 1] and _ends_in_total(records):
        raise CaseError(
            f"line {table.rows[-1][0]} has no name, and sums the rows above it; "
            "remove it if it is a total, or else name it"
        )
    for row in nameless:
        records[row]["name"] = f"{title}_{row + 1}"
    if nameless:
        names = some_of((records[row]["name"] for row in nameless), 3)
        notes.append(f"{counted(len(nameless), 'row')} with no name, so numbered: {names}")


def _ends_in_total(records: list[dict[str, Any]]) -> bool:
    *above, last = records
    for key, value in last.items():
        parts = [record[key] for record in above if isinstance(record.get(key), float)]
        if len(parts) > 1 and isinstance(value, float) and value and isclose(sum(parts), value):
            return True
    return False


def _in_own_file(value: Any, file: str) -> None:
    """What names a column or a sheet, and no file, is in the table's own file."""
    if isinstance(value, dict) and ("column" in value or "sheet" in value):
        value.setdefault("file", file)
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            _in_own_file(part, file)


def _is_text(key: str, schema: Any) -> bool:
    if key == "fuel":  # a unit names its fuel, but a start step gives an amount
        return "name" in schema.model_fields
    return key in _TEXT_KEYS or key.endswith((".file", ".column", ".sheet"))


def _value(cell: str, is_text: bool, mark: str, factor: float) -> Any:
    """None if the cell cannot be used."""
    if isinstance(cell, Held):
        return cell.value if factor == 1 else None
    if not cell or re.fullmatch(r"#(N/A|[A-Z/0]+[!?])", cell):
        return None
    if is_text:
        return str(as_typed(cell))
    if (number := as_number(cell, mark)) is not None:
        return times(number, factor)
    if cell[0] == "=" or is_number(cell) or factor != 1:
        return None
    return read_value(cell)
