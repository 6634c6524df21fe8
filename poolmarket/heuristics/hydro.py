"""Share a hydro plant's water among the periods by its genes. Arrays are member x period."""

import numpy as np

from poolmarket.market.base.quantities import Floats, Ints, per_period, ratio
from poolmarket.market.book.offers import RenewableOffer

_HALVINGS = 16  # and scaling makes the total exact


def is_watered(plant: RenewableOffer) -> bool:
    return plant.inflow_mw is not None or plant.energy_budget_mwh is not None


def allowances_mw(
    plant: RenewableOffer,
    genes: Floats,
    load_mw: Floats,
    floor_mw: Floats,
    span_mw: Floats,
    hours: float,
    days: Ints,
) -> Floats:
    """The most that the dispatch may take above the floor. Taking less never breaks a limit.

    Water goes to the peaks of `load_mw`. A gene above a half favours its period, and one below
    holds water back.
    """
    mw = np.minimum(2 * genes, 1) * span_mw
    peak_mw = load_mw + (2 * genes - 1) * span_mw
    if plant.end_mwh is not None:
        gain_mw = per_period(plant.inflow_mw or 0.0, floor_mw.size) - floor_mw
        mw = _shaving(mw, peak_mw, (plant.initial_mwh - plant.end_mwh) / hours + gain_mw.sum())
        mw = _within_lake(plant, hours * mw, hours * gain_mw, hours * span_mw) / hours
    if plant.energy_budget_mwh is not None:
        for today in days == np.unique(days)[:, None]:
            left_mw = plant.energy_budget_mwh / hours - floor_mw[today].sum()
            mw[:, today] = _shaving(mw[:, today], peak_mw[:, today], left_mw)
    return mw


def _shaving(most_mw: Floats, peak_mw: Floats, total_mw: float) -> Floats:
    """Cut the peaks down to the lowest level that the total allows."""
    low = (peak_mw - most_mw).min(axis=1, keepdims=True)
    high = peak_mw.max(axis=1, keepdims=True)
    for _ in range(_HALVINGS):
        level = (low + high) / 2
        enough = np.clip(peak_mw - level, 0, most_mw).sum(axis=1, keepdims=True) <= total_mw
        low, high = np.where(enough, low, level), np.where(enough, level, high)
    mw = np.clip(peak_mw - low, 0, most_mw)
    used_mw = mw.sum(axis=1, keepdims=True)
    return mw * ratio(np.minimum(used_mw, max(total_mw, 0)), used_mw)


def _within_lake(plant: RenewableOffer, mwh: Floats, gain_mwh: Floats, span_mwh: Floats) -> Floats:
    """Release at least what would spill, and keep what the later periods and the end need."""
    needed = [plant.end_mwh or 0.0]
    for gain in gain_mwh[:0:-1]:
        needed.append(max(needed[-1] - gain, plant.energy_min_mwh))
    level = np.full(len(mwh), plant.initial_mwh)
    for t, keep in enumerate(reversed(needed)):
        level = np.minimum(level, plant.energy_max_mwh) + gain_mwh[t]
        release = np.minimum(np.maximum(mwh[:, t], level - plant.energy_max_mwh), level - keep)
        mwh[:, t] = np.clip(release, 0, span_mwh[t])
        level -= mwh[:, t]
    return mwh
