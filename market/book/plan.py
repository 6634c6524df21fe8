"""The stage before, as the book of a later stage needs it."""

from dataclasses import dataclass

from poolmarket.market.base.quantities import Flags, Floats


@dataclass(frozen=True)
class Plan:
    """Arrays are thermal unit x period. A unit for which being on is no decision has no bounds."""

    thermal_mw: Floats  # from which the balancing limits and costs are measured
    on_least: Flags  # where a unit must be on, unless it is out
    on_most: Flags  # where it may be on

    def first_periods(self, periods: int) -> "Plan":
        return Plan(*(values[:, :periods] for values in vars(self).values()))
