"""The ways in which a day may turn out: one for each combination of the plants' scenarios."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from math import prod
from typing import NamedTuple

from poolmarket.agents.assets.renewable import Renewable
from poolmarket.cases.case import Case
from poolmarket.market.base.errors import CaseError, some_of

MOST_OUTCOMES = 1000


class Weather(NamedTuple):
    """One outcome. A plant that is not in `scenarios` has an `actual_mw`, or only one scenario."""

    probability: float
    scenarios: Mapping[str, int]  # by plant: the scenario that comes true, from 0


def outcomes_of(case: Case, *, with_actuals: bool = True) -> tuple[Weather, ...]:
    """In the order of the scenarios, the weather of the first plant by name changing slowest.

    Plants with the same probabilities share one weather, and other plants are independent.
    Unless `with_actuals`, a plant's scenarios count even where it has an `actual_mw`.
    """
    sharing: dict[tuple[str, ...], list[Renewable]] = defaultdict(list)
    for plant in sorted(renewables_of(case), key=lambda plant: plant.name):
        if with_actuals and plant.actual_mw is not None:
            continue
        if len(weather := weather_of(plant)) > 1:
            sharing[weather].append(plant)
    groups = list(sharing.values())
    odds_of = [group[0].probabilities.tolist() for group in groups]
    count = prod(map(len, odds_of))
    if count > MOST_OUTCOMES:
        names = some_of(plant.name for group in groups for plant in group)
        raise CaseError(
            f"the scenarios of {names} combine into {count:,} outcomes, and real time plays at "
            f"most {MOST_OUTCOMES:,}; keep fewer scenarios, give the plants the same probabilities "
            "so that they share one weather, give them actual_mw, or use simulate, which draws one"
        )
    return tuple(
        Weather(
            prod((odds[s] for odds, s in zip(odds_of, chosen, strict=True)), start=1.0),
            {plant.name: s for group, s in zip(groups, chosen, strict=True) for plant in group},
        )
        for chosen in product(*(range(len(odds)) for odds in odds_of))
    )


def weather_of(plant: Renewable) -> tuple[str, ...]:
    """Its probabilities, which are the same for all the plants that share its weather."""
    return tuple(f"{probability:.9f}" for probability in plant.probabilities)


def renewables_of(case: Case) -> list[Renewable]:
    return [asset for _, asset in case.participants() if isinstance(asset, Renewable)]
