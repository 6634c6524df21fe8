"""Seeded random PyPSA networks that hold every attribute that the importer carries over."""

# ruff: noqa: C408  (attributes read as they do in a call to PyPSA)

from collections import defaultdict

import numpy as np
import pandas as pd
import pypsa

PERIODS = 6
BUSES = ["a", "b", "c", "d"]
HOURS = [3, 0.5, 1]


def random_network(seed, islands=1):
    """PyPSA takes seconds to build any model, and hardly longer for several islands."""
    hours = HOURS[seed % len(HOURS)]
    network = pypsa.Network()
    network.set_snapshots(pd.date_range("2030-01-01", periods=PERIODS, freq=f"{60 * hours}min"))
    network.snapshot_weightings = pd.Series(float(hours), network.snapshots)
    rows = defaultdict(dict)
    for number in range(islands):
        for kind, named in island(np.random.default_rng([seed, number])).items():
            for name, row in named.items():
                buses = {key: f"{row[key]}-{number}" for key in row if key.startswith("bus")}
                rows[kind][f"{name}-{number}"] = row | buses
    for kind, named in rows.items():
        add_all(network, kind, named)
    return network


def add_all(network, kind, rows):
    """An array is a series."""
    static = [{key: row[key] for key in row if not np.ndim(row[key])} for row in rows.values()]
    table = pd.DataFrame(static, index=list(rows))
    defaults = network.components[kind].defaults["default"]
    network.add(kind, table.index, **{key: table[key].fillna(defaults[key]) for key in table})
    for name, row in rows.items():
        for key, value in row.items():
            if np.ndim(value):
                network.components[kind].dynamic[key][name] = value


def island(rng):
    units = {f"C{number}": committable(rng) for number in range(4)}
    units |= {"G1": always_on(rng), "G2": always_on(rng), "W1": wind(rng), "W2": wind(rng)}
    units["retired"] = dict(bus="a", p_nom=500, active=False)
    # A dear unit at each bus, which bears the bus's name as its load does.
    units |= {bus: dict(bus=bus, p_nom=300, marginal_cost=rng.uniform(90, 150)) for bus in BUSES}
    max_pu = rng.uniform(0.3, 1, PERIODS)
    return {
        "Bus": {bus: dict(v_nom=220 if bus == "d" else 380) for bus in BUSES},
        "Line": {ends: line(rng, ends) for ends in ("ab", "bc", "ca")},
        "Transformer": {ends: transformer(rng, ends) for ends in ("ad", "cd")},
        "Link": {"bd": dict(bus0="b", bus1="d", p_nom=20, p_min_pu=-max_pu, p_max_pu=max_pu)},
        "Load": {bus: dict(bus=bus, p_set=rng.uniform(25, 110, PERIODS)) for bus in BUSES},
        "StorageUnit": {name: storage(rng) for name in ("S1", "S2")},
        "Generator": units,
    }


def least_cost(network):
    """PyPSA's own answer, or None if it finds no schedule."""
    _, condition = network.optimize(
        mip_rel_gap=0, threads=1, log_to_console=False, include_objective_constant=False
    )
    return network.objective if condition == "optimal" else None


def charges_while_discharging(network):
    flows = network.components["StorageUnit"].dynamic
    return (np.minimum(flows["p_store"], flows["p_dispatch"]) > 1e-6).any(axis=None)


def number_or_series(rng, low, high):
    return rng.uniform(low, high, PERIODS if rng.random() < 0.5 else None)


def some(rng, **attributes):
    return {key: value for key, value in attributes.items() if rng.random() < 0.6}


def branch(rng, ends):
    limits = dict(s_nom=rng.uniform(30, 90), s_max_pu=number_or_series(rng, 0.6, 1))
    return dict(bus0=ends[0], bus1=ends[1], **limits)


def line(rng, ends):
    if rng.random() < 0.5:
        return branch(rng, ends) | dict(x=rng.uniform(10, 60), r=rng.uniform(1, 9))
    standard = dict(type="Al/St 240/40 4-bundle 380.0", length=rng.uniform(50, 200))
    return branch(rng, ends) | standard | some(rng, num_parallel=2)


def transformer(rng, ends):
    if rng.random() < 0.3:
        standard = dict(type="160 MVA 380/110 kV", tap_position=rng.integers(-5, 6))
        return branch(rng, ends) | standard | some(rng, num_parallel=2)
    taps = some(rng, tap_ratio=rng.uniform(0.9, 1.1), phase_shift=rng.uniform(-2, 2), b=0.01)
    return branch(rng, ends) | dict(x=rng.uniform(0.05, 0.15)) | taps


def storage(rng):
    return dict(bus=rng.choice(BUSES), p_nom=rng.uniform(15, 40)) | some(
        rng,
        max_hours=rng.uniform(1, 4),
        p_max_pu=rng.uniform(0.5, 1),
        p_min_pu=-rng.uniform(0.5, 1),
        efficiency_store=rng.uniform(0.8, 1),
        efficiency_dispatch=rng.uniform(0.8, 1),
        standing_loss=rng.uniform(0, 0.05),
        state_of_charge_initial=rng.uniform(0, 12),
        marginal_cost=rng.uniform(0, 5),
    )


def generator(rng):
    price = number_or_series(rng, 10, 110)
    return dict(bus=rng.choice(BUSES), p_nom=rng.uniform(30, 90), marginal_cost=price)


def wind(rng):
    available = rng.uniform(0, 1, PERIODS)
    unit = generator(rng) | dict(carrier="onwind", p_max_pu=available)
    price = number_or_series(rng, -5, 10)
    return unit | dict(marginal_cost=price) | some(rng, p_min_pu=0.2 * available)


def always_on(rng):
    unit = generator(rng) | some(
        rng,
        p_max_pu=number_or_series(rng, 0.5, 1),
        ramp_limit_up=rng.uniform(0.1, 0.5),
        ramp_limit_down=rng.uniform(0.1, 0.5),
        p_init=rng.uniform(6, 15),
        # These count only on a committable unit.
        start_up_cost=500,
        stand_by_cost=50,
        min_down_time=3,
        down_time_before=1,
    )
    if rng.random() < 0.3:
        return unit | dict(
            p_max_pu=np.where(np.arange(PERIODS) == rng.integers(2, PERIODS), 0.0, 1)
        )
    return unit | some(rng, p_min_pu=rng.uniform(0, 0.2))


def committable(rng):
    least = rng.uniform(0.2, 0.5)
    unit = generator(rng) | dict(committable=True, p_min_pu=least)
    unit |= some(
        rng,
        p_max_pu=number_or_series(rng, 0.6, 1),
        start_up_cost=number_or_series(rng, 0, 600),
        shut_down_cost=number_or_series(rng, 0, 300),
        stand_by_cost=number_or_series(rng, 0, 300),
        min_up_time=rng.integers(5),
        min_down_time=rng.integers(5),
        up_time_before=rng.integers(4),
        down_time_before=rng.integers(3),
        p_init=unit["p_nom"] * rng.uniform(least, 0.6),
    )
    if unit.get("min_up_time", 0) <= 1 and rng.random() < 0.4:
        unit["p_max_pu"] = np.where(np.arange(PERIODS) == rng.integers(2, PERIODS), 0.1, 1)
    for ramp, switch in [("up", "start_up"), ("down", "shut_down")]:
        if rng.random() < 0.6:
            step = rng.uniform(0.1, 0.4)
            unit[f"ramp_limit_{switch}"] = least + step * rng.random()
            unit |= some(rng, **{f"ramp_limit_{ramp}": step})
    return unit
