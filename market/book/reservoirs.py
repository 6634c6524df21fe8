"""The keys that hydro and storage plants share with their offers, and the levels that follow."""

from itertools import accumulate
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from poolmarket.market.base.quantities import (
    HOUR_ROUNDING,
    ROUNDING,
    Floats,
    Ints,
    per_period,
    whole_periods,
)
from poolmarket.market.base.record import (
    Alternatives,
    Capacity,
    Count,
    NonNegative,
    Number,
    Positive,
)
from poolmarket.market.book.terms import Efficiency, ReserveTerms

_JOULES_PER_M3_AND_METRE = 1000 * 9.81


def mwh_per_m3(head_m: float) -> float:
    """The energy in water at this height, before any efficiency."""
    return _JOULES_PER_M3_AND_METRE * head_m / 3.6e9


def day_numbers(periods: int, hours: float) -> Ints:
    """Each period's day, from 0. A last day of up to 25 hours is one, as when clocks go back."""
    last = max(whole_periods(periods * hours - 1, 24) - 1, 0)
    return np.minimum((np.arange(periods) * hours + HOUR_ROUNDING) // 24, last).astype(int)


class HydroTerms(ReserveTerms):
    """Water that limits a plant: a budget for each day, or an inflow with or without a lake."""

    energy_budget_mwh: NonNegative | None = None
    """The most it may generate in each day, in MWh. Days begin at the time of period 1, and follow
    the local clock of `timestamps`. With no timestamps they have 24 hours, and the last up to 25.
    Without it there is no limit.
    """

    inflow_mw: Capacity | None = None
    """The water that arrives, as the MW that it could generate. What the reservoir cannot hold is
    spilled. Without it, only a budget limits the water.
    """

    energy_min_mwh: NonNegative = 0.0
    """The reservoir's lowest level, in MWh of output."""

    energy_max_mwh: NonNegative = 0.0
    """The reservoir's highest level, in MWh of output. At 0 there is no reservoir, and a plant with
    an inflow is run-of-river.
    """

    initial_mwh: NonNegative = 0.0
    """The level when the day begins, in MWh. Required with a reservoir."""

    final_mwh: NonNegative | None = None
    """The day ends at this level or above, in MWh. The default is `initial_mwh`."""

    reserve_hours: Positive = 1.0
    """With `inflow_mw`, the hours for which the water must last if the reserve is called. Reserve
    draws nothing from a budget.
    """

    @model_validator(mode="after")
    def _consistent_water(self) -> Self:
        stated = self.model_fields_set
        for key in ("energy_max_mwh", "initial_mwh", "final_mwh", "reserve_hours"):
            if self.inflow_mw is None and key in stated:
                raise ValueError(f"{key} is for a reservoir; add inflow_mw, which may be 0")
        if self.energy_max_mwh and "initial_mwh" not in stated:
            raise ValueError("initial_mwh is missing; add the level at which the day begins")
        for level in ("initial_mwh", "final_mwh"):
            self._require_order("energy_min_mwh", level)
            self._require_order(level, "energy_max_mwh")
        return self

    @property
    def end_mwh(self) -> float | None:
        """The least level at which the day may end; None without an inflow."""
        if self.inflow_mw is None:
            return None
        return self.initial_mwh if self.final_mwh is None else self.final_mwh

    def water_mwh(self, mw: Floats, hours: float) -> Floats:
        """The level at each period's end, before what the lake cannot hold is spilled."""
        gains = hours * (per_period(self.inflow_mw or 0.0, len(mw)) - mw)
        levels = accumulate(
            gains.tolist(),
            lambda level, gain: min(level, self.energy_max_mwh) + gain,
            initial=self.initial_mwh,
        )
        return np.array(list(levels)[1:])

    def stored_mwh(self, mw: Floats, hours: float) -> Floats:
        """The level at each period's end, after any spill."""
        return np.minimum(self.water_mwh(mw, hours), self.energy_max_mwh)


class StorageTerms(ReserveTerms):
    """A pumped-storage plant of identical machines."""

    alternatives: ClassVar[Alternatives] = ((("final_min_mwh",), ("final_mwh",)),)

    units: Count = 1
    """The number of identical machines. The four power limits are for one machine."""

    generate_min_mw: NonNegative = 0.0
    """The least output of one machine while it generates, in MW."""

    generate_max_mw: NonNegative
    """The most output of one machine, in MW."""

    pump_min_mw: NonNegative = 0.0
    """The least power that one machine draws while it pumps, in MW."""

    pump_max_mw: NonNegative
    """The most power that one machine draws, in MW."""

    energy_min_mwh: NonNegative = 0.0
    """The lowest level of the upper reservoir, in MWh."""

    energy_max_mwh: NonNegative
    """The highest level of the upper reservoir, in MWh."""

    initial_mwh: NonNegative
    """The level (state of charge) when the day begins, in MWh."""

    final_mwh: NonNegative | None = None
    """The exact level at which the day ends, in MWh. The default is `initial_mwh`."""

    final_min_mwh: NonNegative | None = None
    """In place of `final_mwh`: the day ends at this level or above, in MWh."""

    pump_efficiency: Efficiency = 1.0
    """The energy stored is the energy pumped times this share."""

    generate_efficiency: Efficiency = 1.0
    """The energy drawn from the reservoir is the energy generated divided by this share."""

    cost_per_mwh: Number = 0.0
    """The running cost of each MWh generated, and of each MWh pumped."""

    generate_cost_per_mwh: Number | None = None
    """The running cost of each MWh generated. The default is `cost_per_mwh`."""

    pump_cost_per_mwh: Number | None = None
    """The running cost of each MWh pumped. The default is `cost_per_mwh`."""

    changeover_hours: NonNegative = 0.0
    """The idle time between pumping and generating, in either order, in hours. The plant never does
    both at once.
    """

    initial_mode: Literal["idle", "pumping", "generating"] = "idle"
    """The last mode that the plant used before the day, or `"idle"` for none."""

    initial_idle_hours: NonNegative = 0.0
    """How many hours before the day `initial_mode` ended."""

    leakage_per_hour: Annotated[NonNegative, Field(lt=1)] = 0.0
    """The share of the level that is lost in an hour (self-discharge)."""

    lower_min_mwh: NonNegative = 0.0
    """The lowest level of the lower reservoir, in MWh."""

    lower_max_mwh: NonNegative | None = None
    """The highest level of the lower reservoir, in MWh. Without it there is no limit."""

    lower_initial_mwh: NonNegative | None = None
    """The level of the lower reservoir when the day begins, in MWh. It gains whatever the upper one
    loses, leakage included. Without it, no lower reservoir is modelled.
    """

    head_m: Positive | None = None
    """The height between the reservoirs, in metres. A m³ then holds 1000 * 9.81 * head / 3.6e9 MWh,
    and results give `stored_m3` and `flow_m3_per_s` too.
    """

    reserve_hours: Positive = 1.0
    """The hours for which the energy stored above the minimum must last if the reserve is
    called.
    """

    _leakage_steps: int = PrivateAttr(default=1)

    @model_validator(mode="after")
    def _consistent_limits(self) -> Self:
        self._require_order("generate_min_mw", "generate_max_mw")
        self._require_order("pump_min_mw", "pump_max_mw")
        for level in ("initial_mwh", "final_mwh"):
            self._require_order("energy_min_mwh", level)
            self._require_order(level, "energy_max_mwh")
        self._require_order("final_min_mwh", "energy_max_mwh")
        self._require_order("lower_min_mwh", "lower_initial_mwh")
        self._require_order("lower_initial_mwh", "lower_max_mwh")
        if self.lower_initial_mwh is None and (
            self.lower_min_mwh or self.lower_max_mwh is not None
        ):
            raise ValueError("the lower reservoir has limits but no level; add lower_initial_mwh")
        least, most = self.level_range_mwh
        if not least - 2 * ROUNDING <= self.end_mwh <= most + 2 * ROUNDING:
            raise ValueError(
                f"{self.end_key} would leave the lower reservoir beyond its limits; "
                "move it nearer to initial_mwh"
            )
        return self

    @property
    def end_mwh(self) -> float:
        """The least level at which the day may end."""
        if self.final_min_mwh is not None:
            return max(self.final_min_mwh, self.level_range_mwh[0])
        return self.initial_mwh if self.final_mwh is None else self.final_mwh

    @property
    def end_max_mwh(self) -> float:
        """The highest level at which the day may end, the reservoir's own limits aside."""
        return self.end_mwh if self.final_min_mwh is None else np.inf

    @property
    def end_key(self) -> str:
        """The key that says where the day ends, for messages."""
        return "final_mwh" if self.final_min_mwh is None else "final_min_mwh"

    @property
    def generate_cost(self) -> float:
        """What a MWh generated costs, whichever key states it."""
        own = self.generate_cost_per_mwh
        return self.cost_per_mwh if own is None else own

    @property
    def pump_cost(self) -> float:
        """What a MWh pumped costs, whichever key states it."""
        return self.cost_per_mwh if self.pump_cost_per_mwh is None else self.pump_cost_per_mwh

    def hourly_cost(self, mw: Floats) -> Floats:
        """The running cost of an hour, given generation less pumping."""
        return np.where(mw > 0, self.generate_cost * mw, -self.pump_cost * mw)

    @property
    def level_range_mwh(self) -> tuple[float, float]:
        """The least and the most that the upper reservoir may hold, given the lower one too."""
        if self.lower_initial_mwh is None:
            return self.energy_min_mwh, self.energy_max_mwh
        water_mwh = self.initial_mwh + self.lower_initial_mwh
        room_mwh = np.inf if self.lower_max_mwh is None else self.lower_max_mwh
        return (
            max(self.energy_min_mwh, water_mwh - room_mwh),
            min(self.energy_max_mwh, water_mwh - self.lower_min_mwh),
        )

    def periods_barred_after(self, mode: str, hours: float) -> int:
        """How long the day waits for the changeover, if `mode` was the last one before it."""
        left_hours = self.changeover_hours - self.initial_idle_hours
        return whole_periods(left_hours, hours) if self.initial_mode == mode else 0

    def drawn_mw(self, mw: Floats) -> Floats:
        """What the machines take from the reservoir, given generation less pumping."""
        return np.where(mw > 0, mw / self.generate_efficiency, mw * self.pump_efficiency)

    def stored_mwh(self, mw: Floats, hours: float) -> Floats:
        """The level at each period's end."""
        steps = self._leakage_steps
        kept = (1 - self.leakage_per_hour) ** (hours * steps)
        drawn_mwh = np.cumsum((hours * self.drawn_mw(mw)).reshape(-1, steps), axis=1)
        levels = accumulate(
            drawn_mwh[:, -1].tolist(),
            lambda level, drawn: kept * level - drawn,
            initial=self.initial_mwh,
        )
        began_mwh = np.array(list(levels)[:-1])[:, None]
        kept_by_then = kept + (1 - kept) * np.arange(steps - 1, -1, -1) / steps
        return np.asarray(kept_by_then * began_mwh - drawn_mwh).ravel()

    def leaking_in(self, steps: int) -> Self:
        """The same plant, with each period's leakage spread evenly over so many intervals."""
        copy = self.model_copy()
        copy._leakage_steps = steps
        return copy

    def water(self, mw: Floats, hours: float) -> dict[str, Floats]:
        """The levels and flows to report, as far as the plant's keys say what they are."""
        found = {"stored_mwh": self.stored_mwh(mw, hours)}
        if self.lower_initial_mwh is not None:
            found["lower_mwh"] = self.initial_mwh + self.lower_initial_mwh - found["stored_mwh"]
        if self.head_m is not None:
            each = mwh_per_m3(self.head_m)
            found |= {key.replace("mwh", "m3"): mwh / each for key, mwh in found.items()}
            found["flow_m3_per_s"] = self.drawn_mw(mw) / each / 3600
        return found


def last_level_mwh(plant: StorageTerms | HydroTerms, mw: Floats, hours: float) -> float:
    """Where a day leaves the reservoir. It is not rounded, as that would add up over a year."""
    level_mwh = plant.stored_mwh(mw, hours)[-1]
    return float(np.clip(level_mwh, plant.energy_min_mwh, plant.energy_max_mwh))
