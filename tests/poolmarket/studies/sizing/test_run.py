"""The exact front: against hand arithmetic, and against clearing a grid of sizes."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from places import SAVED
from small import case, unit
from small_sizing import FREE_MONEY, mixed, part, sunny

import poolmarket as pm
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.protocol import Solution


def lake(**keys):
    plant = {"name": "lake", "generate_max_mw": 50, "pump_max_mw": 50, "capacity_mwh": 100}
    return plant | {"initial_share": 0} | keys


def test_life_cycle_costs_are_the_worked_figures():
    plan = pm.load("niamey-sizing-wind").sizing
    pv, wind = plan.area_m2
    assert plan.life_cycle_cost(pv) == pytest.approx(559.75, abs=0.005)
    assert plan.life_cycle_cost(wind) == pytest.approx(663.53, abs=0.005)
    assert plan.daily_cost(pv) == pytest.approx(559.75 * 0.1 / (1 - 1.1**-20) / 365, rel=1e-5)
    # Replaced once, in year 10, and not again as the project ends.
    assert plan.life_cycle_cost(plan.pump_max_mw[0]) == pytest.approx(
        238_866 * (1 + (1.04 / 1.1) ** 10)
    )


def test_the_front_of_one_panel_and_one_diesel():
    # A MW of sun costs 300 a day and saves 12 h of fuel at 10, so it is built only for the deficit.
    front = pm.size(sunny(), points=3).front
    assert front["deficit_mw"].tolist() == pytest.approx([0, 5, 10])
    assert front["PV.area_m2"].tolist() == pytest.approx([20_000, 0, 0])
    assert front["PV.max_mw"].tolist() == pytest.approx([4, 0, 0])
    assert front["daily_cost"].tolist() == pytest.approx([4 * 300 + 120 * 11, 120 * 5, 0])
    assert front["unserved_mwh"].tolist() == pytest.approx([0, 120, 180])
    assert front["bound"].tolist() == pytest.approx(front["daily_cost"].tolist())


def test_a_reservoir_is_sized_between_its_shares():
    # 2 MW for 12 h draw 30 MWh, which are the 30% between the first level and the highest.
    store = lake(initial_share=0.5, max_share=0.8, generate_efficiency=0.8, head_m=100)
    sizes = {
        "volume_m3": [part("lake", 1e6, 0.001)],
        "generate_max_mw": [part("lake", 40, 7)],
        "pump_max_mw": [part("lake", 40, 3)],
    }
    day = case(
        [2, 8],
        unit("G", 6, 10),
        storage=[store | {"units": 2}],
        market={"period_minutes": 720},
        sizing=FREE_MONEY | sizes,
    )
    surest, m3 = pm.size(day, points=2).front.loc[1], 100 * 3.6e9 / (9810 * 100)
    assert surest["lake.capacity_mwh"] == pytest.approx(100)
    assert surest["lake.volume_m3"] == pytest.approx(m3)
    assert surest[["lake.generate_max_mw", "lake.pump_max_mw"]].tolist() == pytest.approx([1, 1.25])
    assert surest["daily_cost"] == pytest.approx(0.001 * m3 + 7 * 2 + 3 * 2.5 + 120 * 10.5)


def test_days_share_the_sizes_and_are_weighted():
    changes = {
        "load.town.mw": [10, 5, 8, 2],
        "solar.PV.irradiance_w_per_m2": [1000, 0, 250, 0],
        "sizing.days": [{"weight": 3}, {"weight": 1}],
    }
    sizing = pm.size(sunny().set_all(changes), points=2)
    # The dull day's 2 MW take 8 MW of panels, which leave the bright day 2 + 5 MW of diesel.
    assert sizing.front.loc[1, "daily_cost"] == pytest.approx(2400 + 120 * (0.75 * 7 + 0.25 * 8))
    assert sizing.schedule(1, day=2)["G"].tolist() == pytest.approx([6, 2])
    assert (sizing.case(1).periods, sizing.case(1, day=2).load[0].mw) == (4, (8, 2))


def test_no_point_is_dominated_where_the_cost_is_flat():
    # The unit costs the same at any output, so only serving all or nothing is worth it.
    day = case([10], unit("G", 10, 0, no_load_cost=5), sizing=FREE_MONEY | {"max_deficit_mw": 9})
    sizing = pm.size(day, points=4)
    assert sizing.front[["deficit_mw", "daily_cost"]].to_numpy().tolist() == [[0, 120]]
    second = unit("H", 6, 0, no_load_cost=2)
    day = case([10], unit("G", 10, 0, no_load_cost=5), second, sizing=FREE_MONEY)
    front = pm.size(day, points=5).front
    assert front["deficit_mw"].tolist() == pytest.approx([0, 4, 10])
    assert front["daily_cost"].tolist() == pytest.approx([120, 48, 0])


def test_storage_never_burns_a_surplus_by_pumping_as_it_generates():
    store = lake(pump_efficiency=0.5)
    cheap, dear = unit("G", 10, 1, min_mw=10), unit("H", 10, 50)
    sizes = {"capacity_mwh": [part("lake", 100, 0)], "max_deficit_mw": 0}
    day = case([8], cheap, dear, storage=[store], sizing=FREE_MONEY | sizes)
    assert pm.size(day).front["daily_cost"].tolist() == pytest.approx([24 * 8 * 50])


VARIANTS = {
    "leakage": {"storage.lake.leakage_per_hour": 0.01, "storage.lake.final_share": 0.4},
    "a lower reservoir": {"storage.lake.lower_initial_mwh": 8, "storage.lake.lower_max_mwh": 10},
    "reserve": {"reserve.mw": 2, "storage.lake.reserve_max_mw": 5, "thermal.G.reserve_max_mw": 1},
    "minimum loads": {
        "storage.lake.generate_min_mw": 1,
        "storage.lake.pump_min_mw": 2,
        "storage.lake.changeover_hours": 1,
    },
    "a line": {
        "solar.PV.bus": "far",
        "line": [{"name": "L", "from_bus": "far", "to_bus": "system", "reactance": 0.1}],
        "line.L.limit_mw": 3,
    },
    "scenarios and a priced load": {
        "solar.PV.errors": {"spread": 0.2, "count": 5},
        "load": [{"name": "town", "mw": [6, 9, 12, 13]}, {"name": "mill", "mw": 1, "price": 45}],
    },
}


def cleared_cost(day, area_m2, capacity_mwh, generate_mw):
    """With no deficit, by `run`, which knows nothing of the linking rows."""
    sizes = {"solar.PV.area_m2": area_m2, "storage.lake.capacity_mwh": capacity_mwh}
    fixed = day.set_all(sizes | {"storage.lake.generate_max_mw": generate_mw, "sizing": None})
    try:
        return pm.run(fixed).offer_cost + 0.06 * area_m2 + 2 * capacity_mwh + 9 * generate_mw
    except pm.InfeasibleError:
        return np.inf


@pytest.mark.parametrize("variant", VARIANTS)
def test_no_size_nearby_clears_for_less(variant):
    day = mixed().set_all(VARIANTS[variant])
    sizing = pm.size(day, points=2)
    surest = sizing.front.loc[1]
    best = surest[["PV.area_m2", "lake.capacity_mwh", "lake.generate_max_mw"]].to_numpy(float)
    assert (surest["deficit_mw"], sizing.violations) == (0, [])
    assert cleared_cost(day, *best + 1e-7) == pytest.approx(surest["daily_cost"], abs=1e-3)
    for steps in [*np.eye(3), *-np.eye(3), *itertools.product((-3, 5), repeat=3)]:
        other = np.maximum(best + np.multiply(steps, [500, 2, 0.1]), [0, 0, 1])
        assert cleared_cost(day, *other) >= surest["daily_cost"] - 1e-3


def test_a_point_settles_and_runs():
    sizing = pm.size(mixed(), points=3)
    point = sizing.front.loc[2]
    settled = pm.settle(sizing.case(2), sizing.schedule(2))
    assert len(settled.violations) == 0
    assert settled.true_cost + point["investment_cost"] == pytest.approx(point["true_cost"])
    assert max(settled.to_dict()["unserved_mw"]) == pytest.approx(point["deficit_mw"])
    run = pm.run(sizing.case(1))
    assert run.offer_cost == pytest.approx(sizing.front.eval("daily_cost - investment_cost")[1])
    with pytest.raises(pm.CaseError, match="no point 0; give a number from 1 to 3"):
        sizing.case(0)


class Stopping:
    def __init__(self, solves, status):
        self.solves, self.status = solves, status

    def solve(self, problem, options):
        self.solves -= 1
        return Highs().solve(problem, options) if self.solves >= 0 else Solution(self.status)


def test_an_interruption_keeps_the_finished_points():
    sizing = pm.size(sunny(), points=5, solver=Stopping(4, "interrupted"))
    assert (sizing.status, sizing.front["deficit_mw"].tolist()) == ("interrupted", [0, 10])
    assert "after 2 of 5 points" in sizing.notes[0]
    with pytest.raises(KeyboardInterrupt):
        pm.size(sunny(), solver=Stopping(0, "interrupted"))


def test_points_that_time_cut_short_say_so():
    sizing = pm.size(sunny(), points=3, solver=Stopping(2, "time-limit"))
    assert sizing.status == "time-limit"
    assert "may be dominated" in sizing.notes[0]
    with pytest.raises(pm.TimeLimitError):
        pm.size(sunny(), solver=Stopping(0, "time-limit"))


def test_an_infeasible_study_says_why():
    with pytest.raises(pm.InfeasibleError, match="the least deficit is 2 MW"):
        pm.size(sunny().set_all({"sizing.area_m2.PV.max": 10_000, "sizing.max_deficit_mw": 1}))
    with pytest.raises(pm.InfeasibleError, match=r"at any size.*reserve"):
        pm.size(sunny().set("reserve.mw", 50))


def test_a_bound_that_binds_is_noted():
    notes = pm.size(sunny().set("sizing.area_m2.PV.max", 10_000), points=2).notes
    assert notes == ["sizing.area_m2.PV.max is reached, so a higher one may do better"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sizing": None}, r"there is no \[sizing\]; add"),
        ({"sizing.area_m2.PV.name": "PW"}, "no wind or solar plant is named 'PW'"),
        ({"sizing.area_m2.PV.min": 1e9}, "is below min"),
        ({"sizing.volume_m3": [part("lake", 1, 1)]}, "'lake' is sized twice"),
        ({"sizing.days": [{"weight": 1}] * 3}, "4 periods do not divide"),
        ({"solar.PV.max_mw": 3}, "remove max_mw"),
        ({"solar.PV.strategy": "risk-averse"}, "not offer in proportion"),
        ({"imbalance.surplus_factor": 1.5}, 'set its strategy to "expected"'),
        ({"storage.lake.initial_mwh": 20}, "change min, or state its levels as shares"),
        ({"storage.lake.energy_max_mwh": 90}, "energy_max_mwh would not follow"),
        ({"storage.lake.units": 2, "storage.lake.generate_min_mw": 1}, "several machines"),
        ({"market.objective": "producer-benefit"}, "sizing minimises cost"),
    ],
)
def test_what_cannot_be_sized_is_refused(changes, message):
    with pytest.raises(pm.CaseError, match=message):
        pm.size(mixed().set_all(changes))


def test_without_takes_a_plant_out_of_the_sizing():
    assert [key for key, _ in mixed().without("storage").sizing.components()] == ["area_m2"]


def test_run_says_that_sizing_is_not_used():
    assert "[sizing] is used only by size" in pm.run(mixed()).notes[0]


def test_the_command_saves_what_it_prints(cli):
    assert cli("new", "mine", "--from", "niamey-sizing-wind").status == 0
    few = ["--without", "storage", "--set", "sizing.max_deficit_mw=20", "--points", 2]
    printed = cli("size", "mine.toml", *few, "--out", "out", "--report", "a.html", "--json").json
    saved = pm.load_result("out")
    assert saved.to_dict() == printed
    assert saved.case(1).wind[0].area_m2 == printed["points"][0]["sizes"]["wind"]["area_m2"]
    assert json.loads(Path("out/result.json").read_text())["study"] == "sizing"
    assert "Sizes along the front" in Path("a.html").read_text("utf-8")
    assert cli("size", "three-unit").status == 2


@pytest.mark.parametrize(
    "damage", [{"points": [{}]}, {"components": [3]}, {"heuristic": {}}, {"days_data": 1}], ids=str
)
def test_a_damaged_sizing_is_refused(tmp_path, damage):
    saved = json.loads((SAVED / "studies-1/sizing/result.json").read_text("utf-8"))
    (tmp_path / "result.json").write_text(json.dumps(saved | damage))
    with pytest.raises(pm.CaseError, match="is not a whole poolmarket sizing"):
        pm.load_result(tmp_path)
