"""Cost curves that other tools state as points."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from poolmarket.cases.formats.entries import Entry
from poolmarket.cases.formats.parts import Keys, plain
from poolmarket.market.base.quantities import ROUNDING, Floats

MOST_BENDS = 200  # in all the periods' curves together: each is a block in every period


def blocks_through(points: Sequence[tuple[float, float]]) -> Keys:
    """Blocks from 0 MW through each (MW, hourly cost). A lone point is offered at its average."""
    first_mw, first_cost = points[0]
    blocks = [
        {"up_to_mw": mw, "price": (cost - cost_before) / (mw - mw_before)}
        for (mw_before, cost_before), (mw, cost) in pairwise(points)
    ]
    if not blocks:
        blocks = [{"up_to_mw": first_mw, "price": first_cost / first_mw if first_mw else 0.0}]
    return {"no_load_cost": first_cost - blocks[0]["price"] * first_mw, "blocks": blocks}


def curve_keys(entry: Entry, curves: Sequence[Floats]) -> Keys:
    """Limits and costs, from rows of (MW, hourly cost): one curve, or one for each period."""
    distinct = {key: _rising(entry, c) for key, c in {c.tobytes(): c for c in curves}.items()}
    widest = max(distinct.values(), key=lambda curve: curve[-1, 0])
    costs = blocks_through([(mw, cost) for mw, cost in widest.tolist()])
    minimums_mw = [float(curve[0, 0]) for curve in distinct.values()]
    if max(minimums_mw) > min(minimums_mw) + ROUNDING:
        entry.unsupported("changes of the minimum output over time")
    if not all(_starts_with(widest, curve) for curve in distinct.values() if curve is not widest):
        bends_mw = np.concatenate([curve[1:-1, 0] for curve in distinct.values()])
        ends_mw = np.unique(np.append(bends_mw, widest[-1, 0]))
        ends_mw = ends_mw[np.diff(ends_mw, append=np.inf) > ROUNDING]
        if len(ends_mw) - 1 > MOST_BENDS:
            entry.unsupported(f"cost curves that bend at more than {MOST_BENDS} outputs over time")
        else:
            costs = _blocks_by_period([distinct[curve.tobytes()] for curve in curves], ends_mw)
    max_mw = np.array([curve[-1, 0] for curve in curves])
    return {"min_mw": min(minimums_mw), "max_mw": plain(max_mw)} | costs


def _blocks_by_period(curves: Sequence[Floats], ends_mw: Floats) -> Keys:
    """Blocks that end wherever any period's curve bends, each at that period's slope."""
    middles_mw = (np.append(0, ends_mw[:-1]) + ends_mw) / 2
    no_load_costs = []
    prices = []
    for curve in curves:
        own = blocks_through([(mw, cost) for mw, cost in curve.tolist()])
        slopes = np.array([block["price"] for block in own["blocks"]])
        prices.append(slopes[np.searchsorted(curve[1:-1, 0], middles_mw)])
        no_load_costs.append(own["no_load_cost"])
    blocks = [
        {"up_to_mw": mw, "price": plain(price)}
        for mw, price in zip(ends_mw.tolist(), np.transpose(prices), strict=True)
    ]
    return {"no_load_cost": plain(np.array(no_load_costs)), "blocks": blocks}


def _rising(entry: Entry, curve: Floats) -> Floats:
    steps = np.diff(curve[:, 0], prepend=-np.inf)
    if (steps < -ROUNDING).any():
        raise entry.error("its cost curve must rise in MW; sort its points")
    return curve[steps > ROUNDING]


def _starts_with(whole: Floats, part: Floats) -> bool:
    """Whether `part` is the curve `whole`, cut short."""
    mw = np.append(part[:, 0], whole[:, 0].clip(max=part[-1, 0]))
    same = np.allclose(np.interp(mw, *whole.T), np.interp(mw, *part.T), rtol=1e-9, atol=ROUNDING)
    return same and bool(abs(whole[0, 0] - part[0, 0]) <= ROUNDING)


def bids_below_zero(curves: Floats) -> list[tuple[Floats, Floats]]:
    """What a unit buys: the MW and the price of each segment below 0 MW, from 0 down.

    `curves` is period x point x (MW, hourly cost), and each result has a value for each period.
    """
    widths_mw = np.diff(curves[..., 0].clip(max=0))
    segments = zip(widths_mw.T, np.nan_to_num(_slopes(curves)).T, strict=True)
    return [(mw, price) for mw, price in segments if mw.max() > ROUNDING][::-1]


def is_convex(curves: Floats) -> bool:
    """Separate bids clear in the order of their prices, which is the curve's only if it is."""
    slopes = _slopes(curves)
    noise = ROUNDING + 1e-4 * np.abs(slopes)  # of a straight line whose costs are in whole cents
    return not (slopes < np.fmax.accumulate(slopes, axis=1) - noise).any()


def _slopes(curves: Floats) -> Floats:
    """NaN between two points at the same MW."""
    mw, cost = np.diff(curves[..., 0]), np.diff(curves[..., 1])
    return cost / np.where(mw > ROUNDING, mw, np.nan)


def buyer_name(unit: str, segment: int, segments: int) -> str:
    return f"{unit} buying" if segments == 1 else f"{unit} buying {segment}"
