"""The reserve products of a book, as arrays whose first axis is the product."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from poolmarket.market.base.by_product import of_product
from poolmarket.market.base.quantities import Flags, Floats, per_period, stacked
from poolmarket.market.book.reserve_products import ReserveProduct, as_product

if TYPE_CHECKING:
    from poolmarket.market.book.order_book import OrderBook


class Products:
    """What each product asks for, and who offers it on what terms."""

    def __init__(self, book: OrderBook) -> None:
        self._book = book
        self.names = list(book.reserves)
        self.records = tuple(as_product(name, own) for name, own in book.reserves.items())
        # Whether they come from [[reserve]], and not from [reserve].
        self.listed = any(isinstance(own, ReserveProduct) for own in book.reserves.values())
        self.upward: Flags = np.array([p.direction == "up" for p in self.records])
        self.offline: Flags = np.array([p.offline for p in self.records])
        self.minutes: Floats = np.array([p.minutes or np.inf for p in self.records])
        # Requirement x product: whose awards meet it. Each product meets its own.
        self.meets: Flags = np.array(
            [[q in (p.name, *p.counts_towards) for p in self.records] for q in self.names]
        )
        self.in_cascade: Flags = self.meets.sum(axis=0) + self.meets.sum(axis=1) > 2

    def within_zones(self, product: ReserveProduct, offers: Sequence[Any]) -> Flags:
        if product.zones is None:
            return np.ones(len(offers), dtype=bool)
        zones = [zone for zone in self._book.zones if zone.name in product.zones]
        buses = {bus for zone in zones for bus in zone.buses}
        return np.array([offer.bus in buses for offer in offers], dtype=bool)

    @cached_property
    def requirement_mw(self) -> Floats:
        """Product x period."""
        book = self._book
        rows: list[Floats] = []
        for product in self.records:
            if product.demand_curve:
                rows.append(per_period(product.demand_curve[-1].up_to_mw, book.periods))
            elif product.mw is not None:
                rows.append(per_period(product.mw, book.periods))
            else:
                counted = book.firm & self.within_zones(product, book.loads)
                firm_mw = np.sum(book.load_mw[counted], axis=0)
                rows.append((product.share_of_demand or 0.0) * np.maximum(firm_mw, 0))
        return np.array(rows)

    @cached_property
    def wanted(self) -> Flags:
        """Product x period: where an award would meet some requirement."""
        return np.asarray(self.meets.T @ (self.requirement_mw > 0))

    @cached_property
    def step_price(self) -> Floats:
        """Product x step, the dearest first. It is 0 for a step that a product lacks."""
        steps = max(len(product.demand_curve or [0]) for product in self.records)
        table = np.zeros((len(self.records), steps))
        for row, product in zip(table, self.records, strict=True):
            prices = [step.price for step in product.demand_curve or ()]
            row[: len(prices) or 1] = prices or product.shortage_price or 0.0
        return table

    @cached_property
    def step_mw(self) -> Floats:
        """How much may be missing at each price: product x step x period. 0 if it is hard."""
        periods = self._book.periods
        table = np.zeros((*self.step_price.shape, periods))
        for p, product in enumerate(self.records):
            if product.demand_curve:
                ends_mw = [per_period(step.up_to_mw, periods) for step in product.demand_curve]
                table[p, : len(ends_mw)] = np.maximum(np.diff(ends_mw, axis=0, prepend=0), 0)
            elif product.shortage_price is not None:
                table[p, 0] = self.requirement_mw[p]
        return table

    def short_by_step_mw(self, short_mw: Floats) -> Floats:
        """Shortfalls, product x period, on their steps. The cheapest goes missing first."""
        cheaper_mw = np.cumsum(self.step_mw[:, ::-1], axis=1)[:, ::-1] - self.step_mw
        is_dearest = np.arange(self.step_mw.shape[1])[:, None] == 0
        return np.clip(
            short_mw[:, None] - cheaper_mw, 0, np.where(is_dearest, np.inf, self.step_mw)
        )

    @cached_property
    def eligible(self) -> Flags:
        """Product x producer: who is in its zones and among its providers."""
        producers = self._book.producers
        table = np.array([self.within_zones(product, producers) for product in self.records])
        for row, name in zip(table, self.names, strict=True):
            if (chosen := self._book.providers.get(name)) is not None:
                row &= np.array([offer.name in chosen for offer in producers], dtype=bool)
        return table

    @cached_property
    def offer_price(self) -> Floats:
        """Product x producer x period, or x 1 if no offer varies."""
        producers: Sequence[Any] = self._book.producers
        table = stacked(
            [
                of_product(offer.reserve_price, name, 0.0)
                for name in self.names
                for offer in producers
            ]
        )
        return table.reshape(len(self.names), len(producers), table.shape[1])

    @cached_property
    def limit_mw(self) -> Floats:
        """Each award's `reserve_max_mw`, or 0 if ineligible: product x producer x 1."""
        producers: Sequence[Any] = self._book.producers
        stated = [[offer.reserve_limit_mw(name) for offer in producers] for name in self.names]
        return np.where(self.eligible, np.array(stated, dtype=float), 0.0)[:, :, None]

    @cached_property
    def total_mw(self) -> Floats:
        """The limit on the sum of awards in each direction, or infinity: producer x 1."""
        producers: Sequence[Any] = self._book.producers
        return np.array([offer.reserve_total_mw for offer in producers], dtype=float).reshape(-1, 1)

    def most_mw(self, among: Flags) -> Floats:
        """The most by `reserve_max_mw` of these products of one direction: producer x 1."""
        return np.minimum(self.limit_mw[among].sum(axis=0), self.total_mw)

    @cached_property
    def starts_in_time(self) -> Flags:
        """Product x thermal unit: which it may hold while off."""
        units = self._book.thermal
        minutes = np.array([np.inf if u.start_minutes is None else u.start_minutes for u in units])
        in_time = self.offline[:, None] & (minutes <= self.minutes[:, None])
        return np.asarray(in_time & (self.limit_mw[:, : len(units), 0] > 0))

    @cached_property
    def hard_spinning(self) -> Flags:
        """The hard upward requirements that no unit can meet while it is off."""
        met_offline = self.meets @ self.starts_in_time.any(axis=1)
        return np.asarray(self.upward & ~self._book.may_fall_short[:, 0] & ~met_offline)

    def apart(self, among: Flags) -> Flags:
        """Those of these requirements that add up, as no award meets two. The large go first."""
        chosen, used = np.zeros((2, len(among)), dtype=bool)
        for q in np.argsort(-self.requirement_mw.sum(axis=1), kind="stable"):
            if among[q] and not (used & self.meets[q]).any():
                chosen[q] = True
                used |= self.meets[q]
        return chosen

    def least_held_mw(self, among: Flags) -> Floats:
        """A lower bound on the awards that these requirements take together, in each period."""
        total_mw = self.requirement_mw[self.apart(among)].sum(axis=0)
        return np.maximum(total_mw, (self.requirement_mw * among[:, None]).max(axis=0))

    @cached_property
    def useful_mw(self) -> Floats:
        """Product x period: no more would be bought, unless a cascade is paid to take it."""
        paid_to_take = self.in_cascade & (self.offer_price < 0).any(axis=(1, 2))
        return np.where(paid_to_take[:, None], np.inf, self.requirement_mw)

    @property
    def plain(self) -> bool:
        """Whether there is one upward product, with no time limit and at most one step."""
        if len(self.names) > 1 or self.step_price.shape[1] > 1:
            return False
        return bool(self.upward[0] and np.isinf(self.minutes[0]))
