"""Imbalance: a renewable plant's own, and what its owner's storage saves of it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.assets.renewable import Renewable
from poolmarket.agents.strategies.recourse import StorageRecourse
from poolmarket.agents.strategies.wind_and_storage import (
    delivered_mw,
    farms_and_stores,
    shared_scenarios,
)
from poolmarket.cases.case import Case
from poolmarket.cases.consistency.weather import joint_portfolios
from poolmarket.market.base.quantities import ROUNDING, Flags, Floats
from poolmarket.market.book.offers import StorageOffer
from poolmarket.market.book.order_book import OrderBook, column
from poolmarket.market.book.settings import Imbalance


def expected_imbalance(
    asset: Asset, day: dict[str, Floats], prices: Floats, factors: Imbalance, hours: float
) -> float:
    """What the operator is expected to pay a plant for the weather's errors."""
    if not isinstance(asset, Renewable):
        return 0.0
    curtailed = day["mw"] < day["offered_mw"] - ROUNDING
    outcomes = asset.outcomes_mw(len(prices))
    mw = _expected_imbalance_mw(day["mw"], outcomes, asset.probabilities, factors, curtailed)
    return hours * float(mw @ prices)


def _expected_imbalance_mw(
    sold_mw: Floats,
    outcomes_mw: Floats,
    probabilities: Floats,
    factors: Imbalance,
    curtailed: Flags | bool = False,
) -> Floats:
    """The MW that, times the price, give the expected payment; outcomes are scenario x period.

    Each scenario is settled on its own side. A curtailed farm may not deliver a surplus.
    """
    surplus = np.where(curtailed, 0.0, np.maximum(outcomes_mw - sold_mw, 0))
    shortfall = np.maximum(sold_mw - outcomes_mw, 0)
    return probabilities @ (factors.surplus_factor * surplus - factors.shortfall_factor * shortfall)


class Cover(NamedTuple):
    """What joint settlement adds to a storage plant's account, in expectation."""

    imbalance: float
    cost: float


def covers(
    case: Case, book: OrderBook, quantities: dict[str, dict[str, Floats]], prices: Floats
) -> dict[str, Cover]:
    """By storage plant. `prices` is node x period.

    Each farm is settled as if it were alone, and the storage is credited with what it saves.
    """
    found: dict[str, Cover] = {}
    for portfolio in joint_portfolios(asset for _, asset in case.participants()):
        at_bus = prices[book.grid.node[portfolio[0].bus]]
        found |= _covers(portfolio, case, book, quantities, at_bus)
    return found


def _covers(
    portfolio: Sequence[Any],
    case: Case,
    book: OrderBook,
    quantities: dict[str, dict[str, Floats]],
    prices: Floats,
) -> dict[str, Cover]:
    def table(assets: Sequence[Any], quantity: str) -> Floats:
        return np.array([quantities[asset.name][quantity] for asset in assets])

    farms, stores = farms_and_stores(portfolio)
    outcomes, chances = shared_scenarios(farms, book.periods)
    sold, planned = table(farms, "mw"), table(stores, "mw")
    curtailed = sold < table(farms, "offered_mw") - ROUNDING
    missed = delivered_mw(outcomes, sold, curtailed).sum(axis=0) - sold.sum(axis=0)
    offers = {offer.name: offer for offer in book.storage}
    plants = [_freed(offers[s.name], mw, book.hours) for s, mw in zip(stores, planned, strict=True)]
    run = np.array([_rerun_mw(plants, planned, mw, prices, case, book) for mw in missed])

    left = missed + (run - planned).sum(axis=1)
    left_mw = _expected_imbalance_mw(np.zeros(book.periods), left, chances, case.imbalance)
    saving = book.hours * float(left_mw @ prices) - sum(
        expected_imbalance(farm, quantities[farm.name], prices, case.imbalance, book.hours)
        for farm in farms
    )
    extra_mwh = book.hours * chances @ (np.abs(run) - np.abs(planned)).sum(axis=2)
    moved = chances @ np.abs(run - planned).sum(axis=2)
    shares = moved / moved.sum() if moved.any() else np.full(len(stores), 1 / len(stores))
    return {
        store.name: Cover(float(saving * share), float(store.cost_per_mwh * mwh))
        for store, share, mwh in zip(stores, shares, extra_mwh, strict=True)
    }


def _freed(plant: StorageOffer, planned_mw: Floats, hours: float) -> StorageOffer:
    """The plant without its self-schedule, but with the same level at the end of the day."""
    level_mwh = plant.stored_mwh(planned_mw, hours)[-1]
    level_mwh = np.clip(level_mwh, *plant.level_range_mwh)
    return plant.replace(fixed_mw=None, final_mwh=float(level_mwh))


def _rerun_mw(
    plants: Sequence[StorageOffer],
    planned_mw: Floats,
    missed_mw: Floats,
    prices: Floats,
    case: Case,
    book: OrderBook,
) -> Floats:
    """The plants' best day in one scenario: plant x period."""
    recourse = StorageRecourse.of(
        plants, column(plants, "cost_per_mwh").T, book.market, book.periods
    )
    wind_mw = missed_mw - planned_mw.sum(axis=0)
    reach_mw = float(np.abs(wind_mw).max())
    recourse.add_imbalance(wind_mw[None], book.hours * prices[None], case.imbalance, reach_mw)
    x = recourse.solve(gap=0)
    # Only a given schedule can be out of the plants' reach, and its violations are listed.
    return planned_mw if x is None else recourse.mw(x)[0]
