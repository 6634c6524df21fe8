"""Rough prices by a subgradient method, to see which commitments are beyond doubt.

Ramps, storage and lines are left out. That only makes the guess worse; it is checked afterwards.
"""

from collections.abc import Callable

import numpy as np

from poolmarket.market.base.quantities import Flags, Floats
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.resources import producer_capacity_mw
from poolmarket.market.response.hourly import Hourly
from poolmarket.market.response.spells import Spells

_STEPS = 120
_WATCHED = 40  # the last steps, whose commitments are compared
_DOUBT = 0.02  # a commitment is also open if prices this share higher or lower would change it


def running_shares(day: DayModel, check_in: Callable[[], None]) -> tuple[Floats, float]:
    """How often each unit was on in each period, near the last prices; and the highest price."""
    book = day.book
    hourly = Hourly(day)
    spells = Spells(day)
    farm_price = book.renewable_price
    bid = book.load_rank

    products = book.products
    plants = slice(len(book.thermal), None)
    # Half of what a plant offers, since its output and other products take room too.
    plants_mw = np.minimum(products.limit_mw, producer_capacity_mw(book))[:, plants] / 2
    plants_price = book.reserve_price[:, plants]
    any_offline = products.starts_in_time.any()

    def respond(energy: Floats, duals: Floats) -> tuple[Flags, Floats]:
        """The commitment; and what is missing of energy, and of each requirement."""
        reserve = products.meets.T @ duals
        profit, mw, reserve_mw = hourly.best(energy, reserve)
        idle_profit, idle_mw = hourly.best_offline(reserve) if any_offline else (0.0, 0.0)
        on = spells.best(*(each - idle_profit for each in profit))
        before = np.hstack([day.fleet.initially_on, on[:, :-1]])
        stops = ~np.hstack([on[:, 1:], on[:, -1:]])
        # As in Hourly: 0 is an ordinary period, 1 the first one on, and 2 the last.
        which = np.where(~before, 1, np.where(stops, 2, 0))
        farms = np.where(energy > farm_price, book.offered_mw, book.uncurtailable_mw).sum(axis=0)
        short = (
            (book.load_mw * (energy < bid)).sum(axis=0)
            - farms
            - (np.choose(which, mw) * on).sum(axis=0)
        )
        held_mw = np.where(on, np.choose(which, reserve_mw), idle_mw).sum(axis=1)
        wanted_mw = book.requirement_mw
        if products.listed:
            held_mw = held_mw + (plants_mw * (reserve[:, None] > plants_price)).sum(axis=1)
            forgone = products.step_price[:, :, None] < duals[:, None]
            wanted_mw = wanted_mw - (products.step_mw * forgone).sum(axis=1)
        return on, np.vstack([short, wanted_mw - products.meets @ held_mw])

    demand_mw = np.maximum(book.firm_mw - book.offered_mw.sum(axis=0), 0)
    merit_price = hourly.merit_price(demand_mw + products.least_held_mw(products.upward))
    prices = np.vstack([merit_price, np.zeros(book.requirement_mw.shape)])
    level = max(float(np.abs(prices[0]).mean()), 1e-6)
    # Each price has a step of its own, which grows while it keeps its direction.
    steps = np.full(prices.shape, 0.05 * level)
    last = np.zeros(prices.shape)
    seen = []
    for number in range(_STEPS):
        check_in()
        on, missing = respond(prices[0], prices[1:])
        direction = np.sign(missing)
        steps = np.clip(steps * np.where(direction == last, 1.2, 0.6), 0.002 * level, level)
        prices = prices + steps * direction
        last = direction
        prices[1:] = np.maximum(prices[1:], 0)
        if number >= _STEPS - _WATCHED:
            seen.append(on)
    for sign in (-1, 1):
        seen.append(respond(prices[0] + sign * _DOUBT * np.abs(prices[0]), prices[1:])[0])
    return np.mean(seen, axis=0), max(float(np.abs(prices).max()), level)
