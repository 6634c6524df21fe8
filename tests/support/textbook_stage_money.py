"""All the money of the later stages, by plain arithmetic on a result's schedules and prices.

Day-ahead revenue and bills are taken from the result. Amounts are keyed by their path in it.
"""

from collections import Counter

from textbook import ROUNDING, Farm, Problem, Thermal, ThermalOffer, producers
from textbook_fleet import RENEWABLE_KINDS, at, carbon_price, contracts_of
from textbook_money import Account
from textbook_network import branches, overload_cost
from textbook_real_time import Day, bought_again, outcomes, refined
from textbook_reserve import awarded, excess_mw
from textbook_stages import cost_of_awards_to_load, network_case, with_firm_loads


def price_at(stage, participant, t):
    return stage["prices"]["energy"][participant.get("bus", "system")][t]


def energy_offer(case, data, own):
    """The offered cost of one producer's schedule, without reserve or balancing."""
    model = Problem(case)
    if data["kind"] == "thermal":
        account = Account(case, "thermal", data, {"schedule": {data["name"]: own}})
        return sum(unit_offer(account, ThermalOffer(model, data), t) for t in model.periods)
    if data["kind"] == "storage":
        costs = data["generate_cost_per_mwh"], -data["pump_cost_per_mwh"]
        return model.h * sum(mw * costs[mw < 0] for mw in own["mw"])
    price = data.get("tariff", data.get("price"))
    return model.h * sum(mw * price[t] for t, mw in enumerate(own["mw"]))


def unit_offer(account, offer, t):
    mw, off_hours = account.own["mw"][t], account.hours_off_before(t)
    if not account.own["on"][t]:
        return 0 if off_hours else offer.stop_cost[t]
    blocks = sum(x.price * max(0, min(mw, x.end) - x.start) for x in offer.blocks[t])
    start = offer.start_cost(t, off_hours) if off_hours else 0
    return account.h * (offer.cost_at_minimum[t] + blocks) + start


def reserve_offer(case, data, own):
    model = Problem(case)
    default = ThermalOffer(model, data).reserve_price_by_share if data["kind"] == "thermal" else 0
    return model.h * sum(
        product.offer(data, t, default) * awarded(own, product.name, t)
        for product in model.products
        for t in model.periods
    )


def reserve_shortage_cost(case, schedule, chosen):
    model, hourly = Problem(case), 0
    for product in model.products:
        for t in model.periods if chosen(product) else []:
            short = max(0, -excess_mw(model.products, schedule, product, t))
            missing = zip(product.steps(t), product.missing_by_step(t, short), strict=True)
            hourly += sum(step.price * mw for step, mw in missing)
    return model.h * hourly


def balancing_cost(case, data, own, planned):
    hourly = 0
    for t, mw in enumerate(own["mw"]):
        change = mw - planned["mw"][t]
        hourly += abs(change) * at(
            data.get(f"balancing_{'up' if change > 0 else 'down'}_cost", 0), t
        )
    return Problem(case).h * hourly


def energy_change(case, stage, participant, own, planned):
    """The difference between two schedules, at a stage's prices."""
    changes = enumerate(zip(own["mw"], planned["mw"], strict=True))
    return Problem(case).h * sum(price_at(stage, participant, t) * (a - b) for t, (a, b) in changes)


def reserve_change(case, stage, own, planned):
    model = Problem(case)
    return model.h * sum(
        stage["prices"]["reserve"][x.name][t]
        * (awarded(own, x.name, t) - awarded(planned, x.name, t))
        for x in model.products
        for t in model.periods
    )


class FinalAccount(Account):
    def delivered_mw(self, t):
        return self.own["mw"][t]


class Books:
    """The amounts of a day without real time, in `amounts`."""

    def __init__(self, case, output):
        self.stated, self.output = case, output
        self.case = with_firm_loads(network_case(case), output)
        self.last = output.get("redispatch", output)
        self.amounts = Counter()
        self.bills = Counter()  # that loads share
        if "redispatch" in output:
            self.add_redispatch()

    def pay(self, name, account, amount):
        self.amounts["settlement", name, account] += amount

    def add_redispatch(self):
        case, ahead, stage = self.case, self.output, self.last
        at_price = case.get("redispatch", {}).get("settlement") == "price"
        for _, data in producers(case):
            own, planned = (each["schedule"][data["name"]] for each in (stage, ahead))
            amount = self.offered(data, own) - self.offered(data, planned)
            amount += self.redispatch_balancing(data)
            if at_price:
                sold = energy_change(case, stage, data, own, planned)
                amount = max(amount, sold + reserve_change(case, stage, own, planned))
            self.pay(data["name"], "redispatch", amount)
            self.amounts["ledger", "redispatch"] += amount
            self.bills["redispatch"] += amount
        for load in case["load"]:
            own, planned = (each["schedule"][load["name"]] for each in (stage, ahead))
            amount = energy_change(case, stage if at_price else ahead, load, own, planned)
            self.amounts["payments", load["name"], "redispatch"] += amount
            self.bills["redispatch"] -= amount

    def offered(self, data, own):
        return energy_offer(self.case, data, own) + reserve_offer(self.case, data, own)

    def redispatch_balancing(self, data):
        own, planned = (each["schedule"][data["name"]] for each in (self.last, self.output))
        return balancing_cost(self.case, data, own, planned)

    def day_ahead_revenue(self, name):
        own = self.output["settlement"][name]
        return own["energy_revenue"] + own["reserve_revenue"]

    def day_ahead_make_whole(self, data):
        name = data["name"]
        return self.offered(data, self.output["schedule"][name]) - self.day_ahead_revenue(name)

    def settled(self):
        for build, data in producers(self.case):
            account = Account(self.case, data["kind"], data, self.output | self.final())
            self.add_costs(account, self.redispatch_balancing(data))
            self.make_whole(data["name"], self.day_ahead_make_whole(data))
            if build is Farm and data["kind"] in RENEWABLE_KINDS:
                self.add_imbalance(data)
        return self.closed(self.case, self.last["schedule"])

    def final(self):
        return {"schedule": self.last["schedule"]}

    def add_imbalance(self, data):
        model, factors = Problem(self.case), self.case.get("imbalance", {})
        farm = Farm(model, data)
        for t, sold in enumerate(self.last["schedule"][data["name"]]["mw"]):
            price = price_at(self.output, data, t)
            surplus = price - (1 - factors.get("surplus_factor", 0.5)) * abs(price)
            shortfall = price + (factors.get("shortfall_factor", 1.5) - 1) * abs(price)
            if sold < farm.offered(t) - ROUNDING:
                surplus = 0
            for share, mw in farm.outcomes(t):
                amount = model.h * share * (mw - sold) * (surplus if mw > sold else shortfall)
                self.pay(data["name"], "imbalance", amount)
                self.amounts["ledger", "imbalance"] += amount

    def add_costs(self, account, balancing):
        case, data, periods = account.case, account.data, account.model.periods
        costs, tonnes = zip(*map(account.cost_and_tonnes, periods), strict=True)
        contracts = contracts_of(case, data["kind"], data)
        paid = sum(account.payment(each, t) for each in contracts for t in periods)
        self.pay(data["name"], "cost", sum(costs) + balancing)
        self.pay(data["name"], "contracts", paid)
        self.bills["contracts"] += paid
        self.amounts["true_cost",] += sum(costs) + balancing
        self.amounts["co2_t",] += sum(tonnes)
        self.amounts["ledger", "carbon"] += sum(tonnes[t] * carbon_price(case, t) for t in periods)

    def make_whole(self, name, lacking):
        amount = 0 if self.case["market"].get("make_whole") == "none" else max(0, lacking)
        self.pay(name, "make_whole", amount)
        self.bills["make_whole"] += amount

    def closed(self, case, final):
        """With the shared bills, the totals and welfare."""
        amounts, ahead, h = self.amounts, self.output, Problem(case).h
        for name in ahead["settlement"]:
            later = ("redispatch", "real_time", "imbalance", "make_whole", "contracts")
            income = self.day_ahead_revenue(name) + sum(
                amounts["settlement", name, x] for x in later
            )
            self.pay(name, "profit", income - amounts["settlement", name, "cost"])
            amounts["welfare", "producers"] += amounts["settlement", name, "profit"]
        self.bills["reserve"] = ahead["ledger"]["reserve_payment"]
        mwh = {x["name"]: max(0, h * sum(final[x["name"]]["mw"])) for x in case["load"]}
        for name in mwh:
            for account, bill in self.bills.items():
                amounts["payments", name, account] += bill * mwh[name] / sum(mwh.values())
            total = sum(amounts["payments", name, x] for x in {*self.bills, "real_time"})
            amounts["payments", name, "total"] = total + ahead["payments"][name]["energy"]
        value = -cost_of_awards_to_load(self.stated, ahead) - self.cap() * self.unserved_mwh()
        paid = sum(amounts["payments", name, "total"] for name in mwh)
        amounts["welfare", "consumers"] = value - paid
        rent = ahead["ledger"]["congestion_rent"] + amounts["ledger", "real_time_rent"]
        amounts["welfare", "network"] = rent
        amounts["welfare", "operator"] = (
            -amounts["ledger", "imbalance"] - amounts["ledger", "spill"]
        )
        amounts["welfare", "total"] = value - amounts["true_cost",] + amounts["ledger", "carbon"]
        amounts["ledger", "residual"] = 0
        return amounts

    def cap(self):
        return self.case["market"].get("price_cap", 10000)

    def unserved_mwh(self):
        model, schedule = Problem(self.case), self.last["schedule"]
        wanted = sum(sum(model.series(load["mw"])) for load in self.case["load"])
        return model.h * (wanted - sum(sum(schedule[x["name"]]["mw"]) for x in self.case["load"]))


class PlayedBooks(Books):
    """The amounts of one outcome of real time."""

    def __init__(self, case, output, scenario_of, played):
        super().__init__(case, output)
        self.day, self.played = Day(case, output, scenario_of), played
        self.h = self.day.minutes / 60
        self.again = self.day.case | {"reserve": bought_again(self.day.case["reserve"])}
        released = [x for x in self.case["reserve"] if not x.get("real_time")]
        self.released = self.case | {"reserve": released}
        self.offer_cost = 0

    def settled(self):
        day, played = self.day, self.played
        for (build, data), (_, coarse) in zip(day.producers, producers(self.case), strict=True):
            self.add_producer(build, data, coarse)
        for load in day.case["load"]:
            own, planned = played["schedule"][load["name"]], day.plan[load["name"]]
            amount = energy_change(day.case, played, load, own, planned)
            self.amounts["payments", load["name"], "real_time"] += amount
        self.add_network()
        self.amounts["real_time", "offer_cost"] = self.offer_cost + self.other_offer_costs()
        self.amounts["real_time", "unserved_mwh"] = self.unserved_mwh()
        self.amounts["real_time", "spilled_mwh"] = self.h * sum(played["spilled_mw"])
        return self.closed(day.case, played["schedule"])

    def add_producer(self, build, data, coarse):
        day, played, name = self.day, self.played, data["name"]
        own, planned = played["schedule"][name], day.plan[name]
        reserve = reserve_change(self.again, played, own, planned)
        self.pay(name, "real_time", energy_change(day.case, played, data, own, planned) + reserve)
        self.bills["real_time"] += reserve
        balancing = self.redispatch_balancing(coarse) + balancing_cost(day.case, data, own, planned)
        prices = refined(self.output["prices"], day.count)
        final = self.output | {"schedule": played["schedule"], "prices": prices}
        self.add_costs(FinalAccount(day.case, data["kind"], data, final), balancing)

        offered = energy_offer(day.case, data, own) + reserve_offer(self.again, data, own)
        offered += balancing + reserve_offer(self.released, coarse, day.coarse_plan[name])
        self.offer_cost += offered
        later = sum(self.amounts["settlement", name, x] for x in ("redispatch", "real_time"))
        if build is Farm or (build is Thermal and day.forced_begins(name)):
            self.make_whole(name, self.day_ahead_make_whole(coarse))
        else:
            self.make_whole(name, offered - self.day_ahead_revenue(name) - later)

    def add_network(self):
        """What is spilled at a bus is what the schedule and the flows leave there."""
        day, played = self.day, self.played
        planned = refined(self.last["flows"], day.count)
        for t in range(day.length):
            signed = [(data, 1) for _, data in day.producers] + [(x, -1) for x in day.case["load"]]
            for data, sign in signed:
                mw = sign * played["schedule"][data["name"]]["mw"][t]
                self.amounts["ledger", "spill"] += self.h * mw * price_at(played, data, t)
            for branch in self.real_branches():
                flow = played["flows"][branch["name"]][t]
                start, end = (self.price_of(branch[x], t) for x in ("from_bus", "to_bus"))
                self.amounts["ledger", "spill"] += self.h * flow * (end - start)
                change = flow - planned[branch["name"]][t]
                self.amounts["ledger", "real_time_rent"] += self.h * change * (end - start)

    def real_branches(self):
        return [x for x in branches(self.case) if x["name"] in self.played["flows"]]

    def price_of(self, bus, t):
        return price_at(self.played, {"bus": bus}, t)

    def unserved_mwh(self):
        return self.h * sum(self.played["unserved_mw"])

    def other_offer_costs(self):
        """Of loads, spill, overloads and missing reserve."""
        day, played = self.day, self.played
        wanted = sum(day.actual_mw(x, t) for x in day.case["load"] for t in range(day.length))
        served = sum(sum(played["schedule"][x["name"]]["mw"]) for x in day.case["load"])
        short_mwh = self.unserved_mwh() - self.h * (wanted - served)
        spill_price = max(0, -self.case["market"].get("price_floor", -500))
        return (
            cost_of_awards_to_load(self.stated, self.output)
            + self.cap() * (self.unserved_mwh() + short_mwh)
            + spill_price * self.h * sum(played["spilled_mw"])
            + (overload_cost(day.case, played) if day.case.get("line") else 0)
            + reserve_shortage_cost(self.again, played["schedule"], lambda _: True)
            + reserve_shortage_cost(
                self.case, day.coarse_plan, lambda x: not x.data.get("real_time")
            )
        )


def amounts(case, output):
    if "real_time" not in output:
        return Books(case, output).settled()
    expected = Counter()
    pairs = zip(outcomes(case), output["real_time"]["outcomes"], strict=True)
    for k, ((probability, scenario_of), played) in enumerate(pairs):
        own = PlayedBooks(case, output, scenario_of, played).settled()
        expected.update({path: probability * amount for path, amount in own.items()})
        place = ("real_time", "outcomes", k)
        expected[*place, "probability"] = probability
        expected[*place, "offer_cost"] = own["real_time", "offer_cost"]
        for name in output["settlement"]:
            expected[*place, "profit", name] = own["settlement", name, "profit"]
    return expected


def differences(case, output):
    """Each amount that a result has otherwise, with the result's figure first."""
    found = {}
    for path, amount in amounts(case, output).items():
        stated = output
        for key in path[:-1]:
            stated = stated[key]
        if abs(stated.get(path[-1], 0) - amount) > 0.005:
            found[".".join(map(str, path))] = stated.get(path[-1]), amount
    return found
