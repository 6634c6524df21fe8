"""How wrong a forecast may be: by a model, or as it was in the past."""

from collections.abc import Iterator
from functools import lru_cache
from hashlib import blake2b
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from poolmarket.agents.scenarios.reduction import MOST_SCENARIOS, fast_forward
from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.quantities import Floats, per_period, tidy
from poolmarket.market.base.record import Capacity, Count, NonNegative, Record

_MODEL = ("spread", "correlation", "count", "seed")
_HISTORY = ("past_forecast_mw", "past_actual_mw", "periods_per_day")
_MOST_VALUES = 20_000_000


class ForecastErrors(Record):
    """The `errors` table of a renewable plant."""

    alternatives = ((_MODEL, _HISTORY),)

    spread: Capacity | None = None
    """The error's standard deviation, as a share of `max_mw`. Give this or a history."""

    correlation: Annotated[NonNegative, Field(le=1)] = 0.8
    """The correlation between errors an hour apart, whatever the length of a period. Errors are
    normal and AR(1).
    """

    count: Annotated[Count, Field(le=MOST_SCENARIOS)] = 1000
    """The number of paths to draw: at most 5,000."""

    seed: NonNegative = 0
    """The seed of the draws, a whole number."""

    past_forecast_mw: Capacity | None = None
    """A history of forecasts, in MW, for any number of whole days. With `past_actual_mw`, it takes
    the place of `spread`, `correlation`, `count` and `seed`.
    """

    past_actual_mw: Capacity | None = None
    """What was really available in the periods of `past_forecast_mw`, in MW."""

    periods_per_day: Count | None = None
    """The length of the history's days, in periods. The default is 24 hours of periods."""

    keep: Count | None = None
    """Reduces the scenarios to at most this many. Without it, all are kept."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.seed % 1:
            raise ValueError(f"seed must be a whole number, not {self.seed}")
        if self.spread is not None:
            if np.max(self.spread) > 1:
                raise ValueError("spread is above 1; give a share of max_mw, as in 0.15")
            return self
        past = self.past_forecast_mw, self.past_actual_mw
        if not all(isinstance(series, tuple) for series in past):
            raise ValueError("give spread, or both past_forecast_mw and past_actual_mw as lists")
        forecasts, outcomes = map(np.size, past)  # type: ignore[arg-type]
        if forecasts != outcomes:
            raise ValueError(
                f"past_forecast_mw has {forecasts} values and past_actual_mw {outcomes}; "
                "give both for the same periods"
            )
        return self

    def lists(self) -> Iterator[tuple[str, tuple[float, ...]]]:
        """Its series, without the history, whose length is not the day's."""
        return ((key, values) for key, values in super().lists() if key not in _HISTORY)

    def scenarios(
        self, forecast_mw: Floats, most_mw: Floats, hours: float, salt: str
    ) -> tuple[Floats, Floats]:
        """Outcomes (scenario x period) and probabilities. `salt` varies the seed."""
        if self.spread is None:
            errors_mw = self._past_mw(len(forecast_mw), hours)
        else:
            spread_mw = per_period(self.spread, len(forecast_mw)) * most_mw
            errors_mw = spread_mw * self._drawn(len(forecast_mw), hours, salt)
        outcomes = tidy(np.clip(forecast_mw + errors_mw, 0, most_mw))
        probabilities = np.full(len(outcomes), 1 / len(outcomes))
        if self.keep is None:
            return outcomes, probabilities
        kept, probabilities = fast_forward(outcomes, probabilities, self.keep)
        return outcomes[kept], probabilities

    def _drawn(self, periods: int, hours: float, salt: str) -> Floats:
        """Stationary AR(1) paths, with variance 1 in every period."""
        if self.count * periods > _MOST_VALUES:
            raise CaseError(
                f"errors: {self.count:,} scenarios of {periods:,} periods are too many; "
                "lower count, or clear a day at a time"
            )
        digest = blake2b(salt.encode(), digest_size=16).digest()
        random = np.random.default_rng([int(self.seed), int.from_bytes(digest)])
        errors = random.standard_normal((periods, self.count))
        carried = self.correlation**hours
        for t in range(1, periods):
            errors[t] = carried * errors[t - 1] + np.sqrt(1 - carried**2) * errors[t]
        return errors.T

    def _past_mw(self, periods: int, hours: float) -> Floats:
        """One path from the start of each past day. A longer one runs on into the next."""
        errors = np.array(self.past_actual_mw) - np.array(self.past_forecast_mw)
        day = self.periods_per_day or round(24 / hours)
        if len(errors) % day or len(errors) < periods:
            raise CaseError(
                f"errors: the history has {len(errors):,} values; give whole days of {day} "
                f"periods, and at least {periods:,} values, or set periods_per_day"
            )
        paths = np.lib.stride_tricks.sliding_window_view(errors, periods)[::day]
        if len(paths) > MOST_SCENARIOS:
            raise CaseError(f"errors: the history has {len(paths):,} days; give at most 5,000")
        return paths


@lru_cache(maxsize=64)
def made_scenarios(
    errors: ForecastErrors,
    forecast_mw: tuple[float, ...],
    most_mw: tuple[float, ...],
    hours: float,
    salt: str,
) -> tuple[Floats, Floats]:
    """Cached, since the bid, the notes and the settlement all ask."""
    return errors.scenarios(np.array(forecast_mw), np.array(most_mw), hours, salt)
