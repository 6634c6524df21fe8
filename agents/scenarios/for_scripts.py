"""Scenarios for a script, as the plain lists that a plant's `scenarios` key takes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poolmarket.agents.assets.renewable import Horizon, Renewable
from poolmarket.agents.scenarios.reduction import MOST_SCENARIOS, fast_forward
from poolmarket.agents.scenarios.scenario import Scenario, Scenarios, probabilities_of
from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.quantities import per_period
from poolmarket.market.base.record import Count, Record
from poolmarket.market.book.settings import Market


class _Reduction(Record):
    scenarios: Scenarios
    keep: Count


def make_scenarios(
    forecast_mw: ArrayLike,
    max_mw: ArrayLike,
    *,
    name: str = "wind",
    period_minutes: float = 60,
    **errors: Any,
) -> list[dict[str, Any]]:
    """The scenarios that a wind farm of this name would make, given these keys of `errors`.

    Give `spread`, with `correlation`, `count` and `seed`; or `past_forecast_mw` and
    `past_actual_mw`. `keep` reduces either. Farms of different names get different draws.
    """
    given: dict[str, Any] = {"forecast_mw": forecast_mw, "max_mw": max_mw, "errors": errors}
    farm = Renewable(name=name, **given)
    periods = _one_length(farm)
    if not isinstance(farm.forecast_mw, tuple):
        raise CaseError("forecast_mw must be a list; give one number for each period")
    farm = farm.placed(Horizon(periods, Market(period_minutes=period_minutes).period_minutes / 60))
    pairs = zip(farm.probabilities.tolist(), farm.outcomes_mw(periods).tolist(), strict=True)
    return [{"probability": probability, "mw": mw} for probability, mw in pairs]


def reduce_scenarios(
    scenarios: Sequence[Mapping[str, Any] | Scenario], keep: int
) -> list[dict[str, Any]]:
    """At most `keep` of the scenarios, each with the probability of those nearest to it."""
    given: dict[str, Any] = {"scenarios": scenarios, "keep": keep}
    asked = _Reduction(**given)
    periods = _one_length(asked)
    key, *others = {s.key for s in asked.scenarios}
    if others:
        raise CaseError("some scenarios are in MW and some are weather; give all in one way")
    if len(asked.scenarios) > MOST_SCENARIOS:
        raise CaseError(f"there are {len(scenarios):,} scenarios; give at most {MOST_SCENARIOS:,}")
    try:
        probabilities = probabilities_of(asked.scenarios)
    except ValueError as error:
        raise CaseError(str(error)) from None
    paths = np.array([per_period(scenario.series, periods) for scenario in asked.scenarios])
    kept, probabilities = fast_forward(paths, probabilities, asked.keep)
    pairs = zip(probabilities.tolist(), paths[kept].tolist(), strict=True)
    return [{"probability": probability, key: path} for probability, path in pairs]


def _one_length(record: Record) -> int:
    places = {len(values): key for key, values in record.lists()}
    if len(places) > 1:
        (length, key), (other_length, other), *_ = places.items()
        raise CaseError(
            f"{other} has {other_length} values, but {key} has {length}; give one a period"
        )
    return next(iter(places), 1)
