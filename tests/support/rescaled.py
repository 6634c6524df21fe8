"""The same case, as the dict that tomllib would give, in other units of money and power."""

_PER_MWH = {"price", "reserve_price", "shortage_price", "price_cap", "price_floor", "tariff"}
_PER_MWH |= {"cost_per_mwh", "price_forecast", "b"}
_SUMS = {"no_load_cost", "start_cost", "cost", "a", "capital"}


def rescaled(case, money=1.0, power=1.0):
    """Prices times `money` and MW times `power`, so that every sum of money is times both."""

    def factor(key):
        if key in _PER_MWH:
            return money
        if key in _SUMS:
            return money * power
        if key == "phase_shift_degrees":  # it drives a flow in MW
            return power
        if key == "c":
            return money / power
        return power if {"mw", "mwh"} & set(key.split("_")) else 1

    def changed(key, value):
        if isinstance(value, dict):
            return {inner: changed(inner, part) for inner, part in value.items()}
        if isinstance(value, list):
            return [changed(key, part) for part in value]
        if isinstance(value, str | bool) or value is None:
            return value
        # A random case has limits that agree only to within a rounding, which must not grow.
        return (round(value, 5) if key.endswith("mw") else value) * factor(key)

    market = {"price_cap": 10_000, "price_floor": -500} | case.get("market", {})
    return changed("", case | {"market": market})
