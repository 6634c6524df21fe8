"""The textbook model's zonal market and redispatch, and what every later stage shares.

A plan is the `schedule` of the stage before, as a result gives it.
"""

import math
from itertools import pairwise

from textbook import (
    Farm,
    Problem,
    Store,
    Thermal,
    ThermalOffer,
    add_demand,
    producers,
    shed_mw,
)
from textbook_fleet import at, periods
from textbook_network import add_network, branches
from textbook_reserve import awarded, products

NETWORK_TABLES = ("line", "link", "interface", "security")


def as_foreseen(case):
    return case | {"outage": [each for each in case.get("outage", []) if not each.get("forced")]}


def has_redispatch(case):
    return case["market"].get("network", "nodal") != "nodal" and bool(branches(case))


def day_ahead_case(case):
    """The nodal case that the day-ahead market amounts to."""
    case, network = as_foreseen(case), case["market"].get("network", "nodal")
    if network == "nodal":
        return case
    bare = {key: part for key, part in case.items() if key not in NETWORK_TABLES}
    if network == "single":
        return bare
    zone_of = {bus: zone["name"] for zone in case["zone"] for bus in zone["buses"]}

    def in_zone(table):
        has_bus = isinstance(table, dict) and "bus" in table
        return table | {"bus": zone_of[table["bus"]]} if has_bus else table

    zonal = {k: list(map(in_zone, x)) if isinstance(x, list) else x for k, x in bare.items()}
    zones = sorted(zone["name"] for zone in case["zone"])
    # Closed borders keep a zone that has no other as a node of its own.
    closed = [border(f"closed {a}", a, b, 0) for a, b in pairwise(zones)]
    return zonal | {
        "zone": [{"name": name, "buses": [name]} for name in zones],
        "link": borders(case, zone_of) + closed,
    }


def network_case(case):
    """The nodal case on whose network the later stages clear."""
    return as_foreseen(case) if branches(case) else day_ahead_case(case)


def border(name, start, end, limit_mw):
    return {"name": name, "from_bus": start, "to_bus": end, "limit_mw": limit_mw}


def borders(case, zone_of):
    if case.get("border"):
        return [x | {"from_bus": x["from_zone"], "to_bus": x["to_zone"]} for x in case["border"]]
    crossing, share = {}, case["market"].get("border_share", 0.7)
    for branch in branches(case):
        a, b = sorted(zone_of[branch[end]] for end in ("from_bus", "to_bus"))
        if a != b:
            crossing.setdefault((a, b), []).append(branch.get("limit_mw", math.inf))
    return [
        border(f"{a}-{b}", a, b, [share * sum(at(mw, t) for mw in limits) for t in periods(case)])
        for (a, b), limits in crossing.items()
    ]


def with_firm_loads(case, output):
    """Priced and shiftable loads at their day-ahead award, and reserve at the same requirement."""
    model = Problem(case)

    def firm(load):
        if "price" not in load and "shift" not in load:
            return load
        mw = output["schedule"][load["name"]]["mw"]
        if "shift" in load:
            mw = [mw[t] + shed_mw(model, output, load, t) for t in model.periods]
        return {key: load[key] for key in load if key not in ("price", "shift")} | {"mw": mw}

    return case | {"load": list(map(firm, case["load"])), "reserve": fixed_requirements(case)}


def fixed_requirements(case):
    return [
        {key: value for key, value in each.data.items() if key != "share_of_demand"}
        | ({} if "demand_curve" in each.data else {"mw": each.requirement})
        for each in products(case)
    ]


def cost_of_awards_to_load(case, output):
    """The cost of shifting less the value of priced load, which every later stage still counts."""
    h, total = Problem(case).h, 0
    for load, firm in zip(case["load"], with_firm_loads(case, output)["load"], strict=True):
        for t in periods(case):
            mw = at(firm["mw"], t)
            total -= h * at(load.get("price", 0), t) * mw
            away = max(0, at(load["mw"], t) - mw)
            total += h * load.get("shift", {}).get("cost_per_mwh", 0) * away
    return total


def net_mw(plant, t):
    return plant.generate.mw[t] - plant.pump.mw[t] if isinstance(plant, Store) else plant.mw[t]


def hold_plant(model, plant, own, t):
    """At what its part of a schedule says for one period."""
    model.require(net_mw(plant, t) == own["mw"][t])
    if isinstance(plant, Thermal):
        model.require(plant.on[t] == own["on"][t])
    for product in plant.awards.products:
        model.require(plant.awards.mw[product.name, t] == awarded(own, product.name, t))


def add_balancing(model, unit, planned_mw, t, gives_way=False):
    """Its cost in one period, and the MW by which the limits give way."""
    cost = beyond = 0
    for way, sign in (("up", 1), ("down", -1)):
        moved = model.variable(0, None)
        excess = model.variable(0, None if gives_way else 0)
        model.require(moved >= sign * (unit.mw[t] - planned_mw))
        if f"balancing_{way}_mw" in unit.data:
            model.require(moved <= at(unit.data[f"balancing_{way}_mw"], t) + excess)
        cost += model.h * at(unit.data.get(f"balancing_{way}_cost", 0), t) * moved
        beyond += excess
    return cost, beyond


def needs_commitment(case, data):
    """A rest before it can hold reserve while off links a unit's periods too."""
    offer = ThermalOffer(Problem(case), data)
    must_rest = bool(offer.offline() and data.get("min_down_hours"))
    return must_rest or not offer.needs_no_commitment()


class Redispatch(Problem):
    """The whole day again, from the day-ahead part of a result."""

    def __init__(self, case, output):
        super().__init__(with_firm_loads(network_case(case), output))
        self.plan = output["schedule"]
        self.costs.append(cost_of_awards_to_load(case, output))
        add_demand(self)
        add_network(self)
        self.plants = [build(self, data) for build, data in producers(self.case)]
        self.units, self.farms, self.stores = (
            [x for x in self.plants if isinstance(x, kind)] for kind in (Thermal, Farm, Store)
        )
        for unit in self.units:
            self.tie_to_plan(unit, case.get("redispatch", {}).get("commitment", "free"))
        self.add_clearing()

    def tie_to_plan(self, unit, commitment):
        own = self.plan[unit.data["name"]]
        for t in self.periods:
            self.costs.append(add_balancing(self, unit, own["mw"][t], t)[0])
            if commitment != "free" and needs_commitment(self.case, unit.data):
                self.require(unit.on[t] >= own["on"][t])
                if commitment == "keep":
                    self.require(unit.on[t] <= own["on"][t])

    def least_cost(self):
        return self.minimise(self.offer_cost())

    def fewest_mwh_moved(self):
        self.require(self.offer_cost() <= self.least_cost() + 1e-6)
        moved = []
        for plant in self.plants:
            for t, planned in enumerate(self.plan[plant.data["name"]]["mw"]):
                moved.append(self.variable(0, None))
                self.require(moved[-1] >= net_mw(plant, t) - planned)
                self.require(moved[-1] >= planned - net_mw(plant, t))
        return self.minimise(self.h * sum(moved))

    def cost_of(self, schedule):
        """None if the schedule breaks a limit."""
        for plant in self.plants:
            for t in self.periods:
                hold_plant(self, plant, schedule[plant.data["name"]], t)
        return self.least_cost()
