"""A user's own pricing rule: what it is shown, and how its answer is read."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from poolmarket.market.base.errors import CaseError, some_of, suggest
from poolmarket.market.base.quantities import Floats
from poolmarket.market.base.record import LARGEST
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.market.pricing.protocol import Prices, PricingRule
from poolmarket.market.resources import quantities

if TYPE_CHECKING:
    import pandas as pd


class ClearedDay:
    """What the operator knows once the day is cleared. Tables are period x name.

    It has `offers` by name, the tables `schedule`, `on`, `reserve_mw` and `flows`, and `market`,
    `buses` and `periods`. `awards_mw` has such a table for each reserve product. It holds no true
    costs.
    """

    def __init__(
        self, book: OrderBook, schedule: Schedule, rules: Mapping[str, Callable[[], Prices]]
    ) -> None:
        self._book = book
        self._rules = rules
        self.market = book.market
        self.periods = book.periods
        self.buses = list(book.grid.buses)
        self.offers = {offer.name: offer for offer in book.participants}
        days = quantities(book, schedule)

        def table_of(key: str) -> pd.DataFrame:
            return self._table({name: day[key] for name, day in days.items() if key in day})

        self.schedule = table_of("mw")
        self.on = table_of("on")
        self.reserve_mw = table_of("reserve_mw")
        producers = [offer.name for offer in book.producers]
        self.awards_mw = {
            product: self._table(dict(zip(producers, awards_mw, strict=True)))
            for product, awards_mw in zip(book.reserves, schedule.awards_mw, strict=True)
        }
        names = (branch.name for branch in book.grid.branches)
        self.flows = self._table(dict(zip(names, schedule.flows_mw(book), strict=True)))

    def prices(self, rule: str) -> tuple[pd.DataFrame, Any]:
        """A built-in rule's energy prices by bus and its reserve prices, before clipping.

        Reserve prices are a Series for `[reserve]`, and period x product for `[[reserve]]`.
        """
        if rule not in self._rules:
            raise CaseError(f"{rule!r} is not available here; {suggest(rule, self._rules)}")
        found = self._rules[rule]()
        reserve = self._table(dict(zip(self._book.reserves, found.reserve, strict=True)))
        energy = self._table(self._book.grid.by_bus(found.energy))
        return energy, reserve if self._book.products.listed else reserve.iloc[:, 0]

    def _table(self, columns: Mapping[str, Any]) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(columns, index=pd.RangeIndex(1, self.periods + 1, name="period"))


def own_prices(
    rule: Callable[[ClearedDay], Any],
    built_in: Mapping[str, PricingRule],
    book: OrderBook,
    schedule: Schedule,
    options: Options,
) -> Prices:
    """Call the rule, which returns energy prices and reserve prices."""
    notes: list[str] = []

    def bound(other: PricingRule) -> Callable[[], Prices]:
        def call() -> Prices:
            found = other(book, schedule, options)
            if found.interrupted:
                raise KeyboardInterrupt
            notes.extend(found.notes)
            return found

        return call

    answer = rule(ClearedDay(book, schedule, {name: bound(r) for name, r in built_in.items()}))
    try:
        if not isinstance(answer, tuple):
            raise TypeError
        energy, reserve = answer
        return Prices(_by_node(energy, book), _by_product(reserve, book), tuple(notes))
    except (TypeError, ValueError, KeyError):
        wanted = (
            f"pricing rule {book.market.pricing_name} must return (energy, reserve): each a finite "
            f"number or one a period. Energy may also be a table with a column for each "
            "bus, which can differ only where there are lines or links"
        )
        if book.products.listed:
            wanted += f". Reserve is a table with a column for each of {some_of(book.reserves)}"
        raise CaseError(wanted) from None


def _by_product(reserve: Any, book: OrderBook) -> Floats:
    """One number serves all products. One series serves only a sole product."""
    products = book.products
    if products.listed and (isinstance(reserve, Mapping) or hasattr(reserve, "columns")):
        if len(list(reserve)) != len(products.names):
            raise ValueError
        return np.array([_series(reserve[name], book) for name in products.names])
    if len(products.names) > 1 and np.ndim(reserve):
        raise ValueError
    return np.tile(_series(reserve, book), (len(products.names), 1))


def _by_node(energy: Any, book: OrderBook) -> Floats:
    by_bus = isinstance(energy, Mapping) or hasattr(energy, "columns")
    rows = np.array([_series(energy[bus] if by_bus else energy, book) for bus in book.grid.buses])
    if by_bus and len(list(energy)) != len(book.grid.buses):
        raise ValueError
    nodes = list(book.grid.node.values())
    by_node = np.zeros((book.grid.size, book.periods))
    by_node[nodes] = rows
    if (by_node[nodes] != rows).any():  # the buses of one node have one price
        raise ValueError
    return by_node


def _series(values: Any, book: OrderBook) -> Floats:
    if hasattr(values, "loc"):  # pandas: go by the periods it names, not by their order
        counted_from_0 = list(values.index) == list(range(book.periods))
        if not counted_from_0:
            values = values.sort_index()
            if list(values.index) != list(range(1, book.periods + 1)):
                raise ValueError
    series = np.asarray(values, dtype=float)
    if series.shape not in ((), (book.periods,)) or not (np.abs(series) <= LARGEST).all():
        raise ValueError
    return np.broadcast_to(series, book.periods).copy()
