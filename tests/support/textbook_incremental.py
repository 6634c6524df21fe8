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
from textbook_reserve import Awards, awarded, excess_mw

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
    for product in model.products:
        for t in model.periods:
            if short := model.short[product.name, t]:
                excess = excess_mw(model.products, output["schedule"], product, t)
                hold(model, sum(short), max(0, -excess))


def hold_reserve(model, plant, own):
    for (name, t), mw in plant.awards.mw.items():
        hold(model, mw, awarded(own, name, t))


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
    on = offer.on_for_pricing(own)
    off_hours = max(0, -offer.initial_hours)
    for is_on, group in groupby(model.periods, key=lambda t: bool(on[t])):
        periods = list(group)
        if is_on:
            Run(offer, own, periods, off_hours)
        else:
            add_standby(offer, own, periods, on)
        off_hours = 0 if is_on else off_hours + len(periods) * model.h


def add_awards(offer, own, periods, share):
    awards = Awards(offer.model, offer.data, periods, offer.reserve_price_by_share, share)
    awards.withhold_unneeded()
    for (name, t), mw in awards.mw.items():
        offer.model.require(mw <= (awarded(own, name, t) + EPSILON) * share)
    return awards


def add_standby(offer, own, periods, on):
    awards = add_awards(offer, own, periods, share=1)
    for t in periods:
        rested = not any(on[earlier] for earlier in offer.rest_before(t))
        offer.model.require(awards.total("up", t) <= rested * offer.standby_mw(t))
        for product in awards.products:
            if product not in offer.offline():
                awards.mw[product.name, t].setub(0)


class Run:
    """A unit's consecutive periods on, with every fixed cost and limit times one `share`."""

    def __init__(self, offer, own, periods, off_hours):
        self.model, self.offer, self.own = offer.model, offer, own
        model, data, first, last = offer.model, offer.data, periods[0], periods[-1]
        continued = first == 0 and offer.initial_hours > 0
        forced = any(offer.must_run[t] for t in periods) or (continued and offer.periods_owed() > 0)
        self.share = model.variable(1 if forced else 0, 1)
        self.mw = {t: self.add_output(t) for t in periods}
        self.awards = add_awards(offer, own, periods, self.share)
        self.reserve = {t: self.awards.total("up", t) for t in periods}
        for t in periods:
            self.add_reserve_limits(t)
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

    def add_reserve_limits(self, t):
        self.limit(self.mw[t] + self.reserve[t], self.offer.high[t])
        self.limit(self.awards.total("down", t) - self.mw[t], -self.offer.low)
        for direction, minutes, most in self.offer.deliverable_mw():
            self.limit(self.awards.total(direction, t, minutes), most)

    def add_ramps(self, t, before):
        data, h = self.offer.data, self.model.h
        rise = self.mw[t] + self.reserve[t] - before
        self.limit(rise, data.get("ramp_up_mw_per_hour", math.inf) * h)
        fall = before - self.mw[t] + self.awards.total("down", t)
        self.limit(fall, data.get("ramp_down_mw_per_hour", math.inf) * h)
