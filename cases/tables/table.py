"""Cells under a header, and how a name finds its column."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Self, TypeAlias

from poolmarket.market.base.errors import CaseError, suggest

Row: TypeAlias = tuple[int, list[str]]  # where it stands in the file, and its cells
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def folded(name: str) -> str:
    """A name without its letter case and spacing."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name).casefold())


def words_of(name: str) -> str:
    """A header as lower-case words: "hour ending" for HourEnding or HOUR_ENDING."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def without_brackets(name: str) -> str:
    return BRACKETS.sub("", unicodedata.normalize("NFKC", name)).strip()


def in_brackets(name: str) -> str:
    """What a header has in brackets. A row of units may repeat it."""
    return " ".join(dict.fromkeys(BRACKETS.findall(unicodedata.normalize("NFKC", name))))


def matching(word: str, names: Sequence[str]) -> list[int]:
    """Where the word stands: as typed, else in any case and spacing, else without a unit."""
    forms: tuple[Callable[[str], str], ...] = (str, folded, lambda n: folded(without_brackets(n)))
    for form, wanted in zip(forms, (word, folded(word), folded(word)), strict=True):
        if found := [at for at, name in enumerate(names) if form(name) == wanted]:
            return found
    return []


def is_filler(cells: list[str]) -> bool:
    """Empty, or the row numbers that pandas and R write."""
    counts = [str(n) for n in range(len(cells) + 1)]
    return not any(cells) or cells in (counts[1:], counts[:-1])


@dataclass(frozen=True, eq=False)
class Table:
    names: list[str]
    rows: list[Row]
    separator: str | None  # None in a workbook
    margins: str  # the text above and below the table
    about: dict[str, object]  # how it was read
    notes: tuple[str, ...] = ()
    marks: dict[int, set[str]] = field(default_factory=dict)  # decimal marks, found on demand
    whole: "Table | None" = None  # before `where`
    headings: int | None = None  # if periods ran across: the column that says where each stood

    def find(self, word: str) -> int:
        found = matching(word, self.names)
        if not found and re.fullmatch(r"#[0-9]{1,5}", word):
            found = [at for at in range(len(self.names)) if at + 1 == int(word[1:])]
        if not found:
            names = [name[:80] for name in self.names if name]
            raise CaseError(f"no column is named {word!r}; {suggest(word, names)}")
        if len(found) > 1:
            raise CaseError(
                f"two columns are named {word!r}; rename one, or name it in full or by its "
                f'place, as "#{found[0] + 1}" or "#{found[1] + 1}"'
            )
        return found[0]

    def cells(self, column: int, most: int | None = None) -> list[str]:
        return [cells[column] if column < len(cells) else "" for _, cells in self.rows[:most]]

    def place(self, row: int, column: int) -> str:
        line, cells = self.rows[row]
        name = self.names[column]
        if self.headings is not None and column > self.headings:
            name = cells[self.headings]
        return f"line {line}, column {name!r:.80}"

    def only(self, rows: Sequence[int]) -> Self:
        return replace(self, rows=[self.rows[at] for at in rows], marks={})

    def where(self, column: str, value: str) -> Self:
        cells = self.cells(self.find(column))
        fold = cache(folded)
        wanted = value.strip()
        found = [at for at, cell in enumerate(cells) if cell == wanted]
        if not found:
            found = [at for at, cell in enumerate(cells) if fold(cell) == fold(wanted)]
        if not found:
            raise CaseError(f"where: no row has {column} = {value!r}; {suggest(value, cells)}")
        return replace(self.only(found), whole=self.whole or self)
