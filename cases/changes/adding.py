"""Add the tables of a file, or tables given in Python, to a case."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_origin

from poolmarket.cases.files.inputs import parse_toml, read_text
from poolmarket.cases.kinds import BRANCHES, KINDS
from poolmarket.cases.plain import to_plain
from poolmarket.cases.references import Resolver
from poolmarket.market.base.errors import CaseError, naming, suggest
from poolmarket.market.base.input_messages import record_type
from poolmarket.market.base.record import Record
from poolmarket.market.book.reserve_products import SPINNING


def tables_in(path: Path, schema: Any, files: list[Path], notes: list[str]) -> dict[str, Any]:
    """The lists of tables in a TOML file. The files that it names are found beside it."""
    with naming(path):
        stated = parse_toml(read_text(path, notes=notes))
        for key, value in stated.items():
            is_list = key in lists_of(schema) and key != "reserve"
            if is_list and isinstance(value, dict) and "file" not in value:
                raise CaseError(f"[{key}] is one table; write [[{key}]]")
        files.append(path.absolute())
        return read_tables(stated, path.parent, schema, files, notes)


def read_tables(
    stated: Mapping[str, Any], folder: Path, schema: Any, files: list[Path], notes: list[str]
) -> dict[str, Any]:
    """Each key's tables as a list, with any file or DataFrame of them read."""
    lists = lists_of(schema)
    for key in stated:
        unnamed = key == "reserve" and isinstance(table := to_plain(stated[key]), dict)
        if unnamed and not {"name", "file"} & table.keys():
            raise CaseError(
                "reserve is no [[table]] without a name; name the product to add it, or change "
                "the requirement with reserve.KEY=VALUE"
            )
        if key in schema.model_fields and key not in lists:
            fix = f", and change it with {key}.KEY=VALUE" if record_type(schema, key) else ""
            raise CaseError(
                f"{key} is no [[table]], and only those can be added; leave it out{fix}"
            )
        if key not in lists:
            raise CaseError(f"unknown key {key}; {suggest(key, lists)}")
    resolver = Resolver(folder)
    tables = resolver.expand({key: _listed(value) for key, value in stated.items()}, schema)
    for key, value in tables.items():
        if not isinstance(value, list):
            raise CaseError(f"{key} must be a list of tables, not {value!r:.60}")
    if not any(tables.values()):
        raise CaseError("there is nothing to add; give a table, such as [[storage]]")
    files += resolver.files
    notes += resolver.notes
    return tables


def added(data: dict[str, Any], tables: Mapping[str, list[Any]]) -> dict[str, Any]:
    for kind, new in tables.items():
        # Participants share one set of names, and so do lines and links.
        rivals = next((group for group in (KINDS, BRANCHES) if kind in group), (kind,))
        taken = {_name(old): other for other in rivals for old in _present(data, other)}
        for name in filter(None, map(_name, new)):
            if name in taken:
                raise CaseError(
                    f"{kind} {name!r}: the case already has that name, under {taken[name]}; "
                    f"rename it, or replace the old one by putting `without {name}` first"
                )
        data = data | {kind: [*_present(data, kind), *new]}
    return data


def lists_of(schema: Any) -> list[str]:
    fields = schema.model_fields
    lists = [k for k in fields if get_origin(fields[k].annotation) is tuple or k == "reserve"]
    return [key for key in lists if record_type(schema, key)]


def _listed(value: Any) -> Any:
    """One table may stand without its list."""
    if isinstance(value, Record) or (isinstance(value, dict) and "file" not in value):
        return [value]
    return list(value) if isinstance(value, tuple) else value


def _present(data: dict[str, Any], kind: str) -> list[Any]:
    tables = data.get(kind, ())
    if kind == "reserve" and isinstance(table := to_plain(tables), dict):
        return [{"name": SPINNING} | table]
    if not isinstance(tables, list | tuple):
        raise CaseError(f"{kind} is not yet a list of tables; put `with` first")
    return list(tables)


def _name(table: Any) -> str:
    table = to_plain(table)
    return str(table.get("name", "")) if isinstance(table, dict) else ""
