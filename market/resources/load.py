"""Loads: firm ones, which may be shed, and those with a price."""

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import Floats, tidy
from poolmarket.market.book.offers import LoadBid
from poolmarket.market.book.order_book import LOAD, OrderBook, column
from poolmarket.market.book.schedule import Dispatch
from poolmarket.market.model.sparse import ABSENT, ALL, Index, Terms, values_at
from poolmarket.market.resources.resource import Part, Resource


class LoadPart(Part):
    served: Index  # of the loads with a price
    shed: Index  # node x period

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
            cost=-book.hours * column(book.loads, "price", 0.0),
        )
        self.shed = self.model.add_variables(
            "load.shed",
            (book.node_axis, book.period_axis),
            book.sheddable_mw > 0,
            upper=book.sheddable_mw,
            cost=book.hours * book.market.price_cap,
        )
        self.mw = [(-1, self.served)]

    def add_to_balance(self, balance: Index) -> None:
        super().add_to_balance(balance)
        self.model.add_terms(balance, [(1, self.shed)])

    def cover(self) -> Terms:
        return [(1, self.shed), (-1, self.served)]

    def read(self, book: OrderBook, x: Floats) -> Dispatch:
        wanted_mw = np.where(book.firm[:, None], book.load_mw, values_at(x, self.served))
        shed_mw = values_at(x, self.shed)[book.grid.nodes_of(book.loads)]
        return Dispatch.without_reserve(book, tidy(wanted_mw - book.shed_share * shed_mw))

    def hold_near(self, dispatch: Dispatch, epsilon_mw: float) -> None:
        book = self.book
        shed_mw = book.grid.by_node(book.loads, (book.load_mw - dispatch.mw) * book.firm[:, None])
        self.hold_columns(self.served, dispatch.mw, epsilon_mw)
        self.hold_columns(self.shed, shed_mw, epsilon_mw)

    def promised(self) -> dict[str, Terms]:
        """A load's MW is what it is served, of which the firm part is a constant."""
        book = self.book
        one = self.model.add_variables("extend.one", (numbered(1),), ALL, lower=1, upper=1)
        firm_mw = book.load_mw * book.firm[:, None]
        shed = self.shed[book.grid.nodes_of(book.loads)]
        return {"mw": [(1, self.served), (firm_mw, one), (-book.shed_share, shed)]}


class LoadResource(Resource):
    kind = LOAD
    offer_type = LoadBid
    part_type = LoadPart

    def offered_cost(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        """Minus the value of the priced load served."""
        return -book.hours * column(book.loads, "price", 0.0) * dispatch.mw

    def capacity_mw(self, book: OrderBook) -> Floats:
        """A negative load with a price is an offer to supply."""
        return np.where(book.firm[:, None], 0.0, -np.minimum(book.load_mw, 0))

    def intake_mw(self, book: OrderBook) -> Floats:
        return np.where(book.firm[:, None], book.load_mw, np.maximum(book.load_mw, 0))
