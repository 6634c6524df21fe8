"""The textbook model's real time.

Optima tie, so no whole day is played here. Each interval is modelled from the first of the day,
with all before it held at what a result says ran. That also checks those as one horizon.
"""

import math
from contextlib import contextmanager
from itertools import product

import pyomo.environ as pyo
from textbook import ROUNDING, Farm, Problem, Store, Thermal, ThermalOffer, producers
from textbook_fleet import RENEWABLE_KINDS, at, overlaps
from textbook_network import add_network, node_of
from textbook_reserve import add_requirements
from textbook_stages import (
    add_balancing,
    hold_plant,
    needs_commitment,
    net_mw,
    network_case,
    with_firm_loads,
)


def outcomes(case, sees_actuals=True):
    """Pairs of a probability and each uncertain plant's scenario, in the order of a result."""
    plants = [plant for kind in RENEWABLE_KINDS for plant in case.get(kind, [])]
    weathers = {}
    for plant in sorted(plants, key=lambda plant: plant["name"]):
        if "scenarios" in plant and not (sees_actuals and "actual_mw" in plant):
            shares = tuple(each["probability"] for each in plant["scenarios"])
            weathers.setdefault(shares, []).append(plant["name"])
    found = []
    for picks in product(*(range(len(shares)) for shares in weathers)):
        pairs = list(zip(weathers, picks, strict=True))
        scenario_of = {name: k for shares, k in pairs for name in weathers[shares]}
        found.append((math.prod(shares[k] for shares, k in pairs), scenario_of))
    return found


def refined(value, count, key=None):
    """Any data by period, by interval instead. Actuals are left, since they may be either."""
    if isinstance(value, dict):
        return {key: refined(each, count, key) for key, each in value.items()}
    if not isinstance(value, list) or key == "actual_mw":
        return value
    if all(isinstance(each, int | float) for each in value):
        return [each for each in value for _ in range(count)]
    return [refined(each, count) for each in value]


def bought_again(tables):
    names = [table["name"] for table in tables if table.get("real_time")]
    return [
        table | {"counts_towards": [x for x in table.get("counts_towards", []) if x in names]}
        for table in tables
        if table["name"] in names
    ]


def is_quick(case, data):
    notice = case.get("real_time", {}).get("notice_minutes", 60)
    return data.get("start_minutes", math.inf) <= notice


def add_last_resorts(model, t, loads):
    """Pairs of a load and its MW, with shedding, spill and shortage at every node."""
    cap, floor = model.market.get("price_cap", 10000), model.market.get("price_floor", -500)
    for node in model.nodes:
        here = [mw for load, mw in loads if node_of(model.case, load) == node]
        shed, short, spilled = (model.variable(0, None) for _ in range(3))
        model.require(shed <= sum(max(0, x) if isinstance(x, int | float) else x for x in here))
        model.rows[node, t].append(shed + short - spilled - sum(here))
        model.costs.append(model.h * (cap * shed + 2 * cap * short + max(0, -floor) * spilled))


def levels_of(data, mw, h, step=1):
    """A store's or a lake's, before the day and after each period. A result rounds them."""
    levels = [data.get("initial_mwh", 0)]
    for t in range(0, len(mw), step):
        level = levels[-1] * (1 - data.get("leakage_per_hour", 0)) ** h
        if "inflow_mw" in data:
            level = min(
                level + h * (at(data["inflow_mw"], t) - mw[t]), data.get("energy_max_mwh", 0)
            )
        elif mw[t] > 0:
            level -= h * mw[t] / data["generate_efficiency"]
        else:
            level -= h * mw[t] * data["pump_efficiency"]
        levels.append(level)
    return levels


class Day:
    """One outcome by interval: the offers, the plan, and what happens."""

    def __init__(self, case, output, scenario_of):
        self.rules, self.scenario_of = case.get("real_time", {}), scenario_of
        self.coarse = with_firm_loads(network_case(case), output)
        minutes = case["market"].get("period_minutes", 60)
        self.minutes = self.rules.get("period_minutes", minutes)
        self.count = round(minutes / self.minutes)
        self.length = self.count * case["market"]["periods"]
        market = case["market"] | {"periods": self.length, "period_minutes": self.minutes}
        self.case = refined(self.coarse, self.count) | {"market": market}
        self.coarse_plan = output.get("redispatch", output)["schedule"]
        self.plan = refined(self.coarse_plan, self.count)
        self.producers = [(x, refined(data, self.count)) for x, data in producers(self.coarse)]
        self.uncommitted = [
            data["name"]
            for build, data in producers(self.coarse)
            if build is Thermal and not needs_commitment(self.coarse, data)
        ]
        self.stated = {x["name"]: x for kind in RENEWABLE_KINDS for x in self.case.get(kind, [])}
        self.outages = [(each, self.intervals_of(case, each)) for each in case.get("outage", [])]

    def intervals_of(self, case, outage):
        return [t for t in range(self.length) if overlaps(case, outage, t // self.count)]

    def left_mw(self, name, t, known_until):
        """After the planned outages, and the forced ones that begin by `known_until`."""
        left = [
            outage.get("max_mw", 0)
            for outage, span in self.outages
            if outage["plant"] == name and t in span
            if not outage.get("forced") or span[0] <= known_until
        ]
        return min(left, default=math.inf)

    def forced_begins(self, name):
        return [span[0] for x, span in self.outages if x["plant"] == name and x.get("forced")]

    def forecast_mw(self, data, t):
        if "scenarios" in data:
            return sum(each["probability"] * at(each["mw"], t) for each in data["scenarios"])
        return at(data.get("mw", data.get("forecast_mw", data.get("max_mw"))), t)

    def actual_mw(self, data, t):
        """Of a load or a renewable, before outages."""
        if data["name"] in self.scenario_of:
            return at(data["scenarios"][self.scenario_of[data["name"]]]["mw"], t)
        if "actual_mw" not in data:
            return self.forecast_mw(data, t)
        actual = data["actual_mw"]
        by_interval = isinstance(actual, list) and len(actual) == self.length
        return at(actual, t if by_interval else t // self.count)

    def seen_mw(self, data, t, now):
        if t <= now or self.rules.get("foresight") == "perfect":
            return self.actual_mw(data, t)
        return self.forecast_mw(data, t) + self.actual_mw(data, now) - self.forecast_mw(data, now)

    def planned_level(self, data, end):
        """After `end` intervals."""
        levels = levels_of(
            data, self.plan[data["name"]]["mw"], self.minutes * self.count / 60, self.count
        )
        period, part = divmod(end, self.count)
        rise = levels[period + 1] - levels[period] if part else 0
        return levels[period] + rise * part / self.count


class Interval(Problem):
    """One clearing. Only its `window`, the interval and its look-ahead, has to balance."""

    def __init__(self, day, now, ran):
        super().__init__(day.case | {"reserve": bought_again(day.case["reserve"])})
        self.day, self.now, self.ran = day, now, ran
        ahead = self.whole_periods(day.rules.get("lookahead_hours", 0))
        self.window = self.periods[now : now + 1 + ahead]
        self.known_until = self.window[-1] if day.rules.get("foresight") == "perfect" else now
        self.drops, self.beyond_balancing = [], []
        with self.during(self.window):
            add_network(self)
            add_requirements(self)
        for t in self.window:
            add_last_resorts(self, t, [(x, day.seen_mw(x, t, now)) for x in self.case["load"]])
        self.plants = [self.add_plant(build, data) for build, data in day.producers]
        for t in range(now):
            self.hold_interval(t)
        self.rows = {row: terms for row, terms in self.rows.items() if row[1] in self.window}
        self.clearing = self.add_clearing()

    @contextmanager
    def during(self, some_periods):
        whole, self.periods = self.periods, some_periods
        yield
        self.periods = whole

    def add_plant(self, build, data):
        if build is Thermal:
            return PlayedUnit(self, data)
        with self.during(range(self.window.stop)):
            return PlayedStore(self, data) if build is Store else Farm(self, self.as_seen(data))

    def as_seen(self, data):
        """A renewable or an import, which offers all that it has."""
        day, name, end = self.day, data["name"], self.window.stop

        def has_mw(t):
            mw = min(at(data["max_mw"], t), day.left_mw(name, t, self.known_until))
            if name in day.stated:
                mw = min(mw, max(0, day.seen_mw(day.stated[name], t, self.now)))
            return mw

        has = [has_mw(t) for t in self.periods]
        low = [min(at(data.get("min_mw", 0), t), has[t]) for t in self.periods]
        seen = data | {"max_mw": has, "min_mw": low}
        seen["tariff"] = data.get("tariff", data.get("price"))
        if "energy_budget_mwh" in data:
            seen["energy_budget_mwh"] -= self.h * sum(day.plan[name]["mw"][end:])
        if "inflow_mw" in data:
            seen["final_mwh"] = day.planned_level(data, end)
        return seen

    def hold_interval(self, t):
        for plant in self.plants:
            hold_plant(self, plant, self.ran[plant.data["name"]], t)

    def least_cost(self):
        """After the limits that give way have done so by the least. None if the past broke one."""
        for slacks in (self.drops, self.beyond_balancing):
            if slacks:
                least = self.minimise(sum(slacks))
                if least is None:
                    return None
                self.require(sum(slacks) <= least)
                slacks.clear()
        return self.minimise(self.offer_cost())

    def excess_cost(self):
        """What the interval as it ran costs above the optimum; infinite if it breaks a limit."""
        least = self.least_cost()
        self.hold_interval(self.now)
        as_it_ran = self.minimise(self.offer_cost())
        return math.inf if as_it_ran is None else as_it_ran - least

    def decisions(self):
        """The last solution as a schedule, of the plants that have integers."""
        self.result.solution_loader.load_vars()
        found = {}
        for plant in self.plants:
            own = found[plant.data["name"]] = {}
            if isinstance(plant, Thermal):
                own["mw"], own["on"] = values(plant.mw), list(map(round, values(plant.on)))
                own["reserves"] = {
                    x.name: values(plant.awards.mw[x.name, t] for t in self.periods)
                    for x in plant.awards.products
                }
            if isinstance(plant, Store):
                own["mw"] = values(net_mw(plant, t) for t in range(self.window.stop))
                both = zip(plant.pump.machines, plant.generate.machines, strict=True)
                own["machines"] = values(a + b for a, b in both)
                own["machines"][self.now] = self.ran[plant.data["name"]]["machines"][self.now]
        return found

    def price_error(self, decisions, prices):
        """The duality gap that the interval's prices leave, once the integers are fixed."""
        self.least_cost()
        for x in self.pyomo.x.values():
            x.domain = pyo.Reals
        for plant in self.plants:
            if not isinstance(plant, Farm):
                with self.during(range(len(decisions[plant.data["name"]]["mw"]))):
                    plant.fix(decisions[plant.data["name"]])
        primal, sales = self.minimise(self.offer_cost()), 0
        for (place, t), price in self.by_row(prices).items():
            if t == self.now:
                self.clearing[place, t].deactivate()
                sales += self.h * price * sum(self.rows[place, t])
        return math.inf if primal is None else primal - self.minimise(self.offer_cost() - sales)


def values(expressions):
    return [pyo.value(each) for each in expressions]


class PlayedUnit(Thermal):
    def __init__(self, model, data):
        self.model, day, name = model, model.day, data["name"]
        self.planned = day.plan[name]
        foreseen = model.series(data["max_mw"])
        high = [min(mw, day.left_mw(name, t, model.known_until)) for t, mw in enumerate(foreseen)]
        begun = [t for t in day.forced_begins(name) if t <= model.known_until]
        self.trips = [t for t in begun if high[t] < foreseen[t]]
        data = data | {"max_mw": high, "top_mw": max(foreseen)}
        self.committed = self.commitments(ThermalOffer(model, data), foreseen)
        must_run = [
            at(data.get("must_run", False), t) and bool(self.committed[t]) for t in model.periods
        ]
        self.drop = model.variable(0, None)
        if "initial_mw" in data and "ramp_down_mw_per_hour" in data and model.now == 0:
            model.drops.append(self.drop)
        if name in day.uncommitted:
            data |= {"min_up_hours": 0, "min_down_hours": 0}
        super().__init__(model, data | {"must_run": must_run})
        for t in model.periods[model.now :]:
            self.tie_to_plan(t)

    def commitments(self, offer, foreseen):
        """The plan's, less each forced outage and the minimum down time that it begins."""
        model, name = self.model, offer.data["name"]
        rest = model.whole_periods(offer.data.get("min_down_hours", 0))
        committed, back, was_on = [], 0, offer.initial_hours > 0
        for t in model.periods:
            if was_on and not offer.available[t] and offer.high[t] < foreseen[t]:
                back = t + rest
            committed.append(int(self.planned["on"][t] and offer.available[t] and t >= back))
            was_on = model.ran[name]["on"][t] if t < model.now else committed[t]
        return committed

    def tie_to_plan(self, t):
        model = self.model
        if self.data["name"] not in model.day.uncommitted:
            model.require(self.on[t] >= self.committed[t])
            if not is_quick(model.case, self.data):
                model.require(self.on[t] <= self.committed[t])
        cost, beyond = add_balancing(model, self, self.planned["mw"][t], t, gives_way=True)
        if "balancing_up_mw" in self.data or "balancing_down_mw" in self.data:
            model.beyond_balancing.append(beyond)
        if t in model.window:
            model.costs.append(cost)
        else:
            for each in self.awards.products:
                self.awards.mw[each.name, t].setub(0)

    def needs_no_commitment(self):
        return self.data["name"] in self.model.day.uncommitted

    def on_for_pricing(self, own):
        now = self.model.now
        return own["on"][:now] + super().on_for_pricing(own)[now:]

    def read_offer(self, t):
        super().read_offer(t)
        if t not in self.model.window:
            self.cost_at_minimum[t] = self.stop_cost[t] = 0
            self.blocks[t] = [block._replace(price=0) for block in self.blocks[t]]

    def add_start_cost(self, t):
        if t in self.model.window:
            super().add_start_cost(t)

    def min_up_hours(self, start):
        is_late = start > 0 and self.planned["on"][start - 1] and not self.committed[start - 1]
        return 0 if is_late else super().min_up_hours(start)

    def excused_fall_mw(self, t):
        if t in self.trips:
            return self.big
        return self.drop if t == 0 else 0


class PlayedStore(Store):
    def __init__(self, model, data):
        day, end = model.day, model.window.stop
        super().__init__(model, data | {"final_min_mwh": 0})
        # Leakage goes by the level at which a period began, so the plan is met when that ends.
        began = (end - 1) // day.count * day.count
        more_leaks = self.share_leaked() * (self.period_began - day.planned_level(data, began))
        to_come = (began + day.count - end) * more_leaks
        model.require(self.last_level - to_come == day.planned_level(data, end))
        planned, idle = day.plan[data["name"]]["mw"], data.get("changeover_hours", 0)
        for t in model.window:
            for mw in planned[end : t + model.whole_periods(idle) + 1]:
                if abs(mw) > ROUNDING:
                    model.require((self.pump if mw > 0 else self.generate).active[t] == 0)

    def share_leaked(self):
        count = self.model.day.count
        return (1 - (1 - self.data.get("leakage_per_hour", 0)) ** (self.model.h * count)) / count

    def leaked_mwh(self, t, level_before):
        if t % self.model.day.count == 0:
            self.period_began = level_before
        return self.share_leaked() * self.period_began
