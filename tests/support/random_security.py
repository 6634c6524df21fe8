"""Short seeded days again, with N-1, soft limits, interfaces and several reserve products."""

from itertools import count

from random_cases import CaseMaker, NetworkMaker, random_case, random_network_case
from random_fleets import random_fleet_case
from random_plants import random_plants_case
from textbook_fleet import RENEWABLE_KINDS, at
from textbook_network import branches, is_well_conditioned, nodes, outages, without

MOST_PERIODS = 4
PLANT_KINDS = (*RENEWABLE_KINDS, "interconnector", "storage")


def random_grid_case(seed):
    """A network with outages, soft limits and interfaces, and often a price below zero."""
    maker = (random_network_case, random_network_case, random_fleet_case)[seed % 3]
    return GridMaker(seed, short_day(maker, seed, needs_lines=True)).extended()


def random_products_case(seed):
    """Two to four reserve products. One case in four is on a network with outages."""
    maker = (random_grid_case, random_plants_case, random_case, random_fleet_case)[seed % 4]
    return ProductMaker(seed, short_day(maker, seed)).extended()


def short_day(maker, seed, needs_lines=False):
    cases = map(maker, count(seed + 700, 10_000))
    short = (case for case in cases if case["market"]["periods"] <= MOST_PERIODS)
    return next(case for case in short if "line" in case or not needs_lines)


class Extender(CaseMaker):
    def __init__(self, name, case):
        super().__init__(name, "cost")
        self.base, self.h = case, case["market"]["period_minutes"] / 60
        self.periods = self.length = case["market"]["periods"]

    def some(self, choices):
        return self.sample(choices, self.randint(1, len(choices)))


class GridMaker(Extender):
    line, ends = NetworkMaker.line, NetworkMaker.ends

    def __init__(self, seed, case):
        super().__init__(f"grid-{seed}", case)

    def extended(self):
        case = self.base
        self.add_outages()
        self.maybe(case["security"], 0.3, "overload_price", self.choice([15, 60, 2000]))
        for line in case["line"]:
            self.rate(line)
        case["interface"] = [self.interface(f"cut{k}") for k in range(self.choice([0, 1, 1, 2]))]
        if self.chance(0.5):
            farm = {"name": "subsidised", "bus": self.choice(nodes(case)), "max_mw": 120}
            case.setdefault("wind", []).append(farm | {"price": self.choice([-40, -15])})
        self.maybe(case["market"], 0.4, "shortage", "price")
        return case

    def add_outages(self):
        """With one more line, so that some loss leaves the islands whole."""
        case, lines = self.base, self.base["line"]
        while True:
            pair = self.sample(nodes(case), 2)
            case["line"] = [*lines, {"name": "tie"} | self.line(pair)]
            names = [line["name"] for line in case["line"]]
            case["security"] = {"outages": self.choice(["all", "all", self.some(names)])}
            if all(is_well_conditioned(without(case, lost)) for lost in [None, *outages(case)]):
                return

    def rate(self, line):
        if "limit_mw" in line:
            more = self.series(lambda: self.choice([0, 10, 20, 40]))
            emergency = [at(line["limit_mw"], t) + at(more, t) for t in range(self.length)]
            self.maybe(line, 0.6, "emergency_mw", emergency)
        else:
            self.maybe(line, 0.3, "emergency_mw", self.grid(30, 90))
        if "limit_mw" in line or "emergency_mw" in line:
            self.maybe(line, 0.25, "overload_price", self.choice([3, 10, 40]))

    def interface(self, name):
        members = self.some([each["name"] for each in branches(self.base)])[:3]
        weights = {member: self.choice([1, 1, -1, 0.5]) for member in members}
        interface = {"name": name, "lines": weights}
        bounds = {
            "max_mw": self.series(lambda: self.grid(10, 50)),
            "min_mw": self.series(lambda: self.grid(-50, 5)),
        }
        self.maybe(interface, 0.4, "overload_price", self.choice([3, 10, 40]))
        return interface | {key: bounds[key] for key in self.some(list(bounds))}


class ProductMaker(Extender):
    def __init__(self, seed, case):
        super().__init__(f"products-{seed}", case)
        self.units = case["thermal"]
        self.plants = [plant for kind in PLANT_KINDS for plant in case.get(kind, [])]

    def extended(self):
        case = self.base
        self.add_zones()
        self.names = self.sample(["fast", "slow", "backup", "spinning"], self.randint(2, 4))
        self.has_peaker = self.chance(0.5)
        if self.has_peaker:
            self.units.append(self.peaker())
        for unit in self.units:
            self.maybe(unit, 0.6, "start_minutes", self.choice([5, 10, 10, 30]))
            self.add_tables(unit, 0.35)
        for plant in self.plants:
            self.maybe(plant, 0.8, "reserve_max_mw", self.choice([5, 15, 100]))
            if "reserve_max_mw" in plant:
                self.add_tables(plant, 0.4)
        case["reserve"] = []
        for name in self.names:
            case["reserve"].append(self.product(name))
        self.shuffle(case["reserve"])
        return case

    def add_zones(self):
        """Without lines the buses are one node, but still in zones."""
        case = self.base
        everyone = self.units + self.plants + case["load"]
        if not branches(case):
            for participant in everyone:
                participant["bus"] = self.choice("AB")
        buses = sorted({participant["bus"] for participant in self.units + case["load"]})
        self.shuffle(buses)
        zones = {"north": buses[::2], "south": buses[1:4:2]}
        case["zone"] = [{"name": name, "buses": own} for name, own in zones.items() if own]

    def peaker(self):
        """Quick to start, and seldom worth running. Some have no commitment to decide."""
        if self.chance(0.6):
            unit = self.thermal("peaker") | {"start_cost": 600, "must_run": False}
        else:
            unit = {"name": "peaker", "max_mw": 30, "blocks": [{"up_to_mw": 30, "price": 45}]}
            self.maybe(unit, 0.7, "ramp_up_mw_per_hour", 30 / self.h)
            self.maybe(unit, 0.4, "min_down_hours", self.h)
            self.maybe(unit, 0.4, "initial_hours", self.h)
        return unit | {"bus": self.choice(self.units)["bus"], "start_minutes": 5}

    def add_tables(self, plant, probability):
        if self.chance(probability):
            plant["reserve_max_mw"] = {x: self.grid(0, 25) for x in self.some(self.names)}
        if self.chance(0.6):
            plant.pop("reserve_price_share", None)
            most = plant.get("reserve_max_mw")
            offered = list(most) if plant in self.plants and isinstance(most, dict) else self.names
            prices = {x: self.series(lambda: self.grid(0, 12, 1)) for x in self.some(offered)}
            plant["reserve_price"] = prices

    def product(self, name):
        product = {"name": name, "direction": self.choice(["up", "up", "down"])}
        product |= self.demand()
        self.maybe(product, 0.65, "minutes", self.choice([5, 10, 10, 30, 60]))
        if product["direction"] == "up" and "minutes" in product:
            self.maybe(product, 0.9 if self.has_peaker else 0.4, "offline", True)
        self.maybe(product, 0.25, "zones", self.some([x["name"] for x in self.base["zone"]]))
        self.maybe(product, 0.2, "providers", self.some(self.selectors()))
        wider = [each["name"] for each in self.base["reserve"] if can_count(product, each)]
        if wider:
            self.maybe(product, 0.65, "counts_towards", self.some(wider))
        return product

    def selectors(self):
        producers = self.units + self.plants
        kinds = [kind for kind in ("thermal", *PLANT_KINDS) if self.base.get(kind)]
        return sorted({x[key] for x in producers for key in ("name", "owner") if key in x}) + kinds

    def demand(self):
        if self.chance(0.3):
            prices = sorted(self.sample([2, 7, 30, 200, 1000], self.randint(1, 3)), reverse=True)
            curve, end = [], 0
            for price in prices:
                end = [at(end, t) + self.grid(5, 15) for t in range(self.length)]
                curve.append({"up_to_mw": end, "price": price})
            return {"demand_curve": curve}
        if self.chance(0.75):
            demand = {"mw": self.series(lambda: self.grid(0, 25))}
        else:
            demand = {"share_of_demand": self.choice([0.05, 0.1, 0.2])}
        self.maybe(demand, 0.7, "shortage_price", self.choice([4, 30, 200, 1000]))
        return demand


def can_count(product, other):
    if product["direction"] != other["direction"]:
        return False
    return "zones" not in other or set(product.get("zones", ["all"])) <= set(other["zones"])
