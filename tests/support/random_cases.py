"""Small seeded cases that between them use every key and edge of the case format.

Numbers come from coarse grids, so that ties and exact boundaries are common.
"""

import random

from textbook_fleet import at
from textbook_network import is_well_conditioned

SHARES = [[1], [0.5, 0.5], [0.4, 0.6], [0.25, 0.5, 0.25], [0.1, 0.2, 0.7], [0.2, 0.3, 0.3, 0.2]]


def random_case(seed, objective="cost"):
    """A valid case as the dict that tomllib would give. About four in five are feasible."""
    return CaseMaker(seed, objective).case()


def random_network_case(seed):
    """A valid case on two to five buses, often congested. About three in four are feasible."""
    return NetworkMaker(seed).case()


class CaseMaker(random.Random):
    def __init__(self, seed, objective):
        super().__init__(seed)
        self.name = f"random-{seed}"
        self.objective = objective
        self.periods = self.randint(1, 7)
        self.length = self.periods + (2 if self.chance(0.1) else 0)  # market.periods cuts lists
        self.minutes = self.choice([15, 30, 60, 60, 60, 120])
        self.h = self.minutes / 60

    def chance(self, probability):
        return self.random() < probability

    def grid(self, low, high, step=5):
        return low + step * self.randint(0, int((high - low) // step))

    def series(self, draw):
        return draw() if self.chance(0.15) else [draw() for _ in range(self.length)]

    def hours(self):
        """A duration of a few periods, not always whole."""
        return self.h * self.choice([0.5, 1, 1, 1.25, 2, 2, 2.5, 3, 4, 9])

    def maybe(self, table, probability, key, value):
        if self.chance(probability):
            table[key] = value

    def case(self):
        case = {"format": 1, "name": self.name, "market": self.market()}
        count = self.randint(1, 4)
        case["thermal"] = [self.thermal(f"G{k}") for k in range(1, count)]
        # Most days would be infeasible without one unit that can follow the load.
        case["thermal"].append(self.flexible("F") if self.chance(0.85) else self.thermal("G0"))
        self.shuffle(case["thermal"])
        for kind, probability in (
            ("wind", 0.35),
            ("solar", 0.15),
            ("hydro", 0.05),
            ("renewable", 0.05),
        ):
            self.maybe(case, probability, kind, [self.farm(f"{kind}1")])
        stores = [self.store(f"S{k}") for k in range(self.choice([1, 1, 1, 1, 2]))]
        self.maybe(case, 0.4, "storage", stores)
        case["load"] = self.loads(case["thermal"])
        self.maybe(case, 0.5, "reserve", self.reserve())
        self.maybe(case, 0.4, "imbalance", self.imbalance())
        for kind in ("thermal", "wind", "storage", "load"):
            for participant in case.get(kind, []):
                self.maybe(participant, 0.1, "owner", self.choice(["Acme", "Borealis"]))
        return case

    def market(self):
        market = {"periods": self.periods, "period_minutes": self.minutes, "gap": 0}
        market["objective"] = self.objective
        if self.objective == "cost":
            market["pricing"] = self.choice(["marginal", "marginal", "highest-offer"])
            self.maybe(market, 0.25, "shortage", "price")
        else:
            market["pricing"] = "highest-offer"
        self.maybe(market, 0.15, "price_cap", self.choice([45, 300, 3000]))
        self.maybe(market, 0.1, "price_floor", self.choice([-100, -5, 0]))
        self.maybe(market, 0.15, "make_whole", self.choice(["day", "none"]))
        return market

    def reserve(self):
        if self.chance(0.6):
            reserve = {"mw": self.series(lambda: self.grid(0, 20))}
        else:
            reserve = {"share_of_demand": self.choice([0, 0.05, 0.1, 0.1, 0.2])}
        if self.objective == "cost":
            self.maybe(reserve, 0.45, "shortage_price", self.choice([4, 30, 200, 1000]))
        else:
            self.maybe(reserve, 0.35, "pricing", "pay-as-bid")
        return reserve

    def imbalance(self):
        factors = [0, 0.5, 0.8, 1, 1.2, 1.5, 2]
        return {"surplus_factor": self.choice(factors), "shortfall_factor": self.choice(factors)}

    def loads(self, units):
        capacity = sum(largest(unit["max_mw"]) for unit in units)
        low, high = 5 * round(0.25 * capacity / 5), 0.7 * capacity
        city = {"name": "city", "mw": self.series(lambda: self.grid(low, high))}
        if isinstance(city["mw"], list) and self.chance(0.15):
            extreme = self.choice([0, 0, -5, 10, capacity, capacity + 20])
            city["mw"][self.randrange(self.periods)] = extreme
        loads = [city]
        if self.chance(0.2):
            loads.append({"name": "rooftops", "mw": self.series(lambda: self.grid(-20, 10))})
        if self.objective == "cost" and self.chance(0.3):
            mw = self.series(lambda: self.grid(0, 50))
            loads.append({"name": "smelter", "mw": mw, "price": self.grid(-5, 70)})
        return loads

    def flexible(self, name):
        top = self.grid(80, 200, 20)
        unit = {"name": name, "max_mw": top}
        self.add_offer(unit, 0, top, fixed_cost=self.chance(0.15))
        self.add_reserve_offer(unit)
        return unit

    def thermal(self, name):
        top = self.grid(30, 120, 10)
        low = self.choice([0, 0, 10, self.grid(5, top / 2), self.grid(5, top / 2), top])
        unit = {"name": name, "max_mw": self.capacity(low, top)}
        if low:
            unit["min_mw"] = low
        self.add_offer(unit, low, top, fixed_cost=self.chance(0.6))
        self.add_reserve_offer(unit)
        self.add_initial_state(unit, low, top)
        self.maybe(unit, 0.6, "start_cost", self.start_cost())
        self.maybe(unit, 0.12, "must_run", self.chance(0.85))
        for way in ("up", "down"):
            self.maybe(unit, 0.4, f"min_{way}_hours", self.hours())
            ramp = self.choice([0, 5, 10, 10, 20, 30, 50, top]) / self.h
            self.maybe(unit, 0.35, f"ramp_{way}_mw_per_hour", ramp)
        for key in ("start_max_mw", "stop_max_mw"):
            self.maybe(unit, 0.3, key, self.choice([low, self.grid(low, top), top, top + 20]))
        return unit

    def capacity(self, low, top):
        """Sometimes with outages and deratings, among them to the minimum and to below it."""
        if self.chance(0.7):
            return top
        cuts = [0, 0, low / 2, low, self.grid(low, top)]
        mw = [self.choice(cuts) if self.chance(0.35) else top for _ in range(self.length)]
        mw[self.randrange(self.periods)] = top
        return mw

    def add_offer(self, unit, low, top, fixed_cost):
        no_load = self.choice([-40, 20, 50, 150, 400]) if fixed_cost else 0
        if self.chance(0.4):
            slope = self.grid(-10, 0) if self.chance(0.1) else self.grid(8, 45, 1)
            unit["cost"] = {"a": no_load, "b": slope, "c": self.choice([0, 0.002, 0.02, 0.1])}
            self.maybe(unit, 0.6, "segments", self.randint(1, 4))
        else:
            if self.chance(0.97):  # an absent cost is 0
                unit["blocks"] = self.blocks(low, top)
            if no_load:
                unit["no_load_cost"] = no_load
        markup = {"kind": "markup", "factor": self.choice([0.8, 1, 1.2, 1.5])}
        self.maybe(unit, 0.3, "strategy", markup if self.chance(0.8) else {"kind": "truthful"})

    def blocks(self, low, top):
        ends = set(self.sample(range(5, top, 5), self.randint(0, 3)))
        if 0 < low < top and self.chance(0.25):
            ends.add(low)
        ends = [*sorted(ends), top + self.choice([0] * 8 + [20, -1e-7])]
        cheapest = -20 if self.chance(0.2) else 5
        prices = [self.grid(cheapest, 60, self.choice([1, 5])) for _ in ends]
        if self.chance(0.65):
            prices.sort()
        if len(prices) > 1 and self.chance(0.05):
            prices[-1] = prices[-2] - 1e-7  # rounding, not a falling block
        return [{"up_to_mw": end, "price": price} for end, price in zip(ends, prices, strict=True)]

    def add_reserve_offer(self, unit):
        if self.chance(0.3):
            unit["reserve_price_share"] = self.choice([0.05, 0.15, 0.5])
        else:
            self.maybe(unit, 0.6, "reserve_price", self.grid(0, 12, 1))
        self.maybe(unit, 0.25, "reserve_max_mw", self.choice([0, 5, 10, 20, 30]))

    def add_initial_state(self, unit, low, top):
        if self.chance(0.45):
            unit["initial_hours"] = self.hours()
            if self.chance(0.7):
                unit["initial_mw"] = self.grid(low, top)
                spare = min(20, top - unit["initial_mw"])
                self.maybe(unit, 0.35, "initial_reserve_mw", self.grid(0, spare))
        else:
            self.maybe(unit, 0.6, "initial_hours", -self.hours())

    def start_cost(self):
        costs = [0, 30, 100, 250, 600]
        if self.chance(0.45):
            return self.choice(costs)
        times = sorted(self.sample([1, 1.5, 2, 3, 4, 6], self.randint(2, 3)))
        if self.chance(0.7):
            times[0] = 0
        steps = self.sample(costs, len(times))
        if self.chance(0.6):
            steps.sort()
        return [{"off_hours": n * self.h, "cost": c} for n, c in zip(times, steps, strict=True)]

    def farm(self, name):
        top = self.grid(10, 50, 10)
        farm = {"name": name, "max_mw": top}
        shares = self.choice(SHARES)
        outcomes = [self.series(lambda: self.grid(0, top)) for _ in shares]
        if len(shares) == 1 and self.chance(0.8):
            farm["forecast_mw"] = outcomes[0]
        else:
            pairs = zip(shares, outcomes, strict=True)
            farm["scenarios"] = [{"probability": share, "mw": mw} for share, mw in pairs]
        if self.chance(0.25):
            highest = [max(at(mw, t) for mw in outcomes) for t in range(self.length)]
            farm["min_mw"] = [self.choice([0, self.grid(0, mw), mw]) for mw in highest]
        self.maybe(farm, 0.5, "price", self.choice([-30, -5, 0, 5, 25, 70]))
        self.maybe(farm, 0.45, "strategy", {"kind": self.choice(["best-quantity", "expected"])})
        return farm

    def store(self, name):
        store = {"name": name}
        self.maybe(store, 0.5, "units", self.randint(1, 3))
        for verb in ("generate", "pump"):
            most = store[f"{verb}_max_mw"] = self.grid(10, 30)
            self.maybe(store, 0.45, f"{verb}_min_mw", self.choice([5, self.grid(5, most), most]))
            self.maybe(store, 0.5, f"{verb}_efficiency", self.choice([0.5, 0.75, 0.8, 0.9, 1]))
        self.add_levels(store)
        self.maybe(store, 0.4, "cost_per_mwh", self.choice([0.5, 1, 2.9]))
        self.maybe(store, 0.45, "changeover_hours", self.h * self.choice([0.5, 1, 1, 1.5, 2]))
        self.maybe(store, 0.5, "initial_mode", self.choice(["idle", "pumping", "generating"]))
        if store.get("initial_mode", "idle") != "idle":
            self.maybe(store, 0.6, "initial_idle_hours", self.h * self.choice([0, 0.5, 1, 3]))
        return store

    def add_levels(self, store):
        low = self.choice([0, 0, 10])
        high = low + self.grid(20, 100, 10)
        initial = self.choice([low, high, self.grid(low, high), self.grid(low, high)])
        final = min(high, max(low, initial + self.grid(-20, 20)))
        store["energy_max_mwh"] = high * self.h
        store["initial_mwh"] = initial * self.h
        if low:
            store["energy_min_mwh"] = low * self.h
        self.maybe(store, 0.35, "final_mwh", final * self.h)


class NetworkMaker(CaseMaker):
    def __init__(self, seed):
        super().__init__(f"network-{seed}", "cost")
        self.periods = self.length = min(self.periods, self.randint(2, 5))
        self.buses = self.sample("ABCDE", self.choice([2, 3, 3, 4, 4, 5, 5]))
        split = len(self.buses) >= 4 and self.chance(0.3)
        self.islands = [self.buses[:-2], self.buses[-2:]] if split else [self.buses]

    def case(self):
        case = super().case()
        case["market"]["pricing"] = "marginal"
        for part in case.values():
            for participant in part if isinstance(part, list) else []:
                participant["bus"] = self.choice(self.islands[0])
        self.add_local_participants(case)
        lines, links = self.branches()
        for key, branches in (("line", lines), ("link", links)):
            if branches:
                case[key] = [{"name": f"{key}{k}"} | each for k, each in enumerate(branches)]
        return case

    def add_local_participants(self, case):
        """Towns, and units near the load, without which most congested days are infeasible."""
        buses = [case["load"][0]["bus"]] if self.chance(0.75) else []
        for island in self.islands:
            bus = self.choice(island)
            mw = self.series(lambda: self.grid(0, 50))
            case["load"].append({"name": f"town-{bus}", "bus": bus, "mw": mw})
            if island is not self.islands[0] or self.chance(0.3):
                buses.append(self.choice([bus, *island]))
        case["thermal"] += [self.flexible(f"L{k}") | {"bus": bus} for k, bus in enumerate(buses)]

    def branches(self):
        while True:
            lines, links = [], []
            for ends in (pair for island in self.islands for pair in self.corridors(island)):
                if self.chance(0.12):
                    links.append(self.link(ends))
                else:
                    lines.append(self.line(ends))
            if len(self.islands) > 1 and self.chance(0.4):
                links.append(self.link([self.choice(island) for island in self.islands]))
            if is_well_conditioned({"line": lines, "link": links}):
                return lines, links

    def corridors(self, buses):
        """A tree that reaches every bus, and a few more pairs, which make loops and parallels."""
        tree = [[bus, self.choice(buses[:k])] for k, bus in enumerate(buses) if k > 0]
        return tree + [self.sample(buses, 2) for _ in range(self.randint(0, len(buses) - 1))]

    def ends(self, pair):
        return dict(zip(("from_bus", "to_bus"), self.sample(pair, 2), strict=True))

    def link(self, pair):
        return self.ends(pair) | {"limit_mw": self.grid(10, 60)}

    def line(self, pair):
        reactances = [-0.02, -0.05, -0.3] if self.chance(0.1) else [0.05, 0.1, 0.1, 0.2, 0.25]
        line = self.ends(pair) | {"reactance": self.choice(reactances)}
        self.maybe(line, 0.75, "limit_mw", self.grid(15, 80))
        self.maybe(line, 0.12, "phase_shift_degrees", self.choice([-3, -1, 0.5, 2]))
        return line


def largest(series):
    return max(series) if isinstance(series, list) else series
