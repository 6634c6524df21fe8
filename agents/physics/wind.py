"""From wind speed to MW."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import Floats
from poolmarket.market.base.record import NonNegative, Positive, Record

BETZ_LIMIT = 16 / 27
_SPEEDS = ("cut_in_m_per_s", "rated_m_per_s", "cut_out_m_per_s")
# For each kind of curve, the keys it needs and those it may have.
_KEYS = {
    "quadratic": (("rated_mw", *_SPEEDS), ()),
    "swept-area": (("power_coefficient", "rated_m_per_s"), ("air_density_kg_per_m3", *_SPEEDS)),
    "table": (("points",), ("cut_out_m_per_s",)),
}


class Point(Record):
    """One row of a turbine's data sheet."""

    speed_m_per_s: NonNegative
    """The wind speed at hub height, in m/s."""

    mw: NonNegative
    """One turbine's output at that speed, in MW."""


class PowerCurve(Record):
    """The output of one turbine or, under the swept-area law, of one m²."""

    kind: Literal["quadratic", "swept-area", "table"]
    """The shape of the curve below the rated speed."""

    rated_mw: NonNegative = 0.0
    """One turbine's rated output, in MW. Only for a `quadratic` curve, which requires it."""

    cut_in_m_per_s: NonNegative = 0.0
    """The cut-in speed, in m/s: up to it the output is 0. Required for `quadratic`, and optional
    for `swept-area`.
    """

    rated_m_per_s: Positive = np.inf
    """The rated speed, in m/s: from it on the output is constant. Required for `quadratic` and
    `swept-area`.
    """

    cut_out_m_per_s: Positive = np.inf
    """The cut-out speed, in m/s: from it on the output is 0. Required for `quadratic`, and optional
    for the others.
    """

    power_coefficient: Positive = BETZ_LIMIT
    """The share of the wind's power that the rotors take: at most 16/27, the Betz limit. Only for a
    `swept-area` curve, which requires it.
    """

    air_density_kg_per_m3: Positive = 1.225
    """The density of the air, in kg/m³. Only for a `swept-area` curve."""

    points: Annotated[tuple[Point, ...], Field(min_length=2)] = ()
    """The turbine's data sheet, as `[{ speed_m_per_s, mw }, ...]`, joined by straight lines. Only
    for a `table` curve, which requires it.
    """

    @model_validator(mode="before")
    @classmethod
    def _enough_points(cls, data: object) -> object:
        points = data.get("points") if isinstance(data, dict) else None
        if isinstance(points, list | tuple) and len(points) == 1:
            raise ValueError("points has one row; give at least two")
        return data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        needed, optional = _KEYS[self.kind]
        stated = self.stated()
        for key in stated:
            if key not in ("kind", *needed, *optional):
                raise ValueError(f"{key} is not for a {self.kind} curve; remove it")
        for key in needed:
            if key not in stated:
                raise ValueError(f"{key} is missing, and a {self.kind} curve needs it; add it")
        for low, high in pairwise(key for key in _SPEEDS if key in stated):
            if stated[high] <= stated[low]:
                raise ValueError(
                    f"{high} ({number(stated[high])}) is not above {low} "
                    f"({number(stated[low])}); raise {high} or lower {low}"
                )
        if self.power_coefficient > BETZ_LIMIT:
            raise ValueError(
                f"power_coefficient ({number(self.power_coefficient)}) is above the Betz limit, "
                "which no rotor can pass; give at most 0.5925"
            )
        if any(b.speed_m_per_s <= a.speed_m_per_s for a, b in pairwise(self.points)):
            raise ValueError("points must rise in speed_m_per_s; list them from the calmest up")
        return self

    @property
    def peak_mw(self) -> float:
        if self.kind == "table":
            return max(point.mw for point in self.points)
        return float(self.mw(np.array(self.rated_m_per_s)))

    def mw(self, speed_m_per_s: Floats) -> Floats:
        """Nothing up to the cut-in speed, nor from the cut-out speed on."""
        speed = np.minimum(speed_m_per_s, self.rated_m_per_s)
        if self.kind == "table":
            speeds, outputs = np.array([(p.speed_m_per_s, p.mw) for p in self.points]).T
            beyond = outputs[-1] if np.isfinite(self.cut_out_m_per_s) else 0.0
            mw = np.interp(speed, speeds, outputs, left=0.0, right=beyond)
        elif self.kind == "quadratic":
            cut_in, rated = self.cut_in_m_per_s, self.rated_m_per_s
            mw = self.rated_mw * (speed**2 - cut_in**2) / (rated**2 - cut_in**2)
        else:
            mw = 0.5 * self.power_coefficient * self.air_density_kg_per_m3 * speed**3 / 1e6
        turning = (speed > self.cut_in_m_per_s) & (speed_m_per_s < self.cut_out_m_per_s)
        return np.where(turning, mw, 0)
