"""How ε-MOGA runs a storage plant, for a whole population at once. Arrays are member x period."""

from typing import NamedTuple

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.offers import StorageOffer


class Reservoir(NamedTuple):
    """Each member's plant. The levels are by member, and the powers member x 1."""

    least_mwh: Floats
    most_mwh: Floats
    initial_mwh: Floats
    end_mwh: Floats
    generate_mw: Floats
    pump_mw: Floats


class System(NamedTuple):
    """What the rest of the system leaves for storage."""

    lacking_mw: Floats  # to hold the deficit, with every import in use; negative if some are spare
    surplus_mw: Floats  # with no import in use
    supply_mw: Floats  # if all load were shed
    room_mw: Floats  # if every other plant were at its minimum

    def after(self, mw: Floats) -> "System":
        """The same, once a plant generates this much."""
        lacking_mw, surplus_mw, supply_mw, room_mw = self
        return System(lacking_mw - mw, surplus_mw + mw, supply_mw + mw, room_mw - mw)


def follow(
    plant: StorageOffer, lake: Reservoir, system: System, hours: float
) -> tuple[Floats, Floats]:
    """Generation less pumping, and by how many MWh each member misses the plant's levels.

    It generates what is lacking. It pumps a surplus at once, if the day will use the water, and
    pumps with imports as late as it can. The final level comes before all of that.
    """
    kept = (1 - plant.leakage_per_hour) ** hours
    stored = hours * plant.pump_efficiency
    drawn = hours / plant.generate_efficiency
    needed, most_out = (
        drawn * np.clip(mw, 0, lake.generate_mw).T for mw in (system.lacking_mw, system.room_mw)
    )
    spare, free, most_in = (
        stored * np.clip(mw, 0, lake.pump_mw).T
        for mw in (-system.lacking_mw, system.surplus_mw, system.supply_mw)
    )
    least, most = lake.least_mwh, lake.most_mwh
    level = lake.initial_mwh
    end = lake.end_mwh

    # Work backwards to four levels for each period: enough for later deficits, the most that they
    # can use, and the lowest and highest from which the final level can still be reached.
    falls = np.stack([needed - spare, needed, -most_in, most_out], axis=1)
    marks = np.empty_like(falls)
    marks[-1] = end
    for t in range(len(falls) - 1, 0, -1):
        marks[t - 1] = _within((marks[t] + falls[t]) / kept, least, most)

    gains = np.empty_like(needed)
    missed = np.zeros_like(end)
    for t, (enough, useful, lowest, highest) in enumerate(marks):
        left = kept * level
        wanted = np.minimum(_within(left + free[t] - needed[t], enough, useful), left + spare[t])
        gains[t] = _within(_within(wanted, lowest, highest) - left, -most_out[t], most_in[t])
        level = left + gains[t]
        missed += np.maximum(least - level, 0)
    return -np.where(gains > 0, gains / stored, gains / drawn).T, missed + np.abs(level - end)


def _within(values: Floats, least: Floats, most: Floats) -> Floats:
    return np.minimum(np.maximum(values, least), most)  # np.clip is several times slower here
