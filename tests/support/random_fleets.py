"""The seeded cases again, with fuels, hourly offers, outages, contracts and a shiftable load."""

from datetime import datetime, timedelta

from random_cases import CaseMaker, largest, random_case, random_network_case
from random_plants import random_plants_case
from textbook_fleet import RENEWABLE_KINDS, at


def random_fleet_case(seed):
    maker = (random_case, random_network_case, random_plants_case)[seed % 3]
    return FleetMaker(seed, maker(seed + 500)).extended()


class FleetMaker(CaseMaker):
    def __init__(self, seed, case):
        super().__init__(f"fleet-{seed}", "cost")
        self.base, self.h = case, case["market"]["period_minutes"] / 60
        self.periods = self.length = case["market"]["periods"]

    def extended(self):
        case = self.base
        self.maybe(case, 0.7, "carbon", {"price": self.series(lambda: self.grid(0, 40))})
        case["fuel"] = [self.fuel("gas"), self.fuel("coal")]
        if "wind" not in case and self.chance(0.6):
            case["wind"] = [self.farm("wind1") | self.place()]
        for unit in case["thermal"]:
            self.vary_unit(unit)
        for cable in case.get("interconnector", []):
            self.maybe(cable, 0.6, "co2_t_per_mwh", 0.3)
        for store in case.get("storage", []):
            self.vary_store(store)
        for plant in self.plants("hydro", "interconnector", "storage"):
            self.vary(plant, "reserve_price", 0, 6)
        for branch in self.plants("line", "link"):
            self.vary(branch, "limit_mw", 15, 80)
        for farm in self.plants(*RENEWABLE_KINDS):
            self.vary(farm, "price", -30, 40)
            self.maybe(farm, 0.5, "variable_cost", self.choice([2, 8]))
        self.vary_loads()
        self.add_outages()
        self.add_contracts()
        return case

    def plants(self, *kinds):
        return [plant for kind in kinds for plant in self.base.get(kind, [])]

    def place(self):
        load = self.choice(self.base["load"])
        return {"bus": load["bus"]} if "bus" in load else {}

    def vary(self, table, key, low, high, probability=0.6):
        if key in table:
            self.maybe(table, probability, key, self.series(lambda: self.grid(low, high, 1)))

    def fuel(self, name):
        fuel = {"name": name, "price": self.series(lambda: self.grid(1, 5, 0.5))}
        self.maybe(fuel, 0.8, "co2_t", self.choice([0.05, 0.1]))
        return fuel

    def vary_unit(self, unit):
        follows_load = unit["name"][0] in "FL"
        if self.chance(0.4):
            self.burn_fuel(unit, fixed_cost=self.chance(0.15 if follows_load else 0.7))
        else:
            self.maybe(unit, 0.3, "co2_t_per_mwh", self.choice([0.4, 1]))
        self.vary(unit.get("cost", {}), "b", 5, 45)
        if unit.get("cost", {}).get("a"):
            self.vary(unit["cost"], "a", -40, 400)
        self.vary_blocks(unit.get("blocks", []))
        self.vary(unit, "no_load_cost", -40, 400)
        self.vary(unit, "reserve_price", 0, 12)
        self.maybe(unit, 0.4, "variable_cost", self.choice([1, 3]))
        self.maybe(unit, 0.1 if follows_load else 0.5, "stop_cost", self.choice([20, 150, 500]))
        self.maybe(unit, 0.2, "must_run", self.series(lambda: self.chance(0.35)))

    def vary_blocks(self, blocks):
        """Either all move together, or each by itself, so that they fall in only some periods."""
        together = self.series(lambda: self.grid(-10, 20))
        if self.chance(0.4):
            for block in blocks:
                block["price"] = [block["price"] + at(together, t) for t in range(self.length)]
        else:
            for block in blocks:
                self.vary(block, "price", 0, 60, probability=0.4)

    def burn_fuel(self, unit, fixed_cost):
        for key in ("cost", "segments", "blocks"):
            unit.pop(key, None)
        top = largest(unit["max_mw"])
        ends = [*sorted(self.sample(range(5, top, 5), self.randint(1, 2))), top]
        rates = [self.grid(5, 12, 0.5) for _ in ends]
        if self.chance(0.7):
            rates.sort()
        blocks = [{"up_to_mw": end, "rate": rate} for end, rate in zip(ends, rates, strict=True)]
        unit["fuel"] = self.choice(["gas", "coal"])
        unit["heat_rate"] = self.choice([rates[0], blocks])
        if fixed_cost:
            self.maybe(unit, 0.7, "no_load_fuel", self.choice([10, 40]))
            cold = {"off_hours": self.h * self.choice([1.5, 2, 3]), "fuel": self.choice([10, 120])}
            steps = [{"off_hours": 0, "fuel": 30}, cold]
            self.maybe(unit, 0.7, "start_fuel", self.choice([50, steps]))

    def vary_store(self, store):
        if self.chance(0.4):
            store["power_mw"] = max(store.pop("generate_max_mw"), store.pop("pump_max_mw"))
        if self.chance(0.4):
            store.pop("generate_efficiency", None)
            store.pop("pump_efficiency", None)
            store["round_trip_efficiency"] = self.choice([0.64, 0.85])
        for verb in ("generate", "pump"):
            self.maybe(store, 0.4, f"{verb}_cost_per_mwh", self.choice([0, 2, 5]))
        if self.chance(0.5):
            least = store.get("energy_min_mwh", 0)
            store["final_min_mwh"] = store.pop(
                "final_mwh", self.choice([least, store["initial_mwh"]])
            )

    def vary_loads(self):
        for load in self.base["load"]:
            self.vary(load, "price", -5, 70)
        if self.chance(0.6):
            shift = {f"{way}_mw": self.series(lambda: self.grid(0, 25)) for way in ("up", "down")}
            shift["window_hours"] = self.h * self.choice([1.5, 2, 3, 24])
            self.maybe(shift, 0.6, "cost_per_mwh", self.choice([1, 4]))
            depot = {"name": "depot", "mw": self.series(lambda: self.grid(0, 25)), "shift": shift}
            self.base["load"].append(depot | self.place())

    def add_outages(self):
        """Each spares a period at full capacity, from which a cost curve takes its blocks."""
        plants = self.plants("thermal", "interconnector", *RENEWABLE_KINDS)
        plants = [plant for plant in plants if plant["name"][0] not in "FL"]
        midnight = datetime(2025, 3, 1)
        times = [midnight + timedelta(hours=self.h * t) for t in range(self.periods + 1)]
        for plant in self.choices(plants, k=self.randint(0, 3)) if plants else []:
            capacity = [at(plant["max_mw"], t) for t in range(self.periods)]
            first, last = sorted(self.choices(range(self.periods), k=2))
            if first <= capacity.index(max(capacity)) <= last:
                continue
            outage = {"plant": plant["name"], "start": first + 1, "end": last + 1}
            if self.chance(0.3):
                self.base["timestamps"] = [time.isoformat() for time in times[:-1]]
                late = timedelta(minutes=self.choice([0, 5]))
                outage.update(start=times[first] + late, end=times[last + 1])
            self.maybe(outage, 0.5, "max_mw", self.grid(5, 30))
            self.base.setdefault("outage", []).append(outage)

    def add_contracts(self):
        farms = self.plants(*RENEWABLE_KINDS)
        contracts = [self.support(farm) for farm in farms if self.chance(0.7)]
        if self.chance(0.4):
            holder = self.choice(farms + self.plants("thermal", "storage", "interconnector"))
            forward = {"holder": holder["name"], "mw": self.series(lambda: self.grid(0, 50))}
            self.maybe(forward, 0.3, "one_sided", True)
            contracts.append(forward | {"strike": self.grid(10, 60)})
        for k, contract in enumerate(contracts):
            self.maybe(contract, 0.4, "at_negative_prices", False)
            self.base.setdefault("contract", []).append({"name": f"contract{k}"} | contract)

    def support(self, farm):
        contract = {"holder": farm["name"]}
        if self.chance(0.5):
            return contract | {"premium": self.choice([3, 30])}
        if self.chance(0.5):
            return contract | {"strike": self.grid(5, 50), "one_sided": True}
        dearest = largest(farm.get("price", 0)) + farm.get("variable_cost", 0)
        return contract | {"strike": max(0, dearest) + self.choice([0, 20])}
