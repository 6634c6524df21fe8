"""The sheets of an xlsx workbook as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from typing import Any

from poolmarket.cases.files.input_size import (
    MOST_CELLS,
    MOST_ROWS,
    MOST_TABLE_BYTES,
    require_at_most,
)
from poolmarket.cases.files.inputs import MOST_BYTES, require_size
from poolmarket.cases.tables.numbers import Exact
from poolmarket.cases.tables.sources.cell_formats import cell_text, with_format
from poolmarket.cases.tables.sources.other_workbooks import OtherWorkbook
from poolmarket.cases.tables.table import Row
from poolmarket.market.base.errors import CaseError, some_of

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


@contextmanager
def _opening() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            yield
    except (CaseError, MemoryError):
        raise
    except Exception as error:  # zipfile, XML and openpyxl each fail in many ways
        raise CaseError(
            f"is a damaged xlsx workbook or zip file ({error!r:.80}); save it again"
        ) from None


def unpack(content: bytes) -> "Workbook | OtherWorkbook | bytes":
    """A workbook, or the one file in a zip archive."""
    if not content.startswith(b"PK"):
        return OtherWorkbook(content)
    with _opening():
        archive = zipfile.ZipFile(io.BytesIO(content))
        # zipfile never yields more than a member's stated size.
        require_size(sum(part.file_size for part in archive.filelist), MOST_BYTES, " once unpacked")
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if "xl/workbook.xml" in names:
            return Workbook(content, archive)
        if "xl/workbook.bin" in names or "content.xml" in names:
            return OtherWorkbook(content)
        if len(names) == 1:
            require_size(archive.getinfo(names[0]).file_size, MOST_TABLE_BYTES, " once unpacked")
            return archive.read(names[0])
    raise CaseError(
        f"is no workbook, but an archive of {some_of(map(repr, names), 3)}; "
        "unpack it, or save the table as xlsx or CSV"
    )


class Workbook:
    def __init__(self, content: bytes, archive: zipfile.ZipFile) -> None:
        self._content = content
        self._archive = archive
        self._sheets = self._open(data_only=True)
        self._rows: dict[str, list[Row]] = {}
        self.names = list(self._sheets)
        self.visible = [n for n, sheet in self._sheets.items() if sheet.sheet_state == "visible"]

    def _open(self, data_only: bool) -> dict[str, Any]:
        import openpyxl

        book = openpyxl.load_workbook(
            io.BytesIO(self._content), read_only=True, data_only=data_only, keep_links=False
        )
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # the stated ones are often wrong
        return {sheet.title: sheet for sheet in book.worksheets}

    @cached_property
    def _formulas(self) -> dict[str, Any]:
        return self._open(data_only=False)

    def rows(self, name: str) -> list[Row]:
        if name not in self._rows:
            with _opening():
                self._rows[name] = self._read(name)
        return self._rows[name]

    def _read(self, name: str) -> list[Row]:
        from openpyxl.utils import column_index_from_string

        sheet = self._sheets[name]
        count = 0
        rows: list[list[str]] = []
        for cells in sheet.iter_rows():
            rows.append(list(map(_text, cells)))
            count += len(cells)
            require_at_most(count, MOST_CELLS, "cells")
            require_at_most(len(rows), MOST_ROWS, "rows")
        source = self._archive.read(sheet._worksheet_path)
        if _FORMULA.search(source):
            self._show_uncomputed(name, rows)
        # A merged cell's value holds all the way down.
        for letters, first, last in _MERGED.findall(source):
            column = column_index_from_string(letters.decode()) - 1
            top, *below = rows[int(first) - 1 : int(last)] or [[]]
            count += len(below) * (column + 1)
            require_at_most(count, MOST_CELLS, "cells")
            if column >= len(top):
                continue
            for cells in below:
                cells.extend([""] * (column + 1 - len(cells)))
                cells[column] = top[column]
        return list(enumerate(rows, 1))

    def _show_uncomputed(self, name: str, rows: list[list[str]]) -> None:
        """Scripts save a formula with no result, or with 0 and a request to work it out."""
        pending = re.search(rb'fullCalcOnLoad="(1|true)"', self._archive.read("xl/workbook.xml"))
        blanks = ("", "0") if pending else ("",)
        sheets = zip(rows, self._sheets[name].rows, self._formulas[name].rows, strict=True)
        for texts, results, cells in sheets:
            for at, cell in enumerate(cells):
                if cell.data_type == "f" and results[at].data_type == "n" and texts[at] in blanks:
                    texts[at] = getattr(cell.value, "text", cell.value) or "="


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
            return Exact(str(value).zfill(len(cell.number_format)))
        return with_format(repr(value).removesuffix(".0"), cell.number_format)
    return cell_text(value, cell.number_format if isinstance(value, datetime) else None)
