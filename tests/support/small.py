"""Short ways to write a case whose answer is plain arithmetic."""

import poolmarket as pm


def unit(name, max_mw, price, **keys):
    peak = max(max_mw) if isinstance(max_mw, list) else max_mw
    return {"name": name, "max_mw": max_mw, "blocks": [{"up_to_mw": peak, "price": price}]} | keys


def store(name="lake", **keys):
    sizes = {"generate_max_mw": 20, "pump_max_mw": 20, "energy_max_mwh": 100, "initial_mwh": 50}
    return {"name": name} | sizes | keys


def case(demand, *thermal, market=None, **tables):
    loads = [{"name": "town", "mw": demand}, *tables.pop("load", [])]
    rules = {"gap": 0} | (market or {})
    return pm.Case(name="small", market=rules, load=loads, thermal=thermal, **tables)


def energy_prices(result):
    return result.prices["system"].tolist()
