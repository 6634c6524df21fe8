"""Loads: firm ones, which may be shifted or shed, and those with a price."""

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import Floats, tidy
from poolmarket.market.book.offers import LoadBid
from poolmarket.market.book.order_book import LOAD, OrderBook
from poolmarket.market.book.schedule import Dispatch, shed_mw, shifted_mw
from poolmarket.market.model.sparse import ABSENT, ALL, Index, Terms, values_at
from poolmarket.market.network.limits import Network
from poolmarket.market.resources.resource import Part, Resource
from poolmarket.market.resources.shifts import Shifts, add_shifts

_TIE_BREAK = 1e-6  # for a MW moved


class LoadPart(Part):
    served: Index  # of the loads with a price
    shed: Index  # node x period
    shifts: Shifts

    def add_reserve(self) -> Index:
        return np.full((len(self.book.reserves), *self.book.load_mw.shape), ABSENT)

    def add_limits(self) -> None:
        book = self.book
        self.served = self.model.add_variables(
            "load.served",
            book.axes(LOAD),
            ~book.firm[:, None],
            lower=np.minimum(book.load_mw, 0),
            upper=np.maximum(book.load_mw, 0),
            cost=-book.hours * book.load_price,
        )
        self.shed = self.model.add_variables(
            "load.shed",
            (book.node_axis, book.period_axis),
            book.sheddable_mw > 0,
            upper=book.sheddable_mw,
            cost=book.hours * book.market.price_cap,
        )
        cost = book.hours * book.shifts.cost_per_mwh
        self.shifts = add_shifts(self.model, book, book.shifts.shiftable, cost)
        self.mw = [(-1, self.served)]
        if book.shifts.shiftable.any():
            self.mw += [(-1, self.shifts.up), (1, self.shifts.down)]

    def shift_least(self) -> None:
        """Of equally cheap dispatches, prefer the one that moves the least load."""
        if not self.book.shifts.shiftable.any():
            return
        axes, down = self.book.axes(LOAD), self.shifts.down
        moved = self.model.add_variables("load.moved", axes, down != ABSENT, cost=_TIE_BREAK)
        self.model.add_rows("load.moved", axes, down != ABSENT, [(1, moved), (-1, down)], equals=0)

    def add_to_balance(self, network: Network) -> None:
        super().add_to_balance(network)
        network.inject(np.arange(self.book.grid.size), [(1, self.shed)])

    def cover(self) -> Terms:
        return [(1, self.shed), *self.mw]

    def read(self, book: OrderBook, x: Floats) -> Dispatch:
        wanted_mw = np.where(book.firm[:, None], book.load_mw, values_at(x, self.served))
        lost_mw = book.shed_share * values_at(x, self.shed)[book.grid.nodes_of(book.loads)]
        moved_mw = self.shifts.mw(x)
        mw = tidy(wanted_mw + moved_mw - lost_mw)
        return Dispatch.without_reserve(book, mw, shifted_mw=moved_mw)

    def hold_near(self, dispatch: Dispatch, epsilon_mw: float) -> None:
        book = self.book
        lost_mw = book.grid.by_node(book.loads, shed_mw(book, dispatch))
        self.hold_columns(self.served, dispatch.mw, epsilon_mw)
        self.hold_columns(self.shed, lost_mw, epsilon_mw)
        self.hold_columns(self.shifts.up, shifted_mw(dispatch), epsilon_mw)
        self.hold_columns(self.shifts.down, -shifted_mw(dispatch), epsilon_mw)

    def promised(self) -> dict[str, Terms]:
        """A load's MW is what it is served, of which the firm part is a constant."""
        book = self.book
        one = self.model.add_variables("extend.one", (numbered(1),), ALL, lower=1, upper=1)
        firm_mw = book.load_mw * book.firm[:, None]
        shed = self.shed[book.grid.nodes_of(book.loads)]
        terms: Terms = [(1, self.served), (firm_mw, one), (-book.shed_share, shed)]
        return {"mw": [*terms, *self.shifts.terms]}


class LoadResource(Resource):
    kind = LOAD
    offer_type = LoadBid
    part_type = LoadPart

    def offered_cost(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        """The cost of shifting, less the value of the priced load served."""
        shifting = book.shifts.cost_per_mwh * np.maximum(-shifted_mw(dispatch), 0)
        return book.hours * (shifting - book.load_price * dispatch.mw)

    def capacity_mw(self, book: OrderBook) -> Floats:
        """A negative load with a price is an offer to supply, and so is load that can move away."""
        return np.where(book.firm[:, None], book.shifts.down_mw, -np.minimum(book.load_mw, 0))

    def intake_mw(self, book: OrderBook) -> Floats:
        most_mw = book.load_mw + book.shifts.up_mw
        return np.where(book.firm[:, None], most_mw, np.maximum(most_mw, 0))

    def quantities(self, book: OrderBook, dispatch: Dispatch) -> list[dict[str, Floats]]:
        loads = zip(book.loads, shifted_mw(dispatch), strict=True)
        return [{"shifted_mw": mw} if load.shift else {} for load, mw in loads]
