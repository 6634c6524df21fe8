"""Replace each `{ file = ... }` and each pandas object by what it holds, before validation."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from os import PathLike
from pathlib import Path
from typing import Any, get_args, get_origin

from poolmarket.agents.strategies import KINDS
from poolmarket.cases.changes import apply_changes
from poolmarket.cases.changes.scaling import AFTER_READING
from poolmarket.cases.consistency.alignment import Dating, Timed, shared_timestamps
from poolmarket.cases.consistency.spellings import merge_spellings
from poolmarket.cases.files.input_size import require_shallow
from poolmarket.cases.plain import holds_pandas, pandas_in, to_plain
from poolmarket.cases.tables.fitting import fit, fit_finely
from poolmarket.cases.tables.frames import Frame, in_rows, speaking_of_rows
from poolmarket.cases.tables.fuel_units import FuelUnits
from poolmarket.cases.tables.options import RecordOptions, SeriesOptions
from poolmarket.cases.tables.records import read_records
from poolmarket.cases.tables.series import Series, SeriesFile
from poolmarket.cases.tables.unread_sheets import unread_sheet_notes
from poolmarket.market.base.by_product import BY_PRODUCT
from poolmarket.market.base.errors import CaseError, naming
from poolmarket.market.base.input_messages import record_type
from poolmarket.market.base.labelled import is_frame
from poolmarket.market.base.record import Record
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
        self._place: list[str] = []  # the path to the key being read, which names a pandas object
        self._with_pandas = False
        self._fuel_units = FuelUnits()
        self._real_time = False
        self._keeps_step = False  # an actual_mw that is finer than the market is not averaged
        self._actual_minutes: float | None = None  # of the one just read, if its times say

    @property
    def files(self) -> list[Path]:
        return [path.absolute() for path in self._files]

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(self._notes))

    def expand(self, data: dict[str, Any], schema: Any) -> dict[str, Any]:
        """Read the tables of participants. Not the series: a change may still set their period."""
        require_shallow(data)
        self._with_pandas = holds_pandas(data)
        expanded = self._record(data, schema)
        tables = {
            key: key if _is_pandas(reference) else Path(str(reference["file"])).name
            for key, value in data.items()
            if (reference := _reference(value))
            and isinstance(expanded[key], list)
            and record_type(schema, key)
        }
        if tables:
            self._notes += merge_spellings(expanded, tables)
        return expanded

    def note_unread_sheets(self, expanded: dict[str, Any], schema: Any) -> None:
        """For a whole case: a file of changes is expected to read only some sheets."""
        tables = [
            key
            for key, field in schema.model_fields.items()
            if record_type(schema, key) and _holds_tuple(field.annotation)
        ]
        for path, file in self._files.items():
            self._notes += unread_sheet_notes(path, file, expanded, tables)

    def resolve(self, data: dict[str, Any], schema: Any) -> dict[str, Any]:
        """Read the tables and the series, and give a case the timestamps of its series."""
        self._market = {} if data.get("market") is None else to_plain(data["market"])
        self._real_time = data.get("real_time") is not None or (
            isinstance(self._market, dict) and self._market.get("clearing") == "stochastic"
        )
        loads_first = {key: data[key] for key in sorted(data, key=lambda key: key != "load")}
        data = data | self.expand(loads_first, schema)
        if self._timed and ("timestamps" in schema.model_fields or "timestamps" in data):
            found, self.dating = shared_timestamps(
                self._timed, data.get("timestamps"), self._notes, self.dating
            )
            if found:
                data["timestamps"] = found
        self.dating.require_agreement(self._periods())
        return data

    def _record(self, data: dict[str, Any], schema: Any) -> dict[str, Any]:
        known = getattr(schema, "model_fields", ())
        data = dict(data)
        for key, value in list(data.items()):
            if key in known and (isinstance(value, dict | list) or self._has_pandas(value)):
                self._keeps_step = self._real_time or "actual_minutes" in data
                data[key] = self._value(key, value, schema)
            if minutes := self._actual_minutes:
                self._actual_minutes = None
                if "actual_minutes" in data or timedelta(minutes=minutes) != self._period():
                    data["actual_minutes"] = minutes
        if self._past:
            shared_timestamps(self._past, None, self._notes, Dating())[1].require_agreement(None)
            self._past.clear()
        return data

    def _has_pandas(self, value: Any) -> bool:
        return self._with_pandas and holds_pandas(value)

    @contextmanager
    def _inside(self, step: object, label: str | None = None) -> Iterator[None]:
        self._place.append(str(step))
        try:
            with naming(label):
                yield
        finally:
            self._place.pop()

    def _value(self, key: str, value: Any, schema: Any) -> Any:
        inner = record_type(schema, key, [] if _reference(value) else value)
        if key in BY_PRODUCT and isinstance(value, dict) and "file" not in value:
            return {name: self._of_product(key, name, own, schema) for name, own in value.items()}
        if _holds_text(schema, key) and pandas_in(value) is not None:
            return pandas_in(value).to_numpy(dtype=object).ravel().tolist()
        if get_origin(schema.model_fields[key].annotation) is dict and isinstance(value, dict):
            return value  # its keys are names, and one may be "file"
        if reference := _reference(value):
            if _is_pandas(reference):
                _require_fitting(schema, key, pandas_in(reference["file"]))
            with self._inside(key, key):
                value = (
                    self._table(key, reference, inner) if inner else self._series(key, reference)
                )
        if key == "strategy" and isinstance(value, dict):  # its kind says which keys it has
            inner = KINDS.get(str(value.get("kind")))
        if isinstance(value, Record):
            with self._inside(key, key):
                return self._rebuilt(value)
        if inner and isinstance(value, dict):
            with self._inside(key, key):
                return self._record(value, inner)
        if inner and isinstance(value, list | tuple):
            with self._inside(key):
                return [self._item(key, at, item, inner) for at, item in enumerate(value, 1)]
        return value

    def _of_product(self, key: str, product: str, value: Any, schema: Any) -> Any:
        reference = _reference(value)
        if not reference:
            return value
        if _is_pandas(reference):
            _require_fitting(schema, key, pandas_in(reference["file"]))
        with self._inside(f"{key}.{product}", f"{key}.{product}"):
            return self._series(key, reference)

    def _item(self, key: str, at: int, item: Any, schema: Any) -> Any:
        if isinstance(item, Record) and self._has_pandas(item):
            if type(item) is not schema:
                with self._inside(getattr(item, "name", at)):
                    return self._rebuilt(item)
            item = item.stated()
        if not isinstance(item, dict):
            return item
        label = f"{key} {item['name']!r}" if "name" in item else f"{key}[{at}]"
        with self._inside(item.get("name", at), label):
            return self._record(item, schema)

    def _rebuilt(self, record: Record) -> Record:
        """Of the same class, which may be a user's own."""
        if self._market is None:
            return record
        return type(record)(**self._record(record.stated(), type(record)))

    @contextmanager
    def _opened(
        self, reference: dict[str, Any], named_rows: bool = False
    ) -> Iterator[tuple[SeriesFile, str]]:
        """The file or the pandas object, and what notes call it."""
        if _is_pandas(reference):
            frame = Frame(pandas_in(reference["file"]), named_rows=named_rows)
            with speaking_of_rows():
                yield frame, ".".join(self._place)
            return
        path = self.folder / str(reference["file"])
        with naming(path):
            if path not in self._files:
                self._files[path] = SeriesFile(path)
            yield self._files[path], path.name

    def _note(self, file: SeriesFile, name: str, notes: list[str]) -> None:
        if isinstance(file, Frame):
            notes = list(map(in_rows, notes))
        self._notes += [f"{name}: {note}" for note in notes]

    def _table(self, key: str, reference: dict[str, Any], schema: Any) -> list[dict[str, Any]]:
        options = RecordOptions(**_keys(reference))
        with self._opened(reference, named_rows="name" in schema.model_fields) as (file, name):
            if isinstance(file, Frame) and file.empty:
                return []
            records, notes = read_records(file, options, schema, key, self._fuel_units)
            require_shallow(records)
        self._note(file, name, notes)
        return records

    def _series(self, key: str, reference: dict[str, Any]) -> Any:
        if self._market is None:
            if isinstance(reference["file"], str | PathLike):
                return reference | {"file": self.folder / reference["file"]}
            return dict(reference)
        options = SeriesOptions(**{k: v for k, v in _keys(reference).items() if k != AFTER_READING})
        period = self._period()
        with self._opened(reference) as (file, name):
            series = self._read(key, file, options, period)
            if key == "actual_mw" and self._keeps_step and period:
                fitted, self._actual_minutes = fit_finely(series, options, key, period)
            else:
                fitted = fit(series, options, key, period)
        self._note(file, name, fitted.notes)
        if fitted.starts:
            label = name if isinstance(file, Frame) else f"{name} ({series.name})"
            chosen = options.start is not None
            joined = bool(series.times.written)
            starts = series.times.as_written(fitted.starts)
            timed = Timed(label, starts, series.times.dated or joined, chosen, joined)
            if key.startswith("past_"):
                self._past.append(timed)
            else:
                self._timed.append(timed)
        values = {key: fitted.values}
        for rest, value in reference.get(AFTER_READING, ()):
            values = apply_changes(values, {key + rest: value}, None)
        return values[key]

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


def _reference(value: Any) -> dict[str, Any] | None:
    """A pandas object is short for `{ file = that }`, which may have options too."""
    if isinstance(value, dict):
        return value if "file" in value else None
    found = pandas_in(value)
    return None if found is None else {"file": found}


def _is_pandas(reference: dict[str, Any]) -> bool:
    return pandas_in(reference["file"]) is not None


def _require_fitting(schema: Any, key: str, labelled: Any) -> None:
    """Only a series and a list of tables take a pandas object."""
    inner = record_type(schema, key)
    if not _holds_tuple(schema.model_fields[key].annotation):
        wanted = "a dict of its keys" if inner else "one value for the whole day"
    elif inner and not is_frame(labelled):
        wanted = "a DataFrame with a row for each, as in frame.loc[[name]]"
    else:
        return
    raise CaseError(f"{key} takes no {type(labelled).__name__}; give {wanted}")


def _holds_text(schema: Any, key: str) -> bool:
    """Whether the key is a list of names or times, to which an index adds nothing."""
    parts = get_args(schema.model_fields[key].annotation)
    return len(parts) == 2 and parts[1] is ... and str in (parts[0], *get_args(parts[0]))


def _holds_tuple(annotation: Any) -> bool:
    return get_origin(annotation) is tuple or any(map(_holds_tuple, get_args(annotation)))


def _keys(reference: dict[Any, Any]) -> dict[str, Any]:
    keys = {str(key): value for key, value in reference.items()}
    return keys | {"file": "pandas"} if _is_pandas(reference) else keys
