"""Reserve: product x provider x period. A period that needs none has no market for it."""

from typing import NamedTuple

import numpy as np

from poolmarket.market.base.quantities import Flags, Floats
from poolmarket.market.book.order_book import OrderBook, column, varying
from poolmarket.market.model.sparse import ABSENT, Index, Model


class Requirement(NamedTuple):
    """Product x period."""

    rows: Index
    short: Index


def add_awards(model: Model, book: OrderBook, kind: str, able: Flags, most_mw: Floats) -> Index:
    """A column for each product, where a provider is `able` and the product is needed."""
    needed = book.requirement_mw[:, None] > 0
    return model.add_variables(
        f"{kind}.reserve",
        (book.product_axis, *book.axes(kind)),
        needed & able & (most_mw > 0),
        upper=most_mw,
        cost=book.hours * varying(book.offers[kind], "reserve_price"),
    )


def holds_any(awards: Index) -> Flags:
    """Provider x period: where there is a column for some product."""
    return np.any(awards != ABSENT, axis=0)


def add_plant_awards(model: Model, book: OrderBook, kind: str) -> Index:
    """KIND.reserve_limit:  sum over products of reserve <= reserve_max_mw

    With one product, the column's own bound says so.
    """
    most_mw = column(book.offers[kind], "reserve_max_mw")
    awards = add_awards(model, book, kind, most_mw > 0, most_mw)
    if len(awards) > 1:
        name = f"{kind}.reserve_limit"
        model.add_rows(name, book.axes(kind), holds_any(awards), [(1, awards)], upper=most_mw)
    return awards


def add_requirement(model: Model, book: OrderBook, awards: Index) -> Requirement:
    """reserve.requirement:  sum of reserve[producer, t] + short[t] = requirement[t]"""
    axes = (book.product_axis, book.period_axis)
    needed = book.requirement_mw > 0
    short = model.add_variables(
        "reserve.short", axes, needed & book.may_fall_short, cost=book.hours * book.shortage_price
    )
    rows = model.add_rows(
        "reserve.requirement", axes, needed, [(1, short)], equals=book.requirement_mw
    )
    model.add_terms(rows[:, None], [(1, awards)])
    return Requirement(rows, short)
