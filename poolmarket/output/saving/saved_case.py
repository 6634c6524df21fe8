"""The case inside a saved result, with the changes that its page must still name."""

from collections.abc import Mapping, Sequence
from typing import Any

from poolmarket.cases.case import Case, Source
from poolmarket.cases.plain import without_code
from poolmarket.market.base.errors import CaseError

CHANGES = "case_changes"


def saved_case(case: Case) -> dict[str, Any]:
    return {"case_data": without_code(case.to_dict())} | saved_changes(case.source.changes)


def saved_changes(changes: Sequence[str]) -> dict[str, Any]:
    return {CHANGES: list(changes)} if changes else {}


def saved_source(saved: Mapping[str, Any]) -> Source:
    changes = saved.get(CHANGES, [])
    if not isinstance(changes, list) or not all(isinstance(words, str) for words in changes):
        raise CaseError(f"{CHANGES} is not a list of words; write the result again with --out")
    return Source(changes=tuple(changes))
