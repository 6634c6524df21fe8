"""Replace each `{ file = ... }` by what the file holds, before anything is validated."""

from contextlib import suppress
from datetime import timedelta
from os import PathLike
from pathlib import Path
from typing import Any

from poolmarket.agents.strategies import KINDS
from poolmarket.cases.changes import apply_changes
from poolmarket.cases.consistency.alignment import Dating, Timed, shared_timestamps
from poolmarket.cases.consistency.spellings import merge_spellings
from poolmarket.cases.files.input_size import require_shallow
from poolmarket.cases.plain import to_plain
from poolmarket.cases.tables.fitting import fit
from poolmarket.cases.tables.options import RecordOptions, SeriesOptions
from poolmarket.cases.tables.records import read_records
from poolmarket.cases.tables.series import Series, SeriesFile
from poolmarket.market.base.errors import CaseError, naming
from poolmarket.market.base.input_messages import record_type
from poolmarket.market.book.settings import Market


class Resolver:
    """Finds files from one folder, reads each once, and remembers which it read.

    `schema` is the record class that the data is meant for.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._files: dict[Path, SeriesFile] = {}
        self._notes: list[str] = []
        self.dating = Dating()
        self._timed: list[Timed] = []
        self._past: list[Timed] = []  # one record's history, which is not of the case's days
        self._market: Any = None  # None until `resolve`, so `expand` reads no series

    @property
    def files(self) -> list[Path]:
        return [path.absolute() for path in self._files]

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(self._notes))

    def expand(self, data: dict[str, Any], schema: Any) -> dict[str, Any]:
        """Read the tables of participants. Not the series: a change may still set their period."""
        require_shallow(data)
        expanded = self._record(data, schema)
        tables = {
            key: Path(str(value["file"])).name
            for key, value in data.items()
            if isinstance(value, dict) and "file" in value and record_type(schema, key)
        }
        if tables:
            self._notes += merge_spellings(expanded, tables)
        return expanded

    def resolve(self, data: dict[str, Any], schema: Any) -> dict[str, Any]:
        """Read the tables and the series, and give a case the timestamps of its series."""
        self._market = to_plain(data.get("market")) or {}
        loads_first = {key: data[key] for key in sorted(data, key=lambda key: key != "load")}
        data = data | self.expand(loads_first, schema)
        if self._timed and "timestamps" in schema.model_fields:
            found, self.dating = shared_timestamps(
                self._timed, data.get("timestamps"), self._notes, self.dating
            )
            if found:
                data["timestamps"] = found
        self.dating.require_agreement(self._periods())
        return data

    def _record(self, data: dict[str, Any], schema: Any) -> dict[str, Any]:
        known = getattr(schema, "model_fields", ())
        data = {
            key: self._value(key, value, schema)
            if key in known and isinstance(value, dict | list)
            else value
            for key, value in data.items()
        }
        if self._past:
            shared_timestamps(self._past, None, self._notes, Dating())[1].require_agreement(None)
            self._past.clear()
        return data

    def _value(self, key: str, value: Any, schema: Any) -> Any:
        inner = record_type(schema, key)
        if isinstance(value, dict) and "file" in value:
            with naming(key):
                value = self._table(key, value, inner) if inner else self._series(key, value)
        if key == "strategy" and isinstance(value, dict):  # its kind says which keys it has
            inner = KINDS.get(str(value.get("kind")))
        if inner and isinstance(value, dict):
            with naming(key):
                return self._record(value, inner)
        if inner and isinstance(value, list):
            return [self._item(key, at, item, inner) for at, item in enumerate(value, 1)]
        return value

    def _item(self, key: str, at: int, item: Any, schema: Any) -> Any:
        if not isinstance(item, dict):
            return item
        with naming(f"{key} {item['name']!r}" if "name" in item else f"{key}[{at}]"):
            return self._record(item, schema)

    def _open(self, path: Path) -> SeriesFile:
        if path not in self._files:
            self._files[path] = SeriesFile(path)
        return self._files[path]

    def _table(self, key: str, reference: dict[str, Any], schema: Any) -> list[dict[str, Any]]:
        options = RecordOptions(**_keys(reference))
        path = self.folder / options.file
        with naming(path):
            records, notes = read_records(self._open(path), options, schema, key)
            require_shallow(records)
        self._notes += [f"{path.name}: {note}" for note in notes]
        return records

    def _series(self, key: str, reference: dict[str, Any]) -> Any:
        if self._market is None:
            if isinstance(reference["file"], str | PathLike):
                return reference | {"file": self.folder / reference["file"]}
            return dict(reference)
        # A change such as load.town.mw.3 has left a period's number among the keys.
        edits = {f"{key}.{k}": value for k, value in _keys(reference).items() if k.isdecimal()}
        options = SeriesOptions(**{k: v for k, v in _keys(reference).items() if not k.isdecimal()})
        path = self.folder / options.file
        period = self._period()
        with naming(path):
            series = self._read(key, self._open(path), options, period)
            fitted = fit(series, options, key, period)
        self._notes += [f"{path.name}: {note}" for note in fitted.notes]
        if fitted.starts:
            label = f"{path.name} ({series.name})"
            chosen = options.start is not None
            joined = bool(series.times.written)
            starts = series.times.as_written(fitted.starts)
            timed = Timed(label, starts, series.times.dated or joined, chosen, joined)
            if key.startswith("past_"):
                self._past.append(timed)
            else:
                self._timed.append(timed)
        return apply_changes({key: fitted.values}, edits, None)[key]

    def _read(
        self, key: str, file: SeriesFile, options: SeriesOptions, period: timedelta | None
    ) -> Series:
        """The whole column; or, if it has a fault after `market.periods`, only so many."""
        try:
            return file.series(options, period)
        except CaseError:
            periods = self._periods()
            if periods and not key.startswith("past_"):
                with suppress(CaseError):
                    first = options.model_copy(update={"periods": options.periods or periods})
                    return file.series(first, period)
            raise

    def _periods(self) -> int | None:
        periods = self._market.get("periods") if isinstance(self._market, dict) else None
        return periods if type(periods) is int and periods > 0 else None

    def _period(self) -> timedelta | None:
        """None if period_minutes is bad, which validation will say."""
        stated = self._market if isinstance(self._market, dict) else {}
        try:
            market = Market(**{k: v for k, v in stated.items() if k == "period_minutes"})
        except CaseError:
            return None
        return timedelta(minutes=market.period_minutes) or None


def _keys(reference: dict[Any, Any]) -> dict[str, Any]:
    return {str(key): value for key, value in reference.items()}
