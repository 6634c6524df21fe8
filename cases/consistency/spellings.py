"""Owners, technologies, buses and other names that a case's tables spell in more than one way."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from poolmarket.cases.kinds import KINDS
from poolmarket.market.base.errors import some_of

_KEYS = {"owner": ("owner",), "technology": ("technology",), "bus": ("bus", "from_bus", "to_bus")}
_SPACE = re.compile(r"[\s\u200b\u2060\ufeff]+")  # with those of no width


def merge_spellings(data: dict[str, Any], tables: Mapping[str, str]) -> list[str]:
    """Give one spelling to names that differ only in white space, and return notes.

    `tables` has the file of each list that came from a table. Only their rows are changed.
    """
    notes = []
    for noun, keys in _KEYS.items():
        in_tables: Counter[str] = Counter()
        files: dict[str, str] = {}
        typed: dict[str, None] = {}  # in the case itself, in order
        for kind, name in _names(data, keys):
            if kind in tables:
                in_tables[name] += 1
                files.setdefault(name, tables[kind])
            else:
                typed[name] = None
        if noun == "bus":
            typed |= dict.fromkeys(_joined_lookalikes(data))
        chosen: dict[str, str] = {}
        by_merit = sorted(in_tables, key=lambda name: (name != _tidy(name), -in_tables[name]))
        for name in (*typed, *by_merit):
            chosen.setdefault(unspaced(name), name)
        merged = {}
        for name in in_tables:
            if name not in typed and (kept := chosen[unspaced(name)]) != name:
                merged[name] = kept
                notes.append(_merged_note(files[name], noun, name, kept))
        for kind in tables:
            for row in data[kind]:
                row |= {key: merged[row[key]] for key in keys if row.get(key) in merged}
        notes += _letter_case_notes(noun, list(chosen.values()), files)
    notes += _match_names(data, tables, "outage", "plant", KINDS)
    notes += _match_names(data, tables, "thermal", "fuel", ("fuel",))
    return notes


def _match_names(
    data: dict[str, Any], tables: Mapping[str, str], kind: str, key: str, named: tuple[str, ...]
) -> Iterator[str]:
    """Where a table's column names a record of the kinds `named`, spell it as that record does."""
    if kind not in tables:
        return
    alike = defaultdict(list)
    for other, name in _names(data, ("name",)):
        if other in named:
            alike[unspaced(name)].append(name)
    for row in data[kind]:
        name = row.get(key)
        found = alike[unspaced(name)] if isinstance(name, str) else []
        if len(found) == 1 and found[0] != name:
            row[key] = found[0]
            yield _merged_note(tables[kind], key, name, found[0])


def _merged_note(file: str, noun: str, name: str, kept: str) -> str:
    same_letters = _SPACE.sub("", name) == _SPACE.sub("", kept)
    difference = "white space" if same_letters else "how their accents are stored"
    return f"{file}: {noun} {name!r} is read as {kept!r}, as they differ only in {difference}"


def _names(data: dict[str, Any], keys: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    """Each use of a name, with the list that it stands in."""
    for kind, items in data.items():
        for item in items if isinstance(items, list | tuple) else ():
            if kind == "islands" and "bus" in keys:
                names = [item]
            elif isinstance(item, dict):
                names = [item.get(key) for key in keys]
            else:
                names = [getattr(item, key, None) for key in keys]
            yield from ((kind, name) for name in names if isinstance(name, str))


def _joined_lookalikes(data: dict[str, Any]) -> Iterator[str]:
    """The two ends of a branch are two buses, however alike their names."""
    for branches in (data.get("line"), data.get("link")):
        for branch in branches if isinstance(branches, list) else ():
            if isinstance(branch, dict):
                one, other = str(branch.get("from_bus")), str(branch.get("to_bus"))
                if unspaced(one) == unspaced(other):
                    yield from (one, other)


def _tidy(name: str) -> str:
    return _SPACE.sub(" ", unicodedata.normalize("NFC", name)).strip()


def unspaced(name: str) -> str:
    """A space between digits stays: bus 1 12 is not bus 11 2."""
    return re.sub(r"(?<!\d) | (?!\d)", "", _tidy(name))


def _letter_case_notes(noun: str, names: list[str], files: Mapping[str, str]) -> Iterator[str]:
    alike = defaultdict(list)
    for name in names:
        alike[unspaced(name).casefold()].append(name)
    for group in alike.values():
        file = next((files[name] for name in group if name in files), None)
        if file and len(group) > 1:
            yield (
                f"{file}: {some_of(map(repr, group), 4, ' and ')} differ only in letter case, and "
                f"are kept apart; if they are one {noun}, spell them alike"
            )
