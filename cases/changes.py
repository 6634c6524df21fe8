"""Change keys of a case by their dotted paths, as `--set` and `Case.set` do."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from poolmarket.cases.files.input_size import require_depth, require_shallow, require_short_keys
from poolmarket.cases.plain import to_plain
from poolmarket.market.base.errors import CaseError, naming, suggest
from poolmarket.market.base.input_messages import record_type

_PART = r"""(?:"[^"]*"|'[^']*'|[^."'=][^.=]*)"""
_KEY = rf"{_PART}(?:\.{_PART})*"


def read_value(text: str) -> Any:
    """Text as the TOML value it spells, or else as it is."""
    require_short_keys(text)
    try:
        parsed = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        return text
    return parsed["value"] if len(parsed) == 1 else text


def read_assignment(text: str) -> tuple[str, Any]:
    """Split KEY=VALUE."""
    found = re.fullmatch(rf"({_KEY})=(.*)", text, re.DOTALL)
    if not found:
        raise CaseError(f"--set {text}: write KEY=VALUE, as in thermal.G1.max_mw=400")
    return found[1].strip(), read_value(found[2].strip())


def apply_changes(data: dict[str, Any], changes: Mapping[str, Any], schema: Any) -> dict[str, Any]:
    """Changed data; what was passed in stays as it was."""
    for key, value in changes.items():
        with naming(f"cannot set {key}"):
            if not re.fullmatch(_KEY, key):
                raise CaseError('write a path such as thermal.G1.max_mw or thermal."G.1".max_mw')
            parts = re.findall(rf"({_PART})(?:\.|$)", key)
            require_depth(len(parts))
            require_shallow(value)
            path = [part[1:-1] if part[0] in "\"'" else part for part in parts]
            data = _changed(data, path, value, schema)
    return data


def _changed(holder: Any, path: list[str], value: Any, schema: Any) -> Any:
    if not path:
        return value
    holder = to_plain(holder)
    if isinstance(holder, list):
        at = _position(holder, path[0])
        new = _changed(holder[at], path[1:], value, schema)
        if new is None:
            return [*holder[:at], *holder[at + 1 :]]
        return [*holder[:at], new, *holder[at + 1 :]]
    if not isinstance(holder, dict):
        raise CaseError(
            f"{path[0]} is inside {holder!r:.40}, which is no table or list; "
            "a series that varies is set whole, as in [100, 0, 100]"
        )

    key = path[0]
    dropped: list[str] = []
    if value is None:
        dropped = [key]
    elif schema:
        dropped = list(schema.cleared_by(key))
    if path == ["kind"] and holder.get("kind", value) != value:
        dropped = list(holder)  # another strategy takes other keys
    inner = record_type(schema, key)
    empty: Any = [] if inner and "name" in inner.model_fields else {}
    new = _changed(holder.get(key, empty), path[1:], value, inner)
    kept = {other: part for other, part in holder.items() if other not in dropped}
    return kept if new is None else kept | {key: new}


def _position(items: list[Any], word: str) -> int:
    """A participant by its name; a block, step, scenario or period by its number from 1."""
    plain = [to_plain(item) for item in items]
    names = [str(item["name"]) for item in plain if isinstance(item, dict) and "name" in item]
    if len(names) == len(items):
        if word not in names:
            raise CaseError(
                f"no participant of that kind is named {word!r}; {suggest(word, names)}"
            )
        return names.index(word)
    if not (word.isdecimal() and 1 <= int(word) <= len(items)):
        raise CaseError(f"{word!r} is no place in a list; give a number from 1 to {len(items)}")
    return int(word) - 1
