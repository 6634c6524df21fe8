"""What one day hands to the next, and where each window must leave the reservoirs."""

from collections.abc import Mapping
from functools import singledispatch
from typing import Any, TypeAlias, TypeGuard

import numpy as np

from poolmarket.agents.hydro import Hydro
from poolmarket.agents.storage import Storage
from poolmarket.agents.thermal import Thermal
from poolmarket.market.limits import Participant
from poolmarket.market.quantities import ROUNDING, Floats
from poolmarket.market.reservoirs import HydroTerms, StorageTerms

Keys: TypeAlias = dict[str, Any]  # to change in an asset or its offer
Day: TypeAlias = Mapping[str, Floats]  # one participant's schedule, by quantity


@singledispatch
def state_after(asset: Participant, day: Day, hours: float) -> Keys:
    """The keys with which an asset begins the next day."""
    return {}


@state_after.register
def _thermal(unit: Thermal, day: Day, hours: float) -> Keys:
    on = day["on"] > 0
    switches = np.flatnonzero(on != on[-1])
    spell_hours = hours * (len(on) - 1 - switches.max(initial=-1))
    if not switches.size and on[-1] == unit.initially_on:
        spell_hours += np.inf if unit.initial_hours is None else abs(unit.initial_hours)
    if not on[-1]:
        off_hours = -float(spell_hours) if np.isfinite(spell_hours) else None
        return {"initial_hours": off_hours, "initial_mw": None, "initial_reserve_mw": 0.0}
    return {
        "initial_hours": float(spell_hours),
        "initial_mw": max(float(day["mw"][-1]), unit.min_mw),
        "initial_reserve_mw": max(float(day["reserve_mw"][-1]), 0.0),
    }


@state_after.register
def _storage(plant: Storage, day: Day, hours: float) -> Keys:
    mw = day["mw"]
    mode, idle_hours = plant.initial_mode, plant.initial_idle_hours + hours * len(mw)
    if (active := np.flatnonzero(np.abs(mw) > ROUNDING)).size:
        mode = "generating" if mw[active[-1]] > 0 else "pumping"
        idle_hours = hours * float(len(mw) - 1 - active[-1])
    level_mwh = _level_mwh(plant, day, hours)
    keys = {"initial_mwh": level_mwh, "initial_mode": mode, "initial_idle_hours": idle_hours}
    if plant.lower_initial_mwh is not None:
        lower_mwh = plant.lower_initial_mwh + plant.initial_mwh - level_mwh
        keys["lower_initial_mwh"] = max(lower_mwh, plant.lower_min_mwh)
    return keys


@state_after.register
def _hydro(plant: Hydro, day: Day, hours: float) -> Keys:
    return {"initial_mwh": _level_mwh(plant, day, hours)} if _has_reservoir(plant) else {}


def target(asset: Participant, share: float) -> Keys:
    """The keys that end a window, once this share of the case's periods has passed."""
    if not _has_reservoir(asset) or asset.end_mwh is None:
        return {}
    return {"final_mwh": asset.end_mwh + (1 - share) * (asset.initial_mwh - asset.end_mwh)}


def reached(terms: Participant, day: Day, hours: float) -> Keys:
    """The keys that end an asset's day, or its offer's, where this schedule does."""
    return {"final_mwh": _level_mwh(terms, day, hours)} if _has_reservoir(terms) else {}


def _has_reservoir(terms: Participant) -> TypeGuard[StorageTerms | HydroTerms]:
    return isinstance(terms, StorageTerms | HydroTerms) and terms.end_mwh is not None


def _level_mwh(plant: StorageTerms | HydroTerms, day: Day, hours: float) -> float:
    # Not the level as reported: its rounding would add up over a year.
    level_mwh = plant.stored_mwh(day["mw"], hours)[-1]
    return float(np.clip(level_mwh, plant.energy_min_mwh, plant.energy_max_mwh))
