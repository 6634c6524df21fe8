"""The power that a store can use, in place of a limit such as 1e9 MW that means "no limit"."""

from typing import NamedTuple

import numpy as np

from poolmarket.market.base.quantities import ROUNDING, Floats, tightened
from poolmarket.market.book.order_book import OrderBook, column


class Power(NamedTuple):
    """Of each whole plant: plant x 1."""

    generate_mw: Floats
    pump_mw: Floats
    headroom_mw: Floats  # for generation and reserve together
    footroom_mw: Floats  # for pumping and downward reserve together


def stated_power(book: OrderBook) -> Power:
    units = column(book.storage, "units")
    generate_mw = units * column(book.storage, "generate_max_mw")
    pump_mw = units * column(book.storage, "pump_max_mw")
    return Power(generate_mw, pump_mw, generate_mw, pump_mw)


def level_range(book: OrderBook) -> tuple[Floats, Floats]:
    """The least and the most that each may hold, widened to where it begins the day."""
    least, most = np.array([plant.level_range_mwh for plant in book.storage]).reshape(-1, 2).T
    initial = column(book.storage, "initial_mwh")
    return np.minimum(least[:, None], initial), np.maximum(most[:, None], initial)


def usable_power(book: OrderBook, *, in_market: bool = False) -> Power:
    """The stated power, or what the reservoir allows where that is far less.

    `in_market` also counts what the others could take, which does not bind a price taker.
    """
    plants = book.storage
    stated = stated_power(book)
    least, most = level_range(book)
    kept = (1 - column(plants, "leakage_per_hour")) ** book.hours
    stored = book.hours * column(plants, "pump_efficiency")
    drawn = book.hours / column(plants, "generate_efficiency")
    end_mwh = column(plants, "end_max_mwh")
    kept_all_day = np.maximum(kept**book.periods, 1e-12)

    def within_reservoir(generate_mw: Floats, pump_mw: Floats) -> tuple[Floats, Floats, Floats]:
        # It can rise no higher than its pumps take it, nor than it can come down from.
        filled = column(plants, "initial_mwh") + book.periods * stored * pump_mw
        emptied = (end_mwh + book.periods * drawn * generate_mw) / kept_all_day
        reached = np.maximum(np.minimum(filled, emptied), least)
        top = most if book.sized else tightened(most, reached)
        top = top + 10 * ROUNDING  # a self-schedule meets its levels only to within rounding
        return (
            tightened(generate_mw, (top - least) / drawn),
            tightened(pump_mw, (top - kept * least) / stored),
            top - least,
        )

    generate_mw, pump_mw, water_mwh = within_reservoir(stated.generate_mw, stated.pump_mw)
    reserve_mw = down_mw = column(plants, "reserve_total_mw")
    if in_market:
        taken_mw = np.maximum(book.load_mw, 0) + book.shifts.up_mw
        others_mw = taken_mw.sum(axis=0).max() + (pump_mw.sum() - pump_mw)
        generate_mw = tightened(generate_mw, others_mw)
        generate_mw, pump_mw, water_mwh = within_reservoir(generate_mw, pump_mw)
        useful_mw, upward = book.products.useful_mw, book.products.upward
        reserve_mw = np.minimum(reserve_mw, useful_mw[upward].sum(axis=0).max())
        down_mw = np.minimum(down_mw, useful_mw[~upward].sum(axis=0).max())
    backed_mw = water_mwh * column(plants, "generate_efficiency") / column(plants, "reserve_hours")
    headroom_mw = tightened(stated.headroom_mw, generate_mw + np.minimum(reserve_mw, backed_mw))
    fits_mw = (most - least) / column(plants, "pump_efficiency") / column(plants, "reserve_hours")
    footroom_mw = tightened(stated.footroom_mw, pump_mw + np.minimum(down_mw, fits_mw))
    return Power(generate_mw, pump_mw, headroom_mw, footroom_mw)
