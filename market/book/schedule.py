"""Who produces and consumes what in each period."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from poolmarket.market.base.quantities import ROUNDING, Flags, Floats, Ints, tidy
from poolmarket.market.book.order_book import LOAD, RENEWABLE, STORAGE, THERMAL, OrderBook


@dataclass(frozen=True)
class Dispatch:
    """One kind's part of a schedule, in the order of its offers."""

    mw: Floats  # participant x period: output less pumping, or a load's MW served
    awards_mw: Floats  # reserve: product x participant x period
    decisions: Mapping[str, NDArray[Any]] = field(default_factory=dict)  # on, machines, shifted_mw
    upward: Flags | None = None  # by product; None if all are

    @classmethod
    def without_reserve(cls, book: OrderBook, mw: Floats, **decisions: NDArray[Any]) -> "Dispatch":
        return cls(mw, np.zeros((len(book.reserves), *mw.shape)), decisions, book.products.upward)

    @property
    def reserve_mw(self) -> Floats:
        """The awards of all upward products together."""
        return (self.awards_mw if self.upward is None else self.awards_mw[self.upward]).sum(axis=0)

    @property
    def down_mw(self) -> Floats:
        """The awards of all downward products together."""
        return self.awards_mw[slice(0) if self.upward is None else ~self.upward].sum(axis=0)

    def first_periods(self, periods: int) -> "Dispatch":
        decisions = {name: values[:, :periods] for name, values in self.decisions.items()}
        return Dispatch(
            self.mw[:, :periods], self.awards_mw[:, :, :periods], decisions, self.upward
        )


@dataclass(frozen=True)
class Schedule:
    """Arrays are participant x period, in the order of the book."""

    kinds: Mapping[str, Dispatch]
    link_mw: Floats
    own_values: Floats = field(default_factory=lambda: np.zeros(0))  # of an extension's variables

    @property
    def on(self) -> Flags:
        return self.kinds[THERMAL].decisions["on"]

    @property
    def thermal_mw(self) -> Floats:
        return self.kinds[THERMAL].mw

    @property
    def renewable_mw(self) -> Floats:
        return self.kinds[RENEWABLE].mw

    @property
    def storage_mw(self) -> Floats:
        """Generation less pumping."""
        return self.kinds[STORAGE].mw

    @property
    def machines(self) -> Ints:
        """How many of a storage plant's machines run. The sign of its MW gives their mode."""
        return self.kinds[STORAGE].decisions["machines"]

    @property
    def load_mw(self) -> Floats:
        """The load that is served."""
        return self.kinds[LOAD].mw

    @property
    def shifted_mw(self) -> Floats:
        """What each load has moved into each period, or out of it if negative."""
        return shifted_mw(self.kinds[LOAD])

    @cached_property
    def producer_mw(self) -> Floats:
        return np.vstack([own.mw for kind, own in self.kinds.items() if kind != LOAD])

    @cached_property
    def awards_mw(self) -> Floats:
        """Reserve: product x producer x period."""
        return np.concatenate(
            [own.awards_mw for kind, own in self.kinds.items() if kind != LOAD], 1
        )

    def with_mw(self, kind: str, mw: Floats) -> "Schedule":
        return replace(self, kinds={**self.kinds, kind: replace(self.kinds[kind], mw=mw)})

    def with_awards(self, book: OrderBook, awards_mw: Floats) -> "Schedule":
        """`awards_mw` is product x producer x period."""
        producers = {
            kind: replace(
                own, awards_mw=awards_mw[:, book.places(kind)], upward=book.products.upward
            )
            for kind, own in self.kinds.items()
            if kind != LOAD
        }
        return replace(self, kinds={**self.kinds, **producers})

    def first_periods(self, periods: int) -> "Schedule":
        kinds = {kind: own.first_periods(periods) for kind, own in self.kinds.items()}
        return replace(self, kinds=kinds, link_mw=self.link_mw[:, :periods])

    def injected_mw(self, book: OrderBook) -> Floats:
        """Output less load: node x period."""
        return book.grid.by_node(book.participants, np.vstack([self.producer_mw, -self.load_mw]))

    def flows_mw(self, book: OrderBook) -> Floats:
        """The flows on the lines, then on the links."""
        return tidy(book.grid.flows_mw(self.injected_mw(book), self.link_mw))

    def shed_mw(self, book: OrderBook) -> Floats:
        """By load."""
        return shed_mw(book, self.kinds[LOAD])

    def unserved_mw(self, book: OrderBook) -> Floats:
        """Firm load shed in each period."""
        return _beyond_rounding(self.shed_mw(book).sum(axis=0))

    def reserve_short_mw(self, book: OrderBook) -> Floats:
        """Product x period. Awards that count towards a requirement meet it too."""
        met_mw = book.products.meets @ self.awards_mw.sum(axis=1)
        return _beyond_rounding(book.requirement_mw - met_mw)


def shifted_mw(loads: Dispatch) -> Floats:
    return loads.decisions.get("shifted_mw", np.zeros(loads.mw.shape))


def shed_mw(book: OrderBook, loads: Dispatch) -> Floats:
    """What each firm load goes without, once it has shifted."""
    return (book.load_mw + shifted_mw(loads) - loads.mw) * book.firm[:, None]


def _beyond_rounding(mw: Floats) -> Floats:
    return tidy(np.where(mw > ROUNDING, mw, 0.0))
