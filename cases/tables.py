"""Clean CSV: UTF-8, commas, one header row, decimal points. Anything else is refused."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from poolmarket.cases.files import read_text
from poolmarket.market.errors import CaseError, suggest
from poolmarket.market.record import LARGEST

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_CLEAN = "save it as CSV with commas between cells, decimal points and one header row"


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


@dataclass(frozen=True)
class Table:
    columns: dict[str, list[str]]
    lines: list[int]  # where each row stands in the file

    def cells(self, column: str) -> list[str]:
        if column not in self.columns:
            raise CaseError(f"no column is named {column!r}; {suggest(column, self.columns)}")
        for line, cell in zip(self.lines, self.columns[column], strict=True):
            if not cell:
                raise CaseError(f"line {line}, column {column!r} is empty; fill in the cell")
        return self.columns[column]

    def numbers(self, column: str) -> list[float]:
        for line, cell in zip(self.lines, self.cells(column), strict=True):
            if not is_number(cell) or abs(float(cell)) > LARGEST:
                raise CaseError(
                    f"line {line}, column {column!r} holds {cell!r:.40}; "
                    "write a plain number, such as 1234.5"
                )
        return [float(cell) for cell in self.columns[column]]


def read_table(path: Path) -> Table:
    reader = csv.reader(io.StringIO(read_text(path), newline=""), strict=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row] or [""]) for row in reader]
    except csv.Error as error:
        raise CaseError(f"line {reader.line_num}: {error}; {_CLEAN}") from None
    while rows and not any(rows[-1][1]):
        rows.pop()
    if len(rows) < 2:
        raise CaseError("needs a header row and at least one row of values")
    (_, header), *body = rows
    if len(header) == 1 and re.search(r"[;\t|]", header[0]):
        raise CaseError(f"its cells are not separated by commas; {_CLEAN}")
    for line, row in body:
        if len(row) != len(header):
            fault = (
                f"has {len(row)} cells, but line 1 has {len(header)}" if any(row) else "is empty"
            )
            raise CaseError(f"line {line} {fault}; {_CLEAN}")
    columns = [(as_typed(name), [row[i] for _, row in body]) for i, name in enumerate(header)]
    columns = [(name, cells) for name, cells in columns if name or any(cells)]
    for name, count in Counter(name for name, _ in columns).items():
        if count > 1:
            raise CaseError(f"two columns are named {name!r}; rename one")
    return Table(dict(columns), [line for line, _ in body])


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    return text.getvalue()


def as_typed(cell: str) -> str:
    """Undo the apostrophe that csv_text adds."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
