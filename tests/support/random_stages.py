"""Tiny seeded days again, with zones, redispatch, real time and stochastic clearing."""

from itertools import count

from random_cases import largest
from random_fleets import random_fleet_case
from random_plants import random_plants_case
from random_security import Extender, random_grid_case, random_products_case
from textbook_fleet import RENEWABLE_KINDS, at
from textbook_network import branches, nodes
from textbook_real_time import outcomes

MAKERS = (random_fleet_case, random_plants_case, random_products_case, random_grid_case)


def random_zonal_case(seed):
    return StageMaker(f"zonal-{seed}", tiny_day(seed, branches)).with_zones()


def random_real_time_case(seed):
    """One in three of those on a network has a redispatch too."""
    maker = StageMaker(f"real-time-{seed}", tiny_day(seed + 2000))
    if branches(maker.base) and maker.chance(0.33):
        maker.with_zones()
    return maker.with_real_time()


def random_stochastic_case(seed):
    return StageMaker(f"stochastic-{seed}", tiny_day(seed + 4000)).with_stochastic_clearing()


def tiny_day(seed, suits=bool):
    for case in map(MAKERS[seed % len(MAKERS)], count(seed // len(MAKERS), 5003)):
        is_tiny = 2 <= case["market"]["periods"] <= 4 and len(case["thermal"]) <= 4
        if is_tiny and len(outcomes(case)) <= 3 and suits(case):
            return case
    raise AssertionError


class StageMaker(Extender):
    def __init__(self, name, case):
        super().__init__(name, case)
        case["name"] = name
        case["market"]["pricing"] = "marginal"
        self.maybe(case["market"], 0.3, "shortage", "price")
        for unit in case["thermal"]:
            for way in ("up", "down"):
                self.maybe(unit, 0.2, f"balancing_{way}_mw", self.choice([0, 5, 10, 30]))
                self.maybe(unit, 0.35, f"balancing_{way}_cost", self.choice([1, 3, 12]))

    def plants(self, *kinds):
        return [plant for kind in kinds for plant in self.base.get(kind, [])]

    def with_zones(self):
        case = self.base
        case["market"]["network"] = self.choice(["zonal", "zonal", "single"])
        self.maybe(case["market"], 0.5, "border_share", self.choice([0.4, 1]))
        case.setdefault("zone", [{"name": "south", "buses": []}, {"name": "north", "buses": []}])
        zoned = [bus for zone in case["zone"] for bus in zone["buses"]]
        left = [bus for bus in nodes(case) if bus not in zoned]
        for k, bus in enumerate(self.sample(left, len(left))):
            case["zone"][k % len(case["zone"])]["buses"].append(bus)
        if len(case["zone"]) > 1 and self.chance(0.3):
            border = {"name": "border", "from_zone": "south", "to_zone": "north"}
            self.maybe(border, 0.5, "back_mw", self.grid(0, 60))
            case["border"] = [border | {"limit_mw": self.series(lambda: self.grid(10, 80))}]
        case["redispatch"] = {
            "settlement": self.choice(["cost", "price"]),
            "commitment": self.choice(["free", "free", "add", "keep"]),
        }
        return case

    def with_real_time(self):
        case = self.base
        parts = self.choice([1, 2, 3] if self.periods == 2 else [1, 1, 2])
        minutes = case["market"]["period_minutes"]
        parts = parts if minutes % parts == 0 else 1
        case["real_time"] = {
            "period_minutes": minutes // parts,
            "lookahead_hours": self.h * self.choice([0, 0, 0.5, 1, 9]),
            "foresight": self.choice(["persistence", "perfect"]),
        }
        self.add_flexibility()
        for load in case["load"]:
            if "price" not in load and "shift" not in load and self.chance(0.7):
                self.add_actuals(load, load["mw"], self.choice([1, parts]), 1000)
        for farm in self.plants(*RENEWABLE_KINDS):
            if self.chance(0.5):
                forecast = farm.get("forecast_mw", farm["max_mw"] / 2)
                self.add_actuals(farm, forecast, self.choice([1, parts]), farm["max_mw"])
        plants = self.plants("thermal", "thermal", "interconnector", *RENEWABLE_KINDS)
        for plant in self.sample(plants, self.choice([0, 0, 1, 2])):
            first = self.randint(1, self.periods)
            outage = {"plant": plant["name"], "start": first, "forced": True}
            outage["end"] = min(self.periods, first + self.choice([0, 0, 1]))
            self.maybe(outage, 0.35, "max_mw", self.grid(5, largest(plant["max_mw"])))
            case.setdefault("outage", []).append(outage)
        return case

    def add_actuals(self, table, forecast, parts, most):
        errors = [-40, -15, -5, 0, 0, 5, 15, 40]
        table["actual_mw"] = [
            min(most, max(0, at(forecast, t // parts) + self.choice(errors)))
            for t in range(self.periods * parts)
        ]

    def add_flexibility(self):
        for unit in self.base["thermal"]:
            self.maybe(unit, 0.4, "start_minutes", self.choice([10, 60, 90]))
        if isinstance(self.base.get("reserve"), dict) and self.chance(0.5):
            self.base["reserve"] = [self.base["reserve"] | {"name": "spinning"}]
        for product in self.base["reserve"] if isinstance(self.base.get("reserve"), list) else []:
            if "shortage_price" in product or "demand_curve" in product:
                self.maybe(product, 0.6, "real_time", True)

    def with_whole_day_in_view(self):
        self.base["real_time"] = {"lookahead_hours": 9 * self.h, "foresight": "perfect"}
        self.add_flexibility()
        return self.base

    def with_stochastic_clearing(self):
        case = self.with_whole_day_in_view()
        case["market"]["clearing"] = "stochastic"
        if len(outcomes(case)) == 1:
            scenarios = [
                {"probability": share, "mw": self.series(lambda: self.grid(0, 60))}
                for share in (0.7, 0.3)
            ]
            farm = {"name": "gusty", "max_mw": 60, "scenarios": scenarios}
            bus = self.choice(case["load"]).get("bus", "system")
            case.setdefault("wind", []).append(
                farm | {"bus": bus, "strategy": {"kind": "expected"}}
            )
        return case


def without_keys(case, *keys):
    """In any of its lists of tables."""

    def pruned(table):
        if not isinstance(table, dict):
            return table
        return {key: value for key, value in table.items() if key not in keys}

    return {key: list(map(pruned, x)) if isinstance(x, list) else x for key, x in case.items()}


def freely_redispatched_case(seed):
    """Nothing ties its redispatch to the day-ahead schedule."""
    ways = [f"balancing_{way}_{what}" for way in ("up", "down") for what in ("mw", "cost")]
    case = without_keys(random_zonal_case(seed), "shift", *ways)
    return case | {"load": [x for x in case["load"] if "price" not in x], "redispatch": {}}


def calm_case(seed):
    """All turns out as offered, and real time sees the whole day."""
    case = StageMaker(f"calm-{seed}", tiny_day(seed + 6000)).with_whole_day_in_view()
    for farm in (farm for kind in RENEWABLE_KINDS for farm in case.get(kind, [])):
        if "scenarios" in farm:
            farm["forecast_mw"] = farm.pop("scenarios")[0]["mw"]
        farm["strategy"] = {"kind": "expected"}
        farm.pop("min_mw", None)
    case.pop("reserve", None)
    return without_keys(case, "reserve_price", "reserve_max_mw", "reserve_hours")


def disastrous_case(seed):
    """Every unit and import trips, and the load swings between nothing and far too much."""
    maker = StageMaker(f"disaster-{seed}", tiny_day(seed + 8000))
    case = maker.with_real_time()
    for plant in maker.plants("thermal", "interconnector"):
        period = maker.randint(1, maker.periods)
        outage = {"plant": plant["name"], "start": period, "end": period, "forced": True}
        maker.maybe(outage, 0.3, "max_mw", maker.grid(5, largest(plant["max_mw"])))
        case.setdefault("outage", []).append(outage)
    case["load"][0]["actual_mw"] = [maker.choice([5, 900]) for _ in range(maker.periods)]
    return case
