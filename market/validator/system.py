"""Reserve, the ranges of renewables and loads, and a user's own rows."""

from collections.abc import Iterator, Sequence

import numpy as np

from poolmarket.market.book import OrderBook
from poolmarket.market.errors import number
from poolmarket.market.extension import OWN
from poolmarket.market.limits import Participant
from poolmarket.market.quantities import Floats
from poolmarket.market.schedule import Schedule
from poolmarket.market.validator.violation import TOLERANCE, Violation


def violations(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    for check in (_reserve, _renewables, _loads, _user_rows):
        yield from check(book, schedule)


def _reserve(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    may_fall_short = book.reserve.shortage_price is not None
    totals = zip(schedule.producer_reserve_mw.sum(axis=0), book.reserve_mw, strict=True)
    for period, (held, needed) in enumerate(totals, 1):
        if held > needed + TOLERANCE or (held < needed - TOLERANCE and not may_fall_short):
            message = f"reserve is {number(held)} MW, but the requirement is {number(needed)} MW"
            yield Violation("reserve", None, period, message)


def _renewables(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    least, most = (book.table(book.renewables, key) for key in ("min_mw", "mw"))
    return _outside("offered_mw", book.renewables, schedule.renewable_mw, least, most)


def _loads(book: OrderBook, schedule: Schedule) -> Iterator[Violation]:
    asked, firm = book.load_mw, book.firm[:, None]
    may_drop = ~firm | ((asked > 0) & (book.market.shortage == "price"))
    other_end = np.where(may_drop, 0.0, asked)
    least, most = np.minimum(asked, other_end), np.maximum(asked, other_end)
    return _outside("load", book.loads, schedule.load_mw, least, most)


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
    values = schedule.quantities(book)
    for row in book.extension.rows:
        total, scale = 0.0, 1.0
        for factor, quantity, name, at in row.terms:
            total += (
                factor * (schedule.own_values if quantity == OWN else values[name][quantity])[at]
            )
            scale = max(scale, abs(factor))
        if not row.lower - TOLERANCE * scale <= total <= row.upper + TOLERANCE * scale:
            yield Violation("extend", None, None, f"constraint {row.name} does not hold")
