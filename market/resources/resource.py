"""What the operator must know of a kind of participant. Each kind's home fills these two in."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np

from poolmarket.market.base.quantities import Floats, tidy
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Dispatch, Schedule
from poolmarket.market.book.terms import Participant
from poolmarket.market.model.sparse import Index, Model, Terms, values_at
from poolmarket.market.network.limits import Network
from poolmarket.market.products.reserve import add_plant_awards

Stated: TypeAlias = Callable[[str], Floats]  # a quantity of a given schedule; NaN if it is not said


def award_key(product: str) -> str:
    """The quantity of a schedule that holds a participant's awards of one product."""
    return f"reserves.{product}"


@dataclass(frozen=True)
class Build:
    """How a day is being formulated."""

    model: Model
    book: OrderBook
    given: Schedule | None = None  # its whole decisions are fixed, which leaves an LP
    scaled: bool = False  # each run of a given commitment may shrink
    useful_mw: Floats | None = None  # by period: no producer could be asked for more

    @property
    def for_search(self) -> bool:
        """Rows may then be tighter than those whose relaxation sets prices."""
        return self.useful_mw is not None


class Part(ABC):
    """One kind's columns and rows in one model.

    It is made in two steps, since the reserve requirement comes between them: first as much as
    its reserve needs, and then `add_limits`.
    """

    mw: Terms  # what each participant puts into the grid
    reserve: Index  # product x participant x period

    def __init__(self, kind: str, build: Build) -> None:
        self.kind = kind
        self.build = build
        self.model = build.model
        self.book = build.book
        self.reserve = self.add_reserve()

    @property
    def up(self) -> Index:
        """The columns of the upward products."""
        return self.reserve[self.book.products.upward]

    @property
    def down(self) -> Index:
        return self.reserve[~self.book.products.upward]

    def add_reserve(self) -> Index:
        """By default, up to each offer's `reserve_max_mw`."""
        return add_plant_awards(self.model, self.book, self.kind)

    @abstractmethod
    def add_limits(self) -> None:
        """Add the other columns and rows, and set `mw`."""

    def add_to_balance(self, network: Network) -> None:
        network.inject(self.book.grid.nodes_of(self.book.offers[self.kind]), self.mw)

    def cover(self) -> Terms | None:
        """What it gives towards demand plus reserve; None to count it at its capacity."""
        return None

    @abstractmethod
    def read(self, book: OrderBook, x: Floats) -> Dispatch:
        """Its schedule in a solution, without the solver's noise or its arbitrary choices."""

    def read_awards(self, x: Floats) -> Floats:
        return tidy(values_at(x, self.reserve))

    def decisions(self, dispatch: Dispatch) -> list[tuple[Index, Any]]:
        """Its integer columns, and their values in a schedule."""
        return []

    @abstractmethod
    def hold_near(self, dispatch: Dispatch, epsilon_mw: float) -> None:
        """For average-incremental prices: let it move only this far from its schedule."""

    def hold_columns(self, columns: Index, mw: Floats, epsilon_mw: float) -> None:
        self.model.narrow(columns, mw - epsilon_mw, mw + epsilon_mw)

    def promised(self) -> dict[str, Terms]:
        """The quantities that the rows of `extend` may use."""
        return {"mw": self.mw, **self.promised_awards(self.reserve)}

    def promised_awards(self, *families: Index) -> dict[str, Terms]:
        products = self.book.products
        found: dict[str, Terms] = {
            "reserve_mw": [(1, own) for awards in families for own in awards[products.upward]]
        }
        for p, name in enumerate(products.names if products.listed else ()):
            found[award_key(name)] = [(1, awards[p]) for awards in families]
        return found


class Resource(ABC):
    """One kind of participant, by plain arithmetic. Arrays are participant x period.

    A producer's offer has the keys and methods of `ReserveTerms`.
    """

    kind: ClassVar[str]
    offer_type: ClassVar[type[Participant]]
    part_type: ClassVar[type[Part]]
    has_integers: ClassVar[bool] = False

    @abstractmethod
    def offered_cost(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        """Of energy, no-load and starts; not of reserve."""

    @abstractmethod
    def capacity_mw(self, book: OrderBook) -> Floats:
        """The most that each could give, its output and its reserve together."""

    def intake_mw(self, book: OrderBook) -> Floats:
        """The most that each could take."""
        return np.zeros((len(book.offers[self.kind]), book.periods))

    def price_in_use(self, book: OrderBook, dispatch: Dispatch) -> Floats | None:
        """The dearest offer that each one's output takes; None if the kind sets no such price."""
        return None

    def quantities(self, book: OrderBook, dispatch: Dispatch) -> list[dict[str, Floats]]:
        """What a result reports of each, beside its MW and the reserve that it holds."""
        return [{} for _ in book.offers[self.kind]]

    def given(self, book: OrderBook, stated: Stated) -> Dispatch:
        """From a schedule made elsewhere, which states every producer's MW. Reserve comes later."""
        return Dispatch.without_reserve(book, stated("mw"))

    def reserve_room_mw(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        """The upward reserve that each could hold beside its output."""
        most_mw = book.products.total_mw[book.places(self.kind)]
        return np.clip(self.capacity_mw(book) - dispatch.mw, 0, most_mw)

    def footroom_mw(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        """How far each could lower its output, for downward reserve."""
        return np.maximum(dispatch.mw, 0)
