"""Records as the lists and dicts that TOML and JSON hold."""

import sys
from numbers import Real
from typing import Any

from poolmarket.agents.strategies import kind_of
from poolmarket.cases.tables.frames import Held
from poolmarket.market.base.by_product import ByProduct
from poolmarket.market.base.labelled import Unaligned, is_labelled
from poolmarket.market.base.record import Record
from poolmarket.market.book.settings import name_of


def to_plain(value: Any) -> Any:
    """Only stated keys are kept. A user's own strategy stays the object it is."""
    if isinstance(value, Unaligned):
        return value.source
    if isinstance(value, tuple):
        is_series = value and isinstance(value[0], float)
        return list(value) if is_series else [to_plain(part) for part in value]
    if isinstance(value, ByProduct):
        return {product: to_plain(part) for product, part in value.items()}
    if not isinstance(value, Record):
        return value
    keys = {key: to_plain(part) for key, part in value.stated().items()}
    kind = kind_of(value)
    return {"kind": kind} | keys if kind else keys


def pandas_in(value: Any) -> Any:
    """The DataFrame or labelled Series that a value is or stands for; else None."""
    if isinstance(value, Unaligned):
        return value.source
    if isinstance(value, Held):
        value = value.value
    return value if is_labelled(value) else None


def holds_pandas(value: Any) -> bool:
    """Whether there is a DataFrame or a labelled Series anywhere inside."""
    pending = [value] if "pandas" in sys.modules else []
    seen = set()  # unvalidated data may hold itself
    while pending:
        part = pending.pop()
        if part is None or type(part) in (float, int, str, bool) or id(part) in seen:
            continue
        seen.add(id(part))
        if type(part) in (list, tuple):
            if part and not isinstance(part[0], float):
                pending += part
        elif isinstance(part, dict):
            pending += part.values()
        elif pandas_in(part) is not None:
            return True
        elif isinstance(part, Record):
            pending += vars(part).values()
    return False


def without_code(value: Any) -> Any:
    """Plain data that can be saved: a user's own strategy or rule is replaced by its name."""
    if isinstance(value, dict):
        return {key: without_code(part) for key, part in value.items()}
    if isinstance(value, list):
        return [without_code(part) for part in value]
    if isinstance(value, str | float | int):
        return value
    return {"kind": "external", "name": name_of(value)}


def first_list_length(value: Any) -> int | None:
    """The length of the first list of numbers found anywhere in unvalidated data."""
    if isinstance(value, Record):
        value = to_plain(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        value = value.values()
    elif not isinstance(value, list | tuple | range):
        return None
    elif value and isinstance(value[0], Real):
        return len(value)
    return next(filter(None, map(first_list_length, value)), None)
