"""Imbalance: a renewable plant's own, and what its owner's storage saves of it."""

from collections.abc import Mapping, Sequence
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
from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.book.offers import StorageOffer
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.settings import Imbalance


def expected_imbalance(
    asset: Asset, day: dict[str, Floats], prices: Floats, factors: Imbalance, hours: float
) -> float:
    """What the operator is expected to pay a plant for the weather's errors."""
    if not isinstance(asset, Renewable):
        return 0.0
    curtailed = day["mw"] < day["offered_mw"] - ROUNDING
    outcomes = asset.outcomes_mw(len(prices))
    off_mw = outcomes - day["mw"]
    off_mw = np.where(curtailed, np.minimum(off_mw, 0), off_mw)  # curtailed, it has no surplus
    return hours * _expected_per_hour(off_mw, asset.probabilities, prices, factors)


def _expected_per_hour(
    off_mw: Floats, probabilities: Floats, prices: Floats, factors: Imbalance
) -> float:
    """`off_mw`, delivered less sold, is scenario x period. Each is settled on its own side."""
    earned = np.maximum(off_mw, 0) @ factors.surplus_price(prices)
    charged = np.maximum(-off_mw, 0) @ factors.shortfall_price(prices)
    return float(probabilities @ (earned - charged))


class Cover(NamedTuple):
    """What joint settlement adds to a storage plant's account, in expectation."""

    imbalance: float
    cost: float
    moved_mw: Floats  # how far it runs from its schedule: scenario x period
    generated_mw: Floats  # what it then generates in each period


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
    farms, stores = farms_and_stores(portfolio)
    outcomes, chances = shared_scenarios(farms, book.periods)
    missed = _missed_mw(farms, outcomes, quantities)
    planned = np.array([quantities[store.name]["mw"] for store in stores])
    offers = {offer.name: offer for offer in book.storage}
    plants = [_freed(offers[s.name], mw, book.hours) for s, mw in zip(stores, planned, strict=True)]
    run = np.array([_rerun_mw(plants, planned, mw, prices, case, book) for mw in missed])

    left = missed + (run - planned).sum(axis=1)
    saving = book.hours * _expected_per_hour(left, chances, prices, case.imbalance) - sum(
        expected_imbalance(farm, quantities[farm.name], prices, case.imbalance, book.hours)
        for farm in farms
    )
    extra_costs = [
        book.hours * chances @ (store.hourly_cost(mw) - store.hourly_cost(plan_mw)).sum(axis=1)
        for store, mw, plan_mw in zip(stores, run.swapaxes(0, 1), planned, strict=True)
    ]
    generated_mw = np.average(np.maximum(run, 0), axis=0, weights=chances)
    moved = chances @ np.abs(run - planned).sum(axis=2)
    shares = moved / moved.sum() if moved.any() else np.full(len(stores), 1 / len(stores))
    moved_mw = (run - planned).swapaxes(0, 1)
    return {
        store.name: Cover(float(saving * share), float(cost), mw, generated)
        for store, share, cost, mw, generated in zip(
            stores, shares, extra_costs, moved_mw, generated_mw, strict=True
        )
    }


def _missed_mw(
    farms: Sequence[Any], outcomes_mw: Floats, quantities: dict[str, dict[str, Floats]]
) -> Floats:
    """What the farms together deliver less what they sold: scenario x period."""
    sold = np.array([quantities[farm.name]["mw"] for farm in farms])
    offered = np.array([quantities[farm.name]["offered_mw"] for farm in farms])
    delivered = delivered_mw(outcomes_mw, sold, curtailed=sold < offered - ROUNDING)
    return delivered.sum(axis=0) - sold.sum(axis=0)


def operators_bill(
    case: Case,
    book: OrderBook,
    quantities: dict[str, dict[str, Floats]],
    prices: Floats,
    covered: Mapping[str, Cover],
) -> float:
    """The energy that the operator takes in or makes up, at its price, less the penalties.

    It comes from MW and not from the plants' accounts, so that the ledger checks one by the other.
    """
    assets = [asset for _, asset in case.participants()]
    alone = {asset.name: asset for asset in assets if isinstance(asset, Renewable)}
    meters = []  # a bus, the MW off the schedule in each scenario, and the scenarios' chances
    for portfolio in joint_portfolios(assets):
        farms, stores = farms_and_stores(portfolio)
        outcomes, chances = shared_scenarios(farms, book.periods)
        moved_mw = sum(covered[store.name].moved_mw for store in stores)
        meters.append((farms[0].bus, _missed_mw(farms, outcomes, quantities) + moved_mw, chances))
        for farm in farms:
            del alone[farm.name]
    for farm in alone.values():
        off_mw = _missed_mw([farm], farm.outcomes_mw(book.periods)[None], quantities)
        meters.append((farm.bus, off_mw, farm.probabilities))

    factors = case.imbalance
    bill = 0.0
    for bus, off_mw, chances in meters:
        price = prices[book.grid.node[bus]]
        penalty = np.where(off_mw > 0, 1 - factors.surplus_factor, factors.shortfall_factor - 1)
        bill += chances @ (off_mw @ price - (penalty * np.abs(off_mw)) @ np.abs(price))
    return book.hours * float(bill)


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
    recourse = StorageRecourse.of(plants, [(1.0, 0.0)], book.market, book.periods)
    wind_mw = missed_mw - planned_mw.sum(axis=0)
    reach_mw = float(np.abs(wind_mw).max())
    recourse.add_imbalance(wind_mw[None], book.hours * prices[None], case.imbalance, reach_mw)
    x = recourse.solve(gap=0)
    # Only a given schedule can be out of the plants' reach, and its violations are listed.
    return planned_mw if x is None else recourse.mw(x)[0]
