"""Markdown with pipe tables, as GitHub, Jupyter and pandoc read it."""

import re
from collections.abc import Sequence

from poolmarket.output.page.parts import Table
from poolmarket.output.paper.content import Block, Heading, shown

_MARKUP = re.compile(r"[\\`*\[\]|~^$@#]|(?<![^\W_])_|_(?![^\W_])")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_WIDEST_PADDING = 40


def document(blocks: Sequence[Block]) -> str:
    return "\n\n".join(_block(block) for block in blocks) + "\n"


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"{'#' * block.level} {escape(block.title)}"
    if isinstance(block, Table):
        return table(block)
    # A paragraph that begins with "- " or "1. " would be a list.
    return re.sub(r"^([0-9]*)([-+.)])(?=[ -]|$)", r"\1\\\2", escape(block))


def table(cells: Table, groups: Sequence[Sequence[str]] = ()) -> str:
    """Markdown has one row of headings, so the `groups` above a heading are joined to it."""
    header = [", ".join(filter(None, names)) for names in zip(*groups, cells.header, strict=True)]
    rows = [[escape(name) for name in header]]
    rows += [[escape(text) for text in row] for row in shown(cells)]
    if cells.total and cells.rows:
        rows[-1] = [f"**{text}**" if text else "" for text in rows[-1]]
    columns = []
    for number, texts in enumerate(zip(*rows, strict=True)):
        width = min(max(3, *map(len, texts)), _WIDEST_PADDING)
        if number < cells.text_columns:
            column = [text.ljust(width) for text in texts]
            column.insert(1, ":".ljust(width, "-"))
        else:
            column = [text.rjust(width) for text in texts]
            column.insert(1, ":".rjust(width, "-"))
        columns.append(column)
    lines = [f"| {' | '.join(row)} |" for row in zip(*columns, strict=True)]
    if cells.caption:
        lines = [f"**{escape(cells.caption)}**", "", *lines]
    return "\n".join(lines)


def escape(text: str) -> str:
    """Text that stays text, on one line. An underscore inside a word is no markup."""
    plain = _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))
    return "".join(_ENTITIES.get(letter, letter) for letter in plain)
