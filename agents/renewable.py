"""Wind, solar, run-of-river hydro and other plants whose output the weather decides."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from poolmarket.agents.asset import Asset
from poolmarket.agents.strategies import BestQuantity, read_strategy
from poolmarket.agents.strategies.protocol import Context, Strategy
from poolmarket.market.errors import number
from poolmarket.market.limits import RenewableTerms
from poolmarket.market.offers import RenewableOffer
from poolmarket.market.quantities import ROUNDING, Floats, per_period
from poolmarket.market.record import Capacity, NonNegative, Record


class Scenario(Record):
    """One way the day may turn out."""

    probability: NonNegative
    mw: Capacity


class Renewable(Asset, RenewableTerms):
    """With neither `scenarios` nor `forecast_mw`, all of `max_mw` is there for sure."""

    strategy_kinds = ("best-quantity", "expected")
    alternatives = ((("scenarios",), ("forecast_mw",)),)

    strategy: Annotated[Strategy, PlainValidator(read_strategy)] = BestQuantity()
    max_mw: Capacity
    scenarios: Annotated[tuple[Scenario, ...], Field(min_length=1)] | None = None
    forecast_mw: Capacity | None = None
    actual_mw: Capacity | None = None  # what really blew; no bid may look at it

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        total = sum(scenario.probability for scenario in self._scenarios())
        if abs(total - 1) > ROUNDING * 1.001:
            raise ValueError(
                f"scenarios' probability values sum to {total:.9g}; make them sum to 1"
            )
        periods = min((len(values) for _, values in self.lists()), default=1)
        highest = self.outcomes_mw(periods).max(axis=0)
        most = per_period(self.max_mw, periods)
        outcome = "scenarios" if self.scenarios else "forecast_mw"
        if not self.scenarios and self.forecast_mw is None:
            outcome = "max_mw"
        for low, below, high, above in [
            (outcome, highest, "max_mw", most),
            ("min_mw", per_period(self.min_mw, periods), outcome, highest),
            ("actual_mw", per_period(self.actual_mw or 0.0, periods), "max_mw", most),
        ]:
            for t in np.flatnonzero(below > above + ROUNDING):
                raise ValueError(
                    f"in period {t + 1}, {low} ({number(below[t])}) is above {high} "
                    f"({number(above[t])}); lower {low} or raise {high}"
                )
        return self

    def _scenarios(self) -> tuple[Scenario, ...]:
        sure_mw = self.max_mw if self.forecast_mw is None else self.forecast_mw
        return self.scenarios or (Scenario.model_construct(probability=1.0, mw=sure_mw),)

    @property
    def probabilities(self) -> Floats:
        stated = np.array([scenario.probability for scenario in self._scenarios()])
        return np.asarray(stated / stated.sum())  # they may be off by rounding

    def outcomes_mw(self, periods: int) -> Floats:
        """What is available: scenario x period."""
        return np.array([per_period(scenario.mw, periods) for scenario in self._scenarios()])

    def offer(self, context: Context) -> RenewableOffer:
        """The expected output, and at least what cannot be curtailed."""
        expected = self.probabilities @ self.outcomes_mw(context.periods)
        mw = np.maximum(expected, per_period(self.min_mw, context.periods))
        return RenewableOffer(**self._terms(RenewableTerms, context.periods), mw=mw.tolist())
