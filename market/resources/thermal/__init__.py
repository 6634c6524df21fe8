"""Thermal units: the unit commitment itself. Each family of rows has a file here."""

from dataclasses import replace
from typing import Any

import numpy as np

from poolmarket.market.base.quantities import ROUNDING, Floats, tidy
from poolmarket.market.book.offers import ThermalOffer, offer_curve
from poolmarket.market.book.order_book import THERMAL, OrderBook, column
from poolmarket.market.book.schedule import Dispatch
from poolmarket.market.book.thermal_terms import start_costs, stop_costs
from poolmarket.market.model.sparse import ABSENT, Index, Terms, values_at
from poolmarket.market.resources.resource import Build, Part, Resource, Stated
from poolmarket.market.resources.thermal.balancing import add_balancing, balancing_costs
from poolmarket.market.resources.thermal.blocks import add_output
from poolmarket.market.resources.thermal.capacity import add_capacity
from poolmarket.market.resources.thermal.commitment import add_commitment, add_given_commitment
from poolmarket.market.resources.thermal.fleet import fleet_of
from poolmarket.market.resources.thermal.ramps import add_ramps
from poolmarket.market.resources.thermal.reserve import add_offline, add_spinning
from poolmarket.market.resources.thermal.start_steps import add_start_costs, coldest_costs


class ThermalPart(Part):
    def __init__(self, kind: str, build: Build) -> None:
        model = build.model
        book = build.book
        given = build.given
        fleet = fleet_of(book)
        if build.useful_mw is not None:
            # A backstop of 1e9 MW would let a solver run it at an `on` within its tolerance of 0.
            most_mw = np.maximum(build.useful_mw, 1)
            fleet = replace(fleet, span_mw=np.minimum(fleet.span_mw, most_mw))
        if given is None:
            coldest = coldest_costs(book, within_reach=build.for_search and book.plan is None)
            self.commitment = add_commitment(model, book, fleet, coldest)
            add_start_costs(model, book, fleet, self.commitment, coldest)
        else:
            fleet = fleet.committed(given.on, given.kinds[THERMAL].reserve_mw)
            self.commitment = add_given_commitment(model, book, fleet, build.scaled)
        self.fleet = fleet
        given_mw = given.thermal_mw if given else None
        self.output = add_output(model, book, fleet, self.commitment, given_mw)
        super().__init__(kind, build)
        # `reserve` is what a unit holds while on, and this what it holds while off.
        self.offline = add_offline(model, book, fleet, self.commitment, given.on if given else None)

    def add_reserve(self) -> Index:
        return add_spinning(
            self.model, self.book, self.fleet, self.commitment.on, self.output.above
        )

    def add_limits(self) -> None:
        add_capacity(self.model, self.fleet, self.commitment, self.output.above, self.up)
        above = self.output.above
        tight = self.build.for_search
        add_ramps(self.model, self.fleet, self.commitment, above, self.up, self.down, tight)
        self.mw = [(self.fleet.min_mw, self.commitment.on), (1, self.output.above)]
        add_balancing(self.model, self.book, self.mw)

    def cover(self) -> Terms:
        """The capacity that is committed."""
        return [(self.fleet.min_mw + self.fleet.span_mw, self.commitment.on)]

    def read(self, book: OrderBook, x: Floats) -> Dispatch:
        fleet = self.fleet
        on = values_at(x, self.commitment.on) > 0.5
        mw = tidy(np.where(on, fleet.min_mw + values_at(x, self.output.above), 0.0))
        awards_mw = np.where(on, self.read_awards(x), 0.0)
        idle = fleet.costless & ~fleet.obliged & ~fleet.too_high & (mw + awards_mw.sum(axis=0) <= 0)
        awards_mw += np.where(on, 0.0, tidy(values_at(x, self.offline)))
        return Dispatch(mw, awards_mw, {"on": on & ~idle}, book.products.upward)

    def decisions(self, dispatch: Dispatch) -> list[tuple[Index, Any]]:
        fleet = self.fleet
        on = fleet.committed(dispatch.decisions["on"], dispatch.reserve_mw).must_run
        found = list(zip(self.commitment, (on, *fleet.switches(on)), strict=True))
        if "thermal.passed" in self.model.columns:
            reached = self.output.reached(dispatch.mw - fleet.min_mw)
            found.append((self.model.columns["thermal.passed"], reached))
        return found

    def hold_near(self, dispatch: Dispatch, epsilon_mw: float) -> None:
        """A run may shrink as a whole. With s its scale:

        run.output:   min_mw * s + p <= s * (scheduled output + epsilon)
        run.reserve:  reserve <= s * (scheduled reserve + epsilon)
        """
        axes = self.fleet.axes
        scale = self.commitment.on
        above_mw = np.maximum(dispatch.mw - self.fleet.min_mw, 0)
        for name, along, columns, mw in [
            ("run.output", axes, self.output.above, above_mw),
            ("run.reserve", (self.book.product_axis, *axes), self.reserve, dispatch.awards_mw),
        ]:
            terms: Terms = [(1, columns), (-mw - epsilon_mw, scale)]
            self.model.add_rows(name, along, columns != ABSENT, terms, upper=0, soft=True)
        self.model.narrow(
            self.offline, np.zeros(self.offline.shape), dispatch.awards_mw + epsilon_mw
        )

    def promised(self) -> dict[str, Terms]:
        awards = self.promised_awards(self.reserve, self.offline)
        return super().promised() | awards | {"on": [(1, self.commitment.on)]}


class ThermalResource(Resource):
    kind = THERMAL
    offer_type = ThermalOffer
    part_type = ThermalPart
    has_integers = True

    def offered_cost(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        units = zip(book.thermal, dispatch.decisions["on"], dispatch.mw, strict=True)
        costs = [
            np.where(on, book.hours * unit.hourly_cost(mw), 0.0)
            + start_costs(unit, on, book.hours)
            + stop_costs(unit, on)
            for unit, on, mw in units
        ]
        return np.array(costs).reshape(dispatch.mw.shape) + balancing_costs(book, dispatch.mw)

    def capacity_mw(self, book: OrderBook) -> Floats:
        return np.where(book.available, book.table(book.thermal, "max_mw"), 0.0)

    def price_in_use(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        prices = []
        for unit, mw in zip(book.thermal, dispatch.mw, strict=True):
            begins_mw, offered = offer_curve(unit)
            last_in_use = np.searchsorted(begins_mw[1:], mw - ROUNDING)
            dearest = np.maximum.accumulate(offered)
            prices.append(np.take_along_axis(dearest, last_in_use[None], axis=0))
        return np.array(prices).reshape(dispatch.mw.shape)

    def quantities(self, book: OrderBook, dispatch: Dispatch) -> list[dict[str, Floats]]:
        units = zip(dispatch.decisions["on"].astype(int), dispatch.reserve_mw, strict=True)
        return [{"on": on, "reserve_mw": reserve_mw} for on, reserve_mw in units]

    def given(self, book: OrderBook, stated: Stated) -> Dispatch:
        mw = stated("mw")
        on = stated("on")
        return Dispatch.without_reserve(book, mw, on=np.where(np.isnan(on), mw > ROUNDING, on > 0))

    def reserve_room_mw(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        units = book.thermal
        on = dispatch.decisions["on"]
        mw = dispatch.mw
        was_on = np.hstack([column(units, "initially_on") > 0, on[:, :-1]])
        stays_on = np.hstack([on[:, 1:], np.ones((len(units), 1), dtype=bool)])
        before_mw = np.hstack([column(units, "initial_mw"), mw[:, :-1]])
        ramped_mw = before_mw + column(units, "ramp_up_mw_per_hour") * book.hours
        top_mw = np.minimum(
            book.table(units, "max_mw"), np.where(was_on, ramped_mw, column(units, "start_max_mw"))
        )
        top_mw = np.where(stays_on, top_mw, np.minimum(top_mw, column(units, "stop_max_mw")))
        return np.where(on, np.clip(top_mw - mw, 0, column(units, "reserve_total_mw")), 0.0)

    def footroom_mw(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        units = book.thermal
        on = dispatch.decisions["on"]
        was_on = np.hstack([column(units, "initially_on") > 0, on[:, :-1]])
        before_mw = np.hstack([column(units, "initial_mw", -np.inf), dispatch.mw[:, :-1]])
        ramped_mw = before_mw - column(units, "ramp_down_mw_per_hour") * book.hours
        bottom_mw = np.maximum(column(units, "min_mw"), np.where(was_on, ramped_mw, 0.0))
        return np.where(on, np.maximum(dispatch.mw - bottom_mw, 0), 0.0)
