"""The series of a record or a book, at a finer step or for a stretch of the day.

Records are copied without being validated again, since the same values stay valid.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np

from poolmarket.market.base.by_product import ByProduct
from poolmarket.market.base.record import Record
from poolmarket.market.book.order_book import STORAGE, OrderBook
from poolmarket.market.book.schedule import Dispatch, Schedule

Part = TypeVar("Part")
Change: TypeAlias = Callable[[tuple[float, ...]], tuple[float, ...]]


def with_series(value: Part, change: Change) -> Part:
    """Every series within a value passed through `change`. A value with none is the same object."""
    if isinstance(value, tuple):
        if value and isinstance(value[0], float):
            return cast(Part, change(value))
        parts = tuple(with_series(part, change) for part in value)
        unchanged = all(new is old for new, old in zip(parts, value, strict=True))
        return value if unchanged else cast(Part, parts)
    if isinstance(value, ByProduct):
        table = {product: with_series(own, change) for product, own in value.items()}
        return value if table == value else cast(Part, ByProduct(table))
    if not isinstance(value, Record):
        return value
    changes = {}
    for key, old in vars(value).items():
        if isinstance(old, tuple | ByProduct | Record):
            new = with_series(old, change)
            if new is not old:
                changes[key] = new
    return value.model_copy(update=changes) if changes else value


def repeating(periods: int, steps: int) -> Change:
    """Each of the first so many values, held for `steps`."""
    return lambda values: tuple(value for value in values[:periods] for _ in range(steps))


def refined_book(book: OrderBook, steps: int) -> OrderBook:
    """The same offers, with each period split into so many. It has no plan and no user's rows."""
    book = replace(book, plan=None, extension=None)
    if steps == 1:
        return book
    held = repeating(book.periods, steps)
    offers: dict[str, Any] = {kind: with_series(own, held) for kind, own in book.offers.items()}
    offers[STORAGE] = tuple(plant.leaking_in(steps) for plant in offers[STORAGE])
    periods = book.periods * steps
    step = {"period_minutes": book.market.period_minutes / steps, "periods": periods}
    return replace(
        book,
        market=book.market.model_copy(update=step),
        periods=periods,
        offers=offers,
        reserves={name: with_series(own, held) for name, own in book.reserves.items()},
        lines=with_series(book.lines, held),
        links=with_series(book.links, held),
        interfaces=with_series(book.interfaces, held),
        midnights=tuple((steps * (np.flatnonzero(np.diff(book.days)) + 1)).tolist()),
        periods_before=book.periods_before * steps,
    )


def refined_schedule(schedule: Schedule, steps: int) -> Schedule:
    """Each period held for so many intervals."""

    def held(values: Any) -> Any:
        return np.repeat(values, steps, axis=-1)

    kinds = {
        kind: Dispatch(
            held(own.mw),
            held(own.awards_mw),
            {name: held(values) for name, values in own.decisions.items()},
            own.upward,
        )
        for kind, own in schedule.kinds.items()
    }
    return Schedule(kinds, held(schedule.link_mw))
