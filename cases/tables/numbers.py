"""Numbers with a decimal point or comma, and any thousands separator."""

import re
from collections.abc import Iterable
from statistics import median

from poolmarket.cases.tables.table import Table
from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.record import LARGEST

_SPACES = " '’\xa0\u2009\u202f"  # noqa: RUF001
_SAME = str.maketrans("０１２３４５６７８９．，－−–＋", "0123456789.,---+")  # noqa: RUF001
_MISSING = re.compile(r"[-–—?.]*|n[./]?[ade]\.?|nan|null|none|-?inf\w*|#\S+[!?]|#n/?[av]", re.I)  # noqa: RUF001
_TRUE = "true wahr vrai verdadero vero verdadeiro waar sant prawda истина yes ja oui sí si y"
_FALSE = "false falsch faux falso onwaar falskt fałsz ложь no nein non nee n"
TRUTHS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)


def _spelling(mark: str, other: str) -> re.Pattern[str]:
    groups = rf"[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}}"
    return re.compile(
        rf"[+-]?(?:(?:\d+(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d+)?|(?:{groups})(?:{mark}\d*)?)",
        re.ASCII,
    )


_SPELLINGS = {".": _spelling(r"\.", ","), ",": _spelling(",", r"\.")}
_PLAIN = {
    ".": str.maketrans("", "", f",{_SPACES}"),
    ",": str.maketrans(",", ".", f".{_SPACES}"),
}


class Exact(str):
    """A workbook's number: its point is a decimal point, whatever the text cells use."""


def _marks(cell: str) -> str:
    """The decimal marks under which the cell is a number."""
    cell = cell if cell.isascii() else cell.translate(_SAME)
    return "".join(mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(cell))


def is_number(cell: str) -> bool:
    return bool(_marks(cell))


def is_blank(cell: str) -> bool:
    """Empty, or dashes, as an export has where there is no value yet."""
    return not cell.strip("-–—− ")  # noqa: RUF001


def is_missing(cell: str) -> bool:
    """Empty, or a sign for no value, such as n/a or #DIV/0!."""
    return _MISSING.fullmatch(cell) is not None


def as_number(cell: str, mark: str) -> float | None:
    if isinstance(cell, Exact):
        return float(cell)
    cell = cell if cell.isascii() else cell.translate(_SAME)
    return float(cell.translate(_PLAIN[mark])) if _SPELLINGS[mark].fullmatch(cell) else None


def _punctuated(cells: Iterable[str]) -> Iterable[str]:
    return (c for c in cells if not isinstance(c, Exact) and {".", ","} & set(c.translate(_SAME)))


def _shown_marks(table: Table, column: int) -> set[str]:
    """The decimal marks that a column surely uses. A date such as 01.03 is no evidence."""
    if column not in table.marks:
        cells = list(_punctuated(table.cells(column, 2000)))
        clean = all(is_number(cell) and not re.match(r"0\d", cell) for cell in cells)
        table.marks[column] = set(map(_marks, cells)) & {".", ","} if clean else set()
    return table.marks[column]


def _seem_thousands(cells: list[str]) -> bool:
    """Whether points separate thousands: in a column with 987, 3.826 is likely to be 3826."""
    plain = [abs(int(cell)) for cell in cells if re.fullmatch(r"-?[1-9][0-9]{0,14}", cell)]
    dotted = [abs(float(cell)) for cell in cells if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", cell)]
    if not plain or not dotted or max(plain) >= 1000:
        return False
    ratio = median(plain) / median(dotted)
    return ratio > 1000 / ratio


def decimal_mark(table: Table, column: int, stated: str | None, notes: list[str]) -> str:
    """The mark that the column shows, else the one that the other columns do."""
    if stated:
        return stated
    doubtful = None
    for cell in _punctuated(table.cells(column)):
        if (marks := _marks(cell)) in _SPELLINGS:
            return marks
        if marks and doubtful is None:
            doubtful = cell
    if doubtful is None:
        return "."
    views = [table, table.whole] if table.whole else [table]  # other rows are evidence too
    shown = {m for view in views for at in range(len(view.names)) for m in _shown_marks(view, at)}
    if table.separator == "," and "," not in doubtful:
        if not shown:
            notes.append(
                f'{doubtful} is read with a decimal point; if it has none, set decimal = ","'
            )
        if shown == {"."} or not (shown or any(_seem_thousands(v.cells(column)) for v in views)):
            return "."
    elif len(shown) == 1:
        return shown.pop()
    raise CaseError(
        f"{table.place(table.cells(column).index(doubtful), column)} holds {doubtful!r}, which may "
        'have decimals or thousands; give the decimal mark, decimal = "." or decimal = ","'
    )


def numbers(table: Table, column: int, mark: str, truths: bool = False) -> list[float]:
    """With `truths`, TRUE is 1 and FALSE is 0."""
    values = []
    for row, cell in enumerate(table.cells(column)):
        value = as_number(cell, mark)
        if value is None and truths and cell.casefold() in TRUTHS:
            value = float(TRUTHS[cell.casefold()])
        if value is None or not abs(value) <= LARGEST:
            raise CaseError(f"{table.place(row, column)} {fault_of(cell, mark)}")
        values.append(value)
    return values


def fault_of(cell: str, mark: str) -> str:
    if not cell:
        return "is empty; fill in the cell"
    if cell.startswith("="):
        return (
            f"holds the formula {cell!r:.40} without its result; "
            "open the file in a spreadsheet program, and save it again"
        )
    if is_number(cell) and as_number(cell, mark) is None:
        return f"holds {cell!r:.40}, but the decimal mark is {mark!r}; use one, or set decimal"
    return f"holds {cell!r:.40}; write a plain number, such as 1234{mark}5"
