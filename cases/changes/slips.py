"""The key that was meant, where one begins in the wrong place: coal.max_mw, or thermal.max_mw."""

from collections.abc import Iterator, Mapping
from typing import Any

from poolmarket.cases.changes.keys import Part, key_of
from poolmarket.cases.changes.selectors import groups_of
from poolmarket.cases.plain import to_plain
from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.input_messages import meant_key, record_type


def require_start(data: Mapping[str, Any], path: list[Part], schema: Any) -> None:
    """Any other mistyped key is left to validation, which suggests the nearest."""
    first, rest = path[0], path[1:]
    if first.word not in schema.model_fields:
        if meant := next(_completions(data, path, schema), None):
            raise CaseError(f"a key begins with its table; did you mean {meant}?")
        return
    inner = record_type(schema, first.word, data.get(first.word))
    if not rest or rest[0].is_wildcard or not _is_named(inner):
        return
    if _knows(data, first.word, rest[0].word):
        return
    # A contract's holder is often typed for its name, and the list of names is then more help.
    for kind in (
        () if first.word in ("contract", "reserve", "zone", "border") else schema.model_fields
    ):
        if _is_named(record_type(schema, kind)) and _knows(data, kind, rest[0].word):
            raise CaseError(
                f"{rest[0].word} is under {kind}; did you mean {key_of([Part(kind), *rest])}?"
            )
    if meant_key(rest[0].word, inner):
        raise CaseError(
            f"a name comes after {first.word}, or * for all; "
            f"did you mean {first.word}.*.{_corrected(rest, inner)}?"
        )


def _completions(data: Mapping[str, Any], path: list[Part], schema: Any) -> Iterator[str]:
    found = {key: record_type(schema, key, data.get(key)) for key in schema.model_fields}
    tables = {key: inner for key, inner in found.items() if inner}
    first, rest = path[0], path[1:]
    for key, inner in tables.items():
        if not _is_named(inner) or not data.get(key) or not rest:
            continue
        reaches = first.is_wildcard and rest[0].word in inner.model_fields
        if reaches or _knows(data, key, first.word):
            yield f"{key}.{key_of([first])}.{_corrected(rest, inner)}"
    for key, inner in tables.items():
        if first.word in inner.model_fields and not _is_named(inner):
            yield f"{key}.{key_of(path)}"
    for key, inner in tables.items():
        if first.word in inner.model_fields and data.get(key):
            yield f"{key}.*.{key_of(path)}"


def _corrected(path: list[Part], schema: Any) -> str:
    meant = meant_key(path[0].word, schema) if len(path) == 1 else None
    return meant or key_of(path)


def _is_named(record: Any) -> bool:
    return record is not None and "name" in record.model_fields


def _knows(data: Mapping[str, Any], kind: str, word: str) -> bool:
    items = data.get(kind)
    for item in items if isinstance(items, list | tuple) else ():
        if getattr(item, "name", None) == word:
            return True
    for item in map(to_plain, items if isinstance(items, list | tuple) else ()):
        named = isinstance(item, dict) and "name" in item
        if named and word in (str(item["name"]), *groups_of(kind, item)):
            return True
    return False
