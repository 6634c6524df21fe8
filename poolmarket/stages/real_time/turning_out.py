"""From a case and its plan to each outcome's day, at real time's step."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from poolmarket.agents.assets.renewable import Renewable
from poolmarket.agents.strategies import kind_of
from poolmarket.cases.case import KINDS, Case
from poolmarket.cases.consistency.fuels import commodities_of, supplied
from poolmarket.cases.consistency.timestamps import iso
from poolmarket.cases.outages import periods_out, with_outages
from poolmarket.cases.outcomes import Weather, renewables_of
from poolmarket.market.base.quantities import Floats, per_period
from poolmarket.market.book.firming import firm_at
from poolmarket.market.book.order_book import RENEWABLE, STORAGE, THERMAL, OrderBook
from poolmarket.market.book.real_time import RealTime
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.book.series import refined_book, repeating, with_series
from poolmarket.market.real_time.outlook import Outlook, Trip


def real_time_book(case: Case, book: OrderBook, schedule: Schedule) -> OrderBook:
    """The plan's offers under real time's rules, still by period.

    Loads are firm and may be shed, reserve is released unless it is bought again, and the operator
    moves the stores of a joint bid.
    """
    rules = case.real_time or RealTime()
    needed_mw = book.requirement_mw.tolist()
    book = firm_at(book, schedule)
    again = {product.name for product in book.products.records if product.real_time}
    reserves = {}
    for (name, product), mw in zip(book.reserves.items(), needed_mw, strict=True):
        keys: dict[str, Any] = {"share_of_demand": None}
        if name not in again:
            keys |= {"mw": 0.0, "demand_curve": None, "counts_towards": (), "offline": False}
        else:
            towards = dict(product)["counts_towards"]
            keys["counts_towards"] = tuple(other for other in towards if other in again)
            if product.share_of_demand is not None:
                keys["mw"] = tuple(mw)
        known = type(product).model_fields
        reserves[name] = product.model_copy(update={k: v for k, v in keys.items() if k in known})
    joint = {plant.name for plant in case.storage if kind_of(plant.strategy) == "joint"}
    stores = [
        plant.model_copy(update={"fixed_mw": None}) if plant.name in joint else plant
        for plant in book.storage
    ]
    market = {"shortage": "price", "pricing": rules.pricing, "objective": "cost"}
    return replace(
        book.with_offers(STORAGE, stores),
        market=book.market.model_copy(update=market),
        reserves=reserves,
        extension=None,
    )


@dataclass(frozen=True)
class Midnights:
    """What a day in a simulation knows of the days on either side. Both are by thermal unit."""

    caps_before_mw: Mapping[str, float] = field(default_factory=dict)  # of outages under way
    last_mw: Mapping[str, float] = field(default_factory=dict)  # the most in the last interval


class Turnout:
    """What all the outcomes of a day share."""

    def __init__(self, case: Case, book: OrderBook, schedule: Schedule) -> None:
        assert case.real_time
        self._rules = case.real_time
        self.steps = case.real_time.intervals_a_period(case.market)
        self.offered = refined_book(real_time_book(case, book, schedule), self.steps)
        # Stated, since a case otherwise looks through its series each time that it is asked.
        market = case.market.model_copy(update={"periods": book.periods})
        self._case = case = with_outages(case.model_copy(update={"market": market}))
        self._fine = refined_case(case, self.steps)
        self._trips = tuple(self._forced_outages())
        self._plants = {plant.name: plant for plant in renewables_of(case)}
        self._scenarios_mw = {
            name: self._held(plant.outcomes_mw(case.periods))
            for name, plant in self._plants.items()
        }
        self._forecast_mw = self.offered.offered_mw.copy()
        self._ceiling_mw = self.offered.offered_mw.copy()
        for r, offer in enumerate(self.offered.renewables):
            if plant := self._plants.get(offer.name):
                self._forecast_mw[r] = plant.probabilities @ self._scenarios_mw[offer.name]
                self._ceiling_mw[r] = self._held(per_period(plant.max_mw, case.periods))
        self._load_mw = self._loads_mw()

    def limit_last_interval(self, last_mw: Mapping[str, float]) -> None:
        """So that these units can meet a derating or an outage after midnight."""
        book = self.offered
        units = list(book.thermal)
        for g, unit in enumerate(units):
            if unit.name in last_mw:
                max_mw = per_period(unit.max_mw, book.periods).tolist()
                max_mw[-1] = min(max_mw[-1], last_mw[unit.name])
                units[g] = unit.model_copy(update={"max_mw": tuple(max_mw)})
        self.offered = book.with_offers(THERMAL, units)

    def _held(self, mw: Floats) -> Floats:
        return np.repeat(mw, self.steps, axis=-1)

    def _actual_mw(self, asset: Any) -> Floats:
        case = self._case
        return np.asarray(asset.actual_in(case.periods, case.market.period_minutes, self.steps))

    def _loads_mw(self) -> Floats:
        """A shiftable load keeps the shift that it was awarded, on top of its actual_mw."""
        loads = {load.name: load for load in self._case.load}
        load_mw = self.offered.load_mw.copy()
        for row, bid in zip(load_mw, self.offered.loads, strict=True):
            load = loads[bid.name]
            if load.actual_mw is None:
                continue
            actual_mw = self._actual_mw(load)
            if load.shift:
                shifted_mw = row - self._held(per_period(load.mw, self._case.periods))
                actual_mw = np.maximum(actual_mw + shifted_mw, 0)
            row[:] = actual_mw
        return load_mw

    def _forced_outages(self) -> list[Trip]:
        """Like any outage, each holds for the whole of every period that it overlaps."""
        places = {
            offer.name: (kind, at)
            for kind in (THERMAL, RENEWABLE)
            for at, offer in enumerate(self.offered.offers[kind])
        }
        trips = []
        for outage in self._case.outage:
            out = np.repeat(periods_out(self._case, outage), self.steps)
            edges = np.flatnonzero(np.diff(out, prepend=False, append=False))
            for first, end in edges.reshape(-1, 2).tolist():
                trips.append(Trip(*places[outage.plant], first, end, outage.max_mw))
        return trips

    def outlook(self, weather: Weather) -> Outlook:
        available_mw = self._forecast_mw.copy()
        for r, offer in enumerate(self.offered.renewables):
            plant = self._plants.get(offer.name)
            if offer.name in weather.scenarios:
                available_mw[r] = self._scenarios_mw[offer.name][weather.scenarios[offer.name]]
            elif plant and plant.actual_mw is not None:
                available_mw[r] = self._actual_mw(plant)
        return Outlook(
            self.offered,
            available_mw,
            self._forecast_mw,
            self._ceiling_mw,
            self._load_mw,
            self._trips,
            perfect=self._rules.foresight == "perfect",
        )

    def case(self, book: OrderBook) -> Case:
        """The case by interval, with each plant and load as it turned out in this book."""
        offers: dict[str, Any] = {offer.name: offer for offer in book.participants}
        hit = {self.offered.offers[trip.kind][trip.plant].name for trip in self._trips}

        def turned_out(kind: str, asset: Any) -> Any:
            offer = offers[asset.name]
            if isinstance(asset, Renewable):
                return asset.certain(per_period(offer.mw, book.periods))
            if kind == "load":
                firm = dict.fromkeys(["price", "shift", "actual_mw", "actual_minutes"])
                return asset.model_copy(update=firm | {"mw": offer.mw})
            if asset.name in hit:
                cap_mw = offer.max_mw if kind == THERMAL else offer.mw
                return asset.capped(per_period(cap_mw, book.periods))
            return asset

        fine = self._fine
        assets = {kind: tuple(turned_out(kind, a) for a in getattr(fine, kind)) for kind in KINDS}
        return fine.model_copy(update=assets)


def refined_case(case: Case, steps: int) -> Case:
    """Every series by interval, and no outages. It is for working with, not for saving."""
    periods = case.periods * steps
    minutes = case.market.period_minutes / steps
    market = case.market.model_copy(update={"period_minutes": minutes, "periods": periods})
    case = case.model_copy(update={"outage": (), "sizing": None, "market": market})
    if steps == 1:
        return case
    case = with_series(case, repeating(periods // steps, steps))
    commodities = commodities_of(case.fuel, case.carbon, periods)
    keys: dict[str, Any] = {
        kind: tuple(supplied(asset, commodities) for asset in getattr(case, kind)) for kind in KINDS
    }
    keys["storage"] = tuple(plant.leaking_in(steps) for plant in case.storage)
    keys["timestamps"] = tuple(
        iso(datetime.fromisoformat(start) + step * timedelta(minutes=minutes))
        for start in case.timestamps
        for step in range(steps)
    )
    return case.model_copy(update=keys)
