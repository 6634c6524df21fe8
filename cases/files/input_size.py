"""How large an input may be. Each limit is well above real use, and is checked before the work."""

import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

from poolmarket.market.base.errors import CaseError, naming
from poolmarket.market.book.settings import MOST_PERIODS

MOST_TABLE_BYTES = 200_000_000
MOST_ROWS = 5_000_000
MOST_CELLS = 30_000_000
MOST_DEPTH = 32
MOST_PARTICIPANTS = 200_000
MOST_BRANCHES = 500_000
MOST_PARTS = 10_000  # blocks, start steps or scenarios of one participant

_NESTING = (dict, list, tuple)
_TOO_DEEP = f"is nested deeper than the limit of {MOST_DEPTH} levels; flatten it"
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\."""
_LONG_KEY = re.compile(rf"(?:^|[\[{{,])(?:{_KEY_PART}){{{MOST_DEPTH}}}", re.MULTILINE)


def require_at_most(count: int, most: int, things: str) -> None:
    if count > most:
        raise CaseError(f"has more than the limit of {most:,} {things}; keep only those you need")


def require_short_keys(toml: str) -> None:
    """Before parsing, which takes quadratic time on a.b.c.d..."""
    if _LONG_KEY.search(toml):
        raise CaseError(_TOO_DEEP)


def require_depth(depth: int) -> None:
    if depth > MOST_DEPTH:
        raise CaseError(_TOO_DEEP)


def require_shallow(data: Any) -> None:
    """Level by level, since recursion could overflow the stack."""
    level = [data]
    depth = 0
    while containers := {id(part): part for part in level if isinstance(part, _NESTING)}:
        depth += 1
        require_depth(depth)
        level = []
        for part in containers.values():
            level.extend(part.values() if isinstance(part, dict) else part)


def require_case_size(data: Mapping[str, Any], kinds: tuple[str, ...]) -> None:
    """On a case's unvalidated keys."""
    lists = {key: value for key, value in data.items() if isinstance(value, list | tuple)}
    require_at_most(sum(len(lists.get(k, ())) for k in kinds), MOST_PARTICIPANTS, "participants")
    branches = len(lists.get("line", ())) + len(lists.get("link", ()))
    require_at_most(branches, MOST_BRANCHES, "lines and links")
    for kind in kinds:
        for keys in lists.get(kind, ()):
            if isinstance(keys, dict):
                _require_list_sizes(kind, keys)


def _require_list_sizes(kind: str, keys: dict[str, Any]) -> None:
    for key, value in keys.items():
        if isinstance(value, list | tuple) and len(value) > MOST_PARTS:
            with naming(f"{kind} {keys.get('name')!r:.60}: {key}"):
                if isinstance(value[0], Real):
                    require_at_most(len(value), MOST_PERIODS, "periods")
                else:
                    require_at_most(len(value), MOST_PARTS, "entries")
