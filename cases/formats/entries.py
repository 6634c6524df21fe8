"""An object of another tool's JSON, read key by key, so that the keys left over can be listed."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from poolmarket.cases.formats.findings import Findings, printable
from poolmarket.market.base.errors import CaseError, suggest
from poolmarket.market.base.quantities import Floats
from poolmarket.market.base.record import LARGEST

_REQUIRED: Any = object()
_KINDS: dict[type, str] = {str: "text", list: "a list", dict: "an object"}


@dataclass
class Reading:
    """What all the entries of one file share."""

    findings: Findings
    periods: int = 1
    hours: float = 1.0  # of a period
    buses: Collection[str] = ()


@dataclass
class Entry:
    """A key that is null is absent. A series has one value, or one for each period."""

    reading: Reading
    data: dict[str, Any]
    place: str = ""
    name: str = ""
    _read: set[str] = field(default_factory=set)

    def error(self, text: str) -> CaseError:
        return CaseError(printable(f"{self.place}: {text}" if self.place else text))

    def unsupported(self, what: str) -> None:
        names = [self.name] if self.name else []
        self.reading.findings.unsupported(what, *names)

    def approximate(self, sentence: str) -> None:
        self.reading.findings.approximate(sentence, self.name)

    def has(self, key: str) -> bool:
        return self.data.get(key) is not None

    def value(self, key: str, default: Any = _REQUIRED) -> Any:
        self._read.add(key)
        if self.has(key):
            return self.data[key]
        if default is _REQUIRED:
            raise self.error(f"{key} is missing; add it")
        return default

    def typed(self, key: str, kind: type, default: Any = _REQUIRED) -> Any:
        if not isinstance(value := self.value(key, default), kind):
            raise self.error(f"{key} must be {_KINDS[kind]}, not {value!r:.40}")
        return value

    def choice(self, key: str, known: Collection[str], default: Any = _REQUIRED) -> str:
        if (word := str(self.typed(key, str, default)).lower()) not in known:
            raise self.error(f"{key} {word!r:.40} is unknown; {suggest(word, known)}")
        return word

    def bus(self, key: str) -> str:
        if (bus := str(self.value(key))) not in self.reading.buses:
            raise self.error(f"{key} {bus!r:.40} is no bus; {suggest(bus, self.reading.buses)}")
        return bus

    def table(self, key: str, default: Any = _REQUIRED) -> "Entry":
        place = f"{self.place}: {key}" if self.place else key
        return Entry(self.reading, self.typed(key, dict, default), place, self.name)

    def entries(self, key: str) -> Iterator["Entry"]:
        """The named objects under a key."""
        table = self.table(key, {})
        for name in table.data:
            yield Entry(self.reading, table.typed(name, dict), f"{key} {name!r}", name)

    def each(self, key: str, value: Any) -> list[Any]:
        """A series' items, from a list, from Egret's time_series object, or from a lone value."""
        if isinstance(value, dict) and value.get("data_type") == "time_series":
            value = Entry(self.reading, value, f"{self.place}: {key}").typed("values", list)
        if not isinstance(value, list):
            return [value]
        if len(value) != self.reading.periods:
            raise self.error(
                f"{key} has {len(value)} values for {self.reading.periods} periods; "
                "give one a period"
            )
        return value

    def numbers(self, key: str, items: list[Any], least: float = -LARGEST) -> Floats:
        for item in items:
            if type(item) not in (int, float) or not least <= item <= LARGEST:
                raise self.error(
                    f"{key} must be a number from {least:g} to {LARGEST:g}, not {item!r:.40}"
                )
        return np.array(items, dtype=float)

    def series(self, key: str, default: Any = _REQUIRED, least: float = -LARGEST) -> Floats:
        return self.numbers(key, self.each(key, self.value(key, default)), least)

    def number(self, key: str, default: Any = _REQUIRED, least: float = 0) -> float:
        """One value for the day. Of a series that varies, the mean."""
        values = self.series(key, default, least)
        if np.ptp(values) == 0:
            return float(values[0])
        self.unsupported(f"changes of {key} over time")
        return float(values.mean())

    def limit(self, key: str) -> float | None:
        """None for a limit that is absent, or so large that it stands for none."""
        return None if self._is_unlimited(key) else self.number(key)

    def limits(self, key: str) -> Floats | None:
        """As `limit`, for one that may vary."""
        return None if self._is_unlimited(key) else self.series(key, least=0)

    def _is_unlimited(self, key: str) -> bool:
        value = self.value(key, np.inf)
        return type(value) in (int, float) and value >= LARGEST

    def flags(self, key: str, default: bool | None = None) -> list[bool | None]:
        items = self.each(key, self.value(key, default))
        for item in items:
            if item not in (None, 0, 1):
                raise self.error(f"{key} must be true, false or null, not {item!r:.40}")
        return [default if item is None else bool(item) for item in items]

    def finish(self, harmless: Collection[str] = (), unless_zero: Collection[str] = ()) -> None:
        """List the keys that were not read. A key that is in neither group is unknown."""
        for key, value in self.data.items():
            if key in self._read or value is None:
                continue
            if key in harmless or (key in unless_zero and _is_zero(value)):
                self.reading.findings.harmless(key)
            else:
                self.unsupported(key if key in unless_zero else f"the unknown key {key!r:.60}")


def _is_zero(value: Any) -> bool:
    if isinstance(value, dict) and value.get("data_type") == "time_series":
        value = value.get("values")
    return not any(value) if isinstance(value, list) else not value
