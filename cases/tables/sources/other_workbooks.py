"""The sheets of an xls, xlsb or ods workbook as rows of text. Their formats cannot be read."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta

from poolmarket.cases.files.input_size import MOST_CELLS, MOST_ROWS, require_at_most
from poolmarket.cases.tables.sources.cell_formats import Unformatted, cell_text
from poolmarket.cases.tables.table import Row
from poolmarket.market.base.errors import CaseError

_DURATION = re.compile(r"PT(\d{1,4})H(\d\d?)M(\d\d?)S")


@contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except (CaseError, MemoryError, KeyboardInterrupt, SystemExit, ImportError):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        raise CaseError(
            f"is a damaged workbook, one with a password, or none at all ({error!s:.80}); "
            "save it as xlsx or CSV, without a password"
        ) from None


class OtherWorkbook:
    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        with _opening():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        self._rows: dict[str, list[Row]] = {}

    def rows(self, name: str) -> list[Row]:
        if name not in self._rows:
            with _opening():
                self._rows[name] = self._read(name)
        return self._rows[name]

    def _read(self, name: str) -> list[Row]:
        from python_calamine import MergedCellsNotSupported

        try:
            sheet = self._book.get_sheet_by_name(name, load_merged_cells=True)
            merged = sheet.merged_cell_ranges
        except MergedCellsNotSupported:  # in ods
            sheet = self._book.get_sheet_by_name(name, load_merged_cells=False)
            merged = []
        if sheet.end is None:
            return []
        height, width = (last + 1 for last in sheet.end)
        require_at_most(height, MOST_ROWS, "rows")
        require_at_most(height * width, MOST_CELLS, "cells")
        rows = [  # one stray cell far down makes many empty rows
            [""] * width if cells.count("") == width else list(map(_text, cells))
            for cells in sheet.to_python(skip_empty_area=False)
        ]
        # A merged cell's value holds all the way down.
        for (top, column), (bottom, _) in merged:
            if column < width:
                for cells in rows[top + 1 : bottom + 1]:
                    cells[column] = rows[top][column]
        return list(enumerate(rows, 1))


def _text(value: object) -> str:
    if type(value) in (int, float):
        return Unformatted(repr(value).removesuffix(".0"))
    if type(value) is date:  # calamine gives any midnight as a date, and so a time of 24:00
        value = datetime.combine(value, time())
    if isinstance(value, str) and (parts := _DURATION.fullmatch(value)):  # 24:00 in ods
        hours, minutes, seconds = map(int, parts.groups())
        value = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return cell_text(value)
