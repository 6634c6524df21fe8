"""Wind, solar, run-of-river hydro and other plants whose output the weather decides."""

from collections.abc import Iterator
from itertools import combinations
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import PlainValidator, PrivateAttr, model_validator

from poolmarket.agents.assets.actuals import Actuals
from poolmarket.agents.assets.asset import Output, OwnDay, Producer
from poolmarket.agents.assets.fuels import as_series
from poolmarket.agents.physics.plant import BRIGHTEST_W_PER_M2, WeatherPlant
from poolmarket.agents.scenarios.forecast_errors import ForecastErrors, made_scenarios
from poolmarket.agents.scenarios.scenario import WEATHER_KEYS, Scenario, Scenarios, probabilities_of
from poolmarket.agents.strategies import BestQuantity, read_strategy
from poolmarket.agents.strategies.protocol import Context, Strategy
from poolmarket.market.base.errors import CaseError, naming, number
from poolmarket.market.base.quantities import ROUNDING, Floats, per_period, tidy
from poolmarket.market.base.record import Capacity, Number
from poolmarket.market.book.offers import RenewableOffer
from poolmarket.market.book.terms import RenewableTerms, ReserveTerms

_SOURCES = ("scenarios", "forecast_mw", *WEATHER_KEYS)


class Horizon(NamedTuple):
    """What a plant must know of its case to make scenarios."""

    periods: int
    hours: float = 1.0
    start: str = ""  # tells one day from another
    solar: bool = False


class Renewable(Actuals, WeatherPlant, Producer, RenewableTerms, ReserveTerms):
    """With no scenarios, forecast or weather, all of `max_mw` is there for sure."""

    offer_type = RenewableOffer
    strategy_kinds = ("best-quantity", "expected", "risk-averse", "joint")
    alternatives = tuple(
        ((first,), (second,))
        for first, second in [*combinations(_SOURCES, 2), ("scenarios", "errors")]
    )

    strategy: Annotated[Strategy, PlainValidator(read_strategy)] = BestQuantity()
    """How it chooses the quantity to offer: the name of a kind, or a table such as `{ kind =
    "risk-averse", weight = 0.3 }`. In Python it may be an object of your own.
    """

    max_mw: Capacity = np.inf
    """The most it may offer, in MW. It also caps the output worked out from the weather. Required,
    unless a `curve` or panels imply it.
    """

    scenarios: Scenarios | None = None
    """The ways the day may turn out, as `[{ probability, mw }, ...]`, with probabilities that sum
    to 1.
    """

    forecast_mw: Capacity | None = None
    """One sure outcome, in MW, in place of `scenarios`. With no forecast, scenarios or weather, all
    of `max_mw` is available.
    """

    speed_m_per_s: Capacity | None = None
    """The wind speed at hub height, in m/s, in place of `forecast_mw`. It needs a `curve`."""

    irradiance_w_per_m2: Capacity | None = None
    """The irradiance on the plane of the panels, in W/m², in place of `forecast_mw`. It needs
    `area_m2` and `efficiency`.
    """

    errors: ForecastErrors | None = None
    """Makes scenarios by adding forecast errors to `forecast_mw`, or to the output at the stated
    weather.
    """

    actual_mw: Capacity | None = None
    """The output that was really available, in MW, by period or by real-time interval. Real time
    and `simulate` use it, and no bid may look at it.
    """

    variable_cost: Number = 0.0
    """A true cost on each MWh that it delivers. It adds to `price` in its offer."""

    _horizon: Horizon | None = PrivateAttr(default=None)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        periods = self._own_periods
        probabilities_of(self._scenarios())
        self._require_physics(self.given_as)
        source = next((key for key in _SOURCES if getattr(self, key) is not None), "max_mw")
        if source == "max_mw" and (self.weather_key or self.errors):
            needed = self.weather_key or "forecast_mw"
            fix = "add it" if self.errors else "add it, or scenarios"
            raise ValueError(f"{needed} is missing; {fix}")
        if "max_mw" not in self.model_fields_set:
            self._complete_with(max_mw=round(self._implied_max_mw(), 9))
        highest = self.stated_mw(periods).max(axis=0)
        most = per_period(self.max_mw, periods)
        outcome = f"the output at {source}" if source in WEATHER_KEYS else source
        for low, below, high, above in [
            (outcome, highest, "max_mw", most),
            ("min_mw", per_period(self.min_mw, periods), outcome, highest),
        ]:
            exceeded = below > above + ROUNDING
            if exceeded.any():
                t = exceeded.argmax()
                raise ValueError(
                    f"in period {t + 1}, {low} ({number(below[t])}) is above {high} "
                    f"({number(above[t])}); lower {low} or raise {high}"
                )
        # The case checks any other list, once it knows its step.
        if not isinstance(self.actual_mw, tuple) or not isinstance(self.max_mw, tuple):
            self.require_actual_within_max(steps=1)
        return self

    def require_actual_within_max(self, steps: int) -> None:
        """`actual_mw` has `steps` values in each period."""
        if self.actual_mw is None:
            return
        actual_mw, possible_mw = np.atleast_1d(self.actual_mw), np.repeat(self.max_mw, steps)
        if "max_mw" not in self.model_fields_set:
            possible_mw = np.maximum(possible_mw, self._brightest_mw)
        if isinstance(self.actual_mw, tuple) and isinstance(self.max_mw, tuple):
            actual_mw, possible_mw = actual_mw[: len(possible_mw)], possible_mw[: len(actual_mw)]
        elif not isinstance(self.max_mw, tuple):
            possible_mw = possible_mw[:1]
        actual_mw, possible_mw = np.broadcast_arrays(actual_mw, possible_mw)
        if (exceeded := actual_mw > possible_mw + ROUNDING).any():
            t = exceeded.argmax()
            raise ValueError(
                f"in period {t // steps + 1}, actual_mw ({number(actual_mw[t])}) is above max_mw "
                f"({number(possible_mw[t])}); lower actual_mw or raise max_mw"
            )

    def _implied_max_mw(self) -> float:
        """The plant's rating, or its output in the stated weather if that is more."""
        if not self.weather_key:
            raise ValueError("max_mw is missing; add it")
        weather = [np.max(s.series) for s in self._scenarios() if s.key != "mw"]
        # Panels pass their rating under a brighter sun than the standard one.
        return float(max(self._rating_mw, self._output_mw(np.array([0.0, *weather])).max()))

    @property
    def _brightest_mw(self) -> float:
        """What panels give under the brightest sky; 0 for turbines."""
        return 0.0 if self.curve else float(self._output_mw(np.array(BRIGHTEST_W_PER_M2)))

    def lists(self) -> Iterator[tuple[str, tuple[float, ...]]]:
        """Its own series, and those of its strategy and its `errors`."""
        yield from super().lists()
        if self.errors:
            for key, values in self.errors.lists():
                yield f"errors.{key}", values

    @property
    def _own_periods(self) -> int:
        return min((len(values) for key, values in self.lists() if key != "actual_mw"), default=1)

    def _scenarios(self) -> tuple[Scenario, ...]:
        if self.scenarios:
            return self.scenarios
        sure = {key: getattr(self, key) for key in WEATHER_KEYS}
        mw = self.max_mw if self.forecast_mw is None else self.forecast_mw
        return (Scenario.model_construct(probability=1.0, mw=mw, **sure),)

    @property
    def given_as(self) -> set[str]:
        """How the outcomes are stated: as "mw", or under a weather key."""
        return {scenario.key for scenario in self._scenarios()}

    def uncapped_mw(self, periods: int) -> Floats:
        """The stated outcomes in MW, before `max_mw` and `errors`: scenario x period."""
        rows = [(s.key, per_period(s.series, periods)) for s in self._scenarios()]
        return np.array([row if key == "mw" else tidy(self._output_mw(row)) for key, row in rows])

    def stated_mw(self, periods: int) -> Floats:
        """`uncapped_mw`, with what the weather gives capped at `max_mw`."""
        from_weather = np.array([[scenario.key != "mw"] for scenario in self._scenarios()])
        cap = np.where(from_weather, per_period(self.max_mw, periods), np.inf)
        return np.minimum(self.uncapped_mw(periods), cap)

    def _scenarios_from_errors(self) -> tuple[Floats, Floats]:
        """The outcomes and probabilities that `errors` gives."""
        assert self.errors
        day = self._horizon or Horizon(self._own_periods)
        forecast = self.stated_mw(day.periods)[0]
        most = per_period(self.max_mw, day.periods)
        if day.solar or self.irradiance_w_per_m2 is not None:
            most = np.where(forecast > 0, most, 0.0)  # no error lights the night
        # Other plants and other days draw other errors; another size of plant draws the same.
        stated = self._scenarios()[0].series
        series = stated[: day.periods] if isinstance(stated, tuple) else ()
        salt = repr((self.name, day.start, series))
        with naming(repr(self.name)):
            return made_scenarios(self.errors, tuple(forecast), tuple(most), day.hours, salt)

    def placed(self, horizon: Horizon) -> Self:
        """The same plant, making its scenarios for this day."""
        copy = self.model_copy()
        copy._horizon = horizon
        return copy

    def certain(self, mw: Floats) -> Self:
        """The same plant on a day that is sure to give this output."""
        most = np.maximum(per_period(self.max_mw, len(mw)), mw)
        least = np.minimum(per_period(self.min_mw, len(mw)), mw)
        gone = dict.fromkeys([*WeatherPlant.model_fields, "errors", *Actuals.model_fields])
        return self.replace(**gone, forecast_mw=mw, min_mw=least, max_mw=most)

    def capped(self, cap_mw: Floats, period_minutes: float) -> Self:
        """The same plant in the same weather, with at most this output in each period."""
        periods = len(cap_mw)

        def within(series: Any) -> tuple[float, ...]:
            return tuple(np.minimum(per_period(series, periods), cap_mw).tolist())

        scenarios = tuple(
            Scenario(probability=probability, mw=within(tuple(mw)))
            for probability, mw in zip(self.probabilities, self.outcomes_mw(periods), strict=True)
        )
        keys: dict[str, Any] = dict.fromkeys([*_SOURCES, "errors"])
        keys |= {
            "scenarios": scenarios,
            "min_mw": within(self.min_mw),
            "max_mw": within(self.max_mw),
        }
        if self.actual_mw is not None:
            steps = self.actual_steps(period_minutes)
            actual_mw = per_period(self.actual_mw, periods * steps)
            keys["actual_mw"] = tuple(np.minimum(actual_mw, np.repeat(cap_mw, steps)).tolist())
        # Not validated again: made scenarios may all fall below min_mw, which stated ones may not.
        return self.model_copy(update=keys)

    def mw_per_m2(self, periods: int) -> Floats:
        """What one m² of panel or of swept area gives, before `errors`: scenario x period."""
        if self.area_m2 is None or "mw" in self.given_as:
            raise CaseError(
                f"{self.name!r} has no output per m²; give area_m2, and the weather as "
                f"{' or '.join(WEATHER_KEYS)}"
            )
        weather = np.array([per_period(scenario.series, periods) for scenario in self._scenarios()])
        return self.model_copy(update={"area_m2": 1.0})._output_mw(weather)

    @property
    def probabilities(self) -> Floats:
        """The probability of each scenario, whether stated or made from `errors`."""
        if not self.errors:
            return probabilities_of(self._scenarios())
        _, probabilities = self._scenarios_from_errors()
        return probabilities.copy()

    def outcomes_mw(self, periods: int) -> Floats:
        """What is available: scenario x period."""
        if not self.errors:
            return self.stated_mw(periods)
        outcomes_mw, _ = self._scenarios_from_errors()
        return outcomes_mw[:, :periods].copy()

    def true_costs(self, day: OwnDay, hours: float) -> dict[str, float]:
        """Its `variable_cost`, on what it delivers."""
        if not self.variable_cost:
            return {}
        return {"running": hours * self.variable_cost * float(self.output(day).delivered_mw.sum())}

    def own_price(self, periods: int) -> Floats:
        """Its `price` plus its `variable_cost`, in each period."""
        return per_period(self.price, periods) + self.variable_cost

    def asking_price(self, context: Context) -> Floats:
        """The lowest price at which it would produce, given any contract on its output."""
        own = self.own_price(context.periods)
        for contract in context.contracts.get(self.name, ()):
            if contract.on_output:
                return contract.offer_price(own, context.market.price_floor)
        return own

    def output(self, day: OwnDay) -> Output:
        """What blows, or is expected to, capped at the schedule where it is curtailed."""
        known = "actual_mw" in day
        outcomes_mw = day["actual_mw"][None] if known else self.outcomes_mw(len(day["mw"]))
        probabilities = np.ones(1) if known else self.probabilities
        curtailed = day["mw"] < day["offered_mw"] - ROUNDING
        delivered_mw = np.where(curtailed, np.minimum(outcomes_mw, day["mw"]), outcomes_mw)
        return Output(probabilities @ delivered_mw, probabilities @ (outcomes_mw - delivered_mw))

    def state_after(self, day: OwnDay, hours: float) -> dict[str, Any]:
        """It carries nothing into the next day."""
        return {}

    def offer(self, context: Context) -> RenewableOffer:
        """The expected output, and at least what cannot be curtailed."""
        expected = self.probabilities @ self.outcomes_mw(context.periods)
        mw = np.maximum(expected, per_period(self.min_mw, context.periods))
        terms = dict(self._terms(RenewableTerms, context.periods))
        if "reserve_max_mw" in self.model_fields_set:
            terms |= self._terms(ReserveTerms, context.periods)
        if self.variable_cost or isinstance(self.price, tuple) or self.name in context.contracts:
            terms["price"] = as_series(self.asking_price(context))
        return RenewableOffer(**terms, mw=mw.tolist())
