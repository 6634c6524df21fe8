"""The LP whose duals are the average-incremental prices, written out from its definition."""

import math
from itertools import groupby

import pyomo.environ as pyo
from textbook import (
    ROUNDING,
    Farm,
    Problem,
    Store,
    Thermal,
    ThermalOffer,
    add_demand,
    demand_values,
    producers,
)
from textbook_network import add_network

EPSILON = 0.001


def incremental_price_error(case, output):
    """The duality gap that `output`'s prices leave in that LP: 0 exactly when they are valid.

    Little can move by more than EPSILON, so a price that is too high may leave only that much
    times its excess.
    """
    model, schedule = Problem(case), output["schedule"]
    add_demand(model)
    hold_demand(model, output)
    add_network(model)
    for build, data in producers(case):
        add = {Thermal: add_runs, Farm: add_farm, Store: add_store}[build]
        add(model, data, schedule[data["name"]])
    for x in model.pyomo.x.values():
        x.domain = pyo.Reals
    model.add_clearing()
    return model.duality_gap(output["prices"])


def hold(model, mw, scheduled):
    model.require((scheduled - EPSILON, mw, scheduled + EPSILON))


def hold_demand(model, output):
    for variable, scheduled in demand_values(model, output):
        hold(model, variable, scheduled)


def hold_reserve(model, plant, own):
    for t, scheduled in enumerate(own.get("reserve_mw", [])):
        hold(model, plant.reserve[t], scheduled)


def add_farm(model, data, own):
    farm = Farm(model, data)
    hold_reserve(model, farm, own)
    for mw, scheduled in zip(farm.mw, own["mw"], strict=True):
        hold(model, mw, scheduled)


def add_store(model, data, own):
    store = Store(model, data)
    store.fix(own)
    hold_reserve(model, store, own)
    for t in model.periods:
        hold(model, store.generate.mw[t] - store.pump.mw[t], own["mw"][t])


def add_runs(model, data, own):
    offer = ThermalOffer(model, data)
    on = offer.available if offer.needs_no_commitment() else own["on"]
    off_hours = max(0, -offer.initial_hours)
    for is_on, group in groupby(model.periods, key=lambda t: bool(on[t])):
        periods = list(group)
        if is_on:
            Run(offer, own, periods, off_hours)
        off_hours = 0 if is_on else off_hours + len(periods) * model.h


class Run:
    """A unit's consecutive periods on, with every fixed cost and limit times one `share`."""

    def __init__(self, offer, own, periods, off_hours):
        self.model, self.offer, self.own = offer.model, offer, own
        model, data, first, last = offer.model, offer.data, periods[0], periods[-1]
        continued = first == 0 and offer.initial_hours > 0
        forced = any(offer.must_run[t] for t in periods) or (continued and offer.periods_owed() > 0)
        self.share = model.variable(1 if forced else 0, 1)
        self.mw = {t: self.add_output(t) for t in periods}
        self.reserve = {t: self.add_reserve(t) for t in periods}
        for t in periods[1:]:
            self.add_ramps(t, self.mw[t - 1])
        if not continued:
            model.costs.append(offer.start_cost(first, off_hours) * self.share)
            self.limit(self.mw[first] + self.reserve[first], data.get("start_max_mw", math.inf))
        elif "initial_mw" in data:
            self.add_ramps(0, data["initial_mw"] * self.share)
        if last + 1 in model.periods:
            model.costs.append(offer.stop_cost[last + 1] * self.share)
            self.limit(self.mw[last] + self.reserve[last], data.get("stop_max_mw", math.inf))

    def limit(self, mw, most):
        if most < math.inf:
            self.model.require(mw <= most * self.share)

    def add_output(self, t):
        model, offer, scheduled = self.model, self.offer, self.own["mw"][t]
        falls = [block.start for k, block in enumerate(offer.blocks[t]) if offer.falls_at(t, k)]
        # As under marginal prices, output stays between the same two falls in price.
        low = max([offer.low] + [mw for mw in falls if scheduled > mw + ROUNDING])
        high = min([math.inf] + [mw for mw in falls if scheduled <= mw + ROUNDING])
        mw = offer.low * self.share
        model.costs.append(model.h * offer.cost_at_minimum[t] * self.share)
        for block in offer.blocks[t]:
            fill, width = model.variable(0, None), block.end - block.start
            self.limit(fill, width if block.start < high else 0)
            self.limit(-fill, -width if block.end <= low else 0)
            model.costs.append(model.h * block.price * fill)
            mw = mw + fill
        self.limit(mw, scheduled + EPSILON)
        model.supply(offer.data, t, mw)
        return mw

    def add_reserve(self, t):
        model, offer = self.model, self.offer
        reserve = model.variable(0, None if model.requirement[t] > 0 else 0)
        self.limit(reserve, offer.data.get("reserve_max_mw", math.inf))
        self.limit(reserve, self.own["reserve_mw"][t] + EPSILON)
        self.limit(self.mw[t] + reserve, offer.high[t])
        model.award(t, reserve)
        model.reserve_costs.append(model.h * offer.reserve_price[t] * reserve)
        return reserve

    def add_ramps(self, t, before):
        data, h = self.offer.data, self.model.h
        rise = self.mw[t] + self.reserve[t] - before
        self.limit(rise, data.get("ramp_up_mw_per_hour", math.inf) * h)
        self.limit(before - self.mw[t], data.get("ramp_down_mw_per_hour", math.inf) * h)
