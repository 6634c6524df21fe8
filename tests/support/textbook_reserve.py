"""The textbook model's reserve products: who may hold them, what they need, and their prices.

A product's row in the model is its requirement, so the price of a row is a dual. A product's own
price adds the duals of those that it counts towards.
"""

from collections import namedtuple

import numpy as np
from textbook_fleet import at, labels, periods

ROUNDING = 1e-6
MOST_MW = 1000  # more than any award or surplus in a small case

Place = namedtuple("Place", "product")  # not a string, so that no bus can have this name
Step = namedtuple("Step", "mw price")


def products(case):
    """In the order of their names."""
    stated = case.get("reserve", [])
    tables = [stated | {"name": "spinning"}] if isinstance(stated, dict) else stated
    named = {name for table in tables for name in table.get("counts_towards", [])}
    tables = sorted(tables, key=lambda table: table["name"])
    return [Product(case, table, table["name"] in named) for table in tables]


class Product:
    def __init__(self, case, data, is_counted_towards):
        self.case, self.data, self.name = case, data, data["name"]
        self.place = Place(self.name)
        self.direction = data.get("direction", "up")
        self.minutes = data.get("minutes", np.inf)
        self.meets = [self.name, *data.get("counts_towards", [])]
        self.in_cascade = is_counted_towards or len(self.meets) > 1
        self.requirement = [self.required_mw(t) for t in periods(case)]

    def covers(self, participant):
        if "zones" not in self.data:
            return True
        zones = [zone for zone in self.case["zone"] if zone["name"] in self.data["zones"]]
        return any(participant.get("bus", "system") in zone["buses"] for zone in zones)

    def required_mw(self, t):
        if "demand_curve" in self.data:
            return at(self.data["demand_curve"][-1]["up_to_mw"], t)
        if "share_of_demand" in self.data:
            loads = [x for x in self.case.get("load", []) if "price" not in x and self.covers(x)]
            return self.data["share_of_demand"] * max(0, sum(at(x["mw"], t) for x in loads))
        return at(self.data.get("mw", 0), t)

    def steps(self, t):
        """What may be missing, dearest first. A hard requirement has no steps."""
        if "shortage_price" in self.data:
            return [Step(self.requirement[t], self.data["shortage_price"])]
        steps, start = [], 0
        for step in self.data.get("demand_curve", []):
            steps.append(Step(at(step["up_to_mw"], t) - start, step["price"]))
            start = at(step["up_to_mw"], t)
        return steps

    def missing_by_step(self, t, short_mw):
        missing = []
        for step in reversed(self.steps(t)):
            missing.insert(0, min(step.mw, short_mw - sum(missing)))
        return missing

    def is_offered_by(self, data):
        providers = self.data.get("providers", [data["name"]])
        selected = any(label in providers for label in labels(data))
        most = data.get("reserve_max_mw", {})
        named = self.name in most if isinstance(most, dict) else True
        return selected and self.covers(data) and (named or data["kind"] == "thermal")

    def offer(self, data, t, default=0):
        price = data.get("reserve_price", default)
        return at(price.get(self.name, 0) if isinstance(price, dict) else price, t)


def add_requirements(model):
    model.short, model.surplus = {}, {}
    for product in model.products:
        for t in model.periods:
            steps = product.steps(t)
            short = model.short[product.name, t] = [model.variable(0, step.mw) for step in steps]
            if short:
                # Never reached, so no price above the dearest step's can pass as a valid dual.
                short[0].setub(product.requirement[t] + 1)
            for step, mw in zip(steps, short, strict=True):
                model.reserve_costs.append(model.h * step.price * mw)
            surplus = model.variable(0, MOST_MW if product.in_cascade else 0)
            model.surplus[product.name, t] = surplus
            model.rows[product.place, t].append(sum(short) - surplus - product.requirement[t])


class Awards:
    """One producer's variables in `mw`, by product and period, with limits times `share`."""

    def __init__(self, model, data, periods, default_price=0, share=1):
        self.model = model
        self.products = [product for product in model.products if product.is_offered_by(data)]
        self.mw, self.price = {}, {}
        most = data.get("reserve_max_mw", {})
        for t in periods:
            for product in self.products:
                mw = self.mw[product.name, t] = model.variable(0, MOST_MW)
                self.price[product.name, t] = product.offer(data, t, default_price)
                model.reserve_costs.append(model.h * self.price[product.name, t] * mw)
                for name in product.meets:
                    model.rows[Place(name), t].append(mw)
                if isinstance(most, dict) and product.name in most:
                    model.require(mw <= at(most[product.name], t) * share)
            if not isinstance(most, dict):
                model.require(self.total("up", t) <= most * share)
                model.require(self.total("down", t) <= most * share)

    def total(self, direction, t, minutes=np.inf):
        chosen = [x for x in self.products if x.direction == direction and x.minutes <= minutes]
        return sum(self.mw[product.name, t] for product in chosen)

    def withhold_unneeded(self):
        """Nobody can sell a product in a period with no use for it, even at a negative offer."""
        products = {product.name: product for product in self.model.products}
        for (name, t), mw in self.mw.items():
            if not any(products[met].requirement[t] > 0 for met in products[name].meets):
                mw.setub(0)


def awarded(own, name, t):
    """From one participant's part of a result's schedule."""
    by_product = own.get("reserves", {"spinning": own.get("reserve_mw", 0)})
    return at(by_product.get(name, 0), t)


def excess_mw(products, schedule, product, t):
    """What a schedule holds above the requirement: below 0 where it is short."""
    names = [each.name for each in products if product.name in each.meets]
    held = sum(awarded(own, name, t) for own in schedule.values() for name in names)
    return held - product.requirement[t]


def requirement_values(model, schedule):
    """Each variable of `add_requirements`, with the value that a schedule gives it."""
    for product in model.products:
        for t in model.periods:
            excess = excess_mw(model.products, schedule, product, t)
            missing = product.missing_by_step(t, max(0, -excess))
            yield from zip(model.short[product.name, t], missing, strict=True)
            yield model.surplus[product.name, t], max(0, excess)


def duals(products, prices):
    """Each requirement's duals by period, from the products' prices."""
    if not products:
        return {}
    meets = [[other.name in product.meets for other in products] for product in products]
    solved = np.linalg.solve(np.array(meets, float), [prices[each.name] for each in products])
    return {product.place: row.tolist() for product, row in zip(products, solved, strict=True)}
