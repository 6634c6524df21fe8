"""Read a what-if, "LABEL: CHANGE; CHANGE", and make its case."""

import re
from collections.abc import Sequence
from pathlib import Path

from poolmarket.cases.case import Case, changed
from poolmarket.cases.changes.keys import read_value, split_assignment, split_at
from poolmarket.cases.changes.steps import Step, With, Without
from poolmarket.market.base.errors import CaseError, naming

BASE = "base"
_EXAMPLE = '"growth: load.*.mw*=1.05"'
_CHANGES = "write KEY=VALUE, KEY*=FACTOR, without SELECTOR or with FILE.toml"
_MEANT_VERBS = {
    "without": ("remove", "drop", "delete", "no", "close", "retire", "minus", "--without"),
    "with": ("add", "plus", "include", "build"),
}


def what_if_cases(base: Case, texts: Sequence[str]) -> dict[str, Case]:
    """Each what-if's case, by its label. Each starts from the base."""
    cases: dict[str, Case] = {}
    for text in texts:
        with naming(f"what-if {text!r:.80}"):
            label, changes = _labelled(text)
            if label.casefold() == BASE:
                raise CaseError(f"{BASE!r} is the label of the unchanged case; choose another")
            if label in cases:
                raise CaseError(f"the label {label!r} is used twice; give each what-if its own")
        with naming(f"what-if {label!r}"):
            steps = [_step(change.strip()) for change in split_at(";", changes)]
            cases[label] = changed(base, steps)
    return cases


def _labelled(text: str) -> tuple[str, str]:
    label, *rest = split_at(":", text)
    changes = ":".join(rest).strip().removesuffix(";")
    label = " ".join(label.split())
    if not rest:
        raise CaseError(f"write a label, a colon and then the changes, as in {_EXAMPLE}")
    if not label:
        raise CaseError(f"the label is empty; write one before the colon, as in {_EXAMPLE}")
    if not label.isprintable():
        raise CaseError("the label holds a control character; remove it")
    if not changes:
        raise CaseError(f"there is no change after the colon; {_CHANGES}")
    return label, changes


def _step(change: str) -> Step:
    if not change:
        raise CaseError("a change is empty; remove the extra semicolon")
    verb, *after = change.split(maxsplit=1)
    rest = "".join(after)
    if verb.casefold() == "without":
        return Without(_selectors(rest))
    if verb.casefold() == "with":
        if not rest or (
            not Path(_unquoted(rest)).suffix and "=" not in rest and not _is_file(rest)
        ):
            raise CaseError(f"{change!r}: name a file of tables to add, as in with battery.toml")
        if "=" in rest and not _is_file(rest):
            raise CaseError(f"{change!r}: `with` adds a file; to change a key, write only {rest}")
        return With(Path(_unquoted(rest)).expanduser())
    if found := split_assignment(change):
        return _assignment(verb, rest, *found)
    for meant, slips in _MEANT_VERBS.items():
        if rest and verb.casefold() in (*slips, *_misspellings(meant)):
            raise CaseError(f"{change!r} is no change; did you mean {meant} {rest}?")
    raise CaseError(f"{change!r:.80} is no change; {_CHANGES}")


def _assignment(verb: str, rest: str, key: str, text: str) -> Step:
    if verb in ("set", "scale", "--set") and "=" in rest[1:]:
        raise CaseError(f"a change needs no {verb!r}; write only {rest}")
    if not text:
        raise CaseError(f"{key}= has no value; write one after the =")
    value = read_value(text)
    if value == text and re.search(r",\s*(with(out)?\s|\S+=)", text):
        raise CaseError(f"{key}={text}: put a semicolon between changes, not a comma")
    return key, value


def _selectors(text: str) -> tuple[str, ...]:
    selectors = tuple(_unquoted(part.strip()) for part in split_at(",", text))
    if not all(selectors):
        raise CaseError("`without` needs a name, an owner, a kind or a technology after it")
    if any("=" in part and part[0] not in "\"'" for part in map(str.strip, split_at(",", text))):
        raise CaseError(f"without {text}: put a semicolon between changes")
    return selectors


def _misspellings(word: str) -> list[str]:
    """With one letter left out, or two swapped."""
    short = [word[:at] + word[at + 1 :] for at in range(len(word))]
    swapped = [word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(len(word) - 1)]
    return short + swapped


def _unquoted(text: str) -> str:
    quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "\"'"
    return text[1:-1] if quoted else text


def _is_file(text: str) -> bool:
    try:
        return Path(_unquoted(text)).is_file()
    except OSError:
        return False
