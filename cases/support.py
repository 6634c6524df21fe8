"""Refuse whatever a method does not list, so that no key of a case is silently ignored."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.market.base.errors import CaseError, some_of
from poolmarket.market.base.record import Record


class Keys(NamedTuple):
    """Keys that a method honours, in one class of record and in its subclasses."""

    record: type[Record]
    single: tuple[str, ...] = ()  # one value, or one table
    lists: tuple[str, ...] = ()  # the same, or a series, or a list of tables
    unchecked: tuple[str, ...] = ()  # whatever they hold


class _Unsupported(NamedTuple):
    key: str  # such as blocks.price
    owner: str | None = None  # the participant or line that states it
    form: str = ""  # if only its form is at fault
    fix: str = "remove that"


@dataclass(frozen=True)
class Support:
    """What a method honours. Any other key must be left out, or be at its default."""

    method: str  # as messages name it
    keys: tuple[Keys, ...]
    fallback: str | None = None  # the method to suggest

    def require_case(self, case: Case) -> None:
        self._refuse_first(self._in_record(case, "", None))

    def require_offers(self, offers: Iterable[Record]) -> None:
        """A strategy can put into an offer what the case does not state."""
        for offer in offers:
            self._refuse_first(self._in_record(offer, "", _name_of(offer)))

    def _refuse_first(self, unsupported: Iterator[_Unsupported]) -> None:
        found = next(unsupported, None)
        if found is None:
            return
        what = found.key
        fix = found.fix
        if found.owner:
            what += f" of {found.owner}"
        if found.form:
            what += f" as {found.form}"
        if self.fallback:
            fix += f", or use {self.fallback}"
        raise CaseError(f"{self.method} cannot honour {what}; {fix}")

    def _in_record(self, record: Record, path: str, owner: str | None) -> Iterator[_Unsupported]:
        listed = [keys for keys in self.keys if isinstance(record, keys.record)]
        if not listed:
            yield _Unsupported(path or f"the kind {type(record).__name__}", owner)
            return
        for key, value in record.stated().items():
            if any(key in keys.unchecked for keys in listed) or _is_default(record, key, value):
                continue
            if not _is_ours(record, key):
                continue
            place = f"{path}.{key}" if path else key
            may_be_list = any(key in keys.lists for keys in listed)
            if may_be_list or any(key in keys.single for keys in listed):
                yield from self._in_value(value, may_be_list, place, owner)
            else:
                yield _Unsupported(place, owner or _names_in(value))

    def _in_value(
        self, value: Any, may_be_list: bool, place: str, owner: str | None
    ) -> Iterator[_Unsupported]:
        tables = _tables_in(value)
        if isinstance(value, Mapping):
            yield _Unsupported(place, owner, "a table", "give one value")
        elif isinstance(value, list | tuple | np.ndarray) and not may_be_list:
            if tables:
                several = f"[[{place}]]"
                yield _Unsupported(several, owner or _names_in(value), fix=f"state one [{place}]")
            else:
                yield _Unsupported(place, owner, "a series", "give one value")
        for table in tables:
            if owner is None and (name := _name_of(table)):
                yield from self._in_record(table, "", name)
            else:
                yield from self._in_record(table, place, owner)


def _is_ours(record: Record, key: str) -> bool:
    """No method reads a field that a user's subclass adds, so none of them falls short on it."""
    ours = (kind for kind in type(record).__mro__ if kind.__module__.startswith("poolmarket."))
    return any(issubclass(kind, Record) and key in kind.model_fields for kind in ours)


def _is_default(record: Record, key: str, value: Any) -> bool:
    default = type(record).model_fields[key].get_default(call_default_factory=True)
    return not isinstance(value, np.ndarray) and value == default


def _tables_in(value: Any) -> tuple[Record, ...]:
    if isinstance(value, Record):
        return (value,)
    if isinstance(value, list | tuple) and value and isinstance(value[0], Record):
        return tuple(value)
    return ()


def _name_of(record: Record) -> str | None:
    name = getattr(record, "name", None)
    return None if name is None else repr(name)


def _names_in(value: Any) -> str:
    return some_of(filter(None, map(_name_of, _tables_in(value))))
