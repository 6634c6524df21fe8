"""What a schedule really costs, and what the weather is expected to add or take."""

from typing import NamedTuple

import numpy as np

from poolmarket.agents.asset import Asset
from poolmarket.agents.interconnector import Interconnector
from poolmarket.agents.renewable import Renewable
from poolmarket.agents.storage import Storage
from poolmarket.agents.thermal import Thermal
from poolmarket.market.costs import start_costs
from poolmarket.market.imbalance import expected_imbalance_mw
from poolmarket.market.quantities import ROUNDING, Floats, per_period
from poolmarket.market.settings import Imbalance


class TrueCost(NamedTuple):
    running: float = 0.0
    starts: float = 0.0
    storage: float = 0.0
    imports: float = 0.0


def true_cost(asset: Asset, day: dict[str, Floats], hours: float) -> TrueCost:
    if isinstance(asset, Thermal):
        on = day["on"] > 0
        running = hours * float(asset.hourly_cost(day["mw"][on]).sum())
        return TrueCost(running=running, starts=float(start_costs(asset, on, hours).sum()))
    if isinstance(asset, Storage):
        return TrueCost(storage=hours * asset.cost_per_mwh * float(np.abs(day["mw"]).sum()))
    if isinstance(asset, Interconnector):
        return TrueCost(imports=hours * float(per_period(asset.tariff, len(day["mw"])) @ day["mw"]))
    return TrueCost()


def expected_imbalance(
    asset: Asset, day: dict[str, Floats], prices: Floats, factors: Imbalance, hours: float
) -> float:
    if not isinstance(asset, Renewable):
        return 0.0
    curtailed = day["mw"] < day["offered_mw"] - ROUNDING
    outcomes = asset.outcomes_mw(len(prices))
    mw = expected_imbalance_mw(day["mw"], outcomes, asset.probabilities, factors, curtailed)
    return hours * float(mw @ prices)
