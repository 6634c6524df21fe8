"""Reserve: product x provider x period. A period that needs none has no market for it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import Flags, Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.model.sparse import ABSENT, Index, Model

_TIE_BREAK = 1e-6  # for a MW beyond a requirement


class Requirement(NamedTuple):
    rows: Index  # product x period
    short: Index  # product x step x period, the dearest step first
    surplus: Index  # product x period


def directions(book: OrderBook) -> Iterator[tuple[str, Flags]]:
    """The ending of a family's name, and the products, for each direction that has any."""
    upward = book.products.upward
    return ((end, among) for end, among in [("", upward), ("_down", ~upward)] if among.any())


def add_awards(
    model: Model, book: OrderBook, kind: str, able: Flags, most_mw: Floats, name: str = "reserve"
) -> Index:
    """A column for each product, where a provider is `able` and the product is needed."""
    return model.add_variables(
        f"{kind}.{name}",
        (book.product_axis, *book.axes(kind)),
        book.products.wanted[:, None] & able & (most_mw > 0),
        upper=most_mw,
        cost=book.hours * book.reserve_price[:, book.places(kind)],
    )


def holds_any(awards: Index) -> Flags:
    """Provider x period: where there is a column for some product."""
    return np.any(awards != ABSENT, axis=0)


def add_plant_awards(model: Model, book: OrderBook, kind: str) -> Index:
    """KIND.reserve_limit:  sum over a direction's products of reserve <= reserve_max_mw

    A product's own limit is its column's bound.
    """
    own = book.places(kind)
    most_mw, total_mw = book.products.limit_mw[:, own], book.products.total_mw[own]
    awards = add_awards(model, book, kind, most_mw > 0, most_mw)
    for end, among in directions(book):
        if among.sum() > 1:
            model.add_rows(
                f"{kind}.reserve_limit{end}",
                book.axes(kind),
                holds_any(awards[among]) & (total_mw < most_mw[among].sum(axis=0)),
                [(1, awards[among])],
                upper=total_mw,
                soft=True,
            )
    return awards


def add_requirement(model: Model, book: OrderBook, awards: Index, offline: Index) -> Requirement:
    """reserve.requirement:  awards that meet it + short[each step] - surplus = requirement

    Only a product in a cascade has a surplus. Only the dearest step has no upper bound.
    """
    products = book.products
    axes = (book.product_axis, book.period_axis)
    needed = book.requirement_mw > 0
    dearest = model.add_variables(
        "reserve.short", axes, needed & book.may_fall_short, cost=book.hours * book.shortage_price
    )
    short = dearest[:, None]
    if (step_mw := products.step_mw[:, 1:]).size:
        cheaper = model.add_variables(
            "reserve.short_step",
            (axes[0], numbered(step_mw.shape[1], first=2), axes[1]),
            needed[:, None] & (step_mw > 0),
            upper=step_mw,
            cost=book.hours * products.step_price[:, 1:, None],
        )
        short = np.concatenate([short, cheaper], axis=1)
    rows = model.add_rows("reserve.requirement", axes, needed, equals=book.requirement_mw)
    model.add_terms(rows[:, None], [(1, short)])
    for row, meets in zip(rows, products.meets, strict=True):
        model.add_terms(row, [(1, awards[meets])])
        model.add_terms(row, [(1, offline[meets & products.offline])])
    surplus = np.full(rows.shape, ABSENT)
    if products.in_cascade.any():
        surplus = model.add_variables(
            "reserve.surplus", axes, needed & products.in_cascade[:, None]
        )
        model.add_terms(rows, [(-1, surplus)])
    return Requirement(rows, short, surplus)


def prefer_least_surplus(model: Model, book: OrderBook, requirement: Requirement) -> None:
    """Of equally cheap dispatches, prefer the one that holds the least beyond its requirements."""
    cells = requirement.surplus != ABSENT
    if cells.any():
        axes = (book.product_axis, book.period_axis)
        spare = model.add_variables("reserve.spare", axes, cells, cost=_TIE_BREAK)
        terms = [(1, spare), (-1, requirement.surplus)]
        model.add_rows("reserve.spare", axes, cells, terms, equals=0)
