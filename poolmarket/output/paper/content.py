"""What of a page goes into a paper: its headline, its words and its tables, in a flat list."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from poolmarket.output.page.numbers import number_of
from poolmarket.output.page.parts import Choice, Marked, Page, Part, Section, Table, cell_text
from poolmarket.output.wording import ABSENT

MINUS = "\N{MINUS SIGN}"
_MOST_FOLDED_ROWS = 50
_MOST_ALERTS = 10


class Heading(NamedTuple):
    level: int
    title: str


Block: TypeAlias = Heading | Table | str


def shown(table: Table) -> list[list[str]]:
    """Each cell's text, with a true minus sign in numbers and a dash where there is none."""
    rows = []
    for row in table.rows:
        texts = []
        for column, cell in enumerate(row):
            text = cell_text(cell)
            in_numbers = column >= table.text_columns
            if text == ABSENT and (in_numbers or cell is None):
                text = "\N{EN DASH}"
            elif isinstance(cell, Marked) or number_of(cell) is not None:
                text = re.sub(r"(?<!\w)-(?=[0-9]|inf)", MINUS, text)
            texts.append(text)
        rows.append(texts)
    return rows


def page_blocks(page: Page) -> list[Block]:
    blocks: list[Block] = [Heading(1, page.title)]
    if page.changes:
        blocks.append(page.changes_line)
    if page.subtitle:
        blocks.append(page.subtitle)
    blocks += [f"Warning: {alert}" for alert in page.alerts[:_MOST_ALERTS]]
    if len(page.alerts) > _MOST_ALERTS:
        blocks.append(f"There are {len(page.alerts) - _MOST_ALERTS:,} more warnings.")
    blocks += [f"Note: {note}" for note in page.notes]
    if page.facts:
        blocks.append(Table(["item", "value"], list(page.facts.items()), "Summary"))
    left_out: list[str] = []
    blocks += _blocks(page.sections, Heading(1, page.title), "", left_out)
    if left_out:
        listed = "; ".join(left_out)
        blocks += [Heading(2, "Left out"), f"For their length, only the page has these: {listed}."]
    return blocks


def _blocks(parts: Sequence[Part], under: Heading, option: str, left_out: list[str]) -> list[Block]:
    """`option` is that of the menu which holds the parts, if any."""
    blocks: list[Block] = []
    has_figure = False
    for part in parts:
        if isinstance(part, str):
            blocks.append(part)
        elif isinstance(part, Table):
            caption = (part.caption or under.title) + option
            if part.folded and len(part.rows) > _MOST_FOLDED_ROWS:
                left_out.append(f"{caption} ({len(part.rows):,} rows)")
            else:
                blocks.append(replace(part, caption=caption))
        elif isinstance(part, Section):
            heading = Heading(under.level + 1, part.title)
            if inner := _blocks(part.parts, heading, option, left_out):
                blocks += [heading, *inner]
        elif isinstance(part, Choice):
            inner = _options(part, under, left_out)
            has_figure |= not inner
            blocks += inner
        elif part is not None:
            has_figure = True
    if has_figure and all(isinstance(block, str) for block in blocks):
        return []  # with no table beside them, the words are about the figure
    return blocks


def _options(menu: Choice, under: Heading, left_out: list[str]) -> list[Block]:
    """The tables under every option, unless each option is a page in itself."""
    if any(isinstance(part, Section) for parts in menu.options.values() for part in parts):
        left_out.append(under.title)
        return []
    blocks: list[Block] = []
    for option, parts in menu.options.items():
        blocks += _blocks(parts, under, f" ({menu.label.lower()} {option})", left_out)
    return blocks
