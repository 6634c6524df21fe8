"""A stated scenario."""

from collections.abc import Sequence
from typing import Annotated, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator

from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.base.record import Capacity, NonNegative, Record

WEATHER_KEYS = ("speed_m_per_s", "irradiance_w_per_m2")


class Scenario(Record):
    """One way the day may turn out, in MW or as weather."""

    probability: NonNegative
    """The scenario's probability. A plant's probabilities sum to 1."""

    mw: Capacity | None = None
    """The output that is available, in MW."""

    speed_m_per_s: Capacity | None = None
    """In place of `mw`: the wind speed at hub height, in m/s."""

    irradiance_w_per_m2: Capacity | None = None
    """In place of `mw`: the irradiance on the plane of the panels, in W/m²."""

    @model_validator(mode="after")
    def _one_series(self) -> Self:
        keys = [key for key in self.stated() if key != "probability"]
        if not keys:
            raise ValueError(f"mw is missing; add it, or {' or '.join(WEATHER_KEYS)}")
        if len(keys) > 1:
            raise ValueError(f"{keys[0]} and {keys[1]} do not go together; keep one")
        return self

    @classmethod
    def cleared_by(cls, key: str) -> tuple[str, ...]:
        keys = ("mw", *WEATHER_KEYS)
        return tuple(other for other in keys if other != key) if key in keys else ()

    @property
    def key(self) -> str:
        """The key that holds the series."""
        return next((key for key in WEATHER_KEYS if getattr(self, key) is not None), "mw")

    @property
    def series(self) -> float | tuple[float, ...]:
        return getattr(self, self.key)


Scenarios: TypeAlias = Annotated[tuple[Scenario, ...], Field(min_length=1)]


def probabilities_of(scenarios: Sequence[Scenario]) -> Floats:
    stated = np.array([scenario.probability for scenario in scenarios])
    if abs(stated.sum() - 1) > ROUNDING * 1.001:
        raise ValueError(
            f"scenarios' probability values sum to {stated.sum():.9g}; make them sum to 1"
        )
    return np.asarray(stated / stated.sum())  # they may be off by rounding
