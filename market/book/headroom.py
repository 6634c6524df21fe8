"""The reserve that a plant other than a thermal unit can hold beside a given output."""

from collections.abc import Sequence

import numpy as np

from poolmarket.market.base.quantities import ROUNDING, Floats, per_period, whole_periods
from poolmarket.market.book.offers import RenewableOffer, StorageOffer


def reserve_room_mw(
    plants: Sequence[RenewableOffer | StorageOffer], mw: Floats, hours: float
) -> Floats:
    """The lowest of each plant's ceilings: plant x period."""
    ceilings = (reserve_ceilings_mw(p, row, hours) for p, row in zip(plants, mw, strict=True))
    return np.array([np.min(list(own.values()), axis=0) for own in ceilings]).reshape(mw.shape)


def reserve_ceilings_mw(
    plant: RenewableOffer | StorageOffer, mw: Floats, hours: float
) -> dict[str, Floats]:
    """Each limit by period, under the name of the rule that sets it."""
    ceilings = {"reserve_max_mw": np.full(len(mw), plant.reserve_total_mw)}
    if not plant.reserve_total_mw:
        return ceilings
    if isinstance(plant, StorageOffer):
        spare_mwh = plant.stored_mwh(mw, hours) - plant.level_range_mwh[0]
        ceilings["reserve_headroom"] = _swing_mw(plant, mw, hours)
        ceilings["reserve_hours"] = spare_mwh * plant.generate_efficiency / plant.reserve_hours
    else:
        ceilings["reserve_headroom"] = per_period(plant.mw, len(mw)) - mw
        if plant.inflow_mw is not None:
            spare_mwh = plant.water_mwh(mw, hours) - plant.energy_min_mwh
            ceilings["reserve_hours"] = spare_mwh / plant.reserve_hours
    return {rule: np.maximum(ceiling, 0) for rule, ceiling in ceilings.items()}


def _swing_mw(plant: StorageOffer, mw: Floats, hours: float) -> Floats:
    """Pumping can be dropped. The turbines count only once the changeover from it is over."""
    period = np.arange(len(mw))
    last_pumped = np.maximum.accumulate(np.where(mw < -ROUNDING, period, -np.inf))
    ready = period - last_pumped > whole_periods(plant.changeover_hours, hours)
    ready &= period >= plant.periods_barred_after("pumping", hours)
    return np.asarray(ready * plant.units * plant.generate_max_mw - mw)


def storage_footroom_mw(plant: StorageOffer, mw: Floats, hours: float) -> Floats:
    """Generation can be dropped. The pumps count only once the changeover from it is over."""
    period = np.arange(len(mw))
    last_generated = np.maximum.accumulate(np.where(mw > ROUNDING, period, -np.inf))
    ready = period - last_generated > whole_periods(plant.changeover_hours, hours)
    ready &= period >= plant.periods_barred_after("generating", hours)
    empty_mwh = plant.level_range_mwh[1] - plant.stored_mwh(mw, hours)
    fits_mw = empty_mwh / (plant.pump_efficiency * plant.reserve_hours)
    return np.maximum(np.minimum(ready * plant.units * plant.pump_max_mw + mw, fits_mw), 0)
