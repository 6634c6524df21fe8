"""The points of a sweep, in grid order: each is the changes that make one run's case."""

import math
import random
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import suppress
from decimal import Decimal
from itertools import islice, product
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from poolmarket.cases.case import Case
from poolmarket.cases.changes import apply_changes
from poolmarket.cases.changes.keys import without_star
from poolmarket.cases.plain import pandas_in
from poolmarket.market.base.errors import CaseError, naming
from poolmarket.studies.sweep.values import (
    MOST_RUNS,
    read_changes,
    read_values,
    require_few_enough,
)

Point: TypeAlias = dict[str, Any]
NOTHING = "none"  # the value of `without` that leaves nobody out
_MISTYPED = re.compile(r"cannot set |cannot scale |unknown key |no kind, name or owner matches")
_MOST_TRIES = 25
_MARK = "\0"  # stands in for a value, and can be in no case


def grid(vary: Any, changes: Any, rules: Sequence[Any]) -> tuple[list[str], list[Point]]:
    """The keys, and each of `changes` with every combination of `vary` and `rules`."""
    if not isinstance(vary, Mapping):
        raise CaseError('vary must give each key its values, as in {"market.gap": [0, 0.01]}')
    axes = {key: _axis(key, values) for key, values in vary.items()}
    rows = [{}] if changes is None else _rows(changes)
    keys = [*dict.fromkeys(key for row in rows for key in row), *axes]
    if rules:
        keys.append("pricing")
        axes["pricing"] = list(rules)
    if not keys:
        raise CaseError("there is nothing to vary; give a key and its values, or a list of changes")
    seen = set()
    for key in keys:
        if not isinstance(key, str):
            raise CaseError(f"the key {key!r:.40} must be text, such as thermal.G1.max_mw")
        meant = "pricing" if key == "market.pricing" else key
        if meant in seen:
            raise CaseError(f"{meant} is varied twice; give all its values at once")
        seen.add(meant)
    require_few_enough(len(rows) * math.prod(map(len, axes.values())))
    combined = product(rows, *axes.values())
    return keys, [row | dict(zip(axes, values, strict=True)) for row, *values in combined]


def _axis(key: str, values: Any) -> list[Any]:
    with naming(f"cannot vary {key}"):
        listed = read_values(values) if isinstance(values, str) else _listed(values)
        return [_plain(value) for value in listed]


def _rows(changes: Any) -> list[Point]:
    if isinstance(changes, str | PathLike):
        changes = read_changes(Path(changes))
    elif hasattr(changes, "columns"):  # a DataFrame, in which NaN is an empty cell
        changes = [row.dropna().to_dict() for _, row in changes.astype(object).iterrows()]
    with naming("changes"):
        rows = _listed(changes)
        if not all(isinstance(row, Mapping) for row in rows):
            raise CaseError('give a dict for each run, as in [{"thermal.G1.max_mw": 400}]')
    return [_plain(row) for row in rows]


def _listed(values: Any) -> list[Any]:
    if isinstance(values, Mapping | Set) or not isinstance(values, Iterable):
        raise CaseError(f"give a list, not {values!r:.60}")
    listed = list(islice(values, MOST_RUNS + 1))
    if not 1 <= len(listed) <= MOST_RUNS:
        raise CaseError(f"give a list of 1 to {MOST_RUNS:,}")
    return listed


def _plain(value: Any) -> Any:
    """One spelling for each value: no numpy, and 400 for 400.0."""
    if (labelled := pandas_in(value)) is not None:
        return labelled  # the case reads it by its times
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple | range):
        return [*map(_plain, value)]
    if isinstance(value, Real | Decimal) and not isinstance(value, int):
        number = float(value)
        return int(number) if number.is_integer() and abs(number) < 1e15 else number
    return value


def split_rule(point: Point) -> tuple[Point, Point]:
    """The changes that call for a clearing of their own, and the pricing rule if there is one."""
    changes = {"market.pricing" if key == "pricing" else key: v for key, v in point.items()}
    rule = {}
    if "market.pricing" in changes:
        rule["market.pricing"] = changes.pop("market.pricing")
    return changes, rule


def left_out(point: Point) -> tuple[str, ...]:
    names = point.get("without")
    names = names if isinstance(names, list) else [names]
    return tuple(str(name) for name in names if name not in (None, NOTHING))


def case_at(base: Case, point: Point) -> Case:
    changes, rule = split_rule(point)
    changes.pop("without", None)
    if changes.get("name") is not None:  # a label, even if it looks like a number or a date
        changes["name"] = str(changes["name"])
    case = base.set_all(changes | rule) if changes or rule else base
    return case.without(*names) if (names := left_out(point)) else case


def require_known_keys(base: Case, points: list[Point]) -> None:
    """Refuse a mistyped key or name, a key that a later one undoes, and a sweep of no valid point.

    A key may suit only some points, as `factor` suits only a markup. It is mistyped if it suits
    none of a sample of them.
    """
    alike = defaultdict(list)
    for point in points:
        alike[tuple(point), left_out(point)].append(point)
    faults: list[list[CaseError]] = []
    for group in alike.values():
        sample = group if len(group) <= _MOST_TRIES else random.Random(0).sample(group, _MOST_TRIES)
        found = _faults(base, sample)
        if mistyped := [fault for fault in found if _MISTYPED.search(str(fault))]:
            raise mistyped[0]
        faults.append(found)
        for key in sample[0]:
            later = _undoing(base, sample[0], key)
            if later and all(_undoing(base, point, key) for point in sample):
                raise CaseError(
                    f"{key} would have no effect, since {later} comes after it and replaces it; "
                    "leave one out, or give a table before the keys inside it"
                )
    messages = [str(fault) for found in faults for fault in found]
    if all(faults) and (len(messages) == len(points) or len(set(messages)) == 1):
        raise faults[0][0]


def table_of(key: str) -> str:
    """The order of two changes matters only within one table of the case."""
    return key.split(".")[0].strip("\"'")


def _undoing(base: Case, point: Point, key: str) -> str | None:
    """The later change, if any, that leaves nothing of this one."""
    keys = [other for other in point if table_of(other) == table_of(key)]
    if key == keys[-1]:
        return None
    data = base.stated()
    at = keys.index(key)
    with suppress(CaseError):  # as when a later key lies inside this one
        data = apply_changes(
            data, {k: point[k] for k in keys[:at]} | {without_star(key)[0]: _MARK}, Case
        )
        for later in keys[at + 1 :]:
            data = apply_changes(data, {later: point[later]}, Case)
            if not _is_marked(data):
                return later
    return None


def _is_marked(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_is_marked, value.values()))
    if isinstance(value, list):
        return any(map(_is_marked, value))
    return isinstance(value, str) and value == _MARK


def _faults(base: Case, points: list[Point]) -> list[CaseError]:
    """What is wrong with each point; nothing, as soon as one is valid."""
    faults = []
    for point in points:
        try:
            case_at(base, point)
        except CaseError as fault:
            faults.append(fault)
        else:
            return []
    return faults
