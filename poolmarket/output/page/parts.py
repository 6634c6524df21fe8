"""What a page holds. All text is plain, and is escaped when the page is rendered."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import isnan
from numbers import Integral
from typing import Any, TypeAlias

from poolmarket.output.wording import ABSENT, cents


@dataclass(frozen=True)
class Marked:
    """A number that is shown as `text`, such as "+1,250.00 †", and copied or saved as `value`."""

    value: int | float | None
    text: str


Cell: TypeAlias = str | int | float | Marked | None
Figure: TypeAlias = Any  # a plotly Figure, or a dict of its data and layout


def cell_text(value: Cell) -> str:
    """A cell as people read it."""
    if isinstance(value, str):
        return value
    if isinstance(value, Marked):
        return value.text
    if isinstance(value, Integral):
        return f"{value:,}"
    return ABSENT if value is None or isnan(value) else cents(value)


@dataclass(frozen=True)
class Table:
    """A float is shown to the cent, an int whole, and None as a dash. A long table starts folded.

    The first `text_columns` are set to the left. With `total`, the last row stands out.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    text_columns: int = 1
    total: bool = False
    folded: bool = False


@dataclass(frozen=True)
class Choice:
    """A menu, and the parts that each of its options shows."""

    label: str
    options: Mapping[str, Sequence["Part"]]
    chosen: str | None = None  # at first; by default the first option


@dataclass(frozen=True)
class Section:
    """Parts are paragraphs, Tables, figures, Choices and Sections. None is left out."""

    title: str
    parts: Sequence["Part"]


Part: TypeAlias = str | Table | Choice | Section | Figure | None


@dataclass(frozen=True)
class Page:
    """`facts` are the headline figures. `alerts` say what makes the result unfit to rely on.

    `changes` say, in words, how the case differs from the one that the title names.
    """

    title: str
    sections: Sequence[Section | None]
    subtitle: str = ""
    facts: Mapping[str, Cell] = field(default_factory=dict)
    notes: Sequence[str] = ()
    alerts: Sequence[str] = ()
    changes: Sequence[str] = ()

    @property
    def changes_line(self) -> str:
        return f"Changed case: {'; '.join(self.changes)}"

    @property
    def full_title(self) -> str:
        """For a browser's tab and a saved figure, which show nothing else of the heading."""
        return f"{self.title} ({'; '.join(self.changes)})" if self.changes else self.title
