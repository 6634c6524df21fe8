"""From a file to its table. Each file is read once."""

from dataclasses import replace
from pathlib import Path

from poolmarket.cases.files.decoding import decode
from poolmarket.cases.files.input_size import MOST_TABLE_BYTES
from poolmarket.cases.files.inputs import WORKBOOK_MARKS, read_bytes
from poolmarket.cases.tables.options import TableOptions
from poolmarket.cases.tables.sources.delimited import split
from poolmarket.cases.tables.sources.layout import Expected, header_of, lay_out
from poolmarket.cases.tables.sources.other_workbooks import OtherWorkbook
from poolmarket.cases.tables.sources.workbook import Workbook, unpack
from poolmarket.cases.tables.table import Row, Table, matching
from poolmarket.market.base.errors import CaseError, some_of, suggest


class TableFile:
    def __init__(self, path: Path) -> None:
        content: Workbook | OtherWorkbook | bytes = read_bytes(path, MOST_TABLE_BYTES)
        if isinstance(content, bytes) and content.startswith(WORKBOOK_MARKS):
            content = unpack(content)
        self._content = content
        self._decoded: dict[object, tuple[str, str | None]] = {}
        self._split: dict[object, tuple[list[Row], str]] = {}
        self._tables: dict[object, Table] = {}
        self._sheets_read: set[str] = set()

    def unread_sheets(self) -> list[str]:
        """The visible sheets of a workbook from which no table has been taken."""
        if isinstance(self._content, bytes):
            return []
        return [name for name in self._content.visible if name not in self._sheets_read]

    def is_sheet(self, word: str, name: str) -> bool:
        """Whether `sheet = word` stands for the sheet of this name."""
        return not isinstance(self._content, bytes) and _named(self._content, word) == name

    def table(
        self, options: TableOptions, expected: Expected, column: str = "", title: str = ""
    ) -> Table:
        """`column` helps to guess the encoding, and `title` to choose among sheets."""
        separator = None
        notes = []
        about: dict[str, object]
        if not isinstance(self._content, bytes):
            sheet = _sheet(self._content, options.sheet, expected, title)
            self._sheets_read.add(sheet)
            rows = self._content.rows(sheet)
            about = {"sheet": sheet}
            if not options.sheet and len(self._content.visible) > 1:
                notes.append(f"sheet {sheet!r} is read; set sheet for another")
            if isinstance(self._content, OtherWorkbook):
                notes.append("a unit or % that only a cell's format shows is read from xlsx alone")
        else:
            if options.sheet:
                raise CaseError("is text, not a workbook, so it has no sheets; leave sheet out")
            words = (column, *(word for pair in options.where for word in pair))
            foreign = [word for word in words if not word.isascii()]
            key = (options.encoding, *foreign)
            if key not in self._decoded:
                self._decoded[key] = decode(self._content, options.encoding, foreign)
            text, guess = self._decoded[key]
            form = (options.encoding or guess, options.separator)
            if form not in self._split:
                self._split[form] = split(text, options.separator)
            rows, separator = self._split[form]
            about = {"encoding": form[0] or "unicode", "separator": separator}
            if guess:
                notes.append(
                    f"it is not UTF-8, and is read as {guess}; if names look wrong, set encoding"
                )
        at = _header(rows, options.header_line, expected)
        same = (id(rows), at, options.where, *notes)
        if same not in self._tables:
            whole = (id(rows), at)
            table = self._tables.get(whole) or lay_out(rows, at, separator, about)
            self._tables[whole] = table
            for name, value in options.where:
                table = table.where(name, value)
            self._tables[same] = replace(table, notes=(*notes, *table.notes))
        return self._tables[same]


def _header(rows: list[Row], line: int | None, expected: Expected) -> int:
    if line is None:
        return header_of(rows, expected)[0]
    for at, (number, cells) in enumerate(rows):
        if number == line and any(cells):
            return at
    raise CaseError(f"header_line: line {line} is empty; give the line of the column names")


def _named(book: Workbook | OtherWorkbook, word: str) -> str | None:
    """The sheet of this name, or else of this number."""
    if found := matching(word, book.names):
        return book.names[found[0]]
    if word in map(str, range(1, len(book.names) + 1)):
        return book.names[int(word) - 1]
    return None


def _sheet(book: Workbook | OtherWorkbook, name: str | None, expected: Expected, title: str) -> str:
    if name is not None:
        if named := _named(book, name):
            return named
        raise CaseError(f"no sheet is named {name!r}; {suggest(name, book.names)}")
    if found := matching(title, book.visible):
        return book.visible[found[0]]
    filled = [n for n in book.visible if sum(any(cells) for _, cells in book.rows(n)) > 1]
    if not filled:
        raise CaseError("needs a sheet with a header row and at least one row of values")
    likely = [n for n in filled if header_of(book.rows(n), expected)[1]] or filled
    if len(likely) > 1:
        raise CaseError(
            f'say which sheet to read, with sheet = "..."; it has {some_of(likely, 10)}'
        )
    return likely[0]
