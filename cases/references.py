"""Replace each `{ file = ... }` by what the file holds, before anything is validated."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

from poolmarket.agents.strategies import KINDS
from poolmarket.cases.changes import apply_changes, read_value
from poolmarket.cases.tables import Table, as_typed, is_number, read_table
from poolmarket.market.errors import CaseError, naming, some_of, suggest
from poolmarket.market.input_messages import record_type

_TEXT_KEYS = ("name", "owner", "bus", "from_bus", "to_bus")
_COUNTER = re.compile(r"^(period|hour|time|date|day|year|index|t|h|)$", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"(?<![a-z])([kg]wh?|mwh)(?![a-z])", re.IGNORECASE)


class Resolver:
    """Finds files from one folder, reads each once, and remembers which it read."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._tables: dict[Path, Table] = {}

    @property
    def files(self) -> list[Path]:
        return [path.absolute() for path in self._tables]

    def resolve(self, data: dict[str, Any], schema: Any) -> dict[str, Any]:
        """`schema` is the record class that the data is meant for."""
        known = getattr(schema, "model_fields", ())
        return {k: self._value(k, v, schema) if k in known else v for k, v in data.items()}

    def _value(self, key: str, value: Any, schema: Any) -> Any:
        inner = record_type(schema, key)
        if isinstance(value, dict) and "file" in value:
            with naming(key):
                value = self._read(value, inner)
        if key == "strategy" and isinstance(value, dict):
            inner = KINDS.get(str(value.get("kind")))
        if inner and isinstance(value, dict):
            with naming(key):
                return self.resolve(value, inner)
        if inner and isinstance(value, list):
            return [self._item(key, at, item, inner) for at, item in enumerate(value, 1)]
        return value

    def _item(self, key: str, at: int, item: Any, schema: Any) -> Any:
        if not isinstance(item, dict):
            return item
        with naming(f"{key} {item['name']!r}" if "name" in item else f"{key}[{at}]"):
            return self.resolve(item, schema)

    def _read(self, reference: dict[str, Any], schema: Any) -> list[Any]:
        options = ["file"] if schema else ["file", "column"]
        for key, given in reference.items():
            if key not in options:
                raise CaseError(f"unknown key {key} beside file; {suggest(key, options)}")
            if not isinstance(given, str):
                raise CaseError(f"{key} must be some text in quotes, not {given!r:.40}")
        path = self.folder / reference["file"]
        with naming(path):
            if path not in self._tables:
                self._tables[path] = read_table(path)
            table = self._tables[path]
            return _records(table, schema) if schema else _series(table, reference.get("column"))


def _series(table: Table, column: str | None) -> list[float]:
    if column is None:
        numeric = [name for name, cells in table.columns.items() if any(map(is_number, cells))]
        # If the values are unreadable, a row counter is left as the only column of numbers.
        if len(numeric) != 1 or (len(table.columns) > 1 and _counts_rows(table, numeric[0])):
            choices = some_of(table.columns, 10)
            raise CaseError(f'say which column to read, with column = "..."; it has {choices}')
        column = numeric[0]
        if is_number(column):
            raise CaseError("line 1 holds a number; put a header row above the values")
    values = table.numbers(column)
    if unit := _OTHER_UNIT.search(column):
        raise CaseError(f"column {column!r} is in {unit[0]}; convert it to MW, and rename it")
    for name, cells in table.columns.items():
        if name.casefold() == "period" and all(map(is_number, cells)):
            for line, (before, after) in zip(
                table.lines[1:], pairwise(table.numbers(name)), strict=True
            ):
                if after != before + 1:
                    raise CaseError(
                        f"line {line}: period {after:g} follows {before:g}, so rows are missing, "
                        "repeated or out of order; give one row for each period, in order"
                    )
    return values


def _counts_rows(table: Table, column: str) -> bool:
    steps = pairwise(float(cell) for cell in table.columns[column] if is_number(cell))
    return bool(_COUNTER.search(column)) or {after - before for before, after in steps} == {1}


def _records(table: Table, schema: Any) -> list[dict[str, Any]]:
    """One record for each row. A dotted column is a nested key."""
    for key in table.columns:
        if key.split(".")[0] not in schema.model_fields:
            raise CaseError(f"unknown column {key!r}; {suggest(key, schema.model_fields)}")
    columns = {key: [_cell(key, cell) for cell in table.cells(key)] for key in table.columns}
    rows = zip(*columns.values(), strict=True)
    return [apply_changes({}, dict(zip(columns, row, strict=True)), None) for row in rows]


def _cell(key: str, cell: str) -> Any:
    if key in _TEXT_KEYS:
        return as_typed(cell)
    if cell.lower() in ("true", "false"):
        return cell.lower() == "true"
    return float(cell) if is_number(cell) else read_value(cell)
