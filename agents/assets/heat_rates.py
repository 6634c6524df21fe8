"""What a thermal unit burns, and what that adds to its costs."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Self, TypeAlias

import numpy as np
from pydantic import AfterValidator, Field, PlainValidator, TypeAdapter, model_validator

from poolmarket.agents.assets.asset import OwnDay
from poolmarket.agents.assets.fuels import Emitter, Fuel, as_series
from poolmarket.market.base.errors import CaseError, number
from poolmarket.market.base.quantities import ROUNDING, Floats, per_period
from poolmarket.market.base.record import NonNegative, Number, Record, Text
from poolmarket.market.book.thermal_terms import Block, StartStep, ThermalTerms, start_costs

_HIGHEST_HEAT_RATE = 100  # real ones are near 2 in MWh, 10 in MMBtu or GJ, and 10,000 in Btu/kWh
FUEL_USES = ("heat_rate", "no_load_fuel", "start_fuel")


def _plausible(rate: float) -> float:
    if rate > _HIGHEST_HEAT_RATE:
        raise ValueError(
            f"is {number(rate)}, which is probably in Btu/kWh or kJ/kWh; give the fuel for a MWh, "
            f"such as {number(rate / 1000)} MMBtu or GJ"
        )
    return rate


Rate: TypeAlias = Annotated[NonNegative, AfterValidator(_plausible)]


class HeatBlock(Record):
    """Output from the end of the block before up to `up_to_mw`, at one incremental heat rate."""

    up_to_mw: NonNegative
    """Where the block ends, in MW counted from 0."""

    rate: Rate
    """The fuel for each MWh in the block."""


class FuelStep(Record):
    """What a start burns once the unit has been off for `off_hours`."""

    off_hours: NonNegative
    """The time off, in hours, from which this step applies."""

    fuel: NonNegative
    """The fuel for one start."""


def _number_or_tables(single: Any, table: Any) -> Callable[[Any], Any]:
    """A plain union would report a fault twice, once for each of its sides."""

    @cache
    def adapter(listed: bool) -> TypeAdapter[Any]:
        return TypeAdapter(Annotated[tuple[table, ...], Field(min_length=1)] if listed else single)

    return lambda value: adapter(isinstance(value, list | tuple | dict)).validate_python(value)


HeatRate: TypeAlias = Annotated[
    tuple[HeatBlock, ...] | float, PlainValidator(_number_or_tables(Rate, HeatBlock))
]
StartFuel: TypeAlias = Annotated[
    tuple[FuelStep, ...] | float, PlainValidator(_number_or_tables(NonNegative, FuelStep))
]


class Burner(Emitter, ThermalTerms):
    """A thermal unit's use of fuel, and its other costs by the MWh."""

    fuel: Text | None = None
    """The name of the `[[fuel]]` that it burns. A unit of it costs its `price`, plus its `co2_t`
    at the carbon price, in the period in which it burns.
    """

    heat_rate: HeatRate | None = None
    """The fuel for a MWh, in place of `cost` or `blocks`: one number, or incremental heat rates as
    `[{ up_to_mw, rate }, ...]` from 0 MW to at least `max_mw`. It is at most 100, so 7,000 Btu/kWh
    is written as 7, with fuel priced by the MMBtu.
    """

    no_load_fuel: NonNegative = 0.0
    """The fuel for an hour on, beyond that of `heat_rate`. Its cost adds to `no_load_cost`."""

    start_fuel: StartFuel = 0.0
    """The fuel for a start: one number, or steps by time off, as in `[{ off_hours, fuel }, ...]`.
    Its cost adds to `start_cost`.
    """

    variable_cost: Number = 0.0
    """A true cost per MWh, such as variable operation and maintenance (VOM). It adds to the cost
    of `heat_rate`, `cost` or `blocks`.
    """

    @model_validator(mode="after")
    def _burns_a_fuel(self) -> Self:
        if self.fuel is None:
            for key in FUEL_USES:
                if getattr(self, key):
                    raise ValueError(f"{key} needs a fuel; add fuel, with the name of a [[fuel]]")
        elif self.co2_t_per_mwh:
            raise ValueError(
                "fuel and co2_t_per_mwh do not go together; give the [[fuel]] its co2_t, "
                "and remove co2_t_per_mwh"
            )
        if isinstance(self.heat_rate, tuple):
            ends_mw = [block.up_to_mw for block in self.heat_rate]
            if any(after < before - ROUNDING for before, after in pairwise(ends_mw)):
                raise ValueError(
                    "heat_rate must rise in up_to_mw; give each block's end, counted from 0 MW"
                )
            if ends_mw[-1] < self.peak_mw - ROUNDING:
                raise ValueError(
                    f"heat_rate ends at {number(ends_mw[-1])} MW, below max_mw "
                    f"({number(self.peak_mw)}); extend the last block or lower max_mw"
                )
        if isinstance(self.start_fuel, tuple) and any(
            after.off_hours <= before.off_hours for before, after in pairwise(self.start_fuel)
        ):
            raise ValueError(
                "start_fuel must rise in off_hours; list the steps from the shortest stop up"
            )
        return self

    def emissions_t(self, day: OwnDay, hours: float) -> Floats:
        """The tonnes of CO₂ in each period, those of starting and of no load included."""
        if self.fuel is None:
            return super().emissions_t(day, hours)
        on = day["on"] > 0
        burnt = hours * on * self._hourly_fuel(day["mw"])
        if self.start_fuel:
            steps = [StartStep(off_hours=s.off_hours, cost=s.fuel) for s in self._fuel_steps]
            in_fuel = ThermalTerms(
                name=self.name, max_mw=0, initial_hours=self.initial_hours, start_cost=steps
            )
            burnt = burnt + start_costs(in_fuel, on, hours)
        return self._fuel.co2_t * burnt

    @property
    def _has_added_costs(self) -> bool:
        return bool(self.fuel or self.variable_cost or self.co2_t_per_mwh)

    @property
    def _fuel(self) -> Fuel:
        for fuel in self._commodities.fuels:
            if fuel.name == self.fuel:
                return fuel
        raise CaseError(
            f"{self.name!r} burns {self.fuel!r}, which has no price here; "
            "take the unit from a case that has this [[fuel]]"
        )

    @property
    def _heat_blocks(self) -> tuple[HeatBlock, ...]:
        if isinstance(self.heat_rate, tuple):
            return self.heat_rate
        return (HeatBlock(up_to_mw=max(self.peak_mw, self.min_mw), rate=self.heat_rate or 0.0),)

    @property
    def _fuel_steps(self) -> tuple[FuelStep, ...]:
        if isinstance(self.start_fuel, tuple):
            return self.start_fuel
        return (FuelStep(off_hours=0, fuel=self.start_fuel),)

    def _hourly_fuel(self, mw: Floats) -> Floats:
        blocks = self._heat_blocks
        fuel = self.no_load_fuel + blocks[0].rate * mw
        for before, block in pairwise(blocks):
            fuel = fuel + (block.rate - before.rate) * np.maximum(mw - before.up_to_mw, 0)
        return fuel

    def _costs_in_money(self, blocks: Sequence[Block] | None, cost: Any) -> dict[str, Any]:
        """The keys of a unit that has the same costs, with no fuel, carbon or `variable_cost`.

        `blocks` and `cost` are its own: the second is used if it has no blocks and no heat rate.
        """
        stated = [values for _, values in self.lists()]
        periods = self._commodities.periods
        if not self._commodities.fuels and not self._commodities.carbon_price:
            periods = min(map(len, stated), default=1)
        carbon_price = self._carbon_price(periods)
        fuel_price = np.zeros(periods)
        if self.fuel:
            fuel_price = per_period(self._fuel.price, periods) + self._fuel.co2_t * carbon_price
        per_mwh = self.variable_cost + self.co2_t_per_mwh * carbon_price
        per_hour = self.no_load_fuel * fuel_price

        def plus(own: Any, added: Floats) -> float | tuple[float, ...]:
            return as_series(per_period(own, periods) + added)

        keys: dict[str, Any] = dict.fromkeys(["fuel", "heat_rate"])
        keys |= dict.fromkeys(["no_load_fuel", "start_fuel", "variable_cost", "co2_t_per_mwh"], 0.0)
        keys["no_load_cost"] = plus(self.no_load_cost, per_hour)
        if self.heat_rate is not None:
            keys["blocks"] = tuple(
                Block(up_to_mw=block.up_to_mw, price=as_series(block.rate * fuel_price + per_mwh))
                for block in self._heat_blocks
            )
        elif blocks:
            keys["blocks"] = tuple(b.replace(price=plus(b.price, per_mwh)) for b in blocks)
        else:
            keys["cost"] = cost.replace(b=plus(cost.b, per_mwh))
        if self.start_fuel:
            steps, burns = self.start_cost, self._fuel_steps
            times_off = {step.off_hours for step in steps} | {step.off_hours for step in burns}
            keys["start_cost"] = tuple(
                StartStep(
                    off_hours=off,
                    cost=plus(_reached(steps, off).cost, _reached(burns, off).fuel * fuel_price),
                )
                for off in sorted(times_off)
            )
        return keys


def _reached(steps: Sequence[Any], off_hours: float) -> Any:
    """The last step that this time off reaches. The first also covers shorter stops."""
    return next((step for step in reversed(steps) if step.off_hours <= off_hours), steps[0])
