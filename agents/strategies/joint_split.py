"""Divide a joint sale between the farms' offers and the storage's schedule.

Every division earns the owner the same, but not the farms, so a rule chooses and not the solver.
"""

from collections.abc import Sequence

import numpy as np

from poolmarket.agents.strategies.recourse import StorageRecourse
from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import Floats, ratio, tidy
from poolmarket.market.book.offers import StorageOffer
from poolmarket.market.book.settings import Market
from poolmarket.market.model.sparse import ALL

# Weights per MWh. Each outweighs the next, and the last is at most 1, for moving an offer early.
_MOVING = 1e5
_RUNNING = 1e2


def split_sale(
    sold_mw: Floats,
    alone_mw: Floats,
    range_mw: tuple[Floats, Floats],
    plants: Sequence[StorageOffer],
    market: Market,
) -> tuple[Floats, Floats] | None:
    """The farms' MW, as near as can be to `alone_mw` (farm x period), and the plants' MW.

    None if rounding has put the sale just out of reach.
    """
    periods = len(sold_mw)
    least_mw, most_mw = range_mw
    room_up_mw, room_down_mw = most_mw - alone_mw, alone_mw - least_mw
    storage = StorageRecourse.of(plants, [(0.0, _RUNNING)], market, periods)
    model = storage.model
    axes = (numbered(periods),)
    cost = (_MOVING + np.linspace(1, 0, periods)) * market.period_minutes / 60
    up = model.add_variables("joint.up", axes, ALL, upper=room_up_mw.sum(axis=0), cost=cost)
    down = model.add_variables("joint.down", axes, ALL, upper=room_down_mw.sum(axis=0), cost=cost)
    model.add_rows(
        "joint.sold",
        axes,
        ALL,
        [(1, up), (-1, down), (1, storage.generate[0]), (-1, storage.pump[0])],
        equals=sold_mw - alone_mw.sum(axis=0),
    )
    x = storage.solve(gap=0)
    if x is None:
        return None
    wind_mw = alone_mw + _shared(x[up], room_up_mw) - _shared(x[down], room_down_mw)
    return tidy(wind_mw), storage.mw(x)[0]


def _shared(total_mw: Floats, room_mw: Floats) -> Floats:
    return room_mw * ratio(total_mw, room_mw.sum(axis=0))
