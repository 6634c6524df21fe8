"""The wind farms and storage plants of a joint bid, and the scenarios that they share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.quantities import ROUNDING, Flags, Floats
from poolmarket.market.book.reservoirs import StorageTerms
from poolmarket.market.book.terms import RenewableTerms

MOST_SCENARIOS = 200


def farms_and_stores(portfolio: Sequence[Any]) -> tuple[list[Any], list[Any]]:
    farms = [asset for asset in portfolio if isinstance(asset, RenewableTerms)]
    stores = [asset for asset in portfolio if isinstance(asset, StorageTerms)]
    if not (farms and stores):
        raise CaseError(
            f"{portfolio[0].name!r}: strategy 'joint' has no {'storage' if farms else 'wind farm'} "
            "to bid with; give a farm and a storage plant the same owner and the same strategy, "
            "price_forecast included"
        )
    return farms, stores


def shared_scenarios(farms: Sequence[Any], periods: int) -> tuple[Floats, Floats]:
    """Outcomes (farm x scenario x period), and the probabilities that the farms share."""
    uncertain = [farm for farm in farms if len(farm.probabilities) > 1]
    first, *others = uncertain or farms[:1]
    chances = first.probabilities
    for other in others:
        theirs = other.probabilities
        reduced = any(farm.errors and farm.errors.keep for farm in (first, other))
        if reduced or len(theirs) != len(chances) or np.abs(theirs - chances).max() > ROUNDING:
            raise CaseError(
                f"strategy 'joint': the scenarios of {first.name!r} and {other.name!r} do not line "
                "up; give both the same probabilities in the same order, and no errors.keep"
            )
    if len(chances) > MOST_SCENARIOS:
        raise CaseError(
            f"{first.name!r}: strategy 'joint' takes at most {MOST_SCENARIOS} scenarios, not "
            f"{len(chances):,}; reduce them, as with errors.keep = 20"
        )
    shape = len(chances), periods
    return np.array([np.broadcast_to(f.outcomes_mw(periods), shape) for f in farms]), chances


def delivered_mw(outcomes_mw: Floats, sold_mw: Floats, curtailed: Flags) -> Floats:
    """A curtailed farm delivers no more than it sold. `sold_mw` is farm x period."""
    return np.minimum(outcomes_mw, np.where(curtailed, sold_mw, np.inf)[:, None])


def has_integer_limits(plant: StorageTerms) -> bool:
    """Whether it has a minimum load or a changeover time, which only a MILP can state."""
    return bool(plant.generate_min_mw or plant.pump_min_mw or plant.changeover_hours)
