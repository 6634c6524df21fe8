"""Sheets that were surely meant for the case, but that its file does not point to."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from poolmarket.cases.tables.sources.opening import TableFile


def unread_sheet_notes(
    path: Path, file: TableFile, data: dict[str, Any], tables: Collection[str]
) -> Iterator[str]:
    """`data` has its tables read, and its series still as references. `tables` are their keys."""
    unread = file.unread_sheets()
    for sheet in set(_series_sheets(data, path)) if unread else ():
        if sheet is None:  # which sheet holds that series is not known yet
            return
        unread = [name for name in unread if not file.is_sheet(sheet, name)]
    for name in unread:
        words = re.findall(r"[a-z]+", name.casefold())
        meant = (key for word in reversed(words) for key in tables if word in (key, f"{key}s"))
        if key := next(meant, None):
            line = f'{key} = {{ file = "{path.name}", sheet = "{name}" }}'
            fix = f"add the line {line} at the top of the case file"
            if data.get(key):
                fix = f"move its rows to the case's own {key} table"
            yield f"{path.name}: sheet {name!r} is not read; to use it, {fix}"


def _series_sheets(value: Any, path: Path) -> Iterator[str | None]:
    if isinstance(value, dict):
        if value.get("file") == path:
            yield None if value.get("sheet") is None else str(value["sheet"])
        value = list(value.values())
    if isinstance(value, list):
        for part in value:
            yield from _series_sheets(part, path)
