"""Text as rows of cells, whichever character separates them."""

import csv
import io
import re
from contextlib import suppress
from typing import NamedTuple

from poolmarket.cases.files.input_size import MOST_CELLS, MOST_ROWS, require_at_most
from poolmarket.cases.tables.sources.layout import is_value
from poolmarket.cases.tables.table import Row
from poolmarket.market.base.errors import CaseError

_SAMPLE_LINES = 150


class _Merit(NamedTuple):
    values: int  # cells that are numbers or times
    rows: int  # that the separator splits


def split(text: str, separator: str | None) -> tuple[list[Row], str]:
    """The rows, and the separator that made them."""
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|\{\s*\"|\[\s*\{|%PDF)", text[:200], re.I):
        raise CaseError("is a web page, XML, JSON or PDF, not a table; save it as CSV or xlsx")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    require_at_most(text.count("\n"), MOST_ROWS, "rows")
    if hint := re.match(r'"?sep=([^\n"])"?[,;\t]*(?=\n)', text, re.I):
        text = text[hint.end() :]
        separator = separator or hint[1]
    if comments := re.match(r"(?:# .*\n)+", text):  # their quotes need not pair up
        text = comments[0].replace('"', "") + text[comments.end() :]
    sample = text[:1_000_000].split("\n")[:_SAMPLE_LINES]
    separator = separator or _likeliest(sample)
    if separator is None:  # one column, in which a comma is part of a number
        return _rows(text, "\x1f"), ","
    require_at_most(text.count(separator), MOST_CELLS, "cells")
    if separator == " ":
        text = re.sub(r"(?m)^ | $", "", re.sub(r"[ \t]+", " ", text))
    return _rows(text, separator), separator


def _rows(text: str, separator: str) -> list[Row]:
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ", strict=True
    )
    try:
        return [(reader.line_num, list(map(str.strip, cells))) for cells in reader]
    except csv.Error as error:
        raise CaseError(
            f"line {reader.line_num}: {error}; check its quotes, or set separator"
        ) from None


def _likeliest(lines: list[str]) -> str | None:
    """The separator that yields the most numbers and times, and also splits a row of names."""

    def merit(separator: str) -> _Merit:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        values = [[is_value(cell.strip()) for cell in row[:50]] for row in rows if len(row) > 1]
        if all(map(all, values)):
            return _Merit(0, 0)
        return _Merit(sum(map(sum, values)), len(values))

    merits = {separator: merit(separator) for separator in "\t;|,"}
    best = max(merits, key=lambda separator: merits[separator])
    lone_values = sum(is_value(line.strip().strip('"')) for line in lines)
    if merits[best].rows > lone_values / 2 and merits[best].rows > 1:
        return best
    if merits[best].rows and not lone_values:
        return best if merits[best] >= merit(" ") else " "
    if not lone_values and merit(" ").values > len(lines) / 2:
        return " "
    return None
