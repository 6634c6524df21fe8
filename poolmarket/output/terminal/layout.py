"""Plain tables that fit the terminal. Numbers are never cut; wide tables continue below."""

import shutil
import textwrap
from collections.abc import Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from poolmarket.output.wording import to_the_minute

MOST_ROWS = 30  # more participants than this are summarised
MOST_PERIODS = 48
_NAME_WIDTH = 26
_GAP = 2
_RULED = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def _console() -> Console:
    width = max(shutil.get_terminal_size().columns, 60)
    return Console(width=width, markup=False, emoji=False, highlight=False)


def say(text: str, style: str = "", *, hanging: int = 0) -> None:
    """`hanging` indents every line but the first."""
    console = _console()
    lines = textwrap.fill(
        text, console.width, subsequent_indent=" " * hanging, break_on_hyphens=False
    )
    console.print(Text(lines, style=style))


def say_changes(changes: Sequence[str]) -> None:
    """So that a changed case never passes for the base."""
    if changes:
        say(f"Changed case: {'; '.join(changes)}")


def either_way(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """A table, turned on its side if it then needs fewer pages."""
    turned = [list(row) for row in zip(["", *header[1:]], *rows, strict=True)]
    if len(_pages(_widths(turned[0], turned[1:]))) < len(_pages(_widths(header, rows))):
        header, *rows = turned
    table(title, header, rows)


def _widths(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[int]:
    """Headings take as few lines as let the table fit."""
    cells = [max((cell_len(row[i]) for row in rows), default=1) for i in range(len(header))]
    for lines in (1, 2, 3):
        labels = (_narrowest(label, lines) for label in header)
        widths = [min(max(pair), _NAME_WIDTH) for pair in zip(cells, labels, strict=True)]
        if len(_pages(widths)) == 1:
            break
    return widths


def _narrowest(label: str, lines: int) -> int:
    """The least width at which a heading takes at most this many lines."""
    width = 1
    while len(_wrapped(label, width)) > lines:
        width += 1
    return max(map(cell_len, _wrapped(label, width)), default=1)


def _wrapped(label: str, width: int) -> list[str]:
    return textwrap.wrap(label, width, break_long_words=False)


def _pages(widths: list[int]) -> list[list[int]]:
    """The columns of each part of a table that is too wide for one."""
    pages = [[0]]
    for i in range(1, len(widths)):
        if sum(widths[j] + _GAP for j in pages[-1]) + widths[i] > _console().width:
            pages.append([0])
        pages[-1].append(i)
    return pages


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """The first column names the rows, and is repeated where the table continues."""
    console = _console()
    widths = _widths(header, rows)
    pages = _pages(widths)
    console.print()
    say(title, "bold")
    for page in pages:
        shown = Table(box=_RULED, show_edge=False, pad_edge=False, padding=(0, 0, 0, _GAP - 1))
        for i in page:
            label = Text("\n".join(_wrapped(header[i], widths[i])))
            shown.add_column(
                label, justify="right" if i else "left", width=widths[i], overflow="fold"
            )
        for row in rows:
            shown.add_row(*(Text(row[i]) for i in page))
        if page is not pages[0]:
            console.print()
        console.print(shown)


def by_period(title: str, columns: dict[str, list[str]], timestamps: Sequence[str] = ()) -> None:
    """A row for each period, up to a few screens' worth."""
    if timestamps:
        columns = {"timestamp": [to_the_minute(text) for text in timestamps]} | columns
    rows = [[str(t), *cells] for t, cells in enumerate(zip(*columns.values(), strict=True), 1)]
    table(title, ["period", *columns], rows[:MOST_PERIODS])
    if len(rows) > MOST_PERIODS:
        say(f"... and {len(rows) - MOST_PERIODS:,} more periods; --out DIR saves them all.")
