"""Fuels, carbon, outages, contracts and storage's shorthands, restated as plain offers and limits.

`restated` gives a producer's data with all of them worked in, as lists by period.
"""

import math
from datetime import date, datetime, time, timedelta

RENEWABLE_KINDS = ("wind", "solar", "hydro", "renewable")


def at(series, t):
    return series[t] if isinstance(series, list) else series


def periods(case):
    return range(case["market"]["periods"])


def labels(data):
    """What a selector may match, of a restated producer."""
    return [data[key] for key in ("name", "owner", "kind", "technology") if key in data]


def restated(case, kind, data):
    data = data | {"kind": kind}
    if kind == "storage":
        return restated_store(data)
    data = after_outages(case, kind, data)
    if kind == "thermal":
        return restated_unit(case, data)
    if kind == "interconnector":
        tariff = [at(data["tariff"], t) + extra_per_mwh(case, data, t) for t in periods(case)]
        return data | {"tariff": tariff}
    return data | {"price": [renewable_offer(case, kind, data, t) for t in periods(case)]}


def restated_store(data):
    implied = {}
    for verb in ("generate", "pump"):
        implied[f"{verb}_max_mw"] = data.get("power_mw")
        implied[f"{verb}_efficiency"] = math.sqrt(data.get("round_trip_efficiency", 1))
        implied[f"{verb}_cost_per_mwh"] = data.get("cost_per_mwh", 0)
    return implied | data


def carbon_price(case, t):
    return at(case.get("carbon", {}).get("price", 0), t)


def fuel_of(case, data):
    fuels = {fuel["name"]: fuel for fuel in case.get("fuel", [])}
    return fuels[data["fuel"]] if "fuel" in data else {"price": 0}


def fuel_cost(case, data, t):
    fuel = fuel_of(case, data)
    return at(fuel["price"], t) + fuel.get("co2_t", 0) * carbon_price(case, t)


def extra_per_mwh(case, data, t):
    return data.get("variable_cost", 0) + data.get("co2_t_per_mwh", 0) * carbon_price(case, t)


def heat_rates(case, data):
    rates = data.get("heat_rate", 0)
    if isinstance(rates, list):
        return rates
    return [{"up_to_mw": max(at(data["max_mw"], t) for t in periods(case)), "rate": rates}]


def restated_unit(case, data):
    def plus_fuel(money, fuel):
        return [at(money, t) + fuel * fuel_cost(case, data, t) for t in periods(case)]

    def per_mwh(price, rate=0):
        prices = plus_fuel(price, rate)
        return [prices[t] + extra_per_mwh(case, data, t) for t in periods(case)]

    unit = data | {"fuel_cost": plus_fuel(0, 1)}
    no_load_fuel = data.get("no_load_fuel", 0)
    if "blocks" not in data and "heat_rate" not in data:
        cost = {"a": data.get("no_load_cost", 0), "b": 0, "c": 0} | data.get("cost", {})
        cost.update(a=plus_fuel(cost["a"], no_load_fuel), b=per_mwh(cost["b"]))
        return unit | {"cost": cost}
    blocks = [
        {"up_to_mw": each["up_to_mw"], "price": per_mwh(each.get("price", 0), each.get("rate", 0))}
        for each in data.get("blocks") or heat_rates(case, data)
    ]
    no_load_cost = plus_fuel(data.get("no_load_cost", 0), no_load_fuel)
    return unit | {"blocks": blocks, "no_load_cost": no_load_cost}


def stepped(steps, key, off_hours):
    """What a start takes after so long, of money or of fuel."""
    if not isinstance(steps, list):
        return steps
    reached = [step for step in steps if off_hours >= step["off_hours"] - 1e-9]
    return (reached[-1] if reached else steps[0])[key]


def overlaps(case, outage, t):
    start, end = outage["start"], outage["end"]
    if isinstance(start, int):
        return start <= t + 1 <= end
    if type(start) is date:
        start, end = (datetime.combine(day, time()) for day in (start, end + timedelta(days=1)))
    begins = datetime.fromisoformat(case["timestamps"][t])
    ends = begins + timedelta(minutes=case["market"].get("period_minutes", 60))
    return start < ends and begins < end


def after_outages(case, kind, data):
    own = [outage for outage in case.get("outage", []) if outage["plant"] == data["name"]]

    def capped(mw):
        return [
            min([at(mw, t)] + [each.get("max_mw", 0) for each in own if overlaps(case, each, t)])
            for t in periods(case)
        ]

    keys = ["max_mw"] if kind == "thermal" else ["max_mw", "min_mw", "forecast_mw"]
    data = data | {key: capped(data[key]) for key in keys if key in data}
    if "scenarios" in data:
        data["scenarios"] = [each | {"mw": capped(each["mw"])} for each in data["scenarios"]]
    return data


def contracts_of(case, kind, data):
    own = labels(data | {"kind": kind})
    return [contract for contract in case.get("contract", []) if contract["holder"] in own]


def renewable_offer(case, kind, data, t):
    own = at(data.get("price", 0), t) + data.get("variable_cost", 0)
    on_output = [each for each in contracts_of(case, kind, data) if "mw" not in each]
    if not on_output:
        return own
    (contract,) = on_output
    always_paid = contract.get("at_negative_prices", True)
    if "premium" in contract:
        lowered = own - contract["premium"]
        return lowered if always_paid else max(lowered, min(own, 0))
    if contract["strike"] < own:
        return own
    return case["market"].get("price_floor", -500) if always_paid else min(own, 0)
