"""Share a hydro plant's water among the periods by its genes. Arrays are member x period."""

import numpy as np

from poolmarket.market.offers import RenewableOffer
from poolmarket.market.quantities import Floats, per_period, ratio
from poolmarket.market.reservoirs import day_numbers


def is_watered(plant: RenewableOffer) -> bool:
    return plant.inflow_mw is not None or plant.energy_budget_mwh is not None


def allowances_mw(
    plant: RenewableOffer, genes: Floats, floor_mw: Floats, span_mw: Floats, hours: float
) -> Floats:
    """The most that the dispatch may take above the floor. Taking less never breaks a limit."""
    mw = np.minimum(2 * genes, 1) * span_mw
    if plant.end_mwh is not None:
        gain_mw = per_period(plant.inflow_mw or 0.0, floor_mw.size) - floor_mw
        mw = _cut_to(mw, (plant.initial_mwh - plant.end_mwh) / hours + gain_mw.sum())
        mw = _within_lake(plant, hours * mw, hours * gain_mw, hours * span_mw) / hours
    if plant.energy_budget_mwh is not None:
        day = day_numbers(floor_mw.size, hours)
        for today in day == np.unique(day)[:, None]:
            left_mw = plant.energy_budget_mwh / hours - floor_mw[today].sum()
            mw[:, today] = _cut_to(mw[:, today], left_mw)
    return mw


def _cut_to(mw: Floats, total_mw: float) -> Floats:
    wanted_mw = mw.sum(axis=1, keepdims=True)
    return mw * ratio(np.minimum(wanted_mw, max(total_mw, 0)), wanted_mw)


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
