"""The keys that describe a wind farm or a solar field, and what they make of the weather."""

import numpy as np

from poolmarket.agents.physics.wind import PowerCurve
from poolmarket.market.base.quantities import Floats
from poolmarket.market.base.record import Count, NonNegative, Record
from poolmarket.market.book.terms import Efficiency

RATING_W_PER_M2 = 1000.0  # the standard test condition
BRIGHTEST_W_PER_M2 = 1500.0  # reflection from clouds can add this much to a clear sky


class WeatherPlant(Record):
    """Turbines if it has a `curve`, panels if it has only an area, and otherwise neither."""

    curve: PowerCurve | None = None
    """The power curve that turns wind speed into MW."""

    turbines: Count | None = None
    """The number of turbines, under a `quadratic` or `table` curve. The default is 1."""

    area_m2: NonNegative | None = None
    """The area of the panels, in m². Under a `swept-area` curve, the area that all the rotors sweep
    together.
    """

    efficiency: Efficiency | None = None
    """The share of the irradiance that panels turn into power; panels require it. For wind it
    multiplies the curve, and the default is 1.
    """

    @property
    def weather_key(self) -> str | None:
        """The series that this plant can turn into MW."""
        if self.curve:
            return "speed_m_per_s"
        return None if self.area_m2 is None else "irradiance_w_per_m2"

    def _require_physics(self, given: set[str]) -> None:
        """`given` holds the keys in which the outcomes are stated."""
        swept = self.curve is not None and self.curve.kind == "swept-area"
        if self.curve is None and ("speed_m_per_s" in given or self.turbines):
            key = "turbines" if self.turbines else "speed_m_per_s"
            raise ValueError(f'{key} needs a curve; add curve = {{ kind = "quadratic", ... }}')
        if self.curve is None and (
            "irradiance_w_per_m2" in given or self.area_m2 or self.efficiency
        ):
            for key in ("area_m2", "efficiency"):
                if getattr(self, key) is None:
                    raise ValueError(f"{key} is missing; panels need area_m2 and efficiency")
        if self.curve and "irradiance_w_per_m2" in given:
            raise ValueError("irradiance_w_per_m2 and curve do not go together; remove one")
        if swept and self.area_m2 is None:
            raise ValueError("area_m2 is missing; add the area that all the rotors sweep")
        if swept and self.turbines:
            raise ValueError("turbines is not for a swept-area curve; give the total as area_m2")
        if self.curve and not swept and self.area_m2 is not None:
            raise ValueError(f"area_m2 is not for a {self.curve.kind} curve; use turbines")

    def _output_mw(self, weather: Floats) -> Floats:
        if self.curve:
            return self._size * self.curve.mw(weather)
        return self._size * weather / 1e6  # irradiance is in W/m²

    @property
    def _rating_mw(self) -> float:
        if self.curve:
            return self._size * self.curve.peak_mw
        return float(self._output_mw(np.array(RATING_W_PER_M2)))

    @property
    def _size(self) -> float:
        """The m² or the turbines, less losses."""
        count = (self.turbines or 1) if self.area_m2 is None else self.area_m2
        return count * (self.efficiency or 1.0)
