"""The rows of a user's `extend` function."""

from collections.abc import Mapping, Sequence

import numpy as np

from poolmarket.market.axes import Axis, numbered
from poolmarket.market.book import OrderBook
from poolmarket.market.extension import OWN, Extension
from poolmarket.market.formulation.balance import Balance
from poolmarket.market.limits import Participant
from poolmarket.market.quantities import Floats
from poolmarket.market.solver.model import ALL, Index, Model, Terms

Quantities = Sequence[tuple[str, Sequence[Participant], Terms]]


def add_user_rows(
    model: Model,
    book: OrderBook,
    extension: Extension,
    quantities: Quantities,
    balance: Balance,
    given: Floats | None,
) -> None:
    """extend.row:  lower <= the user's expression <= upper

    `quantities` gives each promised quantity, for one kind of participant, in our columns.
    """
    lower, upper, integer = np.array(extension.variables, dtype=float).reshape(-1, 3).T
    if given is not None:
        lower, upper = np.where(integer, given, lower), np.where(integer, given, upper)
    own = model.add_variables(
        "extend.variable",
        (numbered(len(lower)),),
        ALL,
        lower=lower,
        upper=upper,
        integer=(integer > 0) & (given is None),
    )
    rows = model.add_rows(
        "extend.row",
        (Axis([row.name for row in extension.rows]),),
        ALL,
        lower=[row.lower for row in extension.rows],
        upper=[row.upper for row in extension.rows],
    )
    parts = _by_name([*quantities, ("mw", book.loads, _served(model, book, balance))])
    entries = []
    for index, row in zip(rows, extension.rows, strict=True):
        for factor, quantity, name, at in row.terms:
            if quantity == OWN:
                entries.append((index, factor, own[at]))
            else:
                entries += [(index, factor * a[at], x[at]) for a, x in parts[quantity, name]]
    row_of, values, columns = np.array(entries, dtype=float).reshape(-1, 3).T
    model.add_terms(row_of.astype(int), [(values, columns.astype(int))])


def _served(model: Model, book: OrderBook, balance: Balance) -> Terms:
    firm_mw = book.load_mw * book.firm[:, None]
    one = model.add_variables("extend.one", (numbered(1),), ALL, lower=1, upper=1)
    shed = balance.shed[book.grid.nodes_of(book.loads)]
    return [(1, balance.served), (firm_mw, one), (-book.shed_share, shed)]


def _by_name(quantities: Quantities) -> Mapping[tuple[str, str], list[tuple[Floats, Index]]]:
    parts = {}
    for quantity, offers, terms in quantities:
        arrays = [np.broadcast_arrays(np.asarray(factor, float), index) for factor, index in terms]
        for at, offer in enumerate(offers):
            parts[quantity, offer.name] = [(factor[at], index[at]) for factor, index in arrays]
    return parts
