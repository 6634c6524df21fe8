"""LaTeX to include in a paper. It needs booktabs, and longtable for a table over a page long."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import groupby
from textwrap import wrap

from poolmarket.output.page.parts import Table
from poolmarket.output.paper.content import MINUS, Block, Heading, shown

# In small type, the text of the standard article class is about this many digits wide and tall.
_LINE_LETTERS = 75
_PAGE_LINES = 42
_COLUMN_GAP = 2
_WIDEST_TEXT = 30
_WIDEST_HEADING = 12
_SMALL = r"\small\setlength{\tabcolsep}{4pt}"

_SPECIAL = {letter: f"\\{letter}" for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': "''",
    # At the start of a row, these would be read as arguments of the row before.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    MINUS: "$-$",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "≈": r"$\approx$",
    "→": r"$\rightarrow$",
    "₂": "$_2$",
}
# pdfLaTeX has Greek only as mathematics.
_SPECIAL |= {
    letter: f"$\\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_SPECIAL["Δ"] = r"$\Delta$"


def document(blocks: Sequence[Block], name: str) -> str:
    """Tables float away from their headings, so a heading is set only where words follow it."""
    parts = []
    labels: set[str] = set()
    heading = ""
    for block in blocks:
        if isinstance(block, Heading):
            heading = f"\\paragraph*{{{escape(block.title)}}}\n"
        elif isinstance(block, Table):
            parts.append(table(block, label=_new_label(f"{name} {block.caption}", labels)))
        else:
            parts.append(heading + escape(block))
            heading = ""
    text = "\n\n".join(parts)
    return f"{packages_line(text)}\n{text}\n"


def packages_line(text: str) -> str:
    packages = "booktabs,longtable" if r"\begin{longtable}" in text else "booktabs"
    return f"% Needs \\usepackage{{{packages}}}"


def _new_label(words: str, taken: set[str]) -> str:
    label = stem = "tab:" + "-".join(re.findall(r"[a-z0-9]+", words.lower())[:10])
    number = 1
    while label in taken:
        number += 1
        label = f"{stem}-{number}"
    taken.add(label)
    return label


def table(cells: Table, groups: Sequence[Sequence[str]] = (), label: str = "") -> str:
    """`groups` are rows above the header. Columns that do not fit go on in a block below."""
    grid = _Grid(cells, groups)
    blocks = grid.blocks()
    caption = f"\\caption{{{escape(cells.caption)}}}" if cells.caption else ""
    if label:
        caption += f"\\label{{{label}}}"
    if sum(map(grid.height, blocks)) > _PAGE_LINES:
        lines = [r"\begingroup" + _SMALL]
        for columns in blocks:
            head = grid.head(columns)
            lines.append(f"\\begin{{longtable}}{{{grid.alignment(columns)}}}")
            if caption:
                lines += [caption + r"\\", *head, r"\endfirsthead"]
            elif cells.caption:  # every longtable counts itself, with a caption or without
                lines.append(r"\noalign{\addtocounter{table}{-1}}")
            lines += [*head, r"\endhead", *grid.body(columns), r"\end{longtable}"]
            caption = ""
        return "\n".join([*lines, r"\endgroup"])
    tabulars = []
    for columns in blocks:
        begin = f"\\begin{{tabular}}{{{grid.alignment(columns)}}}"
        lines = [begin, *grid.head(columns), *grid.body(columns), r"\end{tabular}"]
        tabulars.append("\n".join(lines))
    text = "\n\\par\\medskip\\noindent\n".join(tabulars)
    if not caption:
        return "\n".join([r"\begingroup\noindent" + _SMALL, text, r"\endgroup"])
    return "\n".join(
        [r"\begin{table}[!htbp]", r"\centering" + _SMALL, caption, text, r"\end{table}"]
    )


class _Grid:
    """A table's text, and the lines of LaTeX for any choice of its columns."""

    def __init__(self, cells: Table, groups: Sequence[Sequence[str]]) -> None:
        self._cells = cells
        self._groups = groups
        self._rows = shown(cells)
        self._lengths = [
            max((len(row[column]) for row in self._rows), default=0)
            for column in range(len(cells.header))
        ]
        self._headings = [
            wrap(name, max(min(length, _WIDEST_TEXT), _WIDEST_HEADING), break_long_words=False)
            for name, length in zip(cells.header, self._lengths, strict=True)
        ]

    def blocks(self) -> list[list[int]]:
        """The columns of each block. All begin with those that name the row."""
        count = len(self._lengths)
        keys = list(range(min(self._cells.text_columns, count)))
        while keys and self._width(keys) > _LINE_LETTERS * 2 / 3:
            keys.pop()
        blocks = [list(keys)]
        for column in range(len(keys), count):
            if blocks[-1] != keys and self._width([*blocks[-1], column]) > _LINE_LETTERS:
                blocks.append(list(keys))
            blocks[-1].append(column)
        return blocks

    def height(self, columns: Sequence[int]) -> int:
        heading = max((len(self._headings[column]) for column in columns), default=1)
        longest = [max((len(row[column]) for column in columns), default=0) for row in self._rows]
        body = sum(1 + length // (_WIDEST_TEXT + 1) for length in longest)
        return len(self._groups) + heading + body + 2

    def alignment(self, columns: Sequence[int]) -> str:
        paragraph = f"p{{{_WIDEST_TEXT / 2:g}em}}"
        return "".join(
            paragraph if self._lengths[column] > _WIDEST_TEXT else self._side(column)
            for column in columns
        )

    def head(self, columns: Sequence[int]) -> list[str]:
        lines = [r"\toprule"]
        for level in range(len(self._groups)):
            spans, rules, first = [], "", 1
            paths = [[above[c] for above in self._groups[: level + 1]] for c in columns]
            for path, spanned in groupby(paths):
                name, count = path[-1], len(list(spanned))
                spans.append(f"\\multicolumn{{{count}}}{{c}}{{{escape(name)}}}")
                if name:
                    rules += f"\\cmidrule(lr){{{first}-{first + count - 1}}}"
                first += count
            lines.append(_row(spans) + rules)
        return [*lines, _row([self._heading(column) for column in columns]), r"\midrule"]

    def body(self, columns: Sequence[int]) -> list[str]:
        lines = [_row([escape(row[column]) for column in columns]) for row in self._rows]
        if self._cells.total and len(lines) > 1:
            lines.insert(-1, r"\midrule")
        return [*lines, r"\bottomrule"]

    def _heading(self, column: int) -> str:
        lines = [escape(line) for line in self._headings[column]]
        if len(lines) < 2:
            return "".join(lines)
        stacked = r"\\".join(lines)
        return f"\\begin{{tabular}}[b]{{@{{}}{self._side(column)}@{{}}}}{stacked}\\end{{tabular}}"

    def _side(self, column: int) -> str:
        return "l" if column < self._cells.text_columns else "r"

    def _width(self, columns: Sequence[int]) -> int:
        return sum(
            max([min(self._lengths[c], _WIDEST_TEXT), *map(len, self._headings[c])]) + _COLUMN_GAP
            for c in columns
        )


def _row(texts: Sequence[str]) -> str:
    return " & ".join(texts) + r" \\"


def escape(text: str) -> str:
    """Text that stays text, on one line. The two hyphens of a flag do not become a dash."""
    plain = " ".join(text.split())
    escaped = "".join(_SPECIAL.get(letter, letter) for letter in plain if letter.isprintable())
    return re.sub("-(?=-)", "-{}", escaped)
