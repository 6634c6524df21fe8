"""A user's own linear constraints, as data that clearing, pricing and the validator share."""

from dataclasses import dataclass
from typing import NamedTuple

FLOW = "flow"  # the quantity of a term on a line or link
OWN = "own"  # the quantity of a term on one of the user's own variables


class Term(NamedTuple):
    """`coefficient` times a quantity of a schedule, such as on or mw, or FLOW or OWN."""

    coefficient: float
    quantity: str
    name: str
    position: int  # the period from 0, or the variable's place in Extension.variables


class Row(NamedTuple):
    name: str
    terms: tuple[Term, ...]
    lower: float
    upper: float


class Variable(NamedTuple):
    lower: float
    upper: float
    integer: bool


@dataclass(frozen=True)
class Extension:
    rows: tuple[Row, ...]
    variables: tuple[Variable, ...]

    def names(self, quantity: str | None = None) -> set[str]:
        """The participants, lines and links constrained, in one quantity or in any."""
        terms = (term for row in self.rows for term in row.terms if term.quantity != OWN)
        return {term.name for term in terms if quantity in (None, term.quantity)}
