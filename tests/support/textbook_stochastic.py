"""The textbook model's stochastic clearing: the day-ahead market and every outcome in one model."""

from textbook import Farm, Model, Problem, Store, Thermal, optimum, producers
from textbook_fleet import RENEWABLE_KINDS, at
from textbook_network import add_network
from textbook_real_time import add_last_resorts, bought_again, is_quick, outcomes
from textbook_reserve import add_requirements
from textbook_stages import (
    add_balancing,
    as_foreseen,
    fixed_requirements,
    hold_plant,
    needs_commitment,
)


def offering(data, scenario_of, periods):
    """A renewable that offers all it has in an outcome. One without scenarios has its forecast."""
    has = data.get("forecast_mw", data["max_mw"])
    if "scenarios" in data:
        has = data["scenarios"][scenario_of[data["name"]]]["mw"]
    low = [min(at(data.get("min_mw", 0), t), at(has, t)) for t in periods]
    scenarios = [{"probability": 1, "mw": has}]
    return data | {"scenarios": scenarios, "min_mw": low, "strategy": {"kind": "expected"}}


class Stochastic(Model):
    def __init__(self, case):
        super().__init__(as_foreseen(case))
        self.plants = {x.data["name"]: x for x in self.units + self.farms + self.stores}
        for level, spilled in (each for farm in self.farms for each in farm.lake):
            # A plan spills only from a full lake, or it could lower what real time must leave.
            full = self.integer()
            self.require(spilled <= spilled.ub * full)
            self.require(level >= level.ub * full)
        self.expected_cost = self.still_counted() + sum(
            probability * Recourse(self, scenario_of).offer_cost()
            for probability, scenario_of in outcomes(case, sees_actuals=False)
        )

    def still_counted(self):
        """Priced load's value, the cost of shifting, and the reserve that is not bought again."""
        hourly = 0
        loads = {load["name"]: load for load in self.case["load"]}
        for (name, t), served in self.served.items():
            hourly -= at(loads[name]["price"], t) * served
        for (name, _), away in self.moved_away.items():
            hourly += loads[name]["shift"].get("cost_per_mwh", 0) * away
        for product in self.products:
            if not product.data.get("real_time"):
                hourly += sum(self.reserve_cost(product, t) for t in self.periods)
        return self.h * hourly

    def reserve_cost(self, product, t):
        key = product.name, t
        awards = [x.awards for x in self.plants.values() if key in x.awards.mw]
        short = zip(product.steps(t), self.short[key], strict=True)
        return sum(x.price[key] * x.mw[key] for x in awards) + sum(x.price * mw for x, mw in short)

    def awarded_mw(self, load, t):
        key = load["name"], t
        return self.served.get(key, at(load["mw"], t)) + self.shift.get(key, 0)

    def optimum(self, most_shed_mwh):
        """The least expected cost, and the least offer cost that goes with it."""
        self.require(self.h * sum(self.shed.values()) <= most_shed_mwh)
        least = self.minimise(self.expected_cost)
        self.require(self.expected_cost <= least + 1e-6)
        return least, self.minimise(self.offer_cost())

    def expected_cost_of(self, schedule):
        for t in self.periods:
            for name, plant in self.plants.items():
                hold_plant(self, plant, schedule[name], t)
            for load in self.case["load"]:
                if "price" in load:
                    self.require(self.served[load["name"], t] == schedule[load["name"]]["mw"][t])
                if "shift" in load:
                    self.require(self.awarded_mw(load, t) >= schedule[load["name"]]["mw"][t])
        return self.minimise(self.expected_cost)


class Recourse(Problem):
    """Real time in one outcome, which knows its whole day, in the day-ahead market's model."""

    def __init__(self, ahead, scenario_of):
        super().__init__(ahead.case | {"reserve": bought_again(fixed_requirements(ahead.case))})
        self.pyomo = ahead.pyomo
        add_network(self)
        add_requirements(self)
        for t in self.periods:
            add_last_resorts(self, t, [(x, ahead.awarded_mw(x, t)) for x in self.case["load"]])
        for build, data in producers(self.case):
            if data["kind"] in RENEWABLE_KINDS:
                data = offering(data, scenario_of, self.periods)
            tie = {Thermal: self.tie_unit, Store: self.tie_store, Farm: self.tie_farm}[build]
            tie(build(self, data), ahead.plants[data["name"]])
        self.add_clearing()

    def tie_unit(self, unit, planned):
        for t in self.periods:
            self.costs.append(add_balancing(self, unit, planned.mw[t], t)[0])
            if needs_commitment(planned.model.case, unit.data):
                self.require(unit.on[t] >= planned.on[t])
                if not is_quick(self.case, unit.data):
                    self.require(unit.on[t] <= planned.on[t])

    def tie_store(self, store, planned):
        self.require(store.last_level == planned.last_level)

    def tie_farm(self, farm, planned):
        if "inflow_mw" in farm.data:
            self.require(farm.last_level >= planned.last_level)


def perfect_cost(case):
    """None if an outcome has no schedule."""
    case, total = as_foreseen(case), 0
    market = case["market"] | {"shortage": "price"}
    for probability, scenario_of in outcomes(case, sees_actuals=False):
        known = {
            kind: [offering(x, scenario_of, range(market["periods"])) for x in case.get(kind, [])]
            for kind in RENEWABLE_KINDS
        }
        cost = optimum(case | known | {"market": market})
        if cost is None:
            return None
        total += probability * cost
    return total
