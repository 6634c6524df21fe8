"""The parts of a case for use in Python: a participant, a table, and a series."""

from __future__ import annotations

from numbers import Real
from typing import TYPE_CHECKING, Any

from poolmarket.cases.case import Case
from poolmarket.cases.changes.adding import lists_of
from poolmarket.cases.changes.keys import Part, path_of
from poolmarket.cases.changes.scaling import stated_instead
from poolmarket.cases.changes.selectors import places
from poolmarket.cases.changes.slips import require_start
from poolmarket.cases.kinds import LISTS
from poolmarket.cases.plain import to_plain
from poolmarket.cases.time_index import time_index
from poolmarket.market.base.by_product import ByProduct
from poolmarket.market.base.errors import CaseError, naming, some_of, suggest
from poolmarket.market.base.input_messages import meant_key, record_type, suggest_key
from poolmarket.market.base.record import Record

if TYPE_CHECKING:
    import pandas as pd


class UnknownNameError(CaseError, KeyError):
    """What a failed `case[name]` raises, so that either kind of handler catches it."""

    __str__ = CaseError.__str__  # a KeyError would show its message in quotes


def members(case: Case) -> dict[str, Record]:
    """By name. Where a line shares a participant's name, the participant has it."""
    found: dict[str, Record] = {}
    for kind in LISTS:
        for member in getattr(case, kind):
            found.setdefault(member.name, member)
    return found


def member(case: Case, name: str) -> Record:
    known = members(case)
    if name in known:
        return known[name]
    hint = suggest(str(name), known)
    if name in lists_of(Case):
        hint = f'case.table("{name}") gives all of that kind'
    elif name in Case.model_fields:
        hint = f"did you mean case.{name}?"
    raise UnknownNameError(f"{case.label}: no participant, line or link is named {name!r}; {hint}")


def table(case: Case, kind: str) -> pd.DataFrame:
    import pandas as pd

    kinds = lists_of(Case)
    if kind not in kinds:
        hint = suggest(meant_key(str(kind), Case) or str(kind), kinds)
        raise CaseError(f"{case.label}: {kind!r} is no list of tables; {hint}")
    records = getattr(case, kind) or ()
    if isinstance(records, Record):
        raise CaseError(f"{case.label}: {kind!r} is no list of tables here; use case.{kind}")
    rows = [_row(to_plain(record)) for record in records]
    declared = list(record_type(Case, kind, records).model_fields)
    columns = list(dict.fromkeys(column for row in rows for column in row))
    columns.sort(key=lambda column: declared.index(column.partition(".")[0]))
    frame = pd.DataFrame(rows, columns=columns or ["name"])
    return frame.set_index("name") if "name" in frame else frame


def _is_one_number(step: dict[str, Any]) -> bool:
    return step["off_hours"] == 0 and isinstance(step["cost"], float)


def _row(stated: dict[str, Any]) -> dict[str, Any]:
    """A table inside it is spread over dotted columns, as in a CSV file."""
    row: dict[str, Any] = {}
    for key, value in stated.items():
        if key == "start_cost" and len(value) == 1 and _is_one_number(value[0]):
            row[key] = value[0]["cost"]
        elif isinstance(value, dict) and value and key != "lines":  # an interface's, by name
            row |= {f"{key}.{inner}": part for inner, part in value.items()}
        else:
            row[key] = value
    return row


def series(case: Case, key: str) -> pd.Series[float]:
    import pandas as pd

    with naming(f"{case.label}: no series {key}"):
        path = path_of(key)
        require_start(case.stated(), path, Case)
        values = _found(case, "", path)
        if isinstance(values, Real) and not isinstance(values, bool):
            values = (float(values),) * case.periods
        if not (isinstance(values, tuple) and values and isinstance(values[0], float)):
            raise CaseError("it is not a number or a series; name one, as in load.town.mw")
    if path[-1].word.startswith("past_"):  # a history, which is not of the case's periods
        return pd.Series(values, name=key)
    index: pd.Index[Any] = pd.RangeIndex(1, case.periods + 1, name="period")
    if case.timestamps:
        index = time_index(case, None, None)
    steps = 1
    if path[-1].word == "actual_mw":
        steps = _found(case, "", path[:-1]).actual_steps(case.market.period_minutes)
    if steps > 1 and case.timestamps:
        minutes = list(range(steps)) * case.periods
        offsets = pd.to_timedelta(minutes, unit="min") * (case.market.period_minutes / steps)
        index = pd.DatetimeIndex(index.repeat(steps)) + offsets
    elif steps > 1:
        index = pd.RangeIndex(1, case.periods * steps + 1, name="interval")
    return pd.Series(values[: len(index)], index=index, name=key)


def _found(holder: Any, key: str, path: list[Part]) -> Any:
    """The value that holds, be it stated, implied or the default."""
    if not path:
        return holder
    word = path[0].word
    if isinstance(holder, tuple):
        items = [to_plain(item) for item in holder]
        chosen = places(key, items, path[0], [])
        if len(chosen) > 1:
            names = [getattr(holder[at], "name", at + 1) for at in chosen]
            raise CaseError(f"{word} stands for {some_of(names)}; name one of them")
        return _found(holder[chosen[0]], key, path[1:])
    if isinstance(holder, ByProduct):
        if word not in holder:
            raise CaseError(f"{key} states no {word}; {suggest(word, holder)}")
        return _found(holder[word], word, path[1:])
    if not isinstance(holder, Record):
        raise CaseError(f"{key} has no keys inside it; leave out {word}")
    if word not in type(holder).model_fields:
        raise CaseError(f"unknown key {word}; {suggest_key(word, type(holder))}")
    if getattr(holder, word) is None:
        instead = stated_instead(holder.stated(), word, type(holder))
        fix = f"ask for {instead}, which is" if instead else "set it first"
        raise CaseError(f"{word} is not stated; {fix}")
    return _found(getattr(holder, word), word, path[1:])
