"""A case as a workbook to edit, with a short case file beside it."""

from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from poolmarket.cases.case import FORMAT, Case
from poolmarket.cases.files.inputs import read_text
from poolmarket.cases.files.outputs import write_files
from poolmarket.cases.files.write_errors import writing
from poolmarket.cases.plain import without_code
from poolmarket.cases.reading import bundled_path, load
from poolmarket.cases.writing import inline, new_path, reading_comments, toml_text
from poolmarket.market.base.errors import CaseError, some_of
from poolmarket.market.base.input_messages import record_type
from poolmarket.output.workbook import Sheet, workbook_bytes

_FIRST_COLUMNS = (
    "name",
    "plant",
    "holder",
    "owner",
    "technology",
    "bus",
    "fuel",
    "min_mw",
    "max_mw",
)


_COST_COLUMNS = ("heat_rate", "variable_cost", "no_load_fuel", "start_fuel", "start_cost")
_HOW_TO_EDIT = """\
# The workbook has a sheet for each table below. Overwrite, add or delete its rows: an empty cell
# takes the default. Where a value varies by period, its row names a column of the sheet "series".
"""


class _Book:
    """Gathers the sheets, and gives what stands for each table and series in the case file."""

    def __init__(self, file: str, timestamps: list[str]) -> None:
        self.file = file
        self.timestamps = timestamps
        self.tables: list[Sheet] = []
        self.scenarios: list[dict[str, Any]] = []  # a row for each, of every plant
        self.series: dict[str, dict[str, list[float]]] = {}  # by sheet, then by column

    def table(self, kind: str, records: list[dict[str, Any]]) -> dict[str, Any]:
        rows = []
        for number, record in enumerate(records, 1):
            name = str(record.get("name", f"{kind}_{number}"))
            # A participant may have the name of a fuel or a contract.
            label = f"{kind}.{name}" if kind in ("fuel", "contract") else name
            rows.append(_cells(self.without_scenarios(self.without_series(record, label, {}))))
        self.tables.append(_sheet(kind, rows))
        return {"file": self.file, "sheet": kind, "empty": "default"}

    def without_scenarios(self, record: dict[str, Any]) -> dict[str, Any]:
        """The record with its scenarios moved to rows of their own sheet."""
        plant = {"plant": record.get("name")}
        rows = [plant | _cells(scenario) for scenario in record.get("scenarios", ())]
        if not rows or len({tuple(row) for row in (*self.scenarios[:1], *rows)}) > 1:
            return record  # rows with other keys would leave cells empty
        self.scenarios += rows
        return record | {"scenarios": {"sheet": "scenarios", "where": plant}}

    def without_series(self, value: Any, label: str, file: dict[str, str]) -> Any:
        """The value with each series moved to a column, and a reference in its place."""
        if isinstance(value, dict):
            return {k: self.without_series(v, f"{label}.{k}", file) for k, v in value.items()}
        if not isinstance(value, list):
            return value
        if not value or not all(isinstance(part, float) for part in value):
            return [self.without_series(v, f"{label}.{n}", file) for n, v in enumerate(value, 1)]
        sheet = "history" if label.rpartition(".")[2].startswith("past_") else "series"
        if label.endswith(".actual_mw") and len(value) > len(self.timestamps) > 0:
            sheet = "actuals"  # at a finer step, so the other series keep their timestamps
        self.series.setdefault(sheet, {})[label] = value
        return file | {"sheet": sheet, "column": label}

    def sheets(self) -> list[Sheet]:
        sheets = list(self.tables)
        if self.scenarios:
            sheets.append(_sheet("scenarios", self.scenarios))
        for name, columns in self.series.items():
            length = max(map(len, columns.values()))
            dated = name == "series" and len(self.timestamps) == length
            rows: list[list[Any]] = [["timestamp" if dated else "period", *columns]]
            for at in range(length):
                values = [column[at] if at < len(column) else None for column in columns.values()]
                rows.append([self.timestamps[at] if dated else at + 1, *values])
            sheets.append(Sheet(name, rows, number_format="General"))
        return sheets

    @property
    def is_dated(self) -> bool:
        lengths = map(len, self.series.get("series", {}).values())
        return max(lengths, default=None) == len(self.timestamps)


def _sheet(name: str, rows: list[dict[str, Any]]) -> Sheet:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    header = sorted(keys, key=_place)
    body = [[row.get(key) for key in header] for row in rows]
    return Sheet(name, [header, *body], number_format="General")


def _place(key: str) -> int:
    """What a plant is, then what it costs, then the rest in the case's order."""
    leading = (*_FIRST_COLUMNS, *_COST_COLUMNS)
    outer = key.partition(".")[0]
    return leading.index(outer) if outer in leading else len(leading)


def _cells(record: dict[str, Any]) -> dict[str, Any]:
    """One row. A table within it becomes dotted columns, and anything deeper is TOML in a cell."""
    cells: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict) and value and key != "lines":  # an interface's, by name
            cells |= {f"{key}.{inner}": _cell(part) for inner, part in value.items()}
        else:
            cells[key] = _cell(value)
    return cells


def _cell(value: Any) -> Any:
    if isinstance(value, list) and len(value) == 1 and isinstance(value[0], dict):
        step = value[0]
        if step.get("off_hours") == 0:  # one start step is written as its amount
            value = next(amount for key, amount in step.items() if key != "off_hours")
    return value if isinstance(value, str | float | int) else inline(value)


def _files(data: dict[str, Any], in_sheets: list[str], path: Path) -> dict[Path, str | bytes]:
    """The case file and its workbook, which holds these keys of the case."""
    workbook = path.with_suffix(".xlsx")
    book = _Book(workbook.name, data.get("timestamps", []))
    tables = {}
    rest = {}
    for key, value in data.items():
        if key not in in_sheets:
            rest[key] = value
        elif isinstance(value, list):
            tables[key] = book.table(key, value)
        else:
            rest[key] = book.without_series(value, key, {"file": workbook.name})
    if book.is_dated:
        del rest["timestamps"]
    sheets = book.sheets()
    if not sheets:
        raise CaseError("no table of this case fits a workbook; leave --xlsx out")
    return {path: toml_text(rest, tables), workbook: workbook_bytes(sheets)}


def _reads_back(files: dict[Path, str | bytes], case: Case) -> bool:
    with writing(next(iter(files))), TemporaryDirectory() as folder:
        copies = {Path(folder, path.name): content for path, content in files.items()}
        write_files(copies)
        try:
            return load(next(iter(copies))) == case
        except CaseError:
            return False


def write_new_workbook(name: str, source: str, **reading: Any) -> tuple[Path, list[str]]:
    """Write NAME.toml and NAME.xlsx, which load as an equal case; return the first, and notes."""
    path = new_path(name, ".xlsx")
    case = load(source, {"name": path.stem}, **reading)
    notes = list(case.source.notes)
    heading = reading_comments(source, notes)
    if bundled := bundled_path(source):
        lines = read_text(bundled).splitlines(keepends=True)
        about = "".join(takewhile(lambda line: line.startswith("#"), lines))
        heading = f"# Begun from {source}:{about.removeprefix('#')}\n{heading}"
    heading += _HOW_TO_EDIT
    data = {"format": FORMAT} | without_code(case.to_dict())
    keys = [key for key, value in data.items() if value and record_type(Case, key)]
    files = _files(data, keys, path)
    if not _reads_back(files, case):
        # A cell drops spaces at its ends, and holds only so much. TOML holds anything.
        tables = [key for key in keys if isinstance(data[key], list)]
        fitting = [key for key in tables if _reads_back(_files(data, [key], path), case)]
        files = _files(data, fitting, path)
        if not _reads_back(files, case):
            raise CaseError(f"{source} would not read back from a workbook; leave --xlsx out")
        kept = [key for key in tables if key not in fitting] or ["the settings' series"]
        notes.append(f"kept in {path.name}, as cells would not hold them: {some_of(kept, 20)}")
    write_files(files | {path: heading + str(files[path])}, is_untouched=lambda _: False)
    return path, notes
