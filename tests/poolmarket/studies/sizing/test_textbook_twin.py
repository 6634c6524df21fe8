"""Seeded sizing cases against a naive model that shares no code with the product."""

import os
import random

import pytest
from small import case, unit
from small_sizing import FREE_MONEY, panels, part
from textbook import Problem

import poolmarket as pm

SEEDS = range(int(os.environ.get("POOLMARKET_SEEDS", 120)) // 20)
HOURS, PERIODS = 8, 3  # of a day
MOST = {"area_m2": 1e5, "capacity_mwh": 300, "generate_max_mw": 12, "pump_max_mw": 12}


def drawn(seed):
    pick = random.Random(seed).choice
    weights = pick([[1], [2, 1]])
    periods = range(PERIODS * len(weights))
    lake = {"name": "lake", "capacity_mwh": 50, "generate_max_mw": 5, "pump_max_mw": 5}
    lake.update(min_share=pick([0, 0.1]), max_share=pick([0.8, 1]), initial_share=pick([0.2, 0.6]))
    lake.update(pump_efficiency=pick([0.7, 1]), generate_efficiency=pick([0.9, 1]))
    lake.update(cost_per_mwh=pick([0, 2]), pump_min_mw=pick([0, 0, 2]))
    return {
        "weights": weights,
        "load": [pick(range(2, 17)) for _ in periods],
        "sun": [pick([0, 0, 300, 900]) for _ in periods],
        "lake": lake,
        "units": [
            unit(name, 6, pick(prices), min_mw=pick([0, 3, 5]))
            | {"no_load_cost": pick([0, 30]), "start_cost": pick([0, 200])}
            for name, prices in [("G", [10, 20]), ("H", [40, 90])]
        ],
        "daily": {
            "area_m2": pick([0.02, 0.08]),
            "capacity_mwh": pick([1, 9]),
            "generate_max_mw": pick([5, 60]),
            "pump_max_mw": pick([5, 60]),
        },
    }


def as_case(data):
    sizing = FREE_MONEY | {"days": [{"weight": weight} for weight in data["weights"]]}
    for key, most in MOST.items():
        name = "PV" if key == "area_m2" else "lake"
        least = data["lake"]["pump_min_mw"] if key == "pump_max_mw" else 0
        sizing[key] = [part(name, most, data["daily"][key], min=least)]
    plants = {"solar": [panels(data["sun"])], "storage": [data["lake"]]}
    market = {"period_minutes": 60 * HOURS, "gap": 0}
    return case(data["load"], *data["units"], **plants, market=market, sizing=sizing)


class Twin(Problem):
    def __init__(self, data):
        super().__init__({"market": {"periods": 1}, "load": []})
        self.size = {key: self.variable(0, most) for key, most in MOST.items()}
        self.require(self.size["pump_max_mw"] >= data["lake"]["pump_min_mw"])
        self.deficit = self.variable(0, None)
        self.cost = sum(data["daily"][key] * size for key, size in self.size.items())
        for day, weight in enumerate(data["weights"]):
            self.cost += weight / sum(data["weights"]) * self.day_cost(data, day)

    def day_cost(self, data, day):
        lake, capacity = data["lake"], self.size["capacity_mwh"]
        level, was_on, cost = lake["initial_share"] * capacity, {}, 0
        for t in range(day * PERIODS, (day + 1) * PERIODS):
            solar, shed, generate, pump = (self.variable(0, None) for _ in range(4))
            self.require(solar <= 0.2 * data["sun"][t] / 1e6 * self.size["area_m2"])
            self.require(shed <= self.deficit)
            self.require(shed <= data["load"][t])
            pumping = self.integer()
            for mw, key, on in [
                (generate, "generate_max_mw", 1 - pumping),
                (pump, "pump_max_mw", pumping),
            ]:
                self.require(mw <= self.size[key])
                self.require(mw <= MOST[key] * on)
            self.require(pump >= lake["pump_min_mw"] * pumping)
            gain = pump * lake["pump_efficiency"] - generate / lake["generate_efficiency"]
            level = level + HOURS * gain
            self.require(level >= lake["min_share"] * capacity)
            self.require(level <= lake["max_share"] * capacity)
            cost += HOURS * lake["cost_per_mwh"] * (generate + pump)
            supply = solar + shed + generate - pump
            for each in data["units"]:
                on, start, mw = self.integer(), self.integer(), self.variable(0, None)
                self.require(mw >= each["min_mw"] * on)
                self.require(mw <= each["max_mw"] * on)
                self.require(start >= on - was_on.get(each["name"], 0))
                was_on[each["name"]], supply = on, supply + mw
                cost += HOURS * (each["blocks"][0]["price"] * mw + each["no_load_cost"] * on)
                cost += each["start_cost"] * start
            self.require(supply == data["load"][t])
        self.require(level == lake["initial_share"] * capacity)
        return cost

    def least_cost(self, deficit_mw):
        self.deficit.setub(deficit_mw)
        return self.minimise(self.cost)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_point_has_the_least_cost_of_its_deficit_and_none_is_dominated(seed):
    data = drawn(seed)
    sizing, twin = pm.size(as_case(data), points=3), Twin(data)
    points = sizing.front[["deficit_mw", "daily_cost"]].to_numpy()
    assert sizing.violations == []
    assert points[0, 0] == pytest.approx(twin.minimise(twin.deficit), abs=1e-5)
    for deficit_mw, cost in points:
        assert twin.least_cost(deficit_mw + 1e-6) == pytest.approx(cost, abs=0.01)
    for deficit_mw, cost in points[1:]:
        assert twin.least_cost(deficit_mw - 0.01) > cost + 1e-4
