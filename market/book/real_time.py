"""The rules of the real-time market."""

from typing import Literal

from poolmarket.market.base.errors import number
from poolmarket.market.base.record import NonNegative, Positive, Record
from poolmarket.market.book.settings import Market


class RealTime(Record):
    """The `[real_time]` table: how the day is played once the forecasts turn out wrong."""

    period_minutes: Positive | None = None
    """The length of an interval, in minutes. It must divide the market's period, which is the
    default.
    """

    lookahead_hours: NonNegative = 0.0
    """How far each clearing looks beyond its own interval, in hours. It is rounded up to whole
    intervals, and ends with the day.
    """

    foresight: Literal["persistence", "perfect"] = "persistence"
    """What the look-ahead sees. `"persistence"` is each forecast plus its present error, and the
    outages that have begun; `"perfect"` is what will happen.
    """

    notice_minutes: NonNegative = 60.0
    """A thermal unit whose `start_minutes` is within this is quick: real time may start it, and it
    starts at once.
    """

    pricing: Literal["marginal", "highest-offer", "relaxed"] = "marginal"
    """The pricing rule of each interval. `"relaxed"` keeps the plan's commitments whole."""

    def intervals_a_period(self, market: Market) -> int:
        """How many intervals one of the market's periods has."""
        return steps_in(market, self.period_minutes, "real_time.period_minutes")


def steps_in(market: Market, minutes: float | None, key: str) -> int:
    """How many steps of this length fill a period of the market. `key` names it in an error."""
    steps = market.period_minutes / (minutes or market.period_minutes)
    if steps < 0.5 or abs(steps - round(steps)) > 1e-9 * steps:
        raise ValueError(
            f"{key} ({minutes:g}) does not divide market.period_minutes "
            f"({number(market.period_minutes)}); choose a length that does, such as "
            f"{number(market.period_minutes / 4)}"
        )
    return round(steps)
