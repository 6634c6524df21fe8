"""Seeded cases in several shapes, each with the product's results and the oracle's answers."""

import os
from functools import cache, cached_property

import numpy as np
import pytest
import textbook
from random_cases import random_case, random_network_case
from random_fleets import random_fleet_case
from random_plants import random_plants_case
from random_security import random_grid_case, random_products_case
from textbook_dual import Dual

import poolmarket as pm

COUNT = int(os.environ.get("POOLMARKET_SEEDS", 200))
MAKERS = {
    "node": random_case,
    "network": random_network_case,
    "plants": random_plants_case,
    "fleet": random_fleet_case,
    "grid": random_grid_case,
    "products": random_products_case,
}
# The first three of each meet every feature between them.
SECURE_SEEDS = {
    "grid": [10, 9, 17, *range(20, COUNT // 10)],
    "products": [5, 12, 19, *range(20, COUNT // 10)],
}
DUAL_RULES = ["marginal", "relaxed", "convex-hull", "average-incremental"]
RULES = [*DUAL_RULES, "highest-offer", "pay-as-bid"]
TOLERANCE = 2e-3


def near(value):
    return value if value is None else pytest.approx(value, abs=TOLERANCE)


def general(data):
    """Move the cap and floor out of the way, except where they are a cost or an offer."""
    market = data["market"]
    offered = any("strike" in each and "mw" not in each for each in data.get("contract", []))
    market.update(price_floor=-500 if offered else -1e6, make_whole="day")
    if market.get("shortage") != "price":
        market["price_cap"] = 1e6
    return data


def ramped(data):
    """With a slow unit that is cheap only near full load: then the relaxation is often weak."""
    ramp = 10 * 60 / data["market"]["period_minutes"]
    unit = {"name": "slow", "bus": data["load"][0].get("bus", "system")}
    unit.update(min_mw=20, max_mw=100, cost={"a": 600, "b": 5}, start_cost=100)
    unit.update(start_max_mw=40, stop_max_mw=40)
    unit.update(ramp_up_mw_per_hour=ramp, ramp_down_mw_per_hour=ramp)
    data["thermal"].append(unit)
    return general(data)


def drop(table, *keys):
    for key in keys:
        table.pop(key, None)


def make_rising(blocks, key):
    values = [block[key] for block in blocks]
    for block, rising in zip(blocks, np.sort(np.broadcast_arrays(*values), axis=0), strict=True):
        block[key] = rising.tolist()


def tight(data):
    """Without anything that makes the relaxation weaker than the hull."""
    stores = {"storage", *(store["name"] for store in data.pop("storage", []))}
    data["contract"] = [each for each in data.get("contract", []) if each["holder"] not in stores]
    for product in data["reserve"] if isinstance(data.get("reserve"), list) else []:
        drop(product, "providers")  # they may be stores
    for unit in data["thermal"]:
        drop(unit, "ramp_up_mw_per_hour", "ramp_down_mw_per_hour", "start_max_mw", "stop_max_mw")
        drop(unit, "start_cooling")
        if isinstance(unit.get("start_cost"), list):
            unit["start_cost"] = unit["start_cost"][-1]["cost"]
        if isinstance(unit.get("start_fuel"), list):
            unit["start_fuel"] = unit["start_fuel"][-1]["fuel"]
        if isinstance(unit.get("heat_rate"), list):
            make_rising(unit["heat_rate"], "rate")
        make_rising(unit.get("blocks", []), "price")
    return general(data)


def convex(data):
    """Without any integer decision."""
    for unit in tight(data)["thermal"]:
        drop(unit, "min_mw", "no_load_cost", "start_cost", "min_up_hours", "min_down_hours")
        drop(unit, "no_load_fuel", "start_fuel", "stop_cost")
        drop(unit.get("cost", {}), "a")
    return data


class Study:
    """A case, the product's result under each rule, and the oracle's answers, each found once."""

    def __init__(self, data, rules):
        self.data = data
        self.case = pm.Case(**data)
        self.runs = pm.compare({"base": self.case}, pricing=rules).runs
        self.outputs = {rule: self.runs[rule].to_dict() for rule in rules}
        self.cleared = self.outputs["marginal"]
        self.terms = textbook.Problem(data)

    def unclipped(self, rules):
        """The outputs under those of the rules whose prices the cap and floor left alone."""
        return {rule: self.outputs[rule] for rule in rules if not was_clipped(self.runs[rule])}

    @cached_property
    def dual(self):
        return Dual(self.data)

    @cached_property
    def highest_value(self):
        return self.dual.maximum()

    @cached_property
    def lost_opportunity(self):
        """By rule and producer."""
        plans = self.dual.scheduled_plans(self.cleared["schedule"])
        lost = {}
        for rule in RULES[:-1]:
            prices = self.outputs[rule]["prices"]
            best, earned = self.dual.best_profits(prices), self.dual.profits(plans, prices)
            lost[rule] = {name: best[name] - earned[name] for name in best}
        return lost

    @cached_property
    def values(self):
        """L, by rule."""
        outputs = self.unclipped(RULES[:-1])
        return {rule: self.dual.value(output["prices"]) for rule, output in outputs.items()}


def study_of(kind, seed, shape=general):
    return first_feasible(kind, seed, shape)  # the cache would tell a default from its value


@cache
def first_feasible(kind, seed, shape):
    needed = {tight: ["marginal", "relaxed", "convex-hull"], convex: DUAL_RULES, ramped: RULES[:-1]}
    while True:
        try:
            return Study(shape(MAKERS[kind](seed)), needed.get(shape, RULES))
        except pm.InfeasibleError:
            seed += 1_000_000


def was_clipped(result):
    return any("cut off" in note for note in result.notes)


def column(output, key):
    return {name: entry[key] for name, entry in output["settlement"].items()}


def flat_prices(study, output):
    return list(study.terms.by_row(output["prices"]).values())
