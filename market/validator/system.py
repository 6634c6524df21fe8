"""The ranges of renewables and loads, and a user's own rows."""

from collections.abc import Iterator, Sequence

import numpy as np

from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import Floats, per_period, whole_periods
from poolmarket.market.book.extension import FLOW, OWN
from poolmarket.market.book.order_book import LOAD, OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.book.terms import Participant
from poolmarket.market.validator.violation import TOLERANCE, Violation

KINDS = (LOAD,)


def violations(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    for check in (_renewables, _loads, _shifts, _user_rows):
        yield from check(book, schedule)


def _renewables(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    least, most = (book.table(book.renewables, key) for key in ("min_mw", "mw"))
    return _outside("offered_mw", book.renewables, schedule.renewable_mw, least, most)


def _loads(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    asked = book.load_mw + schedule.shifted_mw
    firm = book.firm[:, None]
    may_drop = ~firm | ((asked > 0) & (book.market.shortage == "price"))
    other_end = np.where(may_drop, 0.0, asked)
    for i, load in enumerate(book.loads):
        if load.shift and book.market.shortage == "price":  # what could move away is never shed
            movable = np.minimum(per_period(load.shift.down_mw, book.periods), book.load_mw[i])
            other_end[i] = movable + schedule.shifted_mw[i]
    least, most = np.minimum(asked, other_end), np.maximum(asked, other_end)
    return _outside("load", book.loads, schedule.load_mw, least, most)


def _shifts(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    days = book.days if book.rolling else np.zeros(book.periods)
    for load, asked, mw in zip(book.loads, book.load_mw, schedule.shifted_mw, strict=True):
        if load.shift is None:
            continue
        up = per_period(load.shift.up_mw, book.periods)
        down = np.minimum(per_period(load.shift.down_mw, book.periods), asked)
        for t in np.flatnonzero((mw > up + TOLERANCE) | (mw < -down - TOLERANCE)).tolist():
            message = (
                f"shifts {number(mw[t])} MW, where {number(-down[t])} to {number(up[t])} MW "
                "is allowed"
            )
            yield Violation("shift", load.name, t + 1, message)
        length = max(whole_periods(load.shift.window_hours, book.hours), 1)
        for day in np.unique(days):
            periods = np.flatnonzero(days == day)
            counted = (book.periods_before + periods) // length
            for window in np.split(periods, np.flatnonzero(np.diff(counted)) + 1):
                if abs(net_mw := mw[window].sum()) > TOLERANCE * len(window):
                    message = (
                        f"takes {number(book.hours * abs(net_mw))} MWh "
                        f"{'more' if net_mw > 0 else 'less'} than its mw in the window that "
                        f"begins in period {window[0] + 1}; its shifts must sum to zero"
                    )
                    yield Violation("shift", load.name, int(window[-1]) + 1, message)


def _outside(
    rule: str, offers: Sequence[Participant], mw: Floats, least: Floats, most: Floats
) -> Iterator[Violation]:
    for i, t in np.argwhere((mw < least - TOLERANCE) | (mw > most + TOLERANCE)).tolist():
        allowed = " to ".join(dict.fromkeys([number(least[i, t]), number(most[i, t])]))
        message = f"is at {number(mw[i, t])} MW, where {allowed} MW is allowed"
        yield Violation(rule, offers[i].name, t + 1, message)


def _user_rows(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    if book.extension is None:
        return
    values = _promised(book, schedule)
    for row in book.extension.rows:
        total = 0.0
        scale = 1.0
        for factor, quantity, name, at in row.terms:
            series = schedule.own_values if quantity == OWN else values[quantity, name]
            total += factor * series[at]
            scale = max(scale, abs(factor))
        if not row.lower - TOLERANCE * scale <= total <= row.upper + TOLERANCE * scale:
            yield Violation("extend", None, None, f"constraint {row.name} does not hold")


def _promised(book: OrderBook, schedule: Schedule) -> dict[tuple[str, str], Floats]:
    """What a user's row may name: by quantity and participant."""
    values = {}
    for kind, own in schedule.kinds.items():
        for quantity, rows in {"mw": own.mw, "reserve_mw": own.reserve_mw, **own.decisions}.items():
            for offer, row in zip(book.offers[kind], rows, strict=True):
                values[quantity, offer.name] = row
    for product, awards_mw in zip(book.reserves, schedule.awards_mw, strict=True):
        for offer, row in zip(book.producers, awards_mw, strict=True):
            values[f"reserves.{product}", offer.name] = row
    for plant, mw in zip(book.storage, schedule.storage_mw, strict=True):
        values["stored_mwh", plant.name] = plant.stored_mwh(mw, book.hours)
    # The check of the network confirms these flows.
    for branch, mw in zip((*book.lines, *book.links), schedule.flows_mw(book), strict=True):
        values[FLOW, branch.name] = mw
    return values
