"""The producers' benefit at highest-offer prices, as an exact MILP.

Net output equals demand, so revenue is price times a constant. The price is chosen by naming the
one offer that sets it, which must then be in use.
"""

from dataclasses import replace

import numpy as np

from poolmarket.market.base.axes import Axes, Axis
from poolmarket.market.base.quantities import Floats, tightened
from poolmarket.market.book.order_book import LOAD, RENEWABLE, STORAGE, THERMAL, OrderBook
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.solvers.protocol import Problem
from poolmarket.market.model.sparse import ABSENT, ALL, Index, Terms
from poolmarket.market.resources import useful_mw

_KINDS = (THERMAL, RENEWABLE, STORAGE, LOAD)  # whose offers the rows below know
IN_USE_MW = 0.001  # what a block or a reserve offer must carry to set a price


def aim_at_benefit(day: DayModel) -> None:
    """Make minus the benefit the day's cost."""
    _add_energy_price(day)
    _add_reserve_prices(day)
    # A reserve offer is no cost to its maker; paid as bid, it is income.
    day.model.scale_costs(day.awards[day.book.paid_as_bid], -1)
    day.model.scale_costs(day.awards[~day.book.paid_as_bid], 0)


def with_loose_setters(day: DayModel, problem: Problem) -> Problem:
    """A relaxation, in which a unit need only be on to set a price by its first block or reserve.

    The dearest such unit is then chosen without a binary. It seldom lacks 0.001 MW to spare.
    """
    model = day.model
    first = (day.output.begin_mw == 0) & (day.fleet.min_mw[day.output.unit] > 0)
    by_block = np.where(first, model.columns["price.set_by_block"], ABSENT)
    units = day.book.places(THERMAL)
    setters = np.append(by_block, model.columns["price.set_by_reserve"][:, units])
    used = model.rows["price.reserve_used"][:, units]
    integer = problem.integer.copy()
    integer[setters[setters != ABSENT]] = False
    rows = np.setdiff1d(np.arange(problem.row_lower.size), used)
    kept = problem.part(rows, np.arange(problem.cost.size))
    return replace(kept, integer=integer, offset=problem.offset)


def _unowned(axes: Axes) -> Axes:
    """Who sets a price is the market's affair."""
    return tuple(axis.unowned() for axis in axes)


def _add_energy_price(day: DayModel) -> None:
    """price.one_setter:  sum of sets[offer, t] = 1, where "nobody" is an offer at 0
    price.unit_on:     sum over a unit's blocks of sets <= on
    price.block_used:  filled[block] >= 0.001 * sets[block] + width * sets[each later block]
    price.farm_used:   mw[farm] >= 0.001 * sets[farm]
    """
    book = day.book
    model = day.model
    fleet = day.fleet
    output = day.output
    unit = output.unit
    first = output.begin_mw == 0
    units, blocks = _unowned(fleet.axes), _unowned(output.axes)
    farms = _unowned(book.axes(RENEWABLE))
    revenue = -book.hours * book.firm_mw
    farm_price = book.renewable_price
    # A unit at a minimum above zero is already using its first block.
    needs_mw = np.where(first & (fleet.min_mw[unit] > 0), 0, IN_USE_MW)
    by_block = model.add_variables(
        "price.set_by_block",
        blocks,
        fleet.may_run[unit] & (output.width_mw >= needs_mw),
        upper=1,
        cost=revenue * book.clipped(output.price),
        integer=True,
    )
    by_farm = model.add_variables(
        "price.set_by_farm",
        farms,
        book.offered_mw >= IN_USE_MW,
        upper=1,
        cost=revenue * book.clipped(farm_price),
        integer=True,
    )
    nobody = model.add_variables(
        "price.set_by_nobody",
        (book.period_axis,),
        ALL,
        upper=1,
        cost=revenue * book.clipped(np.zeros(1)),
    )
    model.add_rows(
        "price.one_setter",
        (book.period_axis,),
        ALL,
        [(1, by_block), (1, by_farm), (1, nobody)],
        equals=1,
    )

    rows = model.add_rows("price.unit_on", units, fleet.may_run, [(-1, day.commitment.on)], upper=0)
    model.add_terms(rows[unit], [(1, by_block)])
    terms: Terms = [(1, output.filled), (-needs_mw, by_block)]
    rows = model.add_rows("price.block_used", blocks, by_block != ABSENT, terms, lower=0)
    for step in range(1, np.bincount(unit).max(initial=0)):
        same_unit = (unit[:-step] == unit[step:])[:, None]
        model.add_terms(rows[:-step], [(-output.width_mw[:-step] * same_unit, by_block[step:])])
    terms = [(1, day.renewables.output), (-IN_USE_MW, by_farm)]
    model.add_rows("price.farm_used", farms, by_farm != ABSENT, terms, lower=0)

    setters = np.vstack([by_block, by_farm])
    _add_highest(
        day, setters, np.vstack([np.broadcast_to(output.price, by_block.shape), farm_price])
    )


def _add_highest(day: DayModel, setters: Index, price: Floats) -> None:
    """price.highest:  what an offer carries <= its size * sum of sets[offers at least as dear]

    Wanting a high price is enough to find the highest offer in use. These rows are for where it
    is not: demand is negative, or a negative offer would hide behind "nobody".
    """
    book = day.book
    output = day.output
    cells = (book.firm_mw < 0) | (price < 0)
    if not cells.any():
        return
    blocks = len(output.unit)
    at_minimum = (output.begin_mw == 0) * day.fleet.min_mw[output.unit]
    offered_mw = tightened(book.offered_mw, np.maximum(useful_mw(book), 0))
    size_mw = np.vstack([output.width_mw + at_minimum, offered_mw])
    carried = np.vstack([output.filled, day.renewables.output])
    offers = Axis([*output.axes[0].labels, *(farm.name for farm in book.renewables)])
    rows = day.model.add_rows(
        "price.highest", (offers, book.period_axis), cells, [(1, carried)], upper=0
    )
    day.model.add_terms(rows[:blocks], [(at_minimum, day.commitment.on[output.unit])])
    for setter, offered in zip(setters, price, strict=True):
        day.model.add_terms(rows, [(-size_mw * (offered >= price), setter)])


def _add_reserve_prices(day: DayModel) -> None:
    """price.one_reserve_setter:  sum of sets[unit, t] = 1, where reserve is needed
    price.reserve_used:        reserve[unit] >= 0.001 * sets[unit]
    price.reserve_on:          sets[unit] <= on[unit]
    """
    book = day.book
    model = day.model
    products, periods = book.product_axis, book.period_axis
    axes = products, Axis([offer.name for offer in book.producers]), periods
    needed = (book.requirement_mw >= IN_USE_MW) & ~book.paid_as_bid[:, None]
    cells = (day.awards != ABSENT) & needed[:, None]
    income = book.hours * book.requirement_mw[:, None] * book.clipped(book.reserve_price)
    sets = model.add_variables(
        "price.set_by_reserve", axes, cells, upper=1, cost=-income, integer=True
    )
    rows = model.add_rows("price.one_reserve_setter", (products, periods), needed, equals=1)
    model.add_terms(rows[:, None], [(1, sets)])
    terms: Terms = [(1, day.awards), (-IN_USE_MW, sets)]
    model.add_rows("price.reserve_used", axes, cells, terms, lower=0)
    units = book.places(THERMAL)
    axes = (products, day.fleet.axes[0].unowned(), periods)
    terms = [(1, sets[:, units]), (-1, day.commitment.on)]
    model.add_rows("price.reserve_on", axes, cells[:, units], terms, upper=0)


def refusal(book: OrderBook) -> str | None:
    """Why this objective cannot serve the case, if so."""
    priced = next((load.name for load in book.loads if load.price is not None), None)
    if book.market.pricing != "highest-offer":
        return f'pricing {book.market.pricing_name!r}; set market.pricing to "highest-offer"'
    if book.grid.networked:
        return "lines or links, or islands; remove them"
    if priced is not None:
        return f"price-sensitive load; remove price from load {priced!r}"
    for load in book.loads:
        if load.shift:
            return f"shiftable load; remove shift from load {load.name!r}"
    if book.market.shortage == "price":
        return 'priced shortage; set market.shortage to "error"'
    for product in book.products.records if book.products.listed else ():
        for key in ("shortage_price", "demand_curve", "counts_towards", "offline"):
            if getattr(product, key) != type(product).model_fields[key].default:
                return f"{key} of reserve {product.name!r}; remove it"
    if book.may_fall_short.any():
        return "priced shortage; remove reserve.shortage_price"
    for kind, offers in book.offers.items():
        if offers and kind not in _KINDS:
            return f"this kind of participant; remove {offers[0].name!r}"
    return None
