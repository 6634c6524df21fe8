"""The seeded cases again, with hydro reservoirs, imports, storage reserve and cooling curves."""

from random_cases import CaseMaker, random_case, random_network_case


def random_plants_case(seed, objective="cost"):
    networked = objective == "cost" and seed % 3 == 0
    case = random_network_case(seed) if networked else random_case(seed, objective)
    return PlantMaker(seed, case).extended()


class PlantMaker(CaseMaker):
    def __init__(self, seed, case):
        super().__init__(f"plants-{seed}", case["market"].get("objective", "cost"))
        self.base, self.h = case, case["market"]["period_minutes"] / 60
        self.periods = self.length = case["market"]["periods"]

    def extended(self):
        case = self.base
        case.setdefault("reserve", {"mw": self.series(lambda: self.grid(0, 30))})
        case["hydro"] = [self.placed(self.hydro(f"H{k}")) for k in range(self.randint(0, 2))]
        case["interconnector"] = [self.placed(self.cable("I"))] * self.chance(0.6)
        case["storage"] = [self.placed(self.watered(self.store("S")))] * self.chance(0.7)
        for unit in case["thermal"]:
            cooling = {"cost": self.choice([50, 400]), "hours": self.h * self.choice([1, 2.5])}
            self.maybe(unit, 0.3, "start_cooling", cooling)
        return case

    def placed(self, plant):
        plant["bus"] = self.choice(self.base["thermal"] + self.base["load"]).get("bus", "system")
        if self.chance(0.7):
            plant["reserve_max_mw"] = self.choice([5, 15, 100])
            self.maybe(plant, 0.6, "reserve_price", self.grid(0, 6, 1))
            if "initial_mwh" in plant:
                self.maybe(plant, 0.6, "reserve_hours", self.h * self.choice([0.5, 1, 3]))
        return plant

    def hydro(self, name):
        most = self.series(lambda: self.grid(10, 40))
        plant = {"name": name, "max_mw": 40, "forecast_mw": most}
        self.maybe(plant, 0.2, "min_mw", 5)
        self.maybe(plant, 0.3, "price", self.choice([-5, 10, 30]))
        self.maybe(plant, 0.4, "energy_budget_mwh", self.h * self.grid(0, 20 * self.periods))
        if self.chance(0.7):
            plant["inflow_mw"] = self.series(lambda: self.grid(0, 30))
            if self.chance(0.8):
                self.add_levels(plant)
        return plant

    def cable(self, name):
        plant = {"name": name, "max_mw": self.series(lambda: self.grid(5, 40))}
        self.maybe(plant, 0.2, "min_mw", self.series(lambda: self.grid(0, 5)))
        return plant | {"tariff": self.series(lambda: self.grid(-10, 60))}

    def watered(self, store):
        self.maybe(store, 0.35, "leakage_per_hour", self.choice([0.01, 0.1]))
        if self.chance(0.4):
            store["lower_initial_mwh"] = self.h * self.grid(30, 50)
            self.maybe(store, 0.7, "lower_min_mwh", self.h * 10)
            self.maybe(store, 0.7, "lower_max_mwh", store["lower_initial_mwh"] + self.h * 20)
        return store
