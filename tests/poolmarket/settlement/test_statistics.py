"""Statistics against arithmetic, in a day, in many, and in what earlier releases saved."""

import csv
import json
import shutil
from itertools import pairwise

import openpyxl
import pytest
from places import ROOT
from small import case, store, unit

import poolmarket as pm

SAVED = ROOT / "tests" / "saved"


def fleet():
    """Half-hours at 10, 50 and 10. A gives 60, 100 and 80 MW, and B 40 in the middle."""
    return case(
        [60, 140, 80],
        unit("A", 100, 10, owner="Co", technology="coal"),
        unit("B", [50, 50, 80], 50, owner="Co", min_mw=10),
        unit("C", 20, 90, technology="coal"),
        market={"period_minutes": 30},
    )


def test_a_group_weighs_by_capacity_and_by_output():
    result = pm.run(fleet())
    company = result.statistics_by_owner.loc["Co"]
    assert (company["capacity_mw"], company["mwh"], company["starts"]) == (180, 140, 2)
    assert company["capacity_factor"] == pytest.approx(140 / (180 * 1.5), abs=1e-6)
    assert company["capture_price"] == pytest.approx((70 * 10 + 70 * 50) / 140)
    assert result.statistics_by_technology["mwh"].to_dict() == {"coal": 120, "thermal": 20}
    assert result.to_dict()["statistics"]["C"]["capture_price"] is None


def test_the_duration_curve_counts_hours():
    assert pm.run(fleet()).price_duration["system"].to_dict() == {0.5: 50, 1: 10, 1.5: 10}


def test_the_folder_and_the_workbook_hold_them(tmp_path):
    result = pm.run(fleet())
    result.save(tmp_path / "out")
    assert pm.load_result(tmp_path / "out").to_dict() == result.to_dict()

    def column(name, key):
        with (tmp_path / "out" / name).open() as file:
            return [row[key] for row in csv.DictReader(file)]

    assert column("statistics_by_technology.csv", "mwh") == ["120.0", "20.0"]
    assert column("price_duration.csv", "energy.system") == ["50.0", "10.0", "10.0"]
    assert column("price_setters.csv", "text") == ["A", "B", "A"]
    pm.run(fleet(), pricing="pay-as-bid").save(tmp_path / "out")
    assert not (tmp_path / "out" / "price_setters.csv").exists()
    result.save(tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["Statistics by technology"]
    assert [row[:3] for row in sheet.values][1:] == [("coal", 120, 120), ("thermal", 80, 20)]


def test_water_that_is_kept_is_not_curtailed():
    dam = {"name": "dam", "max_mw": 50, "energy_budget_mwh": 30}
    river = {"name": "river", "max_mw": 50, "inflow_mw": [40, 10]}
    result = pm.run(case([25, 100], unit("A", 100, 10), hydro=[dam, river]))
    assert result.statistics["curtailed_mwh"].to_dict() == {"A": 0, "dam": 0, "river": 15}


def test_storage_counts_what_it_runs_to_cover_its_wind():
    # The wind is 10 MW early or 10 MW late. Late, the lake gives those 10 MWh and takes them back;
    # early, it takes them and gives them back.
    joint = {"owner": "Co", "strategy": {"kind": "joint", "price_forecast": [10, 10]}}
    scenarios = [{"probability": 0.5, "mw": mw} for mw in ([10, 30], [30, 10])]
    farm = {"name": "W", "max_mw": 40, "scenarios": scenarios} | joint
    day = case(
        [60, 60],
        unit("A", 100, 10),
        wind=[farm],
        storage=[store(cost_per_mwh=0.1, **joint)],
        imbalance={"surplus_factor": 0.5, "shortfall_factor": 1.5},
    )
    result = pm.run(day)
    assert result.statistics.loc["lake", "mwh"] == pytest.approx(10)


def test_a_label_changes_no_offer_and_stops_no_method():
    twins = [unit(name, 60, 10, min_mw=20, technology=name) for name in "AB"]
    day = case([50, 100], *twins)
    assert pm.run(day, method="ga", generations=2).statistics["technology"].tolist() == ["A", "B"]
    offers = pm.run(day)._day().offers
    assert not any(hasattr(offer, "technology") for offer in offers)
    with pytest.raises(pm.CaseError, match="technology"):
        day.set("load.town.technology", "homes")


def test_a_simulation_counts_the_wind_that_came_and_no_start_at_midnight(tmp_path):
    farm = {"name": "W", "max_mw": [40, 40, 40, 60], "forecast_mw": 20}
    farm["actual_mw"] = [30, 10, 30, 40]
    days = case(
        [50, 50, 50, 15],
        unit("A", 100, 10, min_mw=5, start_cost=1),
        wind=[farm],
        market={"period_minutes": 720},
    )
    simulation = pm.simulate(days, days=2, out=tmp_path / "out")
    wind = simulation.statistics.loc["W"]
    assert (wind["mwh"], wind["curtailed_mwh"]) == (12 * (30 + 10 + 30 + 15), 12 * 25)
    assert wind["capacity_factor"] == pytest.approx(85 / 240, abs=1e-6)
    assert wind["capture_price"] == pytest.approx(10 * 70 / 85)
    assert simulation.statistics.loc["A", "starts"] == 1
    assert simulation.price_duration["system"].to_dict() == {12: 10, 24: 10, 36: 10, 48: 0}
    assert pm.load_result(tmp_path / "out").statistics.equals(simulation.statistics)
    assert (tmp_path / "out" / "price_duration.csv").read_text().split()[-1] == "48.0,0.0"


def test_profits_that_owe_to_make_whole_are_marked(cli, tmp_path):
    # B offers twice its cost of 50, and is paid that for the 20 MWh that it must run.
    held = {"min_mw": 20, "must_run": True}
    marked_up = unit("B", 50, 50, strategy={"kind": "markup", "factor": 2}, **held)
    day = case([60], unit("A", 100, 10), marked_up, unit("C", 50, 30, **held))
    rows = pm.run(day, pricing="marginal")._outcome.statement.producers
    assert [row.held_at_zero for row in rows.values()] == [False, False, True]
    pm.run(day).save(tmp_path / "out")
    shown = cli("run", tmp_path / "out" / "case.toml", "--pricing", "marginal").out
    assert "^ 1,000.00" in shown
    assert shown.count("* 0.00") == 1
    assert "* Only make-whole holds this profit at zero" in shown
    assert "Output by technology" in shown
    assert "CO2" not in shown


def thermal_by_hand(result):
    hours = result.case.market.period_minutes / 60
    for plant in result.case.thermal:
        mw = result.schedule[plant.name]
        on = [plant.initially_on, *result.on[plant.name]]
        starts = sum(after > before for before, after in pairwise(on))
        yield plant.name, hours * mw.sum(), hours * mw @ result.prices[plant.bus], starts


@pytest.mark.parametrize("folder", ["format-1", "format-2", "studies-1/simulate"])
def test_what_was_saved_without_statistics_gets_them(folder, tmp_path):
    assert "statistics" not in json.loads((SAVED / folder / "result.json").read_text())
    result = pm.load_result(SAVED / folder)
    table = result.statistics.fillna(0)
    assert table["mwh"].sum() > 0
    for name, mwh, value, starts in thermal_by_hand(result):
        row = table.loc[name]
        assert [row["mwh"], row["mwh"] * row["capture_price"]] == pytest.approx([mwh, value])
        assert row["starts"] == starts
    assert result.to_dict().get("price_setters") is None
    result.save(tmp_path / "again")
    assert pm.load_result(tmp_path / "again").to_dict() == result.to_dict()


def test_an_old_simulation_that_has_lost_its_days_says_why_it_has_none(tmp_path):
    folder = shutil.copytree(SAVED / "studies-1" / "simulate", tmp_path / "old")
    shutil.rmtree(folder / "days")
    simulation = pm.load_result(folder)
    assert simulation.statistics.empty
    assert "there are no statistics" in simulation.notes[-1]
