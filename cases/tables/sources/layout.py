"""Find the table among a file's rows: under titles, above totals and footnotes."""

import math
import re
from collections import Counter
from collections.abc import Callable
from statistics import fmean
from typing import TypeAlias

from poolmarket.cases.tables.escaping import as_typed
from poolmarket.cases.tables.numbers import as_number, is_blank, is_missing, is_number
from poolmarket.cases.tables.sources.cell_formats import as_shown
from poolmarket.cases.tables.table import Row, Table, folded
from poolmarket.cases.tables.times.dates import read_stamp
from poolmarket.cases.tables.units import is_unit
from poolmarket.market.base.errors import CaseError

Expected: TypeAlias = Callable[[list[str]], int]  # how many of a row's cells are wanted names

_MOST_TITLE_ROWS = 100
_TOTAL = re.compile(
    r"(?:grand |daily )?(?:(?P<mean>average|mean|avg|mittelwert|moyenne)|(?P<max>max(?:imum)?)"
    r"|(?P<min>min(?:imum)?)"
    r"|(?P<sum>totals?|sum|summe|gesamt|insgesamt|somme|totale|totaal|suma|合計|合计|итого)):?",
    re.IGNORECASE,
)
_STATISTICS: dict[str, Callable[[list[float]], float]]
_STATISTICS = {"sum": sum, "mean": fmean, "max": max, "min": min}
_DIFFERS, _MAY_BE_MEAN, _MATCHES = range(3)  # how a cell fits the statistic of its column
_REMARK = re.compile(r"[#*©\\]|//|```|---|===|<?eof|end\b|[^:\d]{3,30}:|(\S+\s+){4}", re.IGNORECASE)
_FORMAT = re.compile(
    r"[(\[].*[)\]]|[-ymdhjt:/. ]+|utc|gmt|text|date|local|name|[a-z]{1,2}", re.IGNORECASE
)


def is_value(cell: str) -> bool:
    return bool(cell) and (is_number(cell) or is_missing(cell) or read_stamp(cell) is not None)


def _cell(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _extent(cells: list[str]) -> int:
    """The number of cells up to the last one that is filled."""
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)


def _is_unit_row(cells: list[str], below: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if set(filled) == {"-"} and not cells[0]:
        return True
    return all(_FORMAT.fullmatch(cell) or is_unit(cell) for cell in filled) and any(
        is_unit(cell) and is_value(value) for cell, value in zip(cells, below, strict=False)
    )


def header_of(rows: list[Row], expected: Expected) -> tuple[int, int]:
    """The likeliest header's place among the rows, and how many wanted names it has."""
    top: list[tuple[int, list[str]]] = []
    for at, (_, cells) in enumerate(rows):
        if any(cells):
            top.append((at, cells))
        if len(top) > _MOST_TITLE_ROWS:
            break
    if len(top) < 2:
        raise CaseError("needs a header row and at least one row of values")
    valued = [any(is_value(cell) for cell in cells[:50]) for _, cells in top] + [False]

    def merit(n: int) -> tuple[int, bool, bool, int]:
        has_unit_row = n + 2 < len(top) and _is_unit_row(top[n + 1][1], top[n + 2][1])
        below = n + 2 if has_unit_row else n + 1
        cells = top[n][1]
        return expected(cells), not valued[n] and valued[below], not valued[n], _extent(cells)

    best = max(range(len(top) - 1), key=merit)
    return top[best][0], expected(top[best][1])


def lay_out(
    rows: list[Row],
    at: int,
    separator: str | None,
    about: dict[str, object],
    is_footer: Callable[[list[Row], list[str]], bool] | None = None,
) -> Table:
    """The table whose header is rows[at]. `is_footer` judges the last row, given the names."""
    is_footer = is_footer or _is_footer
    line, header = rows[at]
    names = [as_typed(name) for name in header]
    body = [row for row in rows[at + 1 :] if any(row[1]) and row[1] != header]
    if len(body) > 1 and _is_unit_row(body[0][1], body[1][1]):
        for column, unit in enumerate(body.pop(0)[1][: len(names)]):
            if unit.strip("-[]() "):
                names[column] += f" [{unit.strip('[]()')}]"
    footer: list[Row] = []
    while len(body) > 1 and is_footer(body, names):
        footer.append(body.pop())
    if not body:
        raise CaseError("needs a header row and at least one row of values")
    if separator is None:
        names += [""] * (max(_extent(cells) for _, cells in body) - len(names))
        names, body = as_shown(names, body)
    else:
        _require_even(body, line, header)
    titles = [row for row in rows[:at] if any(row[1])]
    notes = [
        f"{_lines(part)} left out, {where} the table: {' '.join(part[0][1]).strip()!r:.50}"
        for part, where in ((titles, "above"), (footer[::-1], "below"))
        if part
    ]
    inside = [row for row in rows[at + 1 :] if row[0] < body[-1][0]]
    if again := [row for row in inside if row[1] == header]:
        notes.append(f"line {again[0][0]} repeats the header, and the rows after it are read too")
    if empty := [row for row in inside if not any(row[1])]:
        if _extent(header) == 1 and all(_extent(cells) == 1 for _, cells in body):
            body = sorted(body + empty)  # in a lone column, an empty row is an empty cell
        else:
            notes.append(f"empty rows are left out, the first on line {empty[0][0]}")
    margins = "\n".join(" ".join(cells) for _, cells in titles + footer)
    return Table(names, body, separator, margins, about | {"header_line": line}, tuple(notes))


def _lines(rows: list[Row]) -> str:
    first, last = rows[0][0], rows[-1][0]
    return f"line {first} is" if first == last else f"lines {first} to {last} are"


def _is_footer(body: list[Row], names: list[str]) -> bool:
    line, cells = body[-1]
    first = body[0][1]
    filled = [(at, cell) for at, cell in enumerate(cells) if cell]
    column, label = filled[0]
    if len(names) > 1 and all(map(is_blank, cells)):
        return True
    if is_value(label) or label[0] == "{" or re.match(r"\[ *[\d{]", label):
        return False
    numbered = any(is_number(cell) for _, cell in filled)
    named = column < len(names) and folded(names[column]) in ("name", "owner", "plant")
    timed = [at for at, cell in enumerate(first[:50]) if len(cell) > 4 and read_stamp(cell)]
    stamps = [cells[at] for at in timed if at < len(cells)]
    if any(re.match(r"\W?\d(?!.*[a-z]{4})", cell) or read_stamp(cell) for cell in stamps):
        return False  # a row of data has its time, even if mistyped
    if total := _TOTAL.fullmatch(label):
        level = total.lastgroup != "sum" and not timed and not is_value(_cell(first, column))
        if named or level:  # Total is also a company, and max a level of load
            return len(filled) < _extent(names) or _sums_up(body, column, str(total.lastgroup))
        return label not in (_cell(first, column), _cell(body[-2][1], column))
    if timed and not named and (column in timed or not numbered or not stamps):
        return True
    if numbered and not label.endswith(":"):
        return False
    apart = line > body[-2][0] + 1 and (" " in label or len(filled) > 1)
    return (apart or bool(_REMARK.match(label))) and len(filled) < max(_extent(first), 2)


def is_total(body: list[Row], names: list[str]) -> bool:
    """Whether the last row is a total, in a table that can have no footnotes."""
    column, label = next((at, cell) for at, cell in enumerate(body[-1][1]) if cell)
    total = _TOTAL.fullmatch(label)
    return total is not None and _sums_up(body, column, str(total.lastgroup))


def _sums_up(body: list[Row], label: int, statistic: str) -> bool:
    """Whether the last row holds that statistic of the rows above; a price may be their mean."""
    last = body[-1][1]
    above = [cells for _, cells in body if not _TOTAL.fullmatch(_cell(cells, label))]

    def fit(column: int, mark: str) -> int:
        *parts, own = (as_number(_cell(c, column), mark) or 0.0 for c in (*above, last))
        close = 1e-2 if statistic == "mean" else 1e-4
        if own and math.isclose(_STATISTICS[statistic](parts), own, rel_tol=close):
            return _MATCHES
        if statistic == "sum" and len(above) > 1 and 0 < min(parts) <= own <= max(parts):
            return _MAY_BE_MEAN
        return _DIFFERS

    columns = [at for at, cell in enumerate(last) if is_number(cell) and cell.strip("0.,")]
    fits = [max(fit(at, "."), fit(at, ",")) for at in columns if above]
    return _MATCHES in fits and _DIFFERS not in fits


def _require_even(body: list[Row], header_line: int, header: list[str]) -> None:
    """A cell too many or too few would move the rest into the wrong columns."""
    usual = Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    least = _extent(header) if len(body) < 3 else min(usual, _extent(header))
    for line, cells in body:
        short = len(cells) < least and any(map(is_number, cells))
        if short or any(cells[len(header) :]):
            raise CaseError(
                f"line {line} has {len(cells)} cells, but the header on line {header_line} has "
                f"{len(header)}; put quotes round a cell that holds the separator, or set "
                "separator or header_line"
            )
