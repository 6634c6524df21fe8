"""What a given schedule truly costs and emits, and what its contracts pay, by plain arithmetic."""

from textbook import KINDS, ROUNDING, Farm, Problem, ThermalOffer
from textbook_fleet import (
    RENEWABLE_KINDS,
    at,
    carbon_price,
    contracts_of,
    fuel_of,
    heat_rates,
    restated,
    stepped,
)


def accounts(case, output):
    """Each producer's `cost`, `co2_t`, `carbon_cost` and `contracts`, given a result."""
    return {
        data["name"]: Account(case, kind, restated(case, kind, data), output).totals()
        for kind in KINDS
        for data in case.get(kind, [])
    }


def filled(blocks, key, mw, t):
    """The sum of `key` over the first `mw` of blocks that begin at 0."""
    total = start = 0
    for block in blocks:
        total += at(block[key], t) * max(0, min(mw, block["up_to_mw"]) - start)
        start = block["up_to_mw"]
    return total


class Account:
    def __init__(self, case, kind, data, output):
        self.case, self.kind, self.data, self.output = case, kind, data, output
        self.model = Problem(case)
        self.h = self.model.h
        self.own = output["schedule"][data["name"]]

    def totals(self):
        periods = self.model.periods
        costs, tonnes = zip(*map(self.cost_and_tonnes, periods), strict=True)
        contracts = contracts_of(self.case, self.kind, self.data)
        return {
            "cost": sum(costs),
            "co2_t": sum(tonnes),
            "carbon_cost": sum(tonnes[t] * carbon_price(self.case, t) for t in periods),
            "contracts": sum(self.payment(each, t) for each in contracts for t in periods),
        }

    def cost_and_tonnes(self, t):
        data, mwh = self.data, self.h * self.own["mw"][t]
        if self.kind == "thermal":
            burnt = self.fuel_burnt(t) * fuel_of(self.case, data).get("co2_t", 0)
            return self.thermal_cost(t), burnt + mwh * data.get("co2_t_per_mwh", 0)
        if self.kind == "storage":
            return abs(mwh) * data["generate_cost_per_mwh" if mwh > 0 else "pump_cost_per_mwh"], 0
        if self.kind in RENEWABLE_KINDS:
            return self.h * self.delivered_mw(t) * data.get("variable_cost", 0), 0
        return mwh * data["tariff"][t], mwh * data.get("co2_t_per_mwh", 0)

    def hours_off_before(self, t):
        """0 if the unit was on in the period before."""
        for earlier in reversed(range(t)):
            if self.own["on"][earlier]:
                return (t - 1 - earlier) * self.h
        return t * self.h + max(0, -ThermalOffer(self.model, self.data).initial_hours)

    def thermal_cost(self, t):
        data, mw, off_hours = self.data, self.own["mw"][t], self.hours_off_before(t)
        offer = ThermalOffer(self.model, data)
        if not self.own["on"][t]:
            return 0 if off_hours else offer.stop_cost[t]
        if "cost" in data:
            hourly = data["cost"]["a"][t] + data["cost"]["b"][t] * mw + data["cost"]["c"] * mw**2
        else:
            hourly = data["no_load_cost"][t] + filled(data["blocks"], "price", mw, t)
        return self.h * hourly + (offer.start_cost(t, off_hours) if off_hours else 0)

    def fuel_burnt(self, t):
        data, off_hours = self.data, self.hours_off_before(t)
        if not self.own["on"][t]:
            return 0
        running = filled(heat_rates(self.case, data), "rate", self.own["mw"][t], t)
        start = stepped(data.get("start_fuel", 0), "fuel", off_hours) if off_hours else 0
        return self.h * (data.get("no_load_fuel", 0) + running) + start

    def delivered_mw(self, t):
        farm, scheduled = Farm(self.model, self.data), self.own["mw"][t]
        curtailed = scheduled < farm.offered(t) - ROUNDING
        outcomes = farm.outcomes(t)
        return sum(share * (min(mw, scheduled) if curtailed else mw) for share, mw in outcomes)

    def payment(self, contract, t):
        energy = self.output["prices"]["energy"]
        price = energy[self.data.get("bus", "system")][t]
        if "mw" not in contract and self.output["pricing"] == "pay-as-bid":
            price = self.data["price"][t]
        if price < -ROUNDING and not contract.get("at_negative_prices", True):
            return 0
        per_mwh = contract["premium"] if "premium" in contract else contract["strike"] - price
        if contract.get("one_sided"):
            per_mwh = max(0, per_mwh)
        mw = at(contract["mw"], t) if "mw" in contract else self.delivered_mw(t)
        return self.h * mw * per_mwh
