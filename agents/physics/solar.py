"""From irradiance to MW."""

from poolmarket.market.quantities import Floats

RATING_W_PER_M2 = 1000.0  # the standard test condition
BRIGHTEST_W_PER_M2 = 1500.0  # reflection from clouds can add this much to a clear sky


def solar_mw(irradiance_w_per_m2: Floats, area_m2: float) -> Floats:
    """The power that falls on the panels, before their efficiency."""
    return area_m2 * irradiance_w_per_m2 / 1e6
