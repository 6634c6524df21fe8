"""The stage before, as the book of a later stage needs it."""

from dataclasses import dataclass, replace

from poolmarket.market.base.quantities import Flags, Floats


@dataclass(frozen=True)
class Plan:
    """Arrays are thermal unit x period. A unit for which being on is no decision has no bounds."""

    thermal_mw: Floats  # from which the balancing limits and costs are measured
    on_least: Flags  # where a unit must be on, unless it is out
    on_most: Flags  # where it may be on
    # The rest is for a window of real time.
    linked: Flags | bool = False  # unit x 1: its starts and stops matter beyond this book
    tripped: Flags | bool = False  # a forced outage begins, which overrides its ramp and stop limit
    resumed: Flags | bool = False  # a start that one has delayed, which owes no minimum up time

    def first_periods(self, periods: int) -> "Plan":
        cut = {
            key: own[:, :periods] for key, own in vars(self).items() if not isinstance(own, bool)
        }
        return replace(self, **cut)
