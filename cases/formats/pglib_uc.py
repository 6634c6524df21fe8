"""PGLib-UC JSON, the IEEE PES unit-commitment benchmark format."""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from poolmarket.cases.formats.cost_curves import blocks_through
from poolmarket.market.base.errors import CaseError, naming, some_of
from poolmarket.market.base.quantities import HOUR_ROUNDING, ROUNDING
from poolmarket.market.base.record import Capacity, Count, NonNegative, Number, Record, Series, Text


class _Point(Record):
    mw: NonNegative
    cost: Number


class _Start(Record):
    lag: NonNegative
    cost: Number


class _Thermal(Record):
    name: Text | None = None
    must_run: bool
    power_output_minimum: NonNegative
    power_output_maximum: NonNegative
    ramp_up_limit: NonNegative
    ramp_down_limit: NonNegative
    ramp_startup_limit: NonNegative
    ramp_shutdown_limit: NonNegative
    time_up_minimum: NonNegative
    time_down_minimum: NonNegative
    unit_on_t0: bool
    power_output_t0: NonNegative
    time_up_t0: NonNegative
    time_down_t0: NonNegative
    startup: Annotated[tuple[_Start, ...], Field(min_length=1)]
    piecewise_production: Annotated[tuple[_Point, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _rising_points(self) -> Self:
        if any(after.mw <= before.mw for before, after in pairwise(self.piecewise_production)):
            raise ValueError("piecewise_production must rise in mw; sort its points")
        return self


class _Renewable(Record):
    name: Text | None = None
    power_output_minimum: Capacity
    power_output_maximum: Capacity


class _Instance(Record):
    time_periods: Count
    demand: Series
    reserves: Capacity = 0.0
    thermal_generators: dict[str, dict[str, Any]]
    renewable_generators: dict[str, dict[str, Any]] = Field(default_factory=dict)


def recognises(data: dict[str, Any]) -> bool:
    return "thermal_generators" in data and "demand" in data


def convert(data: dict[str, Any], name: str) -> tuple[dict[str, Any], list[str]]:
    """The instance as a case's keys, and notes on anything that is not exact."""
    instance = _Instance(**data)
    if isinstance(instance.demand, tuple) and len(instance.demand) != instance.time_periods:
        raise CaseError(
            f"demand has {len(instance.demand)} values, but time_periods is "
            f"{instance.time_periods}; give one a period"
        )
    thermal = []
    renewable = []
    tightened = []
    for unit_name, keys in instance.thermal_generators.items():
        with naming(f"thermal_generators {unit_name!r}"):
            unit = _Thermal(**keys)
        thermal.append(_thermal(unit_name, unit))
        stated_mw = min(unit.ramp_shutdown_limit, unit.power_output_maximum)
        if thermal[-1]["stop_max_mw"] < stated_mw - ROUNDING:
            tightened.append(unit_name)
    for unit_name, keys in instance.renewable_generators.items():
        with naming(f"renewable_generators {unit_name!r}"):
            renewable.append(_renewable(unit_name, _Renewable(**keys)))

    taken = {unit["name"] for unit in (*thermal, *renewable)}
    case = {
        "name": name,
        "market": {"periods": instance.time_periods},
        "reserve": {"mw": instance.reserves},
        "load": [
            {"name": "system demand" if "demand" in taken else "demand", "mw": instance.demand}
        ],
        "thermal": thermal,
        "renewable": renewable,
    }
    notes = []
    if tightened and _largest(instance.reserves) > 0:
        notes.append(
            "before a stop, the file's ramp limit is applied to reserve as well as output for "
            f"{some_of(tightened)}, which can cost more than the file's own optimum"
        )
    return case, notes


def _thermal(name: str, unit: _Thermal) -> dict[str, Any]:
    min_mw = unit.power_output_minimum
    hours = max(unit.time_up_t0 if unit.unit_on_t0 else unit.time_down_t0, HOUR_ROUNDING / 2)
    keys = {
        "name": name,
        "min_mw": min_mw,
        "max_mw": unit.power_output_maximum,
        **blocks_through([(point.mw, point.cost) for point in unit.piecewise_production]),
        "start_cost": [{"off_hours": step.lag, "cost": step.cost} for step in unit.startup],
        "min_up_hours": unit.time_up_minimum,
        "min_down_hours": unit.time_down_minimum,
        "initial_hours": hours if unit.unit_on_t0 else -hours,
        "initial_mw": unit.power_output_t0 if unit.unit_on_t0 else None,
        "ramp_up_mw_per_hour": unit.ramp_up_limit,
        "ramp_down_mw_per_hour": unit.ramp_down_limit,
        # In this format ramps also hold across a start or a stop, counted from the minimum.
        "start_max_mw": min(unit.ramp_startup_limit, min_mw + unit.ramp_up_limit),
        "stop_max_mw": min(unit.ramp_shutdown_limit, min_mw + unit.ramp_down_limit),
        "must_run": unit.must_run,
    }
    return {key: value for key, value in keys.items() if value is not None}


def _renewable(name: str, unit: _Renewable) -> dict[str, Any]:
    return {
        "name": name,
        "min_mw": unit.power_output_minimum,
        "max_mw": _largest(unit.power_output_maximum),
        "forecast_mw": unit.power_output_maximum,
    }


def _largest(series: Series) -> float:
    return max(series) if isinstance(series, tuple) else series
