"""What happens in one outcome, and what the operator sees of it from each interval."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import LOAD, RENEWABLE, THERMAL, OrderBook


class Trip(NamedTuple):
    """A forced outage."""

    kind: str
    plant: int  # its place among its kind
    first: int  # interval, from 0
    end: int  # the first interval after it
    max_mw: float


@dataclass(frozen=True)
class Outlook:
    """Arrays are participant x interval, before any forced outage. Imports count as renewables."""

    offered: OrderBook  # the offers of the stage before, by interval
    available_mw: Floats  # what each renewable plant turns out to have
    forecast_mw: Floats  # its mean scenario
    ceiling_mw: Floats  # its max_mw
    load_mw: Floats  # as it turns out
    trips: tuple[Trip, ...]
    perfect: bool

    def known_until(self, window: slice) -> int:
        """The last interval in which a forced outage can begin and be seen from this window."""
        return int(window.stop - 1 if self.perfect else window.start)

    def caps_mw(self, kind: str, until: float = np.inf) -> Floats:
        """What is left by the forced outages that begin in this interval or before."""
        caps_mw = np.full((len(self.offered.offers[kind]), self.offered.periods), np.inf)
        for trip in self.trips:
            if trip.kind == kind and trip.first <= until:
                during = caps_mw[trip.plant, trip.first : trip.end]
                np.minimum(during, trip.max_mw, out=during)
        return caps_mw

    def renewables_seen_mw(self, window: slice) -> Floats:
        """What each is thought to have in the window, from its first interval."""
        mw = self.available_mw[:, window]
        if not self.perfect:
            ahead_mw = _persisting(self.forecast_mw[:, window], mw[:, :1])
            mw = np.hstack([mw[:, :1], np.clip(ahead_mw, 0, self.ceiling_mw[:, window])[:, 1:]])
        if any(trip.kind == RENEWABLE for trip in self.trips):
            mw = np.minimum(mw, self.caps_mw(RENEWABLE, self.known_until(window))[:, window])
        return mw

    def loads_seen_mw(self, window: slice) -> Floats:
        mw = self.load_mw[:, window]
        if self.perfect:
            return mw
        ahead_mw = _persisting(self.offered.load_mw[:, window], mw[:, :1])
        return np.hstack([mw[:, :1], ahead_mw[:, 1:]])

    @cached_property
    def turned_out(self) -> OrderBook:
        """The whole day's book as it was, once it is over."""
        book = self.offered
        has_mw = np.minimum(self.available_mw, self.caps_mw(RENEWABLE))
        least_mw = np.minimum(book.table(book.renewables, "min_mw"), has_mw)
        renewables = [
            plant.model_copy(update={"mw": tuple(mw), "min_mw": tuple(least)})
            for plant, mw, least in zip(
                book.renewables, has_mw.tolist(), least_mw.tolist(), strict=True
            )
        ]
        loads = [
            load.model_copy(update={"mw": tuple(mw)})
            for load, mw in zip(book.loads, self.load_mw.tolist(), strict=True)
        ]
        units = list(book.thermal)
        max_mw = np.minimum(book.table(units, "max_mw"), self.caps_mw(THERMAL))
        for g in {trip.plant for trip in self.trips if trip.kind == THERMAL}:
            units[g] = units[g].model_copy(update={"max_mw": tuple(max_mw[g].tolist())})
        book = book.with_offers(THERMAL, units)
        return book.with_offers(RENEWABLE, renewables).with_offers(LOAD, loads)


def _persisting(forecast_mw: Floats, now_mw: Floats) -> Floats:
    """The forecast plus its present error."""
    return np.asarray(forecast_mw + (now_mw - forecast_mw[:, :1]))
