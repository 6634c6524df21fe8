"""Write sheets as an xlsx workbook, but never over an input or a workbook the user has saved."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from hashlib import sha256
from math import isfinite
from numbers import Integral
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from poolmarket.cases.files.outputs import replacing, require_replaceable
from poolmarket.cases.files.write_errors import writing

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384  # Excel's limits
_LONGEST_NAME = 31
_WIDEST = 48
_WIDEST_PROSE = 70
_PROPERTIES = "docProps/core.xml"
_UNSEALED = b"poolmarket-" + b"0" * 64
_SEAL = re.compile(rb"poolmarket-[0-9a-f]{64}")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Heading(tuple[Any, ...]):
    """A row that heads a further table on the same sheet."""


class Share(float):
    """A number shown as a percentage."""


@dataclass(frozen=True)
class Sheet:
    """The first row is the header. It and the first `keys` columns stay in view."""

    name: str
    rows: Sequence[Sequence[Any]]
    keys: int = 1
    number_format: str = "#,##0.00"
    is_table: bool = True  # if not, nothing is frozen or filtered


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def require_workbook_path(path: Path, inputs: Iterable[Path]) -> None:
    require_replaceable([path], inputs, _is_untouched)


def write_workbook(path: Path, sheets: Iterable[Sheet], inputs: Iterable[Path]) -> None:
    # openpyxl keeps its sheets in temporary files, so it too can find the disk full.
    with replacing([path], inputs, _is_untouched) as drafts, writing(path):
        drafts.append(path, _sealed(_unsealed(sheets)))


def workbook_bytes(sheets: Iterable[Sheet]) -> bytes:
    """With no seal: the workbook is the user's from the start, and no output replaces it."""
    return _unsealed(sheets).getvalue()


def _unsealed(sheets: Iterable[Sheet]) -> io.BytesIO:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    book.properties.creator = "poolmarket"
    book.properties.identifier = _UNSEALED.decode()
    content = io.BytesIO()
    try:
        for sheet in sheets:
            for part in _within_limits(sheet):
                _fill(book.create_sheet(part.name), part)
        book.save(content)
    except OSError:
        # Each sheet has a temporary file, which would report the same fault when it is collected.
        for unfinished in book.worksheets:
            for stream in ("_rows", "_writer"):
                with suppress(Exception):
                    getattr(unfinished, stream).close()
        raise
    return content


def _within_limits(sheet: Sheet) -> Iterator[Sheet]:
    """A table too long or wide goes on in further sheets, each with the header and the keys."""
    header, *body = sheet.rows
    keys = sheet.keys
    rows = MOST_ROWS - 1
    columns = MOST_COLUMNS - keys
    name = re.sub(r"[\\/*?:\[\]']", " ", sheet.name)
    if len(body) <= rows and len(header) <= MOST_COLUMNS:
        yield replace(sheet, name=name[:_LONGEST_NAME])
        return
    number = 0
    for top in range(0, max(len(body), 1), rows):
        for left in range(keys, max(len(header), keys + 1), columns):
            number += 1
            part = [
                [*r[:keys], *r[left : left + columns]] for r in (header, *body[top : top + rows])
            ]
            suffix = f" ({number})"
            yield replace(sheet, name=name[: _LONGEST_NAME - len(suffix)] + suffix, rows=part)


def _fill(page: Any, sheet: Sheet) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    bold = Font(name="Calibri", size=11, bold=True)
    tint = PatternFill("solid", fgColor="E4E8EC")
    filter_indent = 2 if sheet.is_table else 0  # room for the filter's button
    sides = {
        "left": Alignment("left", "top", wrap_text=True),
        "right": Alignment("right", "top", wrap_text=True, indent=filter_indent),
    }

    def cell(value: Any, heads: bool, side: str) -> Any:
        if value is None or isinstance(value, Integral):
            return value
        if isinstance(value, float) and isfinite(value):
            made = WriteOnlyCell(page, repr(float(value)))  # openpyxl would keep 16 digits of 17
            made.data_type = "n"
            made.number_format = "0.0000%" if isinstance(value, Share) else sheet.number_format
        else:
            value = str(value)
            made = WriteOnlyCell(page, _NOT_IN_XML.sub("\ufffd", value))
            made.data_type = "s"  # or =1+1 would be a formula, and #N/A an error
            made.quotePrefix = value.lstrip().startswith(("=", "+", "-", "@"))
            if heads or not sheet.is_table:
                made.alignment = sides[side]
        if heads:
            made.font = bold
            made.fill = tint
        return made

    columns = _columns(sheet)
    for number, (width, _) in enumerate(columns, 1):
        page.column_dimensions[get_column_letter(number)].width = width
    if sheet.is_table:
        page.freeze_panes = f"{get_column_letter(sheet.keys + 1)}2"
        page.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(sheet.rows)}"
        page.print_title_rows = "1:1"
    else:
        page.sheet_view.showGridLines = False
    for number, row in enumerate(sheet.rows):
        heads = number == 0 or isinstance(row, Heading)
        page.append([cell(value, heads, columns[i][1]) for i, value in enumerate(row)])


def _columns(sheet: Sheet) -> list[tuple[int, str]]:
    """Each column's width, so that no number shows as ####, and the side its text is set to."""
    widest = _WIDEST if sheet.is_table else _WIDEST_PROSE
    found = []
    for i in range(max(map(len, sheet.rows))):
        values = [row[i] for row in sheet.rows if i < len(row) and row[i] is not None]
        texts = [len(value) for value in values if isinstance(value, str)]
        sizes = [abs(value) for value in values if isinstance(value, int | float)]
        digits = len(f"{-max(sizes, default=0):,.0f}") + len(sheet.number_format.partition(".")[2])
        width = max(min(max(texts, default=0), widest), digits) + 5
        found.append((width, "right" if sizes else "left"))
    return found


def _sealed(unsealed: io.BytesIO) -> bytes:
    """The workbook with a digest of itself, which no longer fits once anyone has saved it again."""
    sealed = io.BytesIO()
    with ZipFile(unsealed) as parts, ZipFile(sealed, "w", ZIP_DEFLATED) as archive:
        for name in parts.namelist():
            content = parts.read(name)
            if name == _PROPERTIES:
                content = content.replace(_UNSEALED, _seal(parts))
            archive.writestr(name, content)
    return sealed.getvalue()


def _seal(parts: ZipFile) -> bytes:
    digest = sha256()
    for name in parts.namelist():
        content = parts.read(name)
        digest.update(_SEAL.sub(b"", content) if name == _PROPERTIES else content)
    return b"poolmarket-" + digest.hexdigest().encode()


def _is_untouched(path: Path) -> bool:
    try:
        with ZipFile(path) as parts:
            found = _SEAL.search(parts.read(_PROPERTIES))
            return found is not None and found[0] == _seal(parts)
    except Exception:  # a file that is not ours can fail to unpack in a dozen ways
        return False
