"""A table with one participant, line or block a row, and the keys as columns."""

import re
from functools import cache
from typing import Any

from poolmarket.agents.strategies import KINDS
from poolmarket.cases.changes import read_value
from poolmarket.cases.files.input_size import MOST_BRANCHES, require_at_most
from poolmarket.cases.tables.escaping import as_typed
from poolmarket.cases.tables.frames import Frame, Held
from poolmarket.cases.tables.numbers import TRUTHS, as_number, decimal_mark, fault_of, is_number
from poolmarket.cases.tables.options import RecordOptions, SeriesOptions
from poolmarket.cases.tables.sources.cell_formats import require_known_percents
from poolmarket.cases.tables.sources.opening import TableFile
from poolmarket.cases.tables.table import BRACKETS, Table, is_filler, without_brackets, words_of
from poolmarket.cases.tables.units import exact_unit, key_unit, times
from poolmarket.market.base.errors import CaseError, some_of, suggest
from poolmarket.market.base.input_messages import meant_key, record_type

_TEXT_KEYS = ("name", "owner", "technology", "bus", "from_bus", "to_bus")
_ENDS_IN_UNIT = re.compile(r"(.+?)[ _]+([kgt]wh?(?:.per.hour|/\w+)?|mw/\w+|h)", re.IGNORECASE)


def read_records(
    file: TableFile, options: RecordOptions, schema: Any, title: str
) -> tuple[list[dict[str, Any]], list[str]]:
    """One record for each row, and notes. A dotted column is a nested key.

    An empty cell is a fault in a file. In a DataFrame it is the only way to leave a key out.
    """
    table = file.table(
        options, lambda row: len({_key(c, schema) for c in row[:200]} - {None}), title=title
    )
    require_at_most(len(table.rows), MOST_BRANCHES, "rows of participants or lines")
    notes = list(table.notes)
    ignored = {table.find(name) for name in options.ignore}
    ignored |= {table.find(name) for name, _ in options.where if not _key(name, schema)}
    records: list[dict[str, Any]] = [{} for _ in table.rows]
    seen: dict[str, int] = {}
    sparse = isinstance(file, Frame)
    with_gaps = []
    for at, name in enumerate(table.names):
        if at in ignored or (not name and is_filler(table.cells(at))):
            continue
        key, factor = _meaning(name, at, schema, notes)
        for other, earlier in seen.items():
            overlap = f"{key}.".startswith(f"{other}.") or other.startswith(f"{key}.")
            if overlap and (key == other or not sparse or _share_a_row(table, earlier, at)):
                raise CaseError(
                    f"two columns, {table.names[earlier]!r} and {name!r}, give {key}; keep one"
                )
        seen[key] = at
        if sparse and not all(table.cells(at)):
            with_gaps.append(key)
        require_known_percents(table, at)
        outer, _, inner = key.partition(".")
        truth = schema.model_fields[outer].annotation in (bool, bool | None)
        mark = "." if _is_text(key) else decimal_mark(table, at, options.decimal, notes)
        for row, (record, cell) in enumerate(zip(records, table.cells(at), strict=True)):
            if sparse and not cell:
                continue
            value = TRUTHS.get(cell.casefold()) if truth else None
            if value is None:
                value = _value(cell, key, mark, factor)
            if value is None:
                raise CaseError(f"{table.place(row, at)} {fault_of(cell, mark)}")
            if inner:
                record.setdefault(outer, {})[inner] = value
            else:
                record[outer] = value
    if with_gaps:
        notes.append(f"where a cell is empty, its key is left out: {some_of(with_gaps, 6)}")
    return records, notes


def _share_a_row(table: Table, one: int, other: int) -> bool:
    return any(map(all, zip(table.cells(one), table.cells(other), strict=True)))


def _is_text(key: str) -> bool:
    return key in _TEXT_KEYS or key.endswith((".file", ".column", ".sheet"))


def _squashed(name: str) -> str:
    return words_of(name).replace(" ", "")


@cache
def _spellings(schema: Any) -> tuple[dict[str, str], dict[str, str]]:
    """Two lookups of a key: by its letters (maxmw), and also by those without its unit (max)."""
    keys = list(schema.model_fields)
    for outer in schema.model_fields:
        inner = getattr(record_type(schema, outer), "model_fields", ())
        if outer == "strategy":
            inner = ["kind", *(key for kind in KINDS.values() for key in kind.model_fields)]
        keys += [f"{outer}.{key}" for key in inner]
    whole = {_squashed(key): key for key in reversed(keys)}
    return whole, {_squashed(key_unit(key)[0]): key for key in reversed(keys)} | whole


def _key(name: str, schema: Any) -> tuple[str, str] | None:
    """The key that a header names, and the unit that it adds."""
    whole, stems = _spellings(schema)
    if len(name) > 100:
        return None
    outer, _, option = name.partition(".")
    if outer in schema.model_fields and option in SeriesOptions.model_fields:  # max_mw.file
        return name, ""
    if _squashed(name) in whole and not re.search(r"[%€$£¥]", name):
        return whole[_squashed(name)], ""
    stem = without_brackets(name)
    unit = " ".join(BRACKETS.findall(name))
    if not unit and (found := _ENDS_IN_UNIT.fullmatch(name)):
        stem, unit = found[1], found[2]
    return (stems[_squashed(stem)], unit) if unit and _squashed(stem) in stems else None


def _meaning(name: str, column: int, schema: Any, notes: list[str]) -> tuple[str, float]:
    found = _key(name, schema)
    if found is None:
        keys = _spellings(schema)[0].values() if "." in name else schema.model_fields
        hint = suggest(name[:80], keys)
        if meant := meant_key(name[:80], schema):
            hint = f"did you mean {meant}?"
        raise CaseError(
            f"unknown column {name!r:.80}; {hint} "
            f"(ignore = [{name[:80] or f'#{column + 1}'!r}] leaves it out)"
        )
    key, text = found
    unit = exact_unit(text)
    wanted = key_unit(key)[1]
    if not text or (wanted is None and unit is None and not re.search(r"\d", text)):
        return key, 1
    if unit is None or wanted is None or unit.measure != wanted.measure:
        own = f"in {wanted.text}" if wanted else "not"
        raise CaseError(
            f"column {name!r} is in {text}, but {key} is {own}; convert it, and name it {key}"
        )
    if unit.factor != 1:
        notes.append(f"column {name!r} is converted to {wanted.text}: times {unit.factor:g}")
    return key, unit.factor


def _value(cell: str, key: str, mark: str, factor: float) -> Any:
    """None if the cell cannot be used."""
    if isinstance(cell, Held):
        return cell.value if factor == 1 else None
    if not cell or re.fullmatch(r"#(N/A|[A-Z/0]+[!?])", cell):
        return None
    if _is_text(key):
        return str(as_typed(cell))
    if (number := as_number(cell, mark)) is not None:
        return times(number, factor)
    if cell[0] == "=" or is_number(cell) or factor != 1:
        return None
    return read_value(cell)
