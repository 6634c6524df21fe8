"""Best profits and the dual value L, from one naive model for each participant.

Prices are the `prices` object of a result, and a schedule is its `schedule`.
"""

from collections import namedtuple

import pyomo.environ as pyo
from textbook import ROUNDING, Farm, Problem, Thermal, add_demand, demand_values, producers
from textbook_network import add_network, branches, node_of
from textbook_reserve import awarded, requirement_values

HIGHEST_PRICE = 1e6  # boxes the search for the maximum of L, which fails if the box matters
MOST_ROUNDS = 500

# One producer's whole day: its offered cost, and its MW by row.
Plan = namedtuple("Plan", "cost mw")


class Part(Problem):
    """Some of the market on its own, free to sell what it likes at given prices."""

    def __init__(self, case, add, *data):
        super().__init__(case)
        self.participant = add(self, *data)
        self.best_profits = {}  # by prices
        if isinstance(self.participant, Thermal):
            self.participant.awards.withhold_unneeded()

    def best_plan(self, prices):
        self.minimise(self.loss(prices))
        self.result.solution_loader.load_vars()
        mw = {row: pyo.value(sum(terms)) for row, terms in self.rows.items() if terms}
        return Plan(pyo.value(self.offer_cost()), mw)

    def profit(self, plan, prices):
        return self.h * sum(prices[row] * mw for row, mw in plan.mw.items()) - plan.cost

    def best_profit(self, prices):
        by_row = self.by_row(prices)
        key = tuple(by_row.values())
        if key not in self.best_profits:
            self.best_profits[key] = -self.minimise(self.loss(by_row))
        return self.best_profits[key]


def scheduled_plan(case, build, data, schedule):
    """A producer's schedule with its offered cost, which is None if it breaks a limit."""
    part, own = Part(case, build, data), schedule[data["name"]]
    mw = {(node_of(case, data), t): own["mw"][t] for t in part.periods}
    for product in part.products:
        names = [each.name for each in part.products if product.name in each.meets]
        mw |= {(product.place, t): sum(awarded(own, x, t) for x in names) for t in part.periods}
    if build is Thermal:
        for t in part.periods:
            part.require(part.participant.on[t] == own["on"][t])
    for row, value in mw.items():
        part.require(sum(part.rows[row]) + part.variable(-ROUNDING, ROUNDING) == value)
    return Plan(part.minimise(part.offer_cost()), mw)


class Dual:
    def __init__(self, case):
        self.case = case
        self.producers = {data["name"]: Part(case, build, data) for build, data in producers(case)}
        self.demand = Part(case, add_demand)
        self.network = Part(case, add_network)

    def best_profits(self, prices):
        return {name: part.best_profit(prices) for name, part in self.producers.items()}

    def best_rent(self, prices):
        """Less what its overloads cost."""
        return self.network.best_profit(prices) if branches(self.case) else 0

    def value(self, prices):
        """L. Demand's profit is less what firm load and the reserve requirement cost."""
        others = self.demand.best_profit(prices) + self.best_rent(prices)
        return -sum(self.best_profits(prices).values()) - others

    def scheduled_plans(self, schedule):
        return {
            data["name"]: scheduled_plan(self.case, build, data, schedule)
            for build, data in producers(self.case)
        }

    def profits(self, plans, prices):
        by_row = self.demand.by_row(prices)
        return {name: self.producers[name].profit(plan, by_row) for name, plan in plans.items()}

    def demand_lost_opportunity(self, output):
        """That of the loads, the shortage variables and any surplus of reserve together."""
        prices = output["prices"]
        best = self.demand.best_profit(prices)
        reserve = requirement_values(self.demand, output["schedule"])
        for variable, scheduled in [*demand_values(self.demand, output), *reserve]:
            variable.set_value(scheduled, skip_validation=True)
        return best + pyo.value(self.demand.loss(self.demand.by_row(prices)))

    def maximum(self):
        """The greatest L of a feasible case."""
        return self.generate_columns(Master(self.case))[0]

    def prices_nearest_zero(self):
        """The convex hull prices that the rule for ties picks, by row."""
        master = Master(self.case)
        master.break_ties()
        return self.generate_columns(master)[1]

    def generate_columns(self, master):
        for _ in range(MOST_ROUNDS):
            bound, prices = master.solve()
            better = [master.offer(name, self.producers[name], prices) for name in master.plans]
            if not any(better):
                assert max(pyo.value(mw) for mw in master.outside) < ROUNDING
                return bound, prices
        raise RuntimeError("column generation did not converge")


class Master(Problem):
    """The market in which each thermal unit and store may mix the whole days found so far."""

    def __init__(self, case):
        super().__init__(case)
        add_demand(self)
        add_network(self)
        self.plans, self.weights = {}, {}
        for build, data in producers(case):
            if build is Farm:
                Farm(self, data)
            else:
                self.plans[data["name"]], self.weights[data["name"]] = [], []
        self.outside = [self.trade_outside(row, sign) for row in self.rows for sign in (1, -1)]

    def trade_outside(self, row, sign):
        """Keeps the master feasible until it has enough plans."""
        mw = self.variable(0, None)
        self.rows[row].append(sign * mw)
        self.costs.append(self.h * HIGHEST_PRICE * mw)
        return mw

    def offer(self, name, part, prices):
        """Add the producer's best plan if it beats all that are known, and say whether it did."""
        plan = part.best_plan(prices)
        profit = part.profit(plan, prices)
        if any(part.profit(known, prices) > profit - 1e-5 for known in self.plans[name]):
            return False
        weight = self.variable(0, None)
        self.plans[name].append(plan)
        self.weights[name].append(weight)
        self.costs.append(plan.cost * weight)
        for row, mw in plan.mw.items():
            if abs(mw) > 1e-9:
                self.rows[row].append(mw * weight)
        return True

    def solve(self):
        """The least cost, which bounds L from above, and the prices by row."""
        self.pyomo.clearing.clear()
        constraints = self.add_clearing()
        for weights in filter(None, self.weights.values()):
            self.pyomo.clearing.add(sum(weights) == 1)
        bound = self.minimise(self.offer_cost())
        self.result.solution_loader.load_vars()
        duals = self.result.solution_loader.get_duals()
        return bound, {row: duals[each] / self.h for row, each in constraints.items()}
