"""Who a word stands for: a name, an owner or a technology."""

from collections.abc import Mapping, Sequence
from typing import Any

from poolmarket.cases.changes.keys import Part
from poolmarket.cases.consistency.spellings import unspaced
from poolmarket.market.base.errors import CaseError, some_of, suggest


def groups_of(kind: str, table: Mapping[str, Any]) -> tuple[str, str]:
    """Its owner and its technology, with their defaults."""
    return str(table.get("owner") or table["name"]), str(table.get("technology") or kind)


def has_names(items: Sequence[Any]) -> bool:
    return all(isinstance(item, dict) and "name" in item for item in items)


def places(kind: str, items: Sequence[Any], part: Part, notes: list[str]) -> list[int]:
    """Participants by a selector; a block, step, scenario or period by its number from 1."""
    word = part.word
    if not items and part.is_wildcard:
        raise CaseError(f"the case has no {kind}, so * matches nothing; add one first")
    if part.is_wildcard:
        return list(range(len(items)))
    if not has_names(items):
        if not (word.isdecimal() and 1 <= int(word) <= len(items)):
            raise CaseError(
                f"{word!r} is no place in a list; give a number from 1 to {len(items)}, or *"
            )
        return [int(word) - 1]

    names = [str(item["name"]) for item in items]
    groups = [groups_of(kind, item) for item in items]
    members = [at for at, own in enumerate(groups) if word in own]
    if word in names:
        if others := [names[at] for at in members if names[at] != word]:
            notes.append(
                f"{word} is taken as a name, so no change is made to {some_of(others)}, "
                "of that owner or technology"
            )
        return [names.index(word)]
    # A table's spellings of one owner are merged.
    members = members or [at for at, own in enumerate(groups) if unspaced(own[0]) == unspaced(word)]
    if not members:
        if kind in ("fuel", "contract", "reserve", "zone", "border", "line", "link", "interface"):
            raise CaseError(f"no {kind} is named {word!r}; {suggest(word, names)}")
        known = [*names, *(label for own in groups for label in own)]
        raise CaseError(f"no participant of that kind is named {word!r}; {suggest(word, known)}")
    return members
