"""How a change is written: KEY=VALUE, or KEY*=FACTOR, whose key is held with its star."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from os import PathLike
from typing import Any

from poolmarket.cases.files.input_size import require_depth, require_short_keys
from poolmarket.cases.plain import to_plain
from poolmarket.market.base.errors import CaseError
from poolmarket.market.book.settings import name_of

_PART = r"""(?:"[^"]*"|'[^']*'|[^."'=][^.=]*)"""
_KEY = rf"{_PART}(?:\.{_PART})*"
_QUOTED = r""""(?:\\.|[^"\\])*"|(?<!\w)'[^']*'"""
_LONGEST_VALUE = 40


@dataclass(frozen=True)
class Part:
    """One word of a key. A star in quotes is a name like any other."""

    word: str
    is_wildcard: bool = False


def read_value(text: str) -> Any:
    """Text as the TOML value it spells, or else as it is."""
    require_short_keys(text)
    try:
        parsed = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        return text
    return parsed["value"] if len(parsed) == 1 else text


def split_assignment(text: str) -> tuple[str, str] | None:
    """The key and the text of the value; None if there is no `=` after a key."""
    found = re.fullmatch(rf"({_KEY})(\s*\*)?=(.*)", text, re.DOTALL)
    if not found:
        return None
    key, scales = without_star(found[1].strip() + (found[2] or ""))
    return f"{key}*" if scales else key, found[3].strip()


def read_assignment(text: str) -> tuple[str, Any]:
    """Split KEY=VALUE, or KEY*=FACTOR."""
    found = split_assignment(text)
    if not found:
        raise CaseError(
            f"--set {text}: write KEY=VALUE, as in thermal.G1.max_mw=400, or KEY*=FACTOR"
        )
    return found[0], read_value(found[1])


def without_star(key: str) -> tuple[str, bool]:
    """The key itself, and whether it is to be scaled. A star after a dot is a wildcard."""
    if key.endswith("*") and key != "*" and not key.endswith(".*"):
        return key[:-1].rstrip(), True
    return key, False


def path_of(key: str) -> list[Part]:
    if not re.fullmatch(_KEY, key):
        raise CaseError('write a path such as thermal.G1.max_mw or thermal."G.1".max_mw')
    words = re.findall(rf"({_PART})(?:\.|$)", key)
    require_depth(len(words))
    if words[-1][-1] in "+-/" and words[-1][:-1].strip().isidentifier():
        raise CaseError(f"there is no {words[-1][-1]}=; write KEY=VALUE, or KEY*=FACTOR")
    return [Part(word[1:-1]) if word[0] in "\"'" else Part(word, word == "*") for word in words]


def key_of(path: list[Part]) -> str:
    """The key that `path_of` reads as this path."""
    return ".".join(
        part.word if part.is_wildcard or not re.search(r"[.=*]", part.word) else f'"{part.word}"'
        for part in path
    )


def split_at(mark: str, text: str) -> Iterator[str]:
    """The pieces between marks. A mark in brackets or quotes is part of its piece."""
    depth = start = 0
    for token in re.finditer(rf"{_QUOTED}|.", text):
        if token[0] in ("[", "{"):
            depth += 1
        elif token[0] in ("]", "}"):
            depth -= 1
        elif token[0] == mark and depth == 0:
            yield text[start : token.start()]
            start = token.end()
    if depth:
        raise CaseError(f"the brackets of {text[start:]!r:.60} do not match; close each one")
    yield text[start:]


def in_words(key: str, value: Any) -> str:
    """A change as a heading shows it."""
    if value is None:
        return f"{key} removed"
    text = value if isinstance(value, str) else _spelt(value)
    if len(text) > _LONGEST_VALUE:
        text = text[: _LONGEST_VALUE - 4].rstrip(", ") + " ..."
    return f"{key}={text}"


def _spelt(value: Any) -> str:
    """Much as TOML would, but only as far as is shown."""
    if hasattr(value, "columns"):
        return f"a table of {len(value):,} by {len(value.columns)}"
    value = value.tolist() if hasattr(value, "tolist") else to_plain(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return f"{float(value):.12g}"
    if isinstance(value, str | PathLike):
        return f'"{value}"'
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_spelt(part)}" for key, part in value.items()) + " }"
    if isinstance(value, list | tuple | range):
        return f"[{', '.join(map(_spelt, value[:_LONGEST_VALUE]))}]"
    return str(value) if hasattr(value, "isoformat") else name_of(value)
