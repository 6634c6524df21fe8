"""A naive unit-commitment model, written from the documented rules alone, as a test oracle.

It shares no code with poolmarket and is deliberately not tightened. A case is the dict that
tomllib gives for a case file, with `market.periods` set and without file references.
Periods count from 0 here.
"""

import math
from collections import namedtuple
from itertools import pairwise, product

import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs
from textbook_fleet import RENEWABLE_KINDS, at, restated, stepped
from textbook_network import add_network, node_of, nodes
from textbook_reserve import ROUNDING, Awards, add_requirements, awarded, duals, products

PRICE_SETTING_MW = 0.001
TIE_MW = 0.002  # far below any slack in a small case, and far above the solver's tolerance
KINDS = ("thermal", *RENEWABLE_KINDS, "interconnector", "storage")
SOLVER_OPTIONS = {
    "presolve": "off",  # so that a fault in presolve cannot hit the product and the oracle alike
    "output_flag": False,
    "mip_rel_gap": 0,
    "mip_abs_gap": 0,
    "mip_feasibility_tolerance": 1e-8,  # what leaks past a big-M must stay far below 0.001 MW
    "mip_heuristic_run_feasibility_jump": False,  # it takes longer than solving models this small
}

Block = namedtuple("Block", "start end price")
# An offer that may set a highest-offer price: `used` is 1 wherever `mw` is above zero.
Candidate = namedtuple("Candidate", "price used mw")


def optimum(case):
    """The least offer cost, or the greatest producer benefit; None if the case is infeasible."""
    model = Model(case)
    if model.market.get("objective") == "producer-benefit":
        loss = model.minimise(-producer_benefit(model))
        return None if loss is None else -loss
    return model.minimise(model.offer_cost())


def price_error(case, output):
    """The duality gap that `output`'s prices leave in the LP with its integers fixed.

    It is 0 exactly when they are valid marginal prices, and infinite if that LP is infeasible.
    """
    return marginal_model(case, output["schedule"]).duality_gap(output["prices"])


def marginal_model(case, schedule):
    model = Model(case)
    fix_integers(model, schedule)
    for unit in model.units:
        # The others stay, to show up a price that nobody should pay.
        if any(price < 0 for price in unit.awards.price.values()):
            unit.awards.withhold_unneeded()
    return model


def prices_nearest_zero(case, schedule):
    """The marginal prices that the rule for ties picks, by row."""
    model = marginal_model(case, schedule)
    model.break_ties()
    model.pyomo.clearing.clear()
    constraints = model.add_clearing()
    model.minimise(model.offer_cost())
    found = model.result.solution_loader.get_duals()
    return {row: found[each] / model.h for row, each in constraints.items()}


def producers(case):
    """The class that models each producer, and its restated data."""
    classes = dict.fromkeys(KINDS, Farm) | {"thermal": Thermal, "storage": Store}
    return [(classes[k], restated(case, k, data)) for k in KINDS for data in case.get(k, [])]


class Problem:
    """An empty model, to which participants add their limits, costs and what they supply."""

    def __init__(self, case):
        self.case = case
        self.market = case["market"]
        self.periods = range(self.market["periods"])
        self.h = self.market.get("period_minutes", 60) / 60
        self.nodes = nodes(case)
        self.products = products(case)
        self.places = self.nodes + [each.place for each in self.products]

        self.solver = Highs()
        self.pyomo = pyo.ConcreteModel()
        self.pyomo.x = pyo.VarList()
        self.pyomo.limits = pyo.ConstraintList()
        self.pyomo.clearing = pyo.ConstraintList()
        self.pyomo.objective = pyo.Objective(expr=0)

        self.costs, self.reserve_costs = [], []
        # Each row is a node or a product, and a period. Clearing makes its terms sum to zero.
        self.rows = {(place, t): [] for place in self.places for t in self.periods}

    def supply(self, data, t, mw):
        self.rows[node_of(self.case, data), t].append(mw)

    def add_clearing(self):
        """The constraints, by row."""
        clearing = self.pyomo.clearing
        return {row: clearing.add(sum(terms) == 0) for row, terms in self.rows.items()}

    def break_ties(self):
        """Let each row miss by a little times its weight: the dual pays that for each |price|."""
        for k, (t, place) in enumerate(product(self.periods, self.places), 1):
            leeway = TIE_MW * (1 + math.sin(k) / 100)
            self.rows[place, t].append(self.variable(-leeway, leeway))

    def by_row(self, prices):
        """The `prices` of a result, keyed like `rows`."""
        energy = prices["energy"]
        if len(self.nodes) == 1:
            energy = {self.nodes[0]: next(iter(energy.values()))}
        lists = energy | duals(self.products, prices.get("reserve"))
        return {(place, t): self.series(lists[place])[t] for place, t in self.rows}

    def loss(self, prices):
        """Offered cost less revenue, at prices by row."""
        sales = (prices[row] * mw for row, terms in self.rows.items() for mw in terms)
        return self.offer_cost() - self.h * sum(sales)

    def duality_gap(self, prices):
        primal = self.minimise(self.offer_cost())
        if primal is None:
            return math.inf
        self.pyomo.clearing.deactivate()
        return primal - self.minimise(self.loss(self.by_row(prices)))

    def offer_cost(self):
        return sum(self.costs) + sum(self.reserve_costs)

    def series(self, value):
        return [at(value, t) for t in self.periods]

    def whole_periods(self, hours):
        return math.ceil(max(0, hours) / self.h - 1e-9)

    def variable(self, low, high, domain=pyo.Reals):
        x = self.pyomo.x.add()
        x.domain = domain
        x.bounds = (low, high)
        return x

    def integer(self, high=1):
        return self.variable(0, high, pyo.Integers)

    def require(self, relation):
        if relation is not True:  # as when it limits a sum of no awards
            self.pyomo.limits.add(relation)

    def minimise(self, expression):
        self.pyomo.objective.set_value(expression)
        self.result = self.solver.solve(
            self.pyomo,
            solver_options=SOLVER_OPTIONS,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
        ending = self.result.termination_condition
        if ending == TerminationCondition.convergenceCriteriaSatisfied:
            return self.result.incumbent_objective
        if ending == TerminationCondition.provenInfeasible:
            return None
        raise RuntimeError(f"the textbook model ended with {ending}")


class Model(Problem):
    """All the constraints of a case, and the terms from which either objective is summed."""

    def __init__(self, case):
        super().__init__(case)
        add_demand(self)
        add_network(self)
        built = [build(self, data) for build, data in producers(case)]
        self.units, self.farms, self.stores = (
            [each for each in built if isinstance(each, kind)] for kind in (Thermal, Farm, Store)
        )
        self.add_clearing()


def firm_loads(case):
    return [load for load in case.get("load", []) if "price" not in load]


def firm_load(model, t):
    return sum(model.series(load["mw"])[t] for load in firm_loads(model.case))


def add_demand(model):
    """Loads, the reserve requirement and the shortage of either."""
    model.served, model.shed = {}, {}
    model.shift, model.moved_away = {}, {}
    add_loads(model)
    add_shedding(model)
    add_requirements(model)


def shed_mw(model, output, load, t):
    """A shiftable load, of which a case has at most one, sheds what the others do not."""
    if "shift" not in load:
        return at(load["mw"], t) - output["schedule"][load["name"]]["mw"][t]
    others = [each for each in firm_loads(model.case) if "shift" not in each]
    return output["unserved_mw"][t] - sum(shed_mw(model, output, each, t) for each in others)


def demand_values(model, output):
    """Each variable of the loads, with the value that a result gives it."""
    schedule = output["schedule"]
    for (name, t), served in model.served.items():
        yield served, schedule[name]["mw"][t]
    for (node, t), shed in model.shed.items():
        yield shed, sum(shed_mw(model, output, x, t) for x in firm_loads_at(model.case, node))
    for (name, t), shift in model.shift.items():
        load = next(each for each in model.case["load"] if each["name"] == name)
        mw = schedule[name]["mw"][t] + shed_mw(model, output, load, t) - at(load["mw"], t)
        yield shift, mw
        yield model.moved_away[name, t], max(0, -mw)


def add_loads(model):
    for load in model.case.get("load", []):
        for t, mw in enumerate(model.series(load["mw"])):
            served = mw
            if "price" in load:
                served = model.served[load["name"], t] = model.variable(0, mw)
                model.costs.append(-model.h * at(load["price"], t) * served)
            model.supply(load, t, -served)
        if "shift" in load:
            add_shift(model, load)


def most_moved_away(load, t):
    return min(at(load["mw"], t), at(load["shift"]["down_mw"], t)) if "shift" in load else 0


def add_shift(model, load):
    name, terms = load["name"], load["shift"]
    for t in model.periods:
        most = most_moved_away(load, t)
        shift = model.shift[name, t] = model.variable(-most, at(terms["up_mw"], t))
        away = model.moved_away[name, t] = model.variable(0, most)
        model.require(away >= -shift)
        model.supply(load, t, -shift)
        model.costs.append(model.h * terms.get("cost_per_mwh", 0) * away)
    window = model.whole_periods(terms.get("window_hours", 24))
    for first in model.periods[::window]:
        model.require(sum(model.shift[name, t] for t in model.periods[first:][:window]) == 0)


def firm_loads_at(case, node):
    return [load for load in firm_loads(case) if node_of(case, load) == node]


def add_shedding(model):
    allowed = model.market.get("shortage") == "price"
    for node, t in product(model.nodes, model.periods):
        loads = firm_loads_at(model.case, node)
        sheddable = sum(max(0, at(load["mw"], t)) - most_moved_away(load, t) for load in loads)
        shed = model.shed[node, t] = model.variable(0, sheddable if allowed else 0)
        model.rows[node, t].append(shed)
        model.costs.append(model.h * model.market.get("price_cap", 10000) * shed)


def quadratic_offer(data, t, low, top):
    a, b, c = (at(data["cost"][key], t) for key in "abc")

    def cost(mw):
        return a + b * mw + c * mw**2

    if top - low < ROUNDING:
        return cost(low), [Block(low, low, b + 2 * c * top)]
    count = data.get("segments", 3)
    ends = [low + (top - low) * k / count for k in range(count + 1)]
    spans = pairwise(ends)
    return cost(low), [Block(p, q, (cost(q) - cost(p)) / (q - p)) for p, q in spans]


def block_offer(data, t, low, top, markup):
    at_minimum, blocks, start = data["no_load_cost"][t], [], 0
    for block in data["blocks"]:
        end, price = block["up_to_mw"], block["price"][t]
        if abs(end - top) < ROUNDING:
            end = top
        at_minimum += markup * price * max(0, min(end, low) - start)
        blocks.append(Block(start, end, price))
        start = end
    return at_minimum, blocks


class ThermalOffer:
    """What a unit's data mean, before any variable is made."""

    def __init__(self, model, data):
        self.model, self.data = model, data
        self.low = data.get("min_mw", 0)
        self.high = model.series(data["max_mw"])
        self.top = data.get("top_mw", max(self.high))  # a forced outage leaves the offer as it was
        self.available = [mw > 0 and mw > self.low - ROUNDING for mw in self.high]
        self.big = self.top + data.get("initial_mw", 0)
        self.initial_hours = data.get("initial_hours", -math.inf)
        self.must_run = model.series(data.get("must_run", False))
        self.stop_cost = model.series(data.get("stop_cost", 0))
        self.cost_at_minimum, self.price_at_minimum = [], []
        self.blocks, self.reserve_price_by_share = [], []
        for t in model.periods:
            self.read_offer(t)

    def read_offer(self, t):
        """The hourly cost at the minimum, the blocks above it, and the reserve price."""
        data = self.data
        markup = data.get("strategy", {}).get("factor", 1)
        if "cost" in data:
            at_minimum, blocks = quadratic_offer(data, t, self.low, self.top)
        else:
            at_minimum, blocks = block_offer(data, t, self.low, self.top, markup)
        above = [block for block in blocks if block.end > self.low + ROUNDING]
        self.cost_at_minimum.append(at_minimum)
        self.blocks.append([Block(max(p, self.low), q, markup * price) for p, q, price in above])
        self.price_at_minimum.append(markup * (above[0] if above else blocks[-1]).price)
        by_share = data.get("reserve_price_share", 0) * max(block.price for block in blocks)
        self.reserve_price_by_share.append(by_share)

    def periods_owed(self):
        """How long the unit must keep the state it had before the day."""
        key = "min_up_hours" if self.initial_hours > 0 else "min_down_hours"
        return self.model.whole_periods(self.data.get(key, 0) - abs(self.initial_hours))

    def start_cost(self, t, off_hours):
        data = self.data
        cooling = data.get("start_cooling", {"cost": 0, "hours": 1})
        cooled = 1 - math.exp(-off_hours / cooling["hours"])
        money = at(stepped(data.get("start_cost", 0), "cost", off_hours), t)
        fuel = stepped(data.get("start_fuel", 0), "fuel", off_hours)
        return money + fuel * data["fuel_cost"][t] + cooling["cost"] * cooled

    def needs_no_commitment(self):
        model, data = self.model, self.data
        steps = [
            data[key] for key in ("start_cost", "start_fuel") if isinstance(data.get(key), list)
        ]
        off_hours = [0] + [step["off_hours"] for each in steps for step in each]
        start_costs = [self.start_cost(t, hours) for t in model.periods for hours in off_hours]
        fixed_costs = self.cost_at_minimum + start_costs + self.stop_cost
        times = [data.get(key, 0) for key in ("min_up_hours", "min_down_hours")]
        limits = [data.get(f"ramp_{way}_mw_per_hour", math.inf) * model.h for way in ("up", "down")]
        limits += [data.get(key, math.inf) for key in ("start_max_mw", "stop_max_mw")]
        return (
            not any([self.low, *fixed_costs, self.periods_owed()])
            and "start_cooling" not in data
            and model.whole_periods(max(times)) <= 1
            and min(limits) >= self.top
        )

    def on_for_pricing(self, own):
        """A unit that needs no commitment is available, unless it stands by or rests first."""
        if not self.needs_no_commitment():
            return own["on"]
        on = list(self.available)
        for t in self.model.periods:
            if not own["on"][t] and any(awarded(own, x.name, t) > ROUNDING for x in self.offline()):
                for resting in [*self.rest_before(t), t]:
                    on[resting] = False
        return on

    def offline(self):
        """The products for which the unit starts soon enough."""
        start_minutes = self.data.get("start_minutes", math.inf)
        chosen = [x for x in self.model.products if x.data.get("offline")]
        return [x for x in chosen if x.minutes >= start_minutes and x.is_offered_by(self.data)]

    def rest_before(self, t):
        """The periods in which it must have been off, to stand by in this one."""
        return range(max(0, t - self.model.whole_periods(self.data.get("min_down_hours", 0))), t)

    def standby_mw(self, t):
        """The most that it can hold while off, if it was off in `rest_before`."""
        longest_rest = t * self.model.h + max(0, -self.initial_hours)
        if not self.available[t] or longest_rest < self.data.get("min_down_hours", 0) - 1e-9:
            return 0
        return min(self.data.get("start_max_mw", math.inf), self.high[t])

    def deliverable_mw(self):
        """Each direction and number of minutes, with how far the unit ramps in that time."""
        for each in self.model.products:
            ramp = self.data.get(f"ramp_{each.direction}_mw_per_hour", math.inf)
            if ramp < math.inf and each.minutes < math.inf:
                yield each.direction, each.minutes, ramp * each.minutes / 60

    def falls_at(self, t, k):
        return k > 0 and self.blocks[t][k].price < self.blocks[t][k - 1].price - ROUNDING


class Thermal(ThermalOffer):
    def __init__(self, model, data):
        super().__init__(model, data)
        self.on = [model.integer(int(available)) for available in self.available]
        self.mw = [model.variable(0, mw) for mw in self.high]
        self.awards = Awards(model, data, model.periods, self.reserve_price_by_share)
        self.standby = [self.add_standby(t) for t in model.periods]
        self.reserve = [self.spinning("up", t) for t in model.periods]
        self.fill = [
            [model.variable(0, block.end - block.start) for block in own] for own in self.blocks
        ]
        self.used = [[model.integer() for _ in own] for own in self.blocks]

        self.add_initial_state()
        for t in model.periods:
            self.add_output(t)
            self.add_reserve_limits(t)
            self.add_blocks(t)
            self.add_minimum_times(t)
            self.add_ramps(t)
            self.add_start_and_stop_limits(t)
            self.add_start_cost(t)
            self.add_stop_cost(t)

    def was_on(self, t):
        return self.on[t - 1] if t > 0 else int(self.initial_hours > 0)

    def until_outage(self, first, count):
        for t in self.model.periods[first : first + count]:
            if not self.available[t]:
                return
            yield t

    def add_initial_state(self):
        model, data = self.model, self.data
        if self.initial_hours > 0:
            for t in self.until_outage(0, self.periods_owed()):
                model.require(self.on[t] == 1)
        else:
            for t in model.periods[: self.periods_owed()]:
                model.require(self.on[t] == 0)
        held = data.get("initial_mw", 0) + data.get("initial_reserve_mw", 0)
        if held > data.get("stop_max_mw", math.inf) + ROUNDING and self.available[0]:
            model.require(self.on[0] == 1)

    def add_standby(self, t):
        """The part of each product's award that is held while off."""
        model, most = self.model, self.standby_mw(t)
        standby = {each: model.variable(0, most) for each in self.offline()}
        for each, mw in standby.items():
            model.require(mw <= self.awards.mw[each.name, t])
        if standby:
            for resting in [*self.rest_before(t), t]:
                model.require(sum(standby.values()) <= most * (1 - self.on[resting]))
        return standby

    def spinning(self, direction, t, minutes=math.inf):
        """The awards that are held while on."""
        standby = self.standby[t] if direction == "up" else {}
        off = sum(mw for each, mw in standby.items() if each.minutes <= minutes)
        return self.awards.total(direction, t, minutes) - off

    def add_reserve_limits(self, t):
        self.model.require(self.mw[t] - self.spinning("down", t) >= self.low * self.on[t])
        for direction, minutes, most in self.deliverable_mw():
            self.model.require(self.spinning(direction, t, minutes) <= most)

    def add_output(self, t):
        model = self.model
        model.require(self.mw[t] == self.low * self.on[t] + sum(self.fill[t]))
        model.require(self.mw[t] + self.reserve[t] <= self.high[t] * self.on[t])
        if self.must_run[t] and self.available[t]:
            model.require(self.on[t] == 1)
        model.supply(self.data, t, self.mw[t])
        model.costs.append(model.h * self.cost_at_minimum[t] * self.on[t])

    def add_blocks(self, t):
        model, fill, used = self.model, self.fill[t], self.used[t]
        for k, block in enumerate(self.blocks[t]):
            model.require(fill[k] <= fill[k].ub * used[k])
            if k > 0:
                model.require(fill[k - 1] >= fill[k - 1].ub * used[k])
            model.costs.append(model.h * block.price * fill[k])

    def min_up_hours(self, start):
        return self.data.get("min_up_hours", 0)

    def add_minimum_times(self, t):
        model = self.model
        change = self.on[t] - self.was_on(t)
        up = model.whole_periods(self.min_up_hours(t))
        down = model.whole_periods(self.data.get("min_down_hours", 0))
        for later in self.until_outage(t, up):
            model.require(self.on[later] >= change)
        for later in model.periods[t : t + down]:
            model.require(1 - self.on[later] >= -change)

    def add_ramps(self, t):
        model, data = self.model, self.data
        if t == 0 and "initial_mw" not in data:
            return
        before = self.mw[t - 1] if t > 0 else data["initial_mw"]
        unless_off = self.big * (2 - self.on[t] - self.was_on(t))
        if "ramp_up_mw_per_hour" in data:
            rise = self.mw[t] + self.reserve[t] - before
            model.require(rise <= data["ramp_up_mw_per_hour"] * model.h + unless_off)
        if "ramp_down_mw_per_hour" in data:
            fall = before - self.mw[t] + self.spinning("down", t) - self.excused_fall_mw(t)
            model.require(fall <= data["ramp_down_mw_per_hour"] * model.h + unless_off)

    def excused_fall_mw(self, t):
        """How far the ramp and the stop limit give way on the way into this period."""
        return 0

    def add_start_and_stop_limits(self, t):
        model, data = self.model, self.data
        held = self.mw[t] + self.reserve[t]
        if "start_max_mw" in data:
            model.require(held <= data["start_max_mw"] + self.big * self.was_on(t))
        if "stop_max_mw" in data and t + 1 in model.periods:
            most = data["stop_max_mw"] + self.excused_fall_mw(t + 1)
            model.require(held <= most + self.big * self.on[t + 1])

    def add_start_cost(self, t):
        """One row for each exact length of the stop, so that later steps may also be cheaper."""
        model = self.model
        cost = model.variable(0, None)
        model.costs.append(cost)
        for stop in range(t):
            pattern = self.was_on(stop) - sum(self.on[stop:t]) + self.on[t] - 1
            model.require(cost >= self.start_cost(t, (t - stop) * model.h) * pattern)
        if self.initial_hours <= 0:
            first_start = self.on[t] - sum(self.on[:t])
            off_hours = t * model.h - self.initial_hours
            model.require(cost >= self.start_cost(t, off_hours) * first_start)

    def add_stop_cost(self, t):
        if self.stop_cost[t]:
            stops = self.model.variable(0, 1)
            self.model.require(stops >= self.was_on(t) - self.on[t])
            self.model.costs.append(self.stop_cost[t] * stops)

    def fix(self, schedule):
        for t, on in enumerate(self.on_for_pricing(schedule)):
            pin(self.on[t], on)
            # Only a fall in price needs a decision: rising blocks fill in order by themselves.
            for k, block in enumerate(self.blocks[t]):
                if self.falls_at(t, k):
                    pin(self.used[t][k], schedule["mw"][t] > block.start + ROUNDING)

    def energy_candidates(self, t):
        if self.low > 0:
            yield Candidate(self.price_at_minimum[t], self.on[t], self.mw[t])
        for block, used, fill in zip(self.blocks[t], self.used[t], self.fill[t], strict=True):
            yield Candidate(block.price, used, fill)


def best_quantity(outcomes, low, high, imbalance):
    surplus = imbalance.get("surplus_factor", 0.5)
    shortfall = imbalance.get("shortfall_factor", 1.5)

    def income(sale):
        return sale + sum(
            probability * (surplus * max(mw - sale, 0) - shortfall * max(sale - mw, 0))
            for probability, mw in outcomes
        )

    corners = [low, high] + [mw for _, mw in outcomes if low < mw < high]
    best = max(map(income, corners))
    return min(sale for sale in corners if income(sale) >= best - 1e-9)


def add_plant_reserve(model, data):
    """The awards of any plant but a thermal unit, and their upward and downward sums by period."""
    awards = Awards(model, data, model.periods)
    awards.withhold_unneeded()
    up, down = ([awards.total(way, t) for t in model.periods] for way in ("up", "down"))
    return awards, up, down


class Farm:
    def __init__(self, model, data):
        self.model, self.data = model, data
        self.price = model.series(data.get("tariff", data.get("price", 0)))
        self.low = model.series(data.get("min_mw", 0))
        self.mw = [model.variable(self.low[t], self.offered(t)) for t in model.periods]
        for t in model.periods:
            model.supply(data, t, self.mw[t])
            model.costs.append(model.h * self.price[t] * self.mw[t])
        self.awards, self.reserve, self.reserve_down = add_plant_reserve(model, data)
        for t in model.periods:
            model.require(self.mw[t] - self.reserve_down[t] >= self.low[t])
            model.require(self.mw[t] + self.reserve[t] <= self.offered(t))
        if "energy_budget_mwh" in data:
            model.require(model.h * sum(self.mw) <= data["energy_budget_mwh"])
        self.lake = []  # each period's level, and the MWh spilled
        if "inflow_mw" in data:
            self.add_lake()

    def add_lake(self):
        model, data = self.model, self.data
        before, least = data.get("initial_mwh", 0), data.get("energy_min_mwh", 0)
        for t, inflow in enumerate(model.series(data["inflow_mw"])):
            level, spilled = (
                model.variable(least, data.get("energy_max_mwh", 0)),
                model.variable(0, 1e4),
            )
            model.require(level == before + model.h * (inflow - self.mw[t]) - spilled)
            model.require(data.get("reserve_hours", 1) * self.reserve[t] <= level + spilled - least)
            self.lake.append((level, spilled))
            before = self.last_level = level
        model.require(level >= data.get("final_mwh", data.get("initial_mwh", 0)))

    def outcomes(self, t):
        """Pairs of a probability and the MW that are available."""
        data = self.data
        sure = [{"probability": 1, "mw": data.get("forecast_mw", data["max_mw"])}]
        return [(each["probability"], at(each["mw"], t)) for each in data.get("scenarios", sure)]

    def offered(self, t):
        model, data = self.model, self.data
        if "tariff" in data:
            return model.series(data["max_mw"])[t]
        outcomes = self.outcomes(t)
        if data.get("strategy", {}).get("kind") == "expected":
            return max(self.low[t], sum(probability * mw for probability, mw in outcomes))
        high = model.series(data["max_mw"])[t]
        return best_quantity(outcomes, self.low[t], high, model.case.get("imbalance", {}))


class Mode:
    """Pumping or generating: whether the plant is in it, on how many machines, at what power."""

    def __init__(self, model, data, verb):
        self.units = data.get("units", 1)
        self.low, high = data.get(f"{verb}_min_mw", 0), data[f"{verb}_max_mw"]
        self.active = [model.integer() for _ in model.periods]
        self.machines = [model.integer(self.units) for _ in model.periods]
        self.mw = [model.variable(0, self.units * high) for _ in model.periods]
        for t in model.periods:
            model.require(self.machines[t] <= self.units * self.active[t])
            model.require(self.mw[t] >= self.low * self.machines[t])
            model.require(self.mw[t] <= high * self.machines[t])

    def fix(self, t, active, machines):
        pin(self.active[t], active)
        pin(self.machines[t], active * (machines if self.low > 0 else self.units))


class Store:
    def __init__(self, model, data):
        self.model, self.data = model, data
        self.pump = Mode(model, data, "pump")
        self.generate = Mode(model, data, "generate")
        self.awards, self.reserve, self.reserve_down = add_plant_reserve(model, data)
        self.add_energy()
        self.add_swing(self.reserve, self.pump, self.generate, "pumping")
        self.add_swing(self.reserve_down, self.generate, self.pump, "generating")
        self.add_changeover(self.pump, self.generate, "pumping")
        self.add_changeover(self.generate, self.pump, "generating")

    def add_energy(self):
        model, data = self.model, self.data
        before, lower = data["initial_mwh"], data.get("lower_initial_mwh")
        for t in model.periods:
            pumped, generated = self.pump.mw[t], self.generate.mw[t]
            inflow = pumped * data.get("pump_efficiency", 1)
            outflow = generated / data.get("generate_efficiency", 1)
            level = model.variable(data.get("energy_min_mwh", 0), data["energy_max_mwh"])
            gained = model.h * (inflow - outflow) - self.leaked_mwh(t, before)
            model.require(level == before + gained)
            called = (
                data.get("reserve_hours", 1) * self.reserve[t] / data.get("generate_efficiency", 1)
            )
            model.require(level - called >= data.get("energy_min_mwh", 0))
            taken = data.get("reserve_hours", 1) * self.reserve_down[t] * data["pump_efficiency"]
            model.require(level + taken <= data["energy_max_mwh"])
            if lower is not None:
                lower = lower - gained
                model.require(lower - taken >= data.get("lower_min_mwh", 0))
                model.require(lower + called <= data.get("lower_max_mwh", 1e4))
            model.supply(data, t, generated - pumped)
            model.costs.append(model.h * data["generate_cost_per_mwh"] * generated)
            model.costs.append(model.h * data["pump_cost_per_mwh"] * pumped)
            before = self.last_level = level
        if "final_min_mwh" in data:
            model.require(level >= data["final_min_mwh"])
        else:
            model.require(level == data.get("final_mwh", data["initial_mwh"]))

    def leaked_mwh(self, t, level_before):
        return level_before * (1 - (1 - self.data.get("leakage_per_hour", 0)) ** self.model.h)

    def add_swing(self, reserve, dropped, started, name_of_dropped):
        """Reserve is one mode dropped, and the other's spare machines after any changeover."""
        model, data = self.model, self.data
        size, hours = started.mw[0].ub, data.get("changeover_hours", 0)
        owed = model.whole_periods(hours - data.get("initial_idle_hours", 0))
        for t in model.periods:
            barred = data.get("initial_mode") == name_of_dropped and t < owed
            spare = model.variable(0, 0 if barred else size)
            model.require(reserve[t] <= dropped.mw[t] + spare)
            model.require(spare + started.mw[t] <= size)
            for earlier in model.periods[max(t - model.whole_periods(hours), 0) : t + 1]:
                model.require(spare <= size * (1 - dropped.active[earlier]))

    def add_changeover(self, first, second, name_of_first):
        model, data = self.model, self.data
        hours = data.get("changeover_hours", 0)
        for t in model.periods:
            for later in model.periods[t : t + model.whole_periods(hours) + 1]:
                model.require(first.active[t] + second.active[later] <= 1)
        if data.get("initial_mode") == name_of_first:
            owed = model.whole_periods(hours - data.get("initial_idle_hours", 0))
            for t in model.periods[:owed]:
                model.require(second.active[t] == 0)

    def fix(self, schedule):
        for t in self.model.periods:
            mw, machines = schedule["mw"][t], schedule["machines"][t]
            self.generate.fix(t, mw > ROUNDING, machines)
            self.pump.fix(t, mw < -ROUNDING, machines)


def pin(variable, value):
    variable.bounds = (round(value), round(value))


def fix_integers(model, schedule):
    for x in model.pyomo.x.values():
        x.domain = pyo.Reals
    for participant in model.units + model.stores:
        participant.fix(schedule[participant.data["name"]])


def producer_benefit(model):
    pay_as_bid = model.case.get("reserve", {}).get("pricing") == "pay-as-bid"
    revenue = sum(model.reserve_costs) if pay_as_bid else 0
    for t in model.periods:
        energy = [each for unit in model.units for each in unit.energy_candidates(t)]
        energy += [candidate(model, farm.price[t], farm.mw[t]) for farm in model.farms]
        # Net of pumping, the producers together sell exactly the load.
        revenue += model.h * firm_load(model, t) * highest_offer(model, energy)
        required = sum(each.requirement[t] for each in model.products)  # of one product at most
        if required > 0 and not pay_as_bid:
            awards, key = (
                [x.awards for x in model.units + model.farms + model.stores],
                ("spinning", t),
            )
            held = [candidate(model, x.price[key], x.mw[key]) for x in awards if x.mw]
            revenue += model.h * required * highest_offer(model, held)
    return revenue - sum(model.costs)


def candidate(model, price, mw):
    used = model.integer()
    model.require(mw <= mw.ub * used)
    return Candidate(price, used, mw)


def highest_offer(model, candidates):
    """The clipped price of the dearest candidate in use, or 0 if none is.

    It is held from both sides, because under a negative load the producers want it low.
    """
    chosen = [(each, model.integer()) for each in candidates]
    nobody = model.integer()
    model.require(nobody + sum(sets for _, sets in chosen) == 1)
    for each, sets in chosen:
        model.require(each.mw >= PRICE_SETTING_MW * sets)
        model.require(sets <= each.used)
        model.require(each.used <= sum(s for other, s in chosen if other.price >= each.price))

    def clipped(price):
        floor, cap = model.market.get("price_floor", -500), model.market.get("price_cap", 10000)
        return min(max(price, floor), cap)

    return clipped(0) * nobody + sum(clipped(each.price) * sets for each, sets in chosen)
