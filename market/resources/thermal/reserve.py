"""The reserve of a thermal unit: what it holds while on, and what it holds while off."""

from collections.abc import Iterator

import numpy as np

from poolmarket.market.base.quantities import Flags, Floats, Ints, whole_periods
from poolmarket.market.book.order_book import THERMAL, OrderBook, column
from poolmarket.market.model.sparse import ABSENT, Index, Model, Terms, earlier
from poolmarket.market.products.reserve import add_awards, directions, holds_any
from poolmarket.market.resources.thermal.commitment import Commitment
from poolmarket.market.resources.thermal.fleet import Fleet


def reach_mw(book: OrderBook) -> Floats:
    """How far each unit ramps within each product's minutes: product x unit x 1."""
    products = book.products
    up, down = (column(book.thermal, f"ramp_{way}_mw_per_hour") for way in ("up", "down"))
    timed = np.isfinite(products.minutes)[:, None, None]
    hours = np.where(timed, products.minutes[:, None, None] / 60, 1.0)
    return np.where(timed, np.where(products.upward[:, None, None], up, down) * hours, np.inf)


def deadlines(book: OrderBook) -> Iterator[tuple[int, Flags]]:
    """One product for each direction and `minutes`, and all that are due by then."""
    products = book.products
    seen = set()
    for p, (upward, minutes) in enumerate(zip(products.upward, products.minutes, strict=True)):
        if np.isfinite(minutes) and (upward, minutes) not in seen:
            seen.add((upward, minutes))
            yield p, (products.upward == upward) & (products.minutes <= minutes)


def add_spinning(model: Model, book: OrderBook, fleet: Fleet, on: Index, above: Index) -> Index:
    """reserve.limit:          sum of a direction's awards <= reserve_max_mw * on
    reserve.product_limit:  award <= the product's own reserve_max_mw * on
    reserve.minutes:        sum of a direction's awards due within m minutes <= ramp * m / 60 * on
    thermal.floor:          sum of downward awards <= output above the minimum
    """
    products = book.products
    units = book.places(THERMAL)
    limit_mw, total_mw = products.limit_mw[:, units], products.total_mw[units]
    awards = add_awards(model, book, THERMAL, fleet.may_run, np.minimum(limit_mw, fleet.span_mw))
    for end, among in directions(book):
        most_mw = np.minimum(total_mw if among.sum() > 1 else limit_mw[among][0], fleet.span_mw)
        limited = holds_any(awards[among]) & (most_mw < fleet.span_mw)
        terms: Terms = [(1, awards[among]), (-most_mw, on)]
        model.add_rows(f"reserve.limit{end}", fleet.axes, limited, terms, upper=0)
    if products.plain:
        return awards

    axes = (book.product_axis, *fleet.axes)
    widest_mw = np.minimum(total_mw, fleet.span_mw)
    ramp_mw = np.minimum(reach_mw(book), widest_mw)
    has_rival = (products.upward[:, None] == products.upward).sum(axis=1) > 1
    limited = (awards != ABSENT) & (limit_mw < ramp_mw) & has_rival[:, None, None]
    terms = [(1, awards), (-np.minimum(limit_mw, ramp_mw), on)]
    model.add_rows("reserve.product_limit", axes, limited, terms, upper=0)

    timed = np.zeros(awards.shape, dtype=bool)
    for p, due in deadlines(book):
        timed[p] = holds_any(awards[due]) & (ramp_mw[p] < widest_mw)
    rows = model.add_rows("reserve.minutes", axes, timed, [(-ramp_mw, on)], upper=0)
    for p, due in deadlines(book):
        model.add_terms(rows[p], [(1, awards[due])])

    down = awards[~products.upward]
    model.add_rows("thermal.floor", fleet.axes, holds_any(down), [(1, down), (-1, above)], upper=0)
    return awards


def add_offline(
    model: Model, book: OrderBook, fleet: Fleet, commitment: Commitment, given_on: Flags | None
) -> Index:
    """With ready = 1 - on[t] - the stops within the minimum down time before t begins:

    reserve.offline:        sum of awards while off <= min(start_max_mw, max_mw) * ready
    reserve.offline_limit:  award while off <= the product's own reserve_max_mw * ready
    """
    products = book.products
    able = products.starts_in_time[:, :, None]
    if not able.any():
        return np.full((len(able), *fleet.may_run.shape), ABSENT)
    busy = []
    if given_on is None:
        cells = fleet.startable & ~fleet.must_run
        rest = _rest_periods(book)
        busy = [(np.ones(rest.shape, dtype=bool), commitment.on)]
        busy += [(lag < rest, earlier(commitment.stop, lag)) for lag in range(rest.max())]
    else:
        cells = rested(book, given_on) & ~fleet.may_run
    size_mw = np.minimum(offline_size_mw(book), fleet.min_mw + fleet.span_mw)
    most_mw = np.minimum(products.limit_mw[:, book.places(THERMAL)], size_mw)
    awards = add_awards(model, book, THERMAL, able & cells, most_mw, "offline_reserve")
    for name, axes, where, mw in [
        ("reserve.offline", fleet.axes, holds_any(awards), size_mw),
        (
            "reserve.offline_limit",
            (book.product_axis, *fleet.axes),
            (awards != ABSENT) & (most_mw < size_mw),
            most_mw,
        ),
    ]:
        terms: Terms = [(1, awards), *((mw * counts, columns) for counts, columns in busy)]
        model.add_rows(name, axes, where, terms, upper=mw)
    return awards


def offline_size_mw(book: OrderBook) -> Floats:
    """The most that each unit may hold in all while it is off and ready: unit x period."""
    size_mw = np.minimum(column(book.thermal, "start_max_mw"), book.table(book.thermal, "max_mw"))
    return np.minimum(size_mw, book.products.total_mw[book.places(THERMAL)]) * book.available


def rested(book: OrderBook, on: Flags) -> Flags:
    """Where a unit is off, and has been for its minimum down time when the period begins."""
    period = np.arange(book.periods)
    last_on = np.maximum.accumulate(np.where(on, period, -1), axis=1)
    waits = [
        whole_periods(u.min_down_hours - u.initial_off_hours, book.hours) for u in book.thermal
    ]
    from_before = period >= np.array(waits).reshape(-1, 1)
    return ~on & np.where(last_on < 0, from_before, period - last_on > _rest_periods(book))


def _rest_periods(book: OrderBook) -> Ints:
    counts = [whole_periods(unit.min_down_hours, book.hours) for unit in book.thermal]
    return np.minimum(counts, book.periods).astype(int).reshape(-1, 1)
