"""What really happened to a load or a renewable plant, at a step of its own."""

from math import lcm

import numpy as np

from poolmarket.market.base.quantities import Floats, per_period
from poolmarket.market.base.record import Positive, Record, Series


class Actuals(Record):
    """The keys that say how a forecast turned out."""

    actual_mw: Series | None = None
    """The demand that really came, in MW, by period or by real-time interval. Only real time uses
    it. A load with a `price` takes none.
    """

    actual_minutes: Positive | None = None
    """How long each value of `actual_mw` lasts, in minutes. It must divide the market's period. By
    default the number of values says whether they are periods or real-time intervals. Finer values
    are averaged, and coarser ones held.
    """

    def actual_steps(self, period_minutes: float) -> int:
        """How many values of `actual_mw` each of the market's periods has."""
        return round(period_minutes / (self.actual_minutes or period_minutes))

    def actual_in(self, periods: int, period_minutes: float, intervals_a_period: int = 1) -> Floats:
        """`actual_mw` in each interval of the market's periods."""
        assert self.actual_mw is not None
        steps = self.actual_steps(period_minutes)
        finest = lcm(steps, intervals_a_period)
        mw = per_period(self.actual_mw, periods * steps)
        if finest == intervals_a_period:
            return np.repeat(mw, finest // steps)
        return np.repeat(mw, finest // steps).reshape(-1, finest // intervals_a_period).mean(axis=1)

    def with_actual_minutes(self, minutes: float) -> "Actuals":
        """The same, once its case has worked out the step. The key does not become stated."""
        copy = self.model_copy()
        copy._complete_with(actual_minutes=minutes)
        return copy
