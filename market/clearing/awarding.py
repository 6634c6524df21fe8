"""Buy the reserve products that a schedule from outside leaves unsaid, beside its outputs."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from poolmarket.market.base.axes import Axis, numbered
from poolmarket.market.base.errors import some_of
from poolmarket.market.base.quantities import Flags, Floats, tidy
from poolmarket.market.book.order_book import THERMAL, OrderBook
from poolmarket.market.book.schedule import Dispatch
from poolmarket.market.model.solvers.lp import solve_lp
from poolmarket.market.model.sparse import ALL, Model, values_at
from poolmarket.market.products.reserve import add_requirement, holds_any, prefer_least_surplus
from poolmarket.market.resources import PRODUCERS, award_key
from poolmarket.market.resources.thermal.reserve import deadlines, offline_size_mw, reach_mw, rested
from poolmarket.market.validator.violation import TOLERANCE

BOUGHT = "reserve that the schedule does not state is bought from the cheapest offers"


def complete_awards(
    book: OrderBook, kinds: Mapping[str, Dispatch], stated: Callable[[str], Floats]
) -> tuple[Floats, list[str]]:
    """Product x producer x period. `stated` gives a quantity of each producer, or NaN."""
    products = book.products
    upward = products.upward
    stated_mw = np.array([stated(award_key(name)) for name in products.names])
    sum_mw = stated("reserve_mw")
    if upward.sum() == 1:
        stated_mw[upward] = np.where(np.isnan(stated_mw[upward]), sum_mw, stated_mw[upward])
    unsaid = np.isnan(stated_mw) & (products.limit_mw > 0) & products.wanted[:, None]
    awards_mw = np.nan_to_num(stated_mw)
    notes = []
    if unsaid.any():
        awards_mw = tidy(awards_mw + _cheapest(book, kinds, awards_mw, unsaid, sum_mw))
        notes.append(BOUGHT)
    differs = (np.abs(awards_mw[upward].sum(axis=0) - sum_mw) > TOLERANCE).any(axis=1)
    if names := [offer.name for offer, odd in zip(book.producers, differs, strict=True) if odd]:
        notes.append(
            f"the reserve_mw stated for {some_of(names)} is not the sum of the upward awards by "
            "product, which are settled in its place"
        )
    return awards_mw, notes


def _cheapest(
    book: OrderBook, kinds: Mapping[str, Dispatch], held_mw: Floats, unsaid: Flags, sum_mw: Floats
) -> Floats:
    """What to add to the awards held. A hard requirement goes short only if it must."""
    products = book.products
    units = book.places(THERMAL)
    off = ~kinds[THERMAL].decisions["on"]
    unsaid = unsaid.copy()
    unsaid[:, units] &= ~off | products.starts_in_time[:, :, None]
    model = Model()
    axes = Axis([offer.name for offer in book.producers]), book.period_axis
    awards = model.add_variables(
        "reserve",
        (book.product_axis, *axes),
        unsaid,
        upper=products.limit_mw,
        cost=book.hours * book.reserve_price,
    )
    for at, (among, room_mw) in enumerate(_rooms(book, kinds)):
        left_mw = np.maximum(room_mw - held_mw[among].sum(axis=0), 0)
        cells = holds_any(awards[among]) & np.isfinite(left_mw)
        model.add_rows(f"room {at}", axes, cells, [(1, awards[among])], upper=left_mw)
    requirement = add_requirement(model, book, awards, awards[:, :0])
    prefer_least_surplus(model, book, requirement)
    met_mw = products.meets @ held_mw.sum(axis=1)
    one = model.add_variables("one", (numbered(1),), ALL, lower=1, upper=1)
    model.add_terms(requirement.rows, [(met_mw, one)])
    prices = np.append(np.abs(book.reserve_price), products.step_price)
    last_resort = 10 * len(products.names) * book.hours * max(prices.max(), 1.0)
    model.add_slack("reserve.requirement", last_resort, last_resort)
    up = awards[products.upward]
    rest_mw = sum_mw - held_mw[products.upward].sum(axis=0)
    model.add_rows("sum", axes, holds_any(up) & ~np.isnan(rest_mw), [(1, up)], equals=rest_mw)
    model.add_slack("sum", 10 * last_resort, 10 * last_resort)
    x = solve_lp(model.problem()).x
    assert x is not None  # with slack, buying nothing is feasible
    return values_at(x, awards)


def _rooms(book: OrderBook, kinds: Mapping[str, Dispatch]) -> Iterator[tuple[Flags, Floats]]:
    """Groups of products, each with the most that a producer can hold of them together."""
    products = book.products
    units = book.places(THERMAL)
    on = kinds[THERMAL].decisions["on"]
    up_mw = np.vstack([each.reserve_room_mw(book, kinds[each.kind]) for each in PRODUCERS])
    up_mw[units] += offline_size_mw(book) * rested(book, on)
    yield products.upward, up_mw
    down_mw = np.vstack([each.footroom_mw(book, kinds[each.kind]) for each in PRODUCERS])
    yield ~products.upward, np.minimum(down_mw, products.total_mw)
    for p, due in deadlines(book):
        room_mw = np.full(up_mw.shape, np.inf)
        room_mw[units] = np.where(on, reach_mw(book)[p], np.inf)
        yield due, room_mw
